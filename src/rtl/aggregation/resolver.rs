use super::explain::Explain;
use super::fit::Fit;
use super::transfer::Transfer;
use crate::rtl::prelude::*;

block! {
    /// The base station's side: the word heard and the schedule in, each codeword's ACK out. One result per clock.
    pub struct CaResolver {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub method: Wire<In> = Wire::new(3),
        pub sizes: Vec<Wire<In>> = wires(2, 3),
        pub two_blocks: Wire<In> = Wire::new(2),
        pub dtx: Signal<In, Bit>,
        pub resource: Wire<In> = Wire::new(2),
        pub bits: Wire<In> = Wire::new(2),
        pub scheduled: Vec<Wire<In>> = wires(2, 4),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub acked: Vec<Wire<Out>> = wires(2, 8),
        fit: Fit,
        there: Transfer = Transfer::new(1),
        explain: Explain,
        back: Transfer = Transfer::new(2),
        valid: Delay<bool> = Delay::new(1, Self::LATENCY as usize),
        bad: Delay<bool> = Delay::new(1, Self::LATENCY as usize - Fit::LATENCY),
        /// Mp and Ms, above the schedule.
        request: Delay<Word> = Delay::new(14, Fit::LATENCY),
        /// DTX, above the code.
        word: Delay<Word> = Delay::new(5, Fit::LATENCY + Transfer::LATENCY),
        /// From the lowest bit: the folds, the widths, M = 1.
        fitted: Delay<Word> = Delay::new(9, Transfer::LATENCY),
        /// From the lowest bit: the real sizes, those after the move, and for each window that its answers are codewords.
        undo: Delay<Word> = Delay::new(14, Transfer::LATENCY + Explain::LATENCY),
        flags: Wire<Local> = Wire::new(8),
    }
}

impl CaResolver {
    pub const LATENCY: u64 = (Fit::LATENCY + 2 * Transfer::LATENCY + Explain::LATENCY) as u64;
}

impl Logic for CaResolver {
    #[hdl_gen]
    fn update(&mut self) {
        self.flags.next = 0.into();
        for cell in 0..2 {
            for i in 0..4 {
                if self.sizes[cell].val() > i {
                    self.flags.next =
                        self.flags.val() | (self.scheduled[cell].val().get_bits::<1>(i) << (4 * cell + i));
                }
            }
        }
        self.request.x.next = (((self.sizes[1].val() << 3) | self.sizes[0].val()) << 8) | self.flags.val();
        self.word.x.next = (self.dtx.val().to_bits() << 4) | ((self.resource.val() << 2) | self.bits.val());
        self.fit.method.next = self.method.val();
        self.fit.two_blocks.next = self.two_blocks.val();
        self.fit.real.next = (self.sizes[1].val() << 3) | self.sizes[0].val();

        self.bad.x.next = self.fit.refused.val();
        self.undo.x.next = (self.fit.sizes.val() << 6) | (self.request.y.val() >> 8);
        if self.fit.single.val() {
            self.undo.x.next =
                (self.fit.wide.val() << 12) | ((self.fit.sizes.val() << 6) | (self.request.y.val() >> 8));
        }
        self.fitted.x.next =
            (self.fit.single.val().to_bits() << 8) | ((self.fit.wide.val() << 6) | self.fit.folds.val());
        self.there.old_sizes.next = self.request.y.val() >> 8;
        self.there.new_sizes.next = self.fit.sizes.val();

        self.flags.next = (self.there.y[1].val() << 4) | self.there.y[0].val();
        for w in 0..2 {
            self.there.x[w].next = self.request.y.val().get_bits::<4>(4 * w);
            if self.fitted.y.val().get_bit(8) && self.fitted.y.val().get_bit(6 + w) {
                self.flags.next = self.flags.val() | (self.there.y[w].val().get_bits::<1>(0) << (4 * w + 1));
            }
        }
        self.explain.dtx.next = self.word.y.val().get_bit(4);
        self.explain.code.next = self.word.y.val();
        self.explain.folds.next = self.fitted.y.val();
        self.explain.wide.next = self.fitted.y.val() >> 6;
        self.explain.scheduled.next = self.flags.val();

        self.back.old_sizes.next = self.undo.y.val() >> 6;
        self.back.new_sizes.next = self.undo.y.val();
        for w in 0..2 {
            self.flags.next = 0.into();
            for i in 0..4 {
                if self.explain.acked.val().get_bit(4 * w + i) {
                    self.flags.next = self.flags.val() | (3 << (2 * i));
                }
            }
            self.back.x[w].next = self.flags.val();
            if self.undo.y.val().get_bit(12 + w) {
                self.back.x[w].next = self.explain.acked.val().get_bits::<2>(4 * w);
            }
            self.acked[w].next = 0.into();
            if !self.bad.y.val() {
                self.acked[w].next = self.back.y[w].val();
            }
        }

        self.error.next = self.bad.y.val();
        self.in_ready.next = self.out_ready.val();
        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.in_valid.val();
        self.out_valid.next = self.valid.y.val();
    }
}
