use crate::rtl::prelude::*;
use crate::spec::signed_range;

block! {
    /// Counts the samples that have a part at full scale.
    pub struct Clipping(bits: usize, many: usize) {
        pub clock: Signal<In, Clock>,
        pub x: Vec<SignedWire<In>> = wires(2, bits),
        pub valid: Signal<In, Bit>,
        /// The count begins again, with this sample if there is one.
        pub restart: Signal<In, Bit>,
        /// A clock after the sample that brings the count to `many`.
        pub reached: Signal<Out, Bit>,
        full: Flag,
        restarting: Flag,
        count: Reg = Reg::new(bits_for(many as u64 - 1)),
        lowest: Constant<Int> = Constant::new(Int(*signed_range(bits).start())),
        highest: Constant<Int> = Constant::new(Int(*signed_range(bits).end())),
        enough: Constant<Word> = constant(many as u64 - 1),
    }
}

impl Logic for Clipping {
    #[hdl_gen]
    fn update(&mut self) {
        self.full.d.next = false;
        for p in 0..2 {
            if (self.x[p].val() == self.lowest.val()) || (self.x[p].val() == self.highest.val()) {
                self.full.d.next = self.valid.val();
            }
        }
        self.restarting.d.next = self.restart.val();
        self.count.d.next = self.count.q.val() + self.full.q.val().to_bits();
        if self.restarting.q.val() {
            self.count.d.next = self.full.q.val().to_bits();
        }
        self.reached.next = self.full.q.val() && !self.restarting.q.val() && (self.count.q.val() == self.enough.val());
    }
}
