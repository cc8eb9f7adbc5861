use crate::rtl::prelude::*;

/// The halvings that find the leading one of so many bits, a clock each.
pub const fn stages(bits: usize) -> usize {
    bits.next_power_of_two().ilog2() as usize
}

block! {
    /// Shifts unsigned numbers up together until one has a leading one, and gives their top `kept` bits.
    pub struct Normaliser(lanes: usize, bits: usize, kept: usize) {
        pub clock: Signal<In, Clock>,
        pub x: Vec<Wire<In>> = wires(lanes, bits),
        pub top: Vec<Wire<Out>> = wires(lanes, kept),
        /// The place that the leading one had; 0 if there was none.
        pub octave: Wire<Out> = Wire::new(stages(bits)),
        /// The numbers before each stage.
        before: Vec<Wire<Local>> = wires(lanes, width),
        any: Wire<Local> = Wire::new(width),
        shifted: Vec<Reg> = regs(lanes * stages(bits), width),
        found: Wire<Local> = Wire::new(stages(bits)),
        octaves: Vec<Reg> = (1..=stages(bits)).map(Reg::new).collect(),
        shifts: Vec<Constant<Word>> = halvings.clone().map(|shift| constant(shift as u64)).collect(),
        rests: Vec<Constant<Word>> = halvings.map(|shift| constant((width - shift) as u64)).collect(),
        dropped: Constant<Word> = constant((width - kept) as u64),
    } with {
        _lanes: usize = lanes,
    } where {
        let width = bits.next_power_of_two();
        let halvings = (0..stages(bits)).rev().map(|stage| 1usize << stage);
    }
}

impl Logic for Normaliser {
    #[hdl_gen]
    fn update(&mut self) {
        self.found.next = 0.into();
        for l in 0..self._lanes {
            self.before[l].next = self.x[l].val();
        }
        for s in 0..self.octaves.len() {
            self.any.next = 0.into();
            for l in 0..self._lanes {
                self.any.next = self.any.val() | (self.before[l].val() >> self.rests[s].val());
            }
            self.octaves[s].d.next = (self.found.val() << 1) | self.any.val().any().to_bits();
            self.found.next = self.octaves[s].q.val();
            for lanes in self._lanes..(self._lanes + 1) {
                for l in 0..self._lanes {
                    self.shifted[lanes * s + l].d.next = self.before[l].val() << self.shifts[s].val();
                    if self.any.val().any() {
                        self.shifted[lanes * s + l].d.next = self.before[l].val();
                    }
                    self.before[l].next = self.shifted[lanes * s + l].q.val();
                }
            }
        }
        for l in 0..self._lanes {
            self.top[l].next = self.before[l].val() >> self.dropped.val();
        }
        self.octave.next = self.found.val();
    }
}
