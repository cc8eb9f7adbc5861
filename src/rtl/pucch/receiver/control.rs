use super::script::Script;
use crate::rtl::prelude::*;
use crate::rtl::pucch::tables::UNUSED_SHIFTS;
use crate::spec::pucch::{CODE_BITS, UNUSED_COVER};

/// Clocks from the decision on a pass to `start`.
pub const LATENCY: usize = 1;

block! {
    /// The order of the passes. One runs at a time, and none depends on the samples, so every clock count is fixed.
    pub struct Control {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub open: Signal<In, Bit>,
        pub malformed: Signal<In, Bit>,
        pub bad: Signal<In, Bit>,
        pub has_block: Signal<In, Bit>,
        pub cqi: Signal<In, Bit>,
        pub n_cs: Wire<In> = Wire::new(3),
        pub last_resource: Wire<In> = Wire::new(2),
        pub last_delay: Signal<In, Bit>,
        pub located: Signal<In, Bit>,
        pub passed: Signal<In, Bit>,
        pub decoded: Signal<In, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub block: Wire<In> = Wire::new(10),
        // These are high for one clock.
        pub locate: Signal<Out, Bit>,
        pub start: Signal<Out, Bit>,
        pub clear: Signal<Out, Bit>,
        pub arm: Signal<Out, Bit>,
        pub decode: Signal<Out, Bit>,
        /// The search is over, and so is the whole query.
        pub searched: Signal<Out, Bit>,
        pub finished: Signal<Out, Bit>,
        // These are steady from `start` until the pass has ended.
        pub script: Wire<Out> = Wire::new(4),
        pub surveyed: Wire<Out> = Wire::new(4),
        pub first_slot: Signal<Out, Bit>,
        pub measuring: Wire<Out> = Wire::new(3),
        pub resource: Wire<Out> = Wire::new(2),
        pub searching: Signal<Out, Bit>,
        pub softening: Signal<Out, Bit>,
        pub confirming: Signal<Out, Bit>,
        /// The request is bad; it is known at `finished`.
        pub faulty: Signal<Out, Bit>,
        pub out_valid: Signal<Out, Bit>,
        pub out_last: Signal<Out, Bit>,
        // The stages, one at a time: the survey of a new block, the search, the report of format 2, and the answer.
        noise: Flag,
        energy: Flag,
        unused: Flag,
        search: Flag,
        settle: Flag,
        soft: Flag,
        spread: Flag,
        confirm: Flag,
        finish: Flag,
        reply: Flag,
        idle: Flag,
        begins: Signal<Local, Bit>,
        surveys_end: Signal<Local, Bit>,
        /// A pass is due.
        go: Flag,
        /// The cover, cyclic shift or data symbol.
        index: Reg = Reg::new(3),
        index_ends: Flag,
        second_slot: Flag,
        candidate: Reg = Reg::new(2),
        last_candidate: Flag,
        fresh: Flag,
        first_block: Reg = Reg::new(10),
        elsewhere: Flag,
        fault: Flag,
        beats: Reg = Reg::new(5),
        last_beat: Flag,
        locate_now: Flag,
        start_now: Flag,
        clear_now: Flag,
        arm_now: Flag,
        decode_now: Flag,
        number: Reg = Reg::new(4),
        entry: Reg = Reg::new(4),
        energy_script: Constant<Word> = constant(Script::Energy as u64),
        unused_script: Constant<Word> = constant(Script::Unused as u64),
        noise_script: Constant<Word> = constant(Script::Noise as u64),
        ack_script: Constant<Word> = constant(Script::Ack as u64),
        pilots_script: Constant<Word> = constant(Script::Pilots as u64),
        soft_script: Constant<Word> = constant(Script::Soft as u64),
        spread_script: Constant<Word> = constant(Script::Spread as u64),
        confirm_script: Constant<Word> = constant(Script::Confirm as u64),
        unused_cover: Constant<Word> = constant(UNUSED_COVER as u64),
        unused_shifts: Constant<Word> = constant(UNUSED_SHIFTS as u64),
        last_but_one: Constant<Word> = constant(CODE_BITS as u64 - 2),
    }
}

