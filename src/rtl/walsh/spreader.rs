//! The spreader: one bit in, a packet of `length` chips out, one chip per clock.

use super::cover::Cover;
use crate::rtl::prelude::*;

#[derive(LogicBlock)]
pub struct Spreader {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub length: Wire<In>,
    pub index: Wire<In>,
    pub ovsf: Signal<In, Bit>,
    pub data: Signal<In, Bit>,
    pub out_valid: Signal<Out, Bit>,
    pub out_ready: Signal<In, Bit>,
    pub out_last: Signal<Out, Bit>,
    pub error: Signal<Out, Bit>,
    pub chip: Signal<Out, Bit>,
    walsh: Cover,
    valid: Flag,
    /// The chip on offer is its packet's last, or there is none.
    ending: Flag,
    bad: Flag,
    symbol: Flag,
    row: Reg,
    last_chip: Reg,
    count: Reg,
}
ports!(Spreader: length, index, ovsf, data, out_last, error, chip);

impl Spreader {
    /// Clocks from a request to its first chip.
    pub const LATENCY: u64 = 1;

    pub fn new(max_length: usize) -> Self {
        let walsh = Cover::new(max_length);
        let bits = walsh.row.width();
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            in_valid: Signal::default(),
            in_ready: Signal::default(),
            length: Wire::new(8),
            index: Wire::new(8),
            ovsf: Signal::default(),
            data: Signal::default(),
            out_valid: Signal::default(),
            out_ready: Signal::default(),
            out_last: Signal::default(),
            error: Signal::default(),
            chip: Signal::default(),
            walsh,
            valid: Flag::default(),
            ending: Flag::default(),
            bad: Flag::default(),
            symbol: Flag::default(),
            row: Reg::new(bits),
            last_chip: Reg::new(bits),
            count: Reg::new(bits),
        }
    }
}

impl Logic for Spreader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, valid, ending, bad, symbol, row, last_chip, count);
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
