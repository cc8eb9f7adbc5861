use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::rtl::schemes::selection::fold::{Fold, FoldKey};
use crate::rtl::schemes::selection::roms::{Pages, Rows};
use crate::spec::schemes::indicator::Answer::{Ack, Dtx, Nack};
use crate::spec::schemes::selection::{Sent, by_blocks, digits};

block! {
    /// Two windows' states to a choice: each is folded to one or two answers of the table for A = 2, 3 or 4. Latency 3.
    pub struct Choose {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        /// As [`Fit`](super::fit::Fit) gives them.
        pub folds: Wire<In> = Wire::new(6),
        pub wide: Wire<In> = Wire::new(2),
        /// The SCell is scheduled from the PCell.
        pub crossed: Signal<In, Bit>,
        /// Four answers for each window, padded with DTX.
        pub states: Wire<In> = Wire::new(16),
        pub transmit: Signal<Out, Bit>,
        pub sent: Net<Out, Sent>,
        /// A window's state to two answers.
        folded: Vec<Mapper<FoldKey>> = (0..2).map(|_| Mapper::new(&Fold::forward(Fold::ALL))).collect(),
        key: Net<Local, FoldKey>,
        rows: Rows = Rows::new(&Pages::new(by_blocks())),
        widths: Reg = Reg::new(2),
        /// For each window: it answers AA for one assignment, so its second resource may be unknown.
        lone: Vec<Flag> = regs(2, 1),
        pairs: Vec<Wire<Local>> = wires(2, 4),
        /// A - 2.
        page: Reg = Reg::new(2),
        state: Reg = Reg::new(8),
        swapping: Constant<Word> = constant(Fold::SwapToFour as u64),
        one_ack: Constant<Word> = constant(digits(&[Ack, Dtx, Dtx, Dtx])),
        no_ack: Constant<Word> = constant(digits(&[Nack, Nack])),
    }
}

impl Choose {
    pub const LATENCY: usize = 3;
}

impl Logic for Choose {
    #[hdl_gen]
    fn update(&mut self) {
        for w in 0..2 {
            self.key.next.state = self.states.val().get_bits::<8>(8 * w).into();
            self.key.next.fold = self.folds.val().get_bits::<3>(3 * w).into();
            self.folded[w].key.next = self.key.val();
            self.pairs[w].next = self.folded[w].value.val();
            if self.enable.val() {
                self.lone[w].d.next = (self.folds.val().get_bits::<3>(3 * w) == self.swapping.val())
                    && (self.states.val().get_bits::<8>(8 * w) == self.one_ack.val());
            }
        }
        // The PCell's AA goes on its second resource if the SCell has two ACKs or none, and the SCell's AA on its own
        // unless the PCell's second answer is ACK. An ACK is 0.
        if self.lone[0].q.val() && ((self.folded[1].value.val() & 3).any() == (self.folded[1].value.val() >> 2).any()) {
            self.pairs[0].next = self.no_ack.val();
        }
        if self.lone[1].q.val() && self.crossed.val() && (self.folded[0].value.val() >> 2).any() {
            self.pairs[1].next = self.no_ack.val();
        }
        if self.enable.val() {
            self.widths.d.next = self.wide.val();
            // With A = 3 the cell of two codewords comes first.
            if self.widths.q.val() == 0 {
                self.page.d.next = 0.into();
                self.state.d.next = ((self.folded[1].value.val() & 3) << 2) | (self.folded[0].value.val() & 3);
            } else if self.widths.q.val() == 1 {
                self.page.d.next = 1.into();
                self.state.d.next = ((self.folded[1].value.val() & 3) << 4) | self.folded[0].value.val();
            } else if self.widths.q.val() == 2 {
                self.page.d.next = 1.into();
                self.state.d.next = ((self.folded[0].value.val() & 3) << 4) | self.folded[1].value.val();
            } else {
                self.page.d.next = 2.into();
                self.state.d.next = (self.pairs[1].val() << 4) | self.pairs[0].val();
            }
        }
        self.rows.page.next = self.page.q.val();
        self.rows.state.next = self.state.q.val();
        self.transmit.next = self.rows.found.val();
        self.sent.next = self.rows.sent.val();
    }
}
