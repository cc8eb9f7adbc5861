use super::explain::Explain;
use super::fit::{Fit, Fitted};
use super::transfer::Transfer;
use crate::rtl::prelude::*;
use crate::spec::schemes::selection::Sent;

word! {
    /// What it takes to move the ACKs back.
    struct Undo {
        /// The sizes before and after the move.
        real: usize = 0..6,
        sizes: usize = 6..12,
        /// For each window: its answers are codewords.
        by_codeword: usize = 12..14,
    }
}

block! {
    /// The base station's side: the word heard and the schedule in, each codeword's ACK out. One result per clock.
    pub struct CaResolver {
        ..pipeline(Fit::LATENCY + 2 * Transfer::LATENCY + Explain::LATENCY, Fit::LATENCY),
        pub method: Wire<In> = Wire::new(3),
        pub sizes: Vec<Wire<In>> = wires(2, 3),
        pub two_blocks: Wire<In> = Wire::new(2),
        pub dtx: Signal<In, Bit>,
        pub resource: Wire<In> = Wire::new(2),
        pub bits: Wire<In> = Wire::new(2),
        pub scheduled: Vec<Wire<In>> = wires(2, 4),
        pub acked: Vec<Wire<Out>> = wires(2, 8),
        fit: Fit,
        there: Transfer = Transfer::new(1),
        explain: Explain,
        back: Transfer = Transfer::new(2),
        real: Delay<Word> = Delay::new(6, Fit::LATENCY),
        schedule: Delay<Word> = Delay::new(8, Fit::LATENCY),
        heard: Delay<Sent> = Delay::by(Fit::LATENCY + Transfer::LATENCY),
        silent: Delay<bool> = Delay::new(1, Fit::LATENCY + Transfer::LATENCY),
        fitted: Delay<Fitted> = Delay::by(Transfer::LATENCY),
        undo: Delay<Undo> = Delay::by(Transfer::LATENCY + Explain::LATENCY),
        flags: Wire<Local> = Wire::new(8),
    }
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
        self.schedule.x.next = self.flags.val();
        self.real.x.next = (self.sizes[1].val() << 3) | self.sizes[0].val();
        self.heard.x.next.bits = self.bits.val().into();
        self.heard.x.next.resource = self.resource.val().into();
        self.silent.x.next = self.dtx.val();
        self.fit.method.next = self.method.val();
        self.fit.two_blocks.next = self.two_blocks.val();
        self.fit.real.next = (self.sizes[1].val() << 3) | self.sizes[0].val();

        self.pipeline.refused.next = self.fit.refused.val();
        self.undo.x.next.real = self.real.y.val().into();
        self.undo.x.next.sizes = self.fit.sizes.val().into();
        self.undo.x.next.by_codeword = 0;
        if self.fit.single.val() {
            self.undo.x.next.by_codeword = self.fit.wide.val().into();
        }
        self.fitted.x.next.folds = self.fit.folds.val().into();
        self.fitted.x.next.wide = self.fit.wide.val().into();
        self.fitted.x.next.single = self.fit.single.val();
        self.there.old_sizes.next = self.real.y.val();
        self.there.new_sizes.next = self.fit.sizes.val();

        self.flags.next = (self.there.y[1].val() << 4) | self.there.y[0].val();
        for w in 0..2 {
            self.there.x[w].next = self.schedule.y.val().get_bits::<4>(4 * w);
            if self.fitted.y.val().single && self.fitted.y.val().wide.to_bits().get_bit(w) {
                self.flags.next = self.flags.val() | (self.there.y[w].val().get_bits::<1>(0) << (4 * w + 1));
            }
        }
        self.explain.dtx.next = self.silent.y.val();
        self.explain.heard.next = self.heard.y.val();
        self.explain.folds.next = self.fitted.y.val().folds.into();
        self.explain.wide.next = self.fitted.y.val().wide.into();
        self.explain.scheduled.next = self.flags.val();

        self.back.old_sizes.next = self.undo.y.val().sizes.into();
        self.back.new_sizes.next = self.undo.y.val().real.into();
        for w in 0..2 {
            self.flags.next = 0.into();
            for i in 0..4 {
                if self.explain.acked.val().get_bit(4 * w + i) {
                    self.flags.next = self.flags.val() | (3 << (2 * i));
                }
            }
            self.back.x[w].next = self.flags.val();
            if self.undo.y.val().by_codeword.to_bits().get_bit(w) {
                self.back.x[w].next = self.explain.acked.val().get_bits::<2>(4 * w);
            }
            self.acked[w].next = 0.into();
            if !self.error.val() {
                self.acked[w].next = self.back.y[w].val();
            }
        }
    }
}
