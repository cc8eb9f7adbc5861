use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::rtl::schemes::selection::fold::{Fold, UnfoldKey};
use crate::rtl::schemes::selection::roms::{InverseRows, Pages};
use crate::spec::schemes::selection::{Sent, by_blocks};

block! {
    /// The inverse of [`Choose`](super::choose::Choose): a word and the schedule to each window's ACKs. Latency 4.
    pub struct Explain {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub dtx: Signal<In, Bit>,
        pub heard: Net<In, Sent>,
        pub folds: Wire<In> = Wire::new(6),
        pub wide: Wire<In> = Wire::new(2),
        /// Four flags for each window.
        pub scheduled: Wire<In> = Wire::new(8),
        pub acked: Wire<Out> = Wire::new(8),
        rows: InverseRows = InverseRows::new(&Pages::new(by_blocks())),
        /// A window's two ACK flags to those of its subframes.
        unfolds: Vec<Mapper<UnfoldKey>> = (0..2).map(|_| Mapper::new(&Fold::inverse(Fold::ALL))).collect(),
        key: Net<Local, UnfoldKey>,
        late_folds: Delay<Word> = Delay::new(6, 2),
        late_schedule: Delay<Word> = Delay::new(8, 2),
        widths: Reg = Reg::new(2),
        silent: Flag,
        /// Two flags for each window.
        said: Reg = Reg::new(4),
        acks: Reg = Reg::new(8),
    }
}

impl Explain {
    pub const LATENCY: usize = 4;
}

impl Logic for Explain {
    #[hdl_gen]
    fn update(&mut self) {
        self.late_folds.x.next = self.folds.val();
        self.late_schedule.x.next = self.scheduled.val();

        // The page for A, with all A answers scheduled: the real schedule counts when the windows are unfolded.
        self.rows.heard.next = self.heard.val();
        self.rows.page.next = 1.into();
        self.rows.scheduled.next = 0b111.into();
        if self.wide.val() == 0 {
            self.rows.page.next = 0.into();
            self.rows.scheduled.next = 0b11.into();
        } else if self.wide.val() == 3 {
            self.rows.page.next = 2.into();
            self.rows.scheduled.next = 0b1111.into();
        }
        for w in 0..2 {
            self.key.next.scheduled = self.late_schedule.y.val().get_bits::<4>(4 * w).into();
            self.key.next.acks = self.said.q.val().get_bits::<2>(2 * w).into();
            self.key.next.fold = self.late_folds.y.val().get_bits::<3>(3 * w).into();
            self.unfolds[w].key.next = self.key.val();
        }

        if self.enable.val() {
            self.widths.d.next = self.wide.val();
            self.silent.d.next = self.dtx.val();
            if self.silent.q.val() {
                self.said.d.next = 0.into();
            } else if self.widths.q.val() == 0 {
                self.said.d.next = ((self.rows.acked.val() & 2) << 1) | (self.rows.acked.val() & 1);
            } else if self.widths.q.val() == 2 {
                self.said.d.next = (self.rows.acked.val() << 2) | (self.rows.acked.val() >> 2);
            } else {
                self.said.d.next = self.rows.acked.val();
            }
            if self.unfolds[0].found.val() && self.unfolds[1].found.val() {
                self.acks.d.next = (self.unfolds[1].value.val() << 4) | self.unfolds[0].value.val();
            } else {
                self.acks.d.next = 0.into();
            }
        }
        self.acked.next = self.acks.q.val();
    }
}
