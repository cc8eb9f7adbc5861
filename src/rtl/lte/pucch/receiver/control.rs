//! The order of the work.
//!
//! A query of format 1 is one job for each resource, after a transform if the stored bins will not do. The next request
//! comes in while its last job is under way. Format 2 and bad requests wait until the pipeline is empty, and run alone.

use super::words::Mode;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::words::{CellWord, QueryWord};

states!(Step: Idle, Locating, Ready, Draining, Transforming, Summing, Decoding, Refusing, Answering);

block! {
    /// The state machine of the receiver.
    pub struct Control {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// No whole request is waiting.
        pub open: Signal<In, Bit>,
        pub reopen: Signal<Out, Bit>,
        pub new_block: Signal<In, Bit>,
        pub stored: Signal<In, Bit>,
        pub bad: Signal<In, Bit>,
        pub cell: Net<In, CellWord>,
        pub query: Net<In, QueryWord>,
        pub searches: Signal<In, Bit>,
        pub mode: Net<Out, Mode>,
        /// The queries on their way are about a stored block.
        pub live: Signal<Out, Bit>,
        pub locate: Signal<Out, Bit>,
        pub located: Signal<In, Bit>,
        pub mixed: Signal<In, Bit>,
        pub block: Wire<In> = Wire::new(10),
        pub transform: Signal<Out, Bit>,
        pub transforming: Signal<In, Bit>,
        /// Starts a job, for this resource.
        pub start: Signal<Out, Bit>,
        pub resource: Wire<Out> = Wire::new(2),
        pub closes: Signal<In, Bit>,
        pub reading: Signal<In, Bit>,
        pub judged: Signal<In, Bit>,
        pub decode: Signal<Out, Bit>,
        pub decoded: Signal<In, Bit>,
        pub refuse: Signal<Out, Bit>,
        /// The sink has room for a beat, and has taken a result's last.
        pub room: Signal<In, Bit>,
        pub answered: Signal<In, Bit>,
        step: Register<Step>,
        held: Register<Mode>,
        holds_block: Flag,
        /// The bins are those of format 1 in the stored block, and of all its passes.
        fresh: Flag,
        all_passes: Flag,
        stale: Flag,
        settled: Delay<bool> = Delay::new(1, 2),
        first_block: Reg = Reg::new(10),
        faulty: Flag,
        number: Reg = Reg::new(2),
        /// A one for each result that is owed.
        owed: Reg = Reg::new(3),
        owes: Flag,
        may_start: Flag,
        reopening: Flag,
        locating: Flag,
        starting: Flag,
        turning: Flag,
        decoding: Flag,
        refusing: Flag,
        empty: Signal<Local, Bit>,
    }
}

