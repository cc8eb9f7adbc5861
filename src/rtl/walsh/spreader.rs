use super::cover::Cover;
use crate::rtl::prelude::*;

block! {
    /// The spreader: one bit in, a packet of `length` chips out, one chip per clock.
    pub struct Spreader(max_length: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub length: Wire<In> = Wire::new(8),
        pub index: Wire<In> = Wire::new(8),
        pub ovsf: Signal<In, Bit>,
        pub data: Signal<In, Bit>,
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub out_last: Signal<Out, Bit>,
        pub error: Signal<Out, Bit>,
        pub chip: Signal<Out, Bit>,
        walsh: Cover = walsh,
        valid: Flag,
        /// The chip on offer is its packet's last, or there is none.
        ending: Flag,
        bad: Flag,
        symbol: Flag,
        row: Reg = Reg::new(bits),
        last_chip: Reg = Reg::new(bits),
        count: Reg = Reg::new(bits),
    } where {
        let walsh = Cover::new(max_length);
        let bits = walsh.row.width();
    }
}

impl Spreader {
    /// Clocks from a request to its first chip.
    pub const LATENCY: u64 = 1;
}

impl Logic for Spreader {
    #[hdl_gen]
    fn update(&mut self) {
        self.walsh.length.next = self.length.val();
        self.walsh.index.next = self.index.val();
        self.walsh.ovsf.next = self.ovsf.val();
        self.in_ready.next = self.out_ready.val() && self.ending.q.val();

        if self.out_ready.val() {
            if self.ending.q.val() {
                self.valid.d.next = self.in_valid.val();
                self.ending.d.next = !self.in_valid.val() || self.walsh.bad.val();
                self.bad.d.next = self.walsh.bad.val();
                self.symbol.d.next = self.data.val();
                self.row.d.next = self.walsh.row.val();
                self.last_chip.d.next = self.walsh.last_chip.val();
                self.count.d.next = 0.into();
            } else {
                // The last chip's number is odd, so the one before it differs only in bit 0.
                self.ending.d.next = (self.count.q.val() | 1) == self.last_chip.q.val();
                self.count.d.next = self.count.q.val() + 1;
            }
        }
        if self.reset.val() {
            self.valid.d.next = false;
            self.ending.d.next = true;
        }

        self.out_valid.next = self.valid.q.val();
        self.out_last.next = self.ending.q.val();
        self.error.next = self.bad.q.val();
        self.chip.next = !self.bad.q.val() && (self.symbol.q.val() ^ (self.row.q.val() & self.count.q.val()).xor());
    }
}
