use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::signal::{FACTOR_BITS, FACTOR_FRACTION, Multiplier, Rotation};

block! {
    /// A sample times the conjugate of a factor, rounded, in four products that synthesis can map to DSP blocks.
    struct Products(bits: usize, latency: usize) {
        pub clock: Signal<In, Clock>,
        pub sample: Vec<SignedWire<In>> = wires(2, bits),
        /// The sine above the cosine.
        pub factor: Wire<In> = Wire::new(2 * FACTOR_BITS),
        pub turned: Vec<SignedWire<Out>> = wires(2, bits + 2),
        cos: SignedWire<Local> = SignedWire::new(FACTOR_BITS),
        sin: SignedWire<Local> = SignedWire::new(FACTOR_BITS),
        by_cos: Vec<SignedReg> = regs(2, bits + FACTOR_BITS),
        by_sin: Vec<SignedReg> = regs(2, bits + FACTOR_BITS),
        sums: Vec<SignedReg> = regs(2, bits + FACTOR_BITS),
        halves: SignedWire<Local> = SignedWire::new(bits + 3),
        /// The receivers' schedules are those of the CORDIC.
        late: Vec<Delay<Int>> = (0..2).map(|_| Delay::new(bits + 2, latency - 2)).collect(),
        factor_bits: Constant<Word> = constant(FACTOR_BITS as u64),
        one: Constant<Int> = Constant::new(Int(1)),
    } with {
        _dropped: usize = FACTOR_FRACTION - 1,
    }
}

impl Logic for Products {
    #[hdl_gen]
    fn update(&mut self) {
        self.cos.next = self.factor.val().into();
        self.sin.next = (self.factor.val() >> self.factor_bits.val()).into();
        self.sums[0].d.next = self.by_cos[0].q.val() + self.by_sin[1].q.val();
        self.sums[1].d.next = self.by_cos[1].q.val() - self.by_sin[0].q.val();
        for p in 0..2 {
            self.by_cos[p].d.next = self.sample[p].val() * self.cos.val();
            self.by_sin[p].d.next = self.sample[p].val() * self.sin.val();
            for dropped in self._dropped..(self._dropped + 1) {
                self.halves.next = (self.sums[p].q.val() >> dropped) + self.one.val();
            }
            self.late[p].x.next = self.halves.val() >> 1;
            self.turned[p].next = self.late[p].y.val();
        }
    }
}

block! {
    /// Turns a sample back by an angle from a ROM, with a gain of 1.647: in a CORDIC, or in four products.
    pub struct Rotator(bits: usize, rotation: &Rotation) {
        pub clock: Signal<In, Clock>,
        /// The angle's place in the rotation's list.
        pub phase: Wire<In> = Wire::new(bits_for(rotation.words.len() as u64 - 1)),
        /// A clock after its phase.
        pub sample: Vec<SignedWire<In>> = wires(2, bits),
        /// Takes 0 for the sample.
        pub muted: Signal<In, Bit>,
        pub turned: Vec<SignedWire<Out>> = wires(2, bits + 2),
        /// What undoes each angle.
        table: Rom = Rom::new(word_bits, rotation.words.clone()),
        held: Vec<SignedReg> = regs(2, bits),
        /// I and Q after the negation, and after each stage.
        parts: Vec<SignedReg> = regs(if in_logic { 2 * stages + 2 } else { 0 }, bits + 2),
        /// The steps still to take, before the negation and before each stage.
        steps: Vec<Reg> = (0..=stages).map(|done| Reg::new(word_bits - done)).collect(),
        sign: Optional<SignedWire<Local>> = Optional::when(in_logic, || SignedWire::new(1)),
        other: Optional<SignedWire<Local>> = Optional::when(in_logic, || SignedWire::new(bits + 3)),
        doubled: Optional<SignedWire<Local>> = Optional::when(in_logic, || SignedWire::new(bits + 3)),
        one: Constant<Int> = Constant::new(Int(1)),
        products: Optional<Products> = Optional::when(!in_logic, || Products::new(bits, rotation.stages + 1)),
    } with {
        _stages: usize = stages,
    } where {
        let in_logic = rotation.multiplier == Multiplier::Logic;
        let (stages, word_bits) = if in_logic { (rotation.stages, rotation.stages + 1) } else { (0, 2 * FACTOR_BITS) };
    }
}

impl Rotator {
    /// Clocks from `phase` to `turned`.
    pub const fn latency(stages: usize) -> usize {
        stages + 3
    }
}

impl Logic for Rotator {
    #[hdl_gen]
    fn update(&mut self) {
        self.table.address.next = self.phase.val();
        self.steps[0].d.next = self.table.data.val();
        for p in 0..2 {
            self.held[p].d.next = self.sample[p].val();
            if self.muted.val() {
                self.held[p].d.next = 0.into();
            }
            for _present in 0..self.sign.count() {
                self.sign.next = self.steps[0].q.val().get_bit(0).into();
                self.parts[p].d.next = (self.held[p].q.val() + self.sign.val()) ^ self.sign.val();
            }
        }
        for s in 0..self._stages {
            self.steps[s + 1].d.next = self.steps[s].q.val() >> 1;
            for p in 0..2 {
                // The bit below the shifted part is the adder's carry in, which rounds it and completes its negation.
                self.sign.next = (self.steps[s + 1].q.val().get_bit(0).to_bits() == p).into();
                self.other.next = (self.parts[2 * s + 1 - p].q.val() << 1) ^ self.sign.val();
                self.doubled.next = ((self.parts[2 * s + p].q.val() << 1) | self.one.val()) + (self.other.val() >> s);
                self.parts[2 * s + 2 + p].d.next = self.doubled.val() >> 1;
            }
        }
        for last in self._stages..(self._stages + self.sign.count()) {
            for p in 0..2 {
                self.turned[p].next = self.parts[2 * last + p].q.val();
            }
        }
        for _present in 0..self.products.count() {
            self.products.factor.next = self.steps[0].q.val();
            for p in 0..2 {
                self.products.sample[p].next = self.held[p].q.val();
                self.turned[p].next = self.products.turned[p].val();
            }
        }
    }
}
