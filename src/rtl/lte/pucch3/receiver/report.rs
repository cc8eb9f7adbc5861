use super::decoder::{Duty, Pair};
use super::program::Step;
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::receiver::SOFT_BITS;

word! {
    /// A pair's place in the store.
    struct Shelf {
        bin: usize = 0..4,
        slot: bool = 4..5,
        half: bool = 5..6,
    }
}

block! {
    /// Stores the soft values of two passes, and gives out the best pass's, a pair to a beat.
    pub struct Report {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// The half for the pass under way.
        pub half: Signal<In, Bit>,
        pub twice: Signal<In, Bit>,
        pub write: Signal<In, Bit>,
        pub duty: Net<In, Duty>,
        pub written: Net<In, Pair>,
        /// Until `start`, `pair` is that of this step's QPSK symbol, a clock later.
        pub step: Net<In, Step>,
        pub start: Signal<In, Bit>,
        /// The result is one beat.
        pub bad: Signal<In, Bit>,
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub out_last: Signal<Out, Bit>,
        pub pair: Net<Out, Pair>,
        /// The pair's hard decisions.
        pub signs: Wire<Out> = Wire::new(2),
        part: Vec<SignedWire<Local>> = wires(2, SOFT_BITS),
        store: Ram<Pair> = Ram::new(Pair::BITS, Shelf::BITS),
        to: Net<Local, Shelf>,
        from: Net<Local, Shelf>,
        giving: Flag,
        bin: Reg = Reg::new(4),
        slot: Flag,
        ending: Signal<Local, Bit>,
        valid: Flag,
        last: Flag,
    }
}

impl Logic for Report {
    #[hdl_gen]
    fn update(&mut self) {
        self.to.next.bin = self.duty.val().bin;
        self.to.next.slot = self.duty.val().slot;
        self.to.next.half = self.half.val();
        self.store.write_enable.next = self.write.val();
        self.store.write_address.next = self.to.val().into();
        self.store.write_data.next = self.written.val();

        self.from.next.bin = self.step.val().bin;
        self.from.next.slot = self.step.val().slot && !self.twice.val();
        self.from.next.half = self.half.val();
        if self.giving.q.val() {
            self.from.next.bin = self.bin.q.val().into();
            self.from.next.slot = self.slot.q.val();
            self.from.next.half = !self.half.val();
        }
        self.store.read_enable.next = self.out_ready.val() || !self.valid.q.val();
        self.store.read_address.next = self.from.val().into();

        self.ending.next = self.bad.val() || ((self.bin.q.val() == 11) && (self.slot.q.val() || self.twice.val()));
        if self.out_ready.val() {
            self.valid.d.next = self.giving.q.val();
            self.last.d.next = self.ending.val();
            self.giving.d.next = !self.ending.val();
            self.bin.d.next = self.bin.q.val() + 1;
            if self.bin.q.val() == 11 {
                self.bin.d.next = 0.into();
                self.slot.d.next = true;
            }
        }
        if !self.giving.q.val() {
            self.giving.d.next = self.start.val();
            self.bin.d.next = 0.into();
            self.slot.d.next = false;
        }
        if self.reset.val() {
            self.giving.d.next = false;
            self.valid.d.next = false;
        }
        self.out_valid.next = self.valid.q.val();
        self.out_last.next = self.last.q.val();
        self.pair.next = self.store.read_data.val();
        self.part[0].next = self.store.read_data.val().i.into();
        self.part[1].next = self.store.read_data.val().q.into();
        for top in (self.part[0].width() - 1)..self.part[0].width() {
            self.signs.next =
                self.part[0].val().get_bit(top).to_bits() | (self.part[1].val().get_bit(top).to_bits() << 1);
        }
    }
}
