use super::choose::Choose;
use super::fit::{Fit, Fitted};
use super::transfer::Transfer;
use crate::rtl::prelude::*;

block! {
    /// The terminal's side: two cells' answers in, a resource and its bits out. One result per clock.
    ///
    /// Until they are bundled, answers are kept XORed with 2. DTX is then 0, and a window pads itself.
    pub struct CaMapper(cross: bool) {
        ..pipeline(Fit::LATENCY + Transfer::LATENCY + 1 + Choose::LATENCY, Fit::LATENCY),
        pub method: Wire<In> = Wire::new(3),
        pub sizes: Vec<Wire<In>> = wires(2, 3),
        pub two_blocks: Wire<In> = Wire::new(2),
        pub answers: Vec<Wire<In>> = wires(16, 2),
        pub transmit: Signal<Out, Bit>,
        pub resource: Wire<Out> = Wire::new(2),
        pub bits: Wire<Out> = Wire::new(2),
        fit: Fit,
        transfer: Transfer = Transfer::new(4),
        choose: Choose,
        real: Delay<Word> = Delay::new(6, Fit::LATENCY),
        /// Two answers for each subframe.
        request: Delay<Word> = Delay::new(32, Fit::LATENCY),
        fitted: Delay<Fitted> = Delay::by(Transfer::LATENCY),
        states: Reg = Reg::new(16),
        notes: Register<Fitted>,
        both: Wire<Local> = Wire::new(4),
        gathered: Wire<Local> = Wire::new(32),
        spare: Signal<Local, Bit>,
        crossed: Constant<Word> = constant(cross.into()),
    }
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
        self.request.x.next = self.gathered.val();
        self.real.x.next = (self.sizes[1].val() << 3) | self.sizes[0].val();

        self.spare.next = false;
        for i in 0..16 {
            self.spare.next = self.spare.val() || (self.request.y.val().get_bits::<2>(2 * i) == 1);
        }
        self.pipeline.refused.next = self.spare.val() || self.fit.refused.val();
        self.fitted.x.next.folds = self.fit.folds.val().into();
        self.fitted.x.next.wide = self.fit.wide.val().into();
        self.fitted.x.next.single = self.fit.single.val();
        self.transfer.old_sizes.next = self.real.y.val();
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
                if !self.fitted.y.val().single {
                    self.gathered.next = self.gathered.val() | (self.both.val() << (8 * w + 2 * i));
                }
            }
            if self.fitted.y.val().single {
                self.gathered.next = self.gathered.val() | (self.transfer.y[w].val().get_bits::<4>(0) << (8 * w));
            }
        }
        if self.out_ready.val() {
            self.states.d.next = self.gathered.val() ^ 0xaaaa;
            self.notes.d.next = self.fitted.y.val();
        }

        self.choose.folds.next = self.notes.q.val().folds.into();
        self.choose.wide.next = self.notes.q.val().wide.into();
        self.choose.crossed.next = self.crossed.val().any();
        self.choose.states.next = self.states.q.val();
        self.transmit.next = self.choose.transmit.val() && !self.error.val();
        self.resource.next = 0.into();
        self.bits.next = 0.into();
        if !self.error.val() {
            self.resource.next = self.choose.sent.val().resource.into();
            self.bits.next = self.choose.sent.val().bits.into();
        }
    }
}