impl Logic for Control {
    #[hdl_gen]
    fn update(&mut self) {
        self.reopening.d.next = false;
        self.locating.d.next = false;
        self.starting.d.next = false;
        self.turning.d.next = false;
        self.decoding.d.next = false;
        self.refusing.d.next = false;
        self.owes.d.next = false;
        if self.owes.q.val() && !self.answered.val() {
            self.owed.d.next = (self.owed.q.val() << 1) | 1;
        } else if self.answered.val() && !self.owes.q.val() {
            self.owed.d.next = self.owed.q.val() >> 1;
        }
        self.empty.next = !self.owed.q.val().get_bit(0) && !self.owes.q.val();
        // The judge and the output hold a result each, and a sink that has room is sure to take a third.
        self.may_start.d.next = !self.owed.q.val().get_bit(1) || (!self.owed.q.val().get_bit(2) && self.room.val());

        if self.empty.val() {
            self.held.d.next.extended = self.cell.val().extended_cp;
            self.held.d.next.shortened =
                self.cell.val().shortened && !self.held.q.val().symbols && !self.held.q.val().decoded;
            self.held.d.next.delta_shift = self.cell.val().delta_shift;
            self.held.d.next.two_antennas = self.cell.val().two_antennas;
            self.held.d.next.has_ack = self.query.val().ack_bits != 0;
            self.holds_block.d.next = self.stored.val();
        }
        self.stale.d.next = !self.held.q.val().symbols
            && !self.held.q.val().decoded
            && (self.query.val().has_cqi
                || (self.stored.val()
                    && (!self.fresh.q.val()
                        || (self.mixed.val() != self.held.q.val().mixed)
                        || (self.searches.val() && !self.all_passes.q.val()))));
        self.settled.clear.next = self.reset.val();
        self.settled.x.next = self.located.val();
        self.faulty.d.next =
            self.bad.val() || (self.number.q.val().any() && (self.block.val() != self.first_block.q.val()));
        if !self.number.q.val().any() {
            self.first_block.d.next = self.block.val();
        }
        if self.starting.q.val() && !self.closes.val() {
            self.number.d.next = self.number.q.val() + 1;
        }

        match self.step.q.val() {
            Step::Idle => {
                if !self.open.val() && !self.reopening.q.val() {
                    self.number.d.next = 0.into();
                    self.locating.d.next = true;
                    self.step.d.next = Step::Locating;
                }
            }
            Step::Locating => {
                if self.settled.y.val() {
                    self.step.d.next = Step::Ready;
                }
            }
            Step::Ready => {
                if self.faulty.q.val() {
                    self.step.d.next = Step::Refusing;
                } else if self.stale.q.val() {
                    self.step.d.next = Step::Draining;
                } else if self.may_start.q.val() && !self.reading.val() {
                    self.starting.d.next = true;
                    self.owes.d.next = self.closes.val() && !self.held.q.val().symbols;
                    if self.held.q.val().symbols {
                        self.step.d.next = Step::Summing;
                    } else if self.held.q.val().decoded {
                        self.step.d.next = Step::Answering;
                    } else if self.closes.val() {
                        self.reopening.d.next = true;
                        self.step.d.next = Step::Idle;
                    } else {
                        self.locating.d.next = true;
                        self.step.d.next = Step::Locating;
                    }
                }
            }
            Step::Draining => {
                if self.empty.val() {
                    self.held.d.next.mixed = self.mixed.val() && !self.query.val().has_cqi;
                    self.held.d.next.symbols = self.query.val().has_cqi && !self.held.q.val().decoded;
                    self.fresh.d.next = !self.query.val().has_cqi;
                    self.all_passes.d.next = self.searches.val();
                    self.turning.d.next = true;
                    self.step.d.next = Step::Transforming;
                }
            }
            Step::Transforming => {
                if !self.turning.q.val() && !self.transforming.val() {
                    self.step.d.next = Step::Ready;
                }
            }
            Step::Summing => {
                if self.judged.val() {
                    self.held.d.next.soft = !self.held.q.val().soft;
                    self.decoding.d.next = self.held.q.val().soft;
                    self.step.d.next = Step::Ready;
                    if self.held.q.val().soft {
                        self.held.d.next.symbols = false;
                        self.held.d.next.decoded = true;
                        self.step.d.next = Step::Decoding;
                    }
                }
            }
            Step::Decoding => {
                if self.decoded.val() {
                    self.step.d.next = Step::Draining;
                }
            }
            Step::Refusing => {
                // The jobs of its first resources may still be running.
                if self.empty.val() && !self.reading.val() {
                    self.refusing.d.next = true;
                    self.owes.d.next = true;
                    self.step.d.next = Step::Answering;
                }
            }
            _ => {
                if self.empty.val() {
                    self.held.d.next.decoded = false;
                    self.reopening.d.next = true;
                    self.step.d.next = Step::Idle;
                }
            }
        }
        if self.new_block.val() {
            self.fresh.d.next = false;
        }
        if self.reset.val() {
            self.step.d.next = Step::Idle;
            self.held.d.next = false.into();
            self.fresh.d.next = false;
            self.owed.d.next = 0.into();
            self.owes.d.next = false;
            self.reopening.d.next = false;
            self.locating.d.next = false;
            self.starting.d.next = false;
            self.turning.d.next = false;
            self.decoding.d.next = false;
            self.refusing.d.next = false;
        }

        self.reopen.next = self.reopening.q.val();
        self.mode.next = self.held.q.val();
        self.live.next = self.holds_block.q.val();
        self.locate.next = self.locating.q.val();
        self.transform.next = self.turning.q.val() && self.holds_block.q.val();
        self.start.next = self.starting.q.val();
        self.resource.next = self.number.q.val();
        self.decode.next = self.decoding.q.val();
        self.refuse.next = self.refusing.q.val();
    }
}
