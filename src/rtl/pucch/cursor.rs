//! Counts through the elements of a block in the order of the streams, and then starts again.

use crate::rtl::prelude::*;

#[derive(LogicBlock)]
pub struct Cursor {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub step: Signal<In, Bit>,
    pub extended: Signal<In, Bit>,
    pub slot: Signal<Out, Bit>,
    pub symbol: Wire<Out>,
    pub subcarrier: Wire<Out>,
    /// This is the subframe's last symbol, and its last element.
    pub last_symbol: Signal<Out, Bit>,
    pub last: Signal<Out, Bit>,
    k: Reg,
    l: Reg,
    second: Flag,
    symbol_ends: Flag,
    slot_ends: Flag,
    ending: Flag,
}

impl Cursor {
    pub fn new() -> Self {
        Self {
            clock: Signal::default(),
            clear: Signal::default(),
            step: Signal::default(),
            extended: Signal::default(),
            slot: Signal::default(),
            symbol: Wire::new(3),
            subcarrier: Wire::new(4),
            last_symbol: Signal::default(),
            last: Signal::default(),
            k: Reg::new(4),
            l: Reg::new(3),
            second: Flag::default(),
            symbol_ends: Flag::default(),
            slot_ends: Flag::default(),
            ending: Flag::default(),
        }
    }
}

impl Logic for Cursor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, k, l, second, symbol_ends, slot_ends, ending);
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
