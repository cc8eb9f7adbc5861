use super::combiner::Combiner;
use super::format::Format;
use crate::rtl::correlator::SerialDetector;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::prelude::*;
use crate::spec::nr::{COMBINED_BITS, MAX_E, MAX_K, two_bit_code};
use crate::spec::reed_muller::rm32;

// The ring is turned to its first sum, once round to measure, and once round to read out.
states!(Step: Take, Drain, Align, Measure, Settle, Read, Wait);

block! {
    /// The detector: a packet of `e` soft values in, one per clock; the most likely message out.
    ///
    /// `k` and `qm` come from the first beat. It takes the next packet once the result has left.
    pub struct UciDetector(bank: usize, soft_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub k: Wire<In> = Wire::new(8),
        pub qm: Wire<In> = Wire::new(8),
        pub soft: SignedWire<In> = SignedWire::new(soft_bits),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub dtx: Signal<Out, Bit>,
        pub decoded: Wire<Out> = Wire::new(MAX_K),
        format: Format,
        combiner: Combiner = Combiner::new(soft_bits),
        long_code: SerialDetector = SerialDetector::new(&long),
        short_code: SerialDetector = SerialDetector::new(&short),
        step: Register<Step>,
        starting: Flag,
        taken: Flag,
        value: SignedReg = SignedReg::new(soft_bits),
        /// The values before this one.
        count: Reg = Reg::new(bits_for(MAX_E as u64)),
        bad: Flag,
        wanted_k: Reg = Reg::new(4),
        /// The ring's place, and whether it has been all the way round.
        place: Reg = Reg::new(5),
        lapped: Flag,
        lap_ends: Signal<Local, Bit>,
        turning: Signal<Local, Bit>,
        // The ring's controls, a clock later.
        turn: Flag,
        fresh: Flag,
        term: SignedReg = SignedReg::new(soft_bits),
        measure: Delay<bool> = Delay::new(1, 2),
        sending: Delay<bool> = Delay::new(1, 3),
        last: Delay<bool> = Delay::new(1, 3),
        sent: Reg = Reg::new(5),
        ends: Signal<Local, Bit>,
    } where {
        let [short, long] = Self::plans(bank);
    }
}

impl UciDetector {
    /// The plans of the two-bit code and of the (32,O) code.
    pub fn plans(bank: usize) -> [Plan; 2] {
        [Plan::new(&two_bit_code(), 2, COMBINED_BITS), Plan::new(&rm32(), bank, COMBINED_BITS)]
    }

    /// The clocks that the steps take besides their turns of the ring.
    pub const OVERHEAD: u64 = 6;
}

impl Logic for UciDetector {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.step.q.val() == Step::Take;
        self.taken.d.next = self.in_ready.val() && self.in_valid.val();
        self.value.d.next = self.soft.val();
        self.format.load.next = self.starting.q.val();
        self.format.k.next = self.k.val();
        self.format.qm.next = self.qm.val();
        self.format.step.next = self.taken.q.val();
        if self.starting.q.val() {
            self.count.d.next = 0.into();
            self.bad.d.next = self.format.refused.val();
        } else if self.taken.q.val() {
            self.count.d.next = self.count.q.val() + 1;
            for top in (self.count.q.width() - 1)..self.count.q.width() {
                self.bad.d.next = self.bad.q.val() || self.count.q.val().get_bit(top);
            }
        }

