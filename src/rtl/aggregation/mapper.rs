use super::choose::Choose;
use super::fit::Fit;
use super::transfer::Transfer;
use crate::rtl::prelude::*;

block! {
    /// The terminal's side: two cells' answers in, a resource and its bits out. One result per clock.
    ///
    /// Until they are bundled, answers are kept XORed with 2. DTX is then 0, and a window pads itself.
    pub struct CaMapper {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub method: Wire<In> = Wire::new(3),
        pub sizes: Vec<Wire<In>> = wires(2, 3),
        pub two_blocks: Wire<In> = Wire::new(2),
        pub answers: Vec<Wire<In>> = wires(16, 2),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub transmit: Signal<Out, Bit>,
        pub resource: Wire<Out> = Wire::new(2),
        pub bits: Wire<Out> = Wire::new(2),
        fit: Fit,
        transfer: Transfer = Transfer::new(4),
        choose: Choose,
        valid: Delay<bool> = Delay::new(1, Self::LATENCY as usize),
        bad: Delay<bool> = Delay::new(1, Self::LATENCY as usize - Fit::LATENCY),
        /// Mp and Ms, above two answers for each subframe.
        request: Delay<Word> = Delay::new(38, Fit::LATENCY),
        /// From the lowest bit: the folds, the widths, M = 1.
        fitted: Delay<Word> = Delay::new(9, Transfer::LATENCY),
        states: Reg = Reg::new(16),
        notes: Reg = Reg::new(8),
        both: Wire<Local> = Wire::new(4),
        gathered: Wire<Local> = Wire::new(32),
        spare: Signal<Local, Bit>,
    }
}

impl CaMapper {
    pub const LATENCY: u64 = (Fit::LATENCY + Transfer::LATENCY + 1 + Choose::LATENCY) as u64;
}

impl Logic for CaMapper {
    #[hdl_gen]
    fn update(&mut self) {
        self.fit.method.next = self.method.val();
        self.fit.real.next = (self.sizes[1].val() << 3) | self.sizes[0].val();
        self.fit.two_blocks.next = self.two_blocks.val();

        self.gathered.next = 0.into();
        for cell in 0..2 {
            for i in 0..4 {
                self.both.next = (self.answers[8 * cell + 2 * i].val() << 2) | self.answers[8 * cell + 2 * i].val();
                if self.two_blocks.val().get_bit(cell) {
                    self.both.next =
                        (self.answers[8 * cell + 2 * i + 1].val() << 2) | self.answers[8 * cell + 2 * i].val();
                }
                if self.sizes[cell].val() > i {
                    self.gathered.next = self.gathered.val() | ((self.both.val() ^ 0xa) << (16 * cell + 4 * i));
                }
            }
        }
        self.request.x.next = (((self.sizes[1].val() << 3) | self.sizes[0].val()) << 32) | self.gathered.val();

        self.spare.next = false;
        for i in 0..16 {
            self.spare.next = self.spare.val() || (self.request.y.val().get_bits::<2>(2 * i) == 1);
        }
        self.bad.x.next = self.spare.val() || self.fit.refused.val();
        self.fitted.x.next =
            (self.fit.single.val().to_bits() << 8) | ((self.fit.wide.val() << 6) | self.fit.folds.val());
        self.transfer.old_sizes.next = self.request.y.val() >> 32;
        self.transfer.new_sizes.next = self.fit.sizes.val();

        self.gathered.next = 0.into();
        for w in 0..2 {
            self.transfer.x[w].next = self.request.y.val().get_bits::<16>(16 * w);
            for i in 0..4 {
                // Two unlike codewords are a NACK.
                self.both.next = 3.into();
                if self.transfer.y[w].val().get_bits::<2>(4 * i) == self.transfer.y[w].val().get_bits::<2>(4 * i + 2) {
                    self.both.next = self.transfer.y[w].val().get_bits::<2>(4 * i);
                }
                if !self.fitted.y.val().get_bit(8) {
                    self.gathered.next = self.gathered.val() | (self.both.val() << (8 * w + 2 * i));
                }
            }
            if self.fitted.y.val().get_bit(8) {
                self.gathered.next = self.gathered.val() | (self.transfer.y[w].val().get_bits::<4>(0) << (8 * w));
            }
        }
        if self.out_ready.val() {
            self.states.d.next = self.gathered.val() ^ 0xaaaa;
            self.notes.d.next = self.fitted.y.val();
        }

        self.choose.folds.next = self.notes.q.val();
        self.choose.wide.next = self.notes.q.val() >> 6;
        self.choose.states.next = self.states.q.val();
        self.error.next = self.bad.y.val();
        self.transmit.next = self.choose.transmit.val() && !self.bad.y.val();
        self.resource.next = 0.into();
        self.bits.next = 0.into();
        if !self.bad.y.val() {
            self.resource.next = self.choose.code.val() >> 2;
            self.bits.next = self.choose.code.val();
        }

        self.valid.x.next = self.in_valid.val();
        self.valid.clear.next = self.reset.val();
        self.in_ready.next = self.out_ready.val();
        self.out_valid.next = self.valid.y.val();
    }
}
