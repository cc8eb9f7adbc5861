use super::cover::Cover;
use crate::rtl::prelude::*;

block! {
    /// The despreader: a packet of `length` soft chips in, one per clock; their correlation with the cover out.
    ///
    /// The cover is named by the packet's first beat. The sum is wide enough never to wrap.
    pub struct Despreader(max_length: usize, soft_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub length: Wire<In> = Wire::new(8),
        pub index: Wire<In> = Wire::new(8),
        pub ovsf: Signal<In, Bit>,
        pub soft: SignedWire<In> = SignedWire::new(soft_bits),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub dtx: Signal<Out, Bit>,
        pub data: Signal<Out, Bit>,
        pub symbol: SignedWire<Out> = SignedWire::new(sum_bits),
        walsh: Cover = walsh,
        // Stage 1: the chip, its number and its cover.
        starting: Flag,
        taken: Flag,
        value: SignedReg = SignedReg::new(soft_bits),
        count: Reg = Reg::new(bits),
        row: Reg = Reg::new(bits),
        last_chip: Reg = Reg::new(bits),
        /// The cover does not exist, or the packet has run past its end.
        spoilt: Flag,
        at_end: Signal<Local, Bit>,
        // Stage 2: the chip with its sign undone, less one where it was inverted.
        term: SignedReg = SignedReg::new(soft_bits),
        inverted: Flag,
        has_term: Flag,
        closing: Flag,
        // Stage 3: the sum.
        sum: SignedReg = SignedReg::new(sum_bits),
        carry: SignedWire<Local> = SignedWire::new(2),
        kept: SignedWire<Local> = SignedWire::new(sum_bits),
        fresh: Flag,
        valid: Flag,
        bad: Delay<bool> = Delay::new(1, 2),
        sum_bits: Wire<Local> = Wire::new(sum_bits),
    } where {
        let walsh = Cover::new(max_length);
        let bits = walsh.row.width();
        let sum_bits = soft_bits + bits + 1;
    }
}

impl Despreader {
    /// Clocks from the last chip to the result.
    pub const LATENCY: u64 = 3;
}

impl Logic for Despreader {
    #[hdl_gen]
    fn update(&mut self) {
        self.walsh.length.next = self.length.val();
        self.walsh.index.next = self.index.val();
        self.walsh.ovsf.next = self.ovsf.val();
        self.in_ready.next = self.out_ready.val();

        self.at_end.next = self.count.q.val() == self.last_chip.q.val();
        if self.out_ready.val() && self.in_valid.val() {
            self.starting.d.next = self.in_last.val();
            self.value.d.next = self.soft.val();
            if self.starting.q.val() {
                self.count.d.next = 0.into();
                self.row.d.next = self.walsh.row.val();
                self.last_chip.d.next = self.walsh.last_chip.val();
                self.spoilt.d.next = self.walsh.bad.val();
            } else {
                self.count.d.next = self.count.q.val() + 1;
                self.spoilt.d.next = self.spoilt.q.val() || self.at_end.val();
            }
        }

        self.carry.next = self.inverted.q.val().into();
        self.kept.next = self.sum.q.val();
        if self.fresh.q.val() {
            self.kept.next = 0.into();
        }
        if self.out_ready.val() {
            self.taken.d.next = self.in_valid.val();
            self.has_term.d.next = self.taken.q.val();
            self.closing.d.next = self.starting.q.val();
            self.inverted.d.next = false;
            self.term.d.next = self.value.q.val();
            if (self.row.q.val() & self.count.q.val()).xor() {
                self.inverted.d.next = true;
                self.term.d.next = !self.value.q.val();
            }
            self.valid.d.next = self.has_term.q.val() && self.closing.q.val();
            if self.has_term.q.val() {
                self.sum.d.next = self.kept.val() + self.term.q.val() + self.carry.val();
                self.fresh.d.next = self.closing.q.val();
            }
        }
        if self.reset.val() {
            self.starting.d.next = true;
            self.taken.d.next = false;
            self.has_term.d.next = false;
            self.fresh.d.next = true;
            self.valid.d.next = false;
        }
        self.bad.x.next = self.spoilt.q.val() || !self.at_end.val();

        self.sum_bits.next = self.sum.q.val().into();
        self.out_valid.next = self.valid.q.val();
        self.error.next = self.bad.y.val();
        self.dtx.next = self.bad.y.val() || !self.sum_bits.val().any();
        for top in (self.sum.q.width() - 1)..self.sum.q.width() {
            self.data.next = !self.bad.y.val() && self.sum.q.val().get_bit(top);
        }
        if self.bad.y.val() {
            self.symbol.next = 0.into();
        } else {
            self.symbol.next = self.sum.q.val();
        }
    }
}