impl Logic for Control {
    #[hdl_gen]
    fn update(&mut self) {
        self.begins.next = self.idle.q.val() && !self.open.val();
        self.surveys_end.next = self.passed.val()
            && self.index_ends.q.val()
            && (self.unused.q.val() || (self.energy.q.val() && !self.n_cs.val().any()));
        self.index_ends.d.next = self.noise.q.val()
            || (self.energy.q.val() && (self.index.q.val() == 2))
            || (self.soft.q.val() && (self.index.q.val() == 4))
            || (self.unused.q.val() && (((self.index.q.val() + 1) & 7) == self.n_cs.val()));
        self.last_candidate.d.next = self.candidate.q.val() == self.last_resource.val();
        self.settle.d.next = false;
        self.finish.d.next = false;
        self.decode_now.d.next = self.passed.val() && self.spread.q.val();
        self.locate_now.d.next = (self.begins.val() && !self.malformed.val() && !self.has_block.val())
            || self.surveys_end.val()
            || (self.passed.val() && self.search.q.val() && self.last_delay.val() && !self.last_candidate.q.val());
        self.go.d.next = (self.begins.val() && !self.malformed.val() && self.has_block.val())
            || self.located.val()
            || self.settle.q.val()
            || self.decoded.val()
            || (self.passed.val()
                && (self.noise.q.val() || self.energy.q.val() || self.unused.q.val() || self.soft.q.val())
                && !self.surveys_end.val())
            || (self.passed.val() && self.search.q.val() && !self.last_delay.val());

        if self.passed.val() {
            self.index.d.next = self.index.q.val() + 1;
            if self.index_ends.q.val() {
                self.index.d.next = 0.into();
                self.noise.d.next = false;
                self.energy.d.next = self.noise.q.val();
                self.unused.d.next = self.energy.q.val() && self.n_cs.val().any();
                self.second_slot.d.next = self.soft.q.val() && !self.second_slot.q.val();
                self.soft.d.next = self.soft.q.val() && !self.second_slot.q.val();
            }
            self.spread.d.next = self.soft.q.val() && self.index_ends.q.val() && self.second_slot.q.val();
            self.confirm.d.next = false;
            self.finish.d.next = self.confirm.q.val();
            if self.search.q.val() && self.last_delay.val() {
                self.search.d.next = false;
                if !self.last_candidate.q.val() {
                    self.candidate.d.next = self.candidate.q.val() + 1;
                }
                self.settle.d.next = self.cqi.val();
                self.finish.d.next = !self.cqi.val() && self.last_candidate.q.val();
            }
        }
        if self.located.val() {
            self.search.d.next = true;
        }
        if self.settle.q.val() {
            self.soft.d.next = true;
            self.index.d.next = 0.into();
        }
        if self.decoded.val() {
            self.confirm.d.next = true;
        }
        if self.idle.q.val() {
            self.idle.d.next = self.open.val();
            self.noise.d.next = self.begins.val() && !self.malformed.val() && self.has_block.val();
            self.finish.d.next = self.begins.val() && self.malformed.val();
            self.index.d.next = self.unused_cover.val();
            self.second_slot.d.next = false;
            self.candidate.d.next = 0.into();
            self.fresh.d.next = true;
            self.elsewhere.d.next = false;
        }

        self.start_now.d.next = self.go.q.val();
        self.clear_now.d.next =
            self.go.q.val() && !self.energy.q.val() && !(self.unused.q.val() && self.index.q.val().any());
        self.arm_now.d.next = self.go.q.val() && (self.confirm.q.val() || (self.search.q.val() && self.fresh.q.val()));
        if self.start_now.q.val() && self.search.q.val() {
            self.fresh.d.next = false;
            if self.fresh.q.val() {
                self.first_block.d.next = self.block.val();
            } else if self.first_block.q.val() != self.block.val() {
                self.elsewhere.d.next = true;
            }
        }
        self.number.d.next = self.noise_script.val();
        if self.energy.q.val() {
            self.number.d.next = self.energy_script.val();
        }
        if self.unused.q.val() {
            self.number.d.next = self.unused_script.val();
        }
        if self.search.q.val() {
            self.number.d.next = self.ack_script.val();
        }
        if self.search.q.val() && self.cqi.val() {
            self.number.d.next = self.pilots_script.val();
        }
        if self.soft.q.val() {
            self.number.d.next = self.soft_script.val() | self.index.q.val();
        }
        if self.spread.q.val() {
            self.number.d.next = self.spread_script.val();
        }
        if self.confirm.q.val() {
            self.number.d.next = self.confirm_script.val();
        }
        self.entry.d.next = self.index.q.val();
        if self.unused.q.val() {
            self.entry.d.next = self.unused_shifts.val() | self.index.q.val();
        }

        self.fault.d.next = self.bad.val() || self.elsewhere.q.val();
        self.faulty.next = self.malformed.val() || self.fault.q.val();
        if self.reply.q.val() && self.out_ready.val() {
            self.beats.d.next = self.beats.q.val() + 1;
            self.last_beat.d.next = self.beats.q.val() == self.last_but_one.val();
            self.reply.d.next = !self.last_beat.q.val();
            self.idle.d.next = self.last_beat.q.val();
        }
        if self.finish.q.val() {
            self.reply.d.next = true;
            self.beats.d.next = 0.into();
            self.last_beat.d.next = self.faulty.val() || !self.cqi.val();
        }
        if self.reset.val() {
            self.idle.d.next = true;
            self.noise.d.next = false;
            self.energy.d.next = false;
            self.unused.d.next = false;
            self.search.d.next = false;
            self.settle.d.next = false;
            self.soft.d.next = false;
            self.spread.d.next = false;
            self.confirm.d.next = false;
            self.finish.d.next = false;
            self.reply.d.next = false;
            self.go.d.next = false;
            self.locate_now.d.next = false;
            self.start_now.d.next = false;
            self.arm_now.d.next = false;
            self.decode_now.d.next = false;
        }

        self.locate.next = self.locate_now.q.val();
        self.start.next = self.start_now.q.val();
        self.clear.next = self.clear_now.q.val();
        self.arm.next = self.arm_now.q.val();
        self.decode.next = self.decode_now.q.val();
        self.searched.next = self.settle.q.val();
        self.finished.next = self.finish.q.val();
        self.script.next = self.number.q.val();
        self.surveyed.next = self.entry.q.val();
        self.first_slot.next = self.second_slot.q.val();
        self.measuring.next =
            self.noise.q.val().to_bits() | (self.energy.q.val().to_bits() << 1) | (self.unused.q.val().to_bits() << 2);
        self.resource.next = self.candidate.q.val();
        self.searching.next = self.search.q.val();
        self.softening.next = self.soft.q.val();
        self.confirming.next = self.confirm.q.val();
        self.out_valid.next = self.reply.q.val();
        self.out_last.next = self.last_beat.q.val();
    }
}
