use crate::rtl::prelude::*;

block! {
    /// Counts through the elements of a block in the order of the streams, and then starts again.
    pub struct Cursor {
        pub clock: Signal<In, Clock>,
        pub clear: Signal<In, Bit>,
        pub step: Signal<In, Bit>,
        pub extended: Signal<In, Bit>,
        pub slot: Signal<Out, Bit>,
        pub symbol: Wire<Out> = Wire::new(3),
        pub subcarrier: Wire<Out> = Wire::new(4),
        /// This is the subframe's last symbol, and its last element.
        pub last_symbol: Signal<Out, Bit>,
        pub last: Signal<Out, Bit>,
        k: Reg = Reg::new(4),
        l: Reg = Reg::new(3),
        second: Flag,
        symbol_ends: Flag,
        slot_ends: Flag,
        ending: Flag,
    }
}

impl Logic for Cursor {
    #[hdl_gen]
    fn update(&mut self) {
        if self.step.val() {
            self.k.d.next = self.k.q.val() + 1;
            self.symbol_ends.d.next = self.k.q.val() == 10;
            self.ending.d.next = (self.k.q.val() == 10) && self.slot_ends.q.val() && self.second.q.val();
            if self.symbol_ends.q.val() {
                self.k.d.next = 0.into();
                self.l.d.next = self.l.q.val() + 1;
                self.slot_ends.d.next = self.l.q.val() == ((self.extended.val().to_bits() ^ 1) | 4);
                if self.slot_ends.q.val() {
                    self.l.d.next = 0.into();
                    self.second.d.next = !self.second.q.val();
                }
            }
        }
        if self.clear.val() {
            self.k.d.next = 0.into();
            self.l.d.next = 0.into();
            self.second.d.next = false;
            self.symbol_ends.d.next = false;
            self.slot_ends.d.next = false;
            self.ending.d.next = false;
        }
        self.slot.next = self.second.q.val();
        self.symbol.next = self.l.q.val();
        self.subcarrier.next = self.k.q.val();
        self.last_symbol.next = self.slot_ends.q.val() && self.second.q.val();
        self.last.next = self.ending.q.val();
    }
}
