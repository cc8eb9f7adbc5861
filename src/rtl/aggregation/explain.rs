//! The inverse of [`Choose`](super::choose::Choose): a word and the schedule to each window's ACKs. Latency 4.

use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::rtl::selection::roms::{Fold, Pages};
use crate::spec::selection::by_blocks;

#[derive(LogicBlock)]
pub struct Explain {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub dtx: Signal<In, Bit>,
    pub code: Wire<In>,
    pub folds: Wire<In>,
    pub wide: Wire<In>,
    /// Four flags for each window.
    pub scheduled: Wire<In>,
    pub acked: Wire<Out>,
    rows: Mapper,
    unfolds: Vec<Mapper>,
    /// The folds, above the schedule.
    later: Delay<Word>,
    widths: Reg,
    silent: Flag,
    /// Two flags for each window.
    said: Reg,
    acks: Reg,
}

impl Explain {
    pub const LATENCY: usize = 4;

    pub fn new() -> Self {
        Self {
            clock: Signal::default(),
            enable: Signal::default(),
            dtx: Signal::default(),
            code: Wire::new(4),
            folds: Wire::new(6),
            wide: Wire::new(2),
            scheduled: Wire::new(8),
            acked: Wire::new(8),
            rows: Mapper::new(&Pages::new(by_blocks()).inverse()),
            unfolds: (0..2).map(|_| Mapper::new(&Fold::inverse(Fold::ALL))).collect(),
            later: Delay::new(14, 2),
            widths: Reg::new(2),
            silent: Flag::default(),
            said: Reg::new(4),
            acks: Reg::new(8),
        }
    }
}

impl Logic for Explain {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, rows, later);
        dff_setup!(self, clock, widths, silent, said, acks);
        self.later.enable.next = self.enable.val();
        self.later.clear.next = false;
        self.later.x.next = (self.folds.val() << 8) | self.scheduled.val();

        // The page for A, with all A answers scheduled: the real schedule counts when the windows are unfolded.
        self.rows.enable.next = self.enable.val();
        self.rows.key.next = (self.code.val() << 4) | 0x107;
        if self.wide.val() == 0 {
            self.rows.key.next = (self.code.val() << 4) | 0x003;
        } else if self.wide.val() == 3 {
            self.rows.key.next = (self.code.val() << 4) | 0x20f;
        }
        for w in 0..2 {
            self.unfolds[w].clock.next = self.clock.val();
            self.unfolds[w].enable.next = self.enable.val();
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
