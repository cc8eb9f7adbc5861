use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::rtl::selection::roms::{Fold, Pages};
use crate::spec::selection::by_blocks;

block! {
    /// The inverse of [`Choose`](super::choose::Choose): a word and the schedule to each window's ACKs. Latency 4.
    pub struct Explain {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub dtx: Signal<In, Bit>,
        pub code: Wire<In> = Wire::new(4),
        pub folds: Wire<In> = Wire::new(6),
        pub wide: Wire<In> = Wire::new(2),
        /// Four flags for each window.
        pub scheduled: Wire<In> = Wire::new(8),
        pub acked: Wire<Out> = Wire::new(8),
        rows: Mapper = Mapper::new(&Pages::new(by_blocks()).inverse()),
        unfolds: Vec<Mapper> = (0..2).map(|_| Mapper::new(&Fold::inverse(Fold::ALL))).collect(),
        /// The folds, above the schedule.
        later: Delay<Word> = Delay::new(14, 2),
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
        self.later.x.next = (self.folds.val() << 8) | self.scheduled.val();

        // The page for A, with all A answers scheduled: the real schedule counts when the windows are unfolded.
        self.rows.key.next = (self.code.val() << 4) | 0x107;
        if self.wide.val() == 0 {
            self.rows.key.next = (self.code.val() << 4) | 0x003;
        } else if self.wide.val() == 3 {
            self.rows.key.next = (self.code.val() << 4) | 0x20f;
        }
        for w in 0..2 {
            self.unfolds[w].key.next = (self.later.y.val().get_bits::<3>(8 + 3 * w) << 6)
                | ((self.said.q.val().get_bits::<2>(2 * w) << 4) | self.later.y.val().get_bits::<4>(4 * w));
        }

        if self.enable.val() {
            self.widths.d.next = self.wide.val();
            self.silent.d.next = self.dtx.val();
            if self.silent.q.val() {
                self.said.d.next = 0.into();
            } else if self.widths.q.val() == 0 {
                self.said.d.next = ((self.rows.value.val() & 2) << 1) | (self.rows.value.val() & 1);
            } else if self.widths.q.val() == 2 {
                self.said.d.next = (self.rows.value.val() << 2) | (self.rows.value.val() >> 2);
            } else {
                self.said.d.next = self.rows.value.val();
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
