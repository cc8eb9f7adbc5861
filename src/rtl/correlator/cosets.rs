use crate::rtl::prelude::*;
use crate::spec::code::Code;

block! {
    /// Runs a search once for each of a code's cosets, lowest first. A coset is one more mask.
    ///
    /// `depth` is the clocks from a pass to its result.
    pub struct Cosets(code: &Code, depth: usize) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        /// A good search is under way.
        pub searching: Signal<In, Bit>,
        /// This pass is the last of its coset, or there is no search.
        pub ending: Signal<In, Bit>,
        /// Another coset follows this one.
        pub more: Signal<Out, Bit>,
        /// This coset's offset less the first's.
        pub mask: Wire<Out> = Wire::new(code.n()),
        /// For the pass that leaves the bank: its coset, and whether it is the first of that coset.
        pub late_coset: Wire<Out> = Wire::new(bits),
        pub late_first: Signal<Out, Bit>,
        coset: Reg = Reg::new(bits),
        is_last: Flag,
        flips: Reg = Reg::new(code.n()),
        cosets: Delay<Word> = Delay::new(bits, depth),
        first: Delay<bool> = Delay::new(1, depth + 1),
        shifts: Vec<Constant<Word>> = code.cosets()[1..].iter().map(|coset| constant(coset ^ code.offset())).collect(),
    } where {
        let bits = bits_for(code.cosets().len() as u64 - 1);
    }
}

impl Logic for Cosets {
    #[hdl_gen]
    fn update(&mut self) {
        self.more.next = self.searching.val() && !self.is_last.q.val();
        if self.enable.val() && self.ending.val() {
            self.coset.d.next = 0.into();
            self.is_last.d.next = false;
            self.flips.d.next = 0.into();
            for shifts in self.shifts.len()..(self.shifts.len() + 1) {
                for i in 0..self.shifts.len() {
                    if self.more.val() && (self.coset.q.val() == i) {
                        self.coset.d.next = (i + 1).into();
                        self.is_last.d.next = (i + 1) == shifts;
                        self.flips.d.next = self.shifts[i].val();
                    }
                }
            }
        }
        self.mask.next = self.flips.q.val();

        self.cosets.x.next = self.coset.q.val();
        self.late_coset.next = self.cosets.y.val();
        self.first.x.next = self.ending.val();
        self.late_first.next = self.first.y.val();
    }
}
