use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;

/// A shorter delay costs less in flip-flops than its addressing would.
const SHORTEST_RAM: usize = 8;

block! {
    /// Replaces each two values `span` apart by their sum and their difference. Latency `span + 1`.
    ///
    /// One delay line holds the first `span` values until their partners come, then the differences until their turn.
    struct Butterfly(span: usize, bits: usize, lead: usize) {
        pub clock: Signal<In, Clock>,
        pub restart: Signal<In, Bit>,
        pub enable: Signal<In, Bit>,
        pub x: SignedWire<In> = SignedWire::new(bits),
        pub y: SignedWire<Out> = SignedWire::new(bits + 1),
        /// The place of `x` among `2 * span` values.
        place: Reg = Reg::new(address_bits + 1),
        memory: Optional<Ram<Int>> = Optional::when(in_ram, || Ram::new(bits + 1, address_bits)),
        /// The whole line, or its last step after the RAM, whose output is slow.
        line: Delay<Int> = Delay::new(bits + 1, if in_ram { 1 } else { span }),
        waiting: SignedWire<Local> = SignedWire::new(bits + 1),
        result: SignedReg = SignedReg::new(bits + 1),
        first_place: Constant<Word> = constant((lead.next_multiple_of(2 * span) - lead) as u64),
    } where {
        let (address_bits, in_ram) = (span.ilog2() as usize, span >= SHORTEST_RAM);
    }
}

impl Logic for Butterfly {
    #[hdl_gen]
    fn update(&mut self) {
        self.waiting.next = self.x.val();
        if self.enable.val() {
            self.place.d.next = self.place.q.val() + 1;
            self.result.d.next = self.line.y.val();
        }
        for top in (self.place.q.width() - 1)..self.place.q.width() {
            if self.place.q.val().get_bit(top) {
                self.waiting.next = self.line.y.val() - self.x.val();
                if self.enable.val() {
                    self.result.d.next = self.line.y.val() + self.x.val();
                }
            }
        }
        if self.restart.val() {
            self.place.d.next = self.first_place.val();
        }

        self.line.x.next = self.waiting.val();
        for _present in 0..self.memory.count() {
            self.memory.write_enable.next = self.enable.val();
            self.memory.write_address.next = self.place.q.val() - 2;
            self.memory.write_data.next = self.waiting.val();
            self.memory.read_enable.next = self.enable.val();
            self.memory.read_address.next = self.place.q.val();
            self.line.x.next = self.memory.read_data.val();
        }
        self.y.next = self.result.q.val();
    }
}

block! {
    /// All the covers of one length at once: each row's amplitude in, the sum's chips out, one of each per clock.
    ///
    /// It is a Hadamard transform with one butterfly per stage, where the correlator's has one per pair of values.
    ///
    /// Row 0 comes `lead` enabled clocks after `restart` falls. `length` is a power of two.
    pub struct Transform(length: usize, bits: usize, lead: usize) {
        pub clock: Signal<In, Clock>,
        pub restart: Signal<In, Bit>,
        pub enable: Signal<In, Bit>,
        /// Natural rows in order, symbol after symbol with no gap. The most negative value is not allowed.
        pub amplitude: SignedWire<In> = SignedWire::new(bits),
        /// A bit wider for each stage, so it never wraps.
        pub chip: SignedWire<Out> = SignedWire::new(bits + stages),
        stage: Vec<Butterfly> = (0..stages).map(stage).collect(),
    } where {
        let stages = length.ilog2() as usize;
        let stage = |i: usize| Butterfly::new(length >> (i + 1), bits + i, lead + length - (length >> i) + i);
    }
}

impl Transform {
    /// Enabled clocks from row 0 to chip 0.
    pub const fn latency(length: usize) -> usize {
        length - 1 + length.ilog2() as usize
    }
}

impl Logic for Transform {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.stage.len() {
            self.stage[i].restart.next = self.restart.val();
        }
        self.stage[0].x.next = self.amplitude.val();
        for i in 1..self.stage.len() {
            self.stage[i].x.next = self.stage[i - 1].y.val();
        }
        for last in (self.stage.len() - 1)..self.stage.len() {
            self.chip.next = self.stage[last].y.val();
        }
    }
}