        if self.format.short.val() {
            self.lap_ends.next = self.place.q.val().get_bit(1) || self.format.held_k.val().get_bit(0);
            self.ends.next = self.sent.q.val().get_bit(1);
        } else {
            self.lap_ends.next = self.place.q.val() == 31;
            self.ends.next = self.sent.q.val() == 31;
        }
        self.turning.next = false;
        self.sent.d.next = 0.into();
        match self.step.q.val() {
            Step::Take => {
                self.turning.next = self.taken.q.val() && !self.format.is_x.val();
                if self.in_valid.val() {
                    self.starting.d.next = false;
                    if self.in_last.val() {
                        self.step.d.next = Step::Drain;
                    }
                }
            }
            Step::Drain => {
                self.turning.next = !self.format.is_x.val();
                self.step.d.next = Step::Align;
            }
            Step::Align => {
                self.turning.next = true;
                if self.lap_ends.val() {
                    self.step.d.next = Step::Measure;
                }
            }
            Step::Measure => {
                self.turning.next = true;
                if self.lap_ends.val() {
                    self.step.d.next = Step::Settle;
                }
            }
            Step::Settle => self.step.d.next = Step::Read,
            Step::Read => {
                self.turning.next = true;
                self.sent.d.next = self.sent.q.val() + 1;
                if self.ends.val() {
                    self.step.d.next = Step::Wait;
                }
            }
            _ => {
                if self.out_ready.val() && (self.long_code.out_valid.val() || self.short_code.out_valid.val()) {
                    self.step.d.next = Step::Take;
                    self.starting.d.next = true;
                }
            }
        }
        if self.starting.q.val() {
            self.place.d.next = 0.into();
            self.lapped.d.next = false;
        } else if self.turning.val() && self.lap_ends.val() {
            self.place.d.next = 0.into();
            self.lapped.d.next = true;
        } else if self.turning.val() {
            self.place.d.next = self.place.q.val() + 1;
        }
        if self.reset.val() {
            self.step.d.next = Step::Take;
            self.starting.d.next = true;
            self.taken.d.next = false;
        }

        self.turn.d.next = self.turning.val();
        self.fresh.d.next = !self.lapped.q.val();
        self.term.d.next = 0.into();
        if self.taken.q.val() {
            self.term.d.next = self.value.q.val();
        }
        self.measure.enable.next = true;
        self.measure.clear.next = self.reset.val();
        self.measure.x.next = self.step.q.val() == Step::Measure;
        self.combiner.k.next = self.format.held_k.val();
        self.combiner.turn.next = self.turn.q.val();
        self.combiner.fresh.next = self.fresh.q.val();
        self.combiner.value.next = self.term.q.val();
        self.combiner.forget.next = self.starting.q.val();
        self.combiner.measure.next = self.measure.y.val();

        self.sending.enable.next = true;
        self.sending.clear.next = self.reset.val();
        self.sending.x.next = self.step.q.val() == Step::Read;
        self.last.enable.next = true;
        self.last.x.next = self.ends.val();
        // The detectors refuse k = 0, which makes a bad request's result.
        self.wanted_k.d.next = self.format.held_k.val();
        if self.bad.q.val() {
            self.wanted_k.d.next = 0.into();
        }

        // Both detectors are idle by now, so they are ready. One bit's sum goes in thrice, which changes no decision.
        self.long_code.in_valid.next = self.sending.y.val() && !self.format.short.val();
        self.long_code.in_last.next = self.last.y.val();
        self.long_code.k.next = self.wanted_k.q.val();
        self.long_code.threshold.next = 0.into();
        self.long_code.soft.next = self.combiner.scaled.val();
        self.long_code.out_ready.next = self.out_ready.val();
        self.short_code.in_valid.next = self.sending.y.val() && self.format.short.val();
        self.short_code.in_last.next = self.last.y.val();
        self.short_code.k.next = self.wanted_k.q.val();
        self.short_code.threshold.next = 0.into();
        self.short_code.soft.next = self.combiner.scaled.val();
        self.short_code.out_ready.next = self.out_ready.val();

        self.out_valid.next = self.long_code.out_valid.val() || self.short_code.out_valid.val();
        if self.short_code.out_valid.val() {
            self.error.next = self.short_code.error.val();
            self.dtx.next = self.short_code.dtx.val();
            self.decoded.next = self.short_code.decoded.val();
        } else {
            self.error.next = self.long_code.error.val();
            self.dtx.next = self.long_code.dtx.val();
            self.decoded.next = self.long_code.decoded.val();
        }
    }
}
