mod above;
mod control;
mod delays;
mod despreader;
mod intake;
mod judge;
mod multiplier;
mod products;
mod report;
mod rotator;
mod script;
mod threshold;
pub mod timing;
mod walker;

use super::waveform::Waveform;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::prelude::*;
use crate::spec::pucch::receiver::SOFT_BITS;
use crate::spec::pucch::{MAX_CQI_BITS, SAMPLE_BITS};
use control::Control;
use delays::Delays;
use despreader::Despreader;
use intake::Intake;
use judge::Judge;
use products::{METRIC_BITS, Products};
use report::Report;
use threshold::Threshold;
use walker::Walker;

/// Clocks from a pass's last element to the verdict on it.
const DRAIN: usize = despreader::LATENCY + products::LATENCY + judge::LATENCY;

block! {
    /// The receiver: a stored block, and passes over it at one element per clock.
    ///
    /// In a pass the [`Walker`] names elements, the [`Waveform`] gives their phases, the [`Despreader`] undoes those
    /// and adds up, [`Products`] multiplies the sums, and the [`Judge`] keeps the best. [`Control`] says which pass is
    /// next.
    pub struct Receiver(plan: &Plan) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub word: Wire<In> = Wire::new(2 * SAMPLE_BITS),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub out_last: Signal<Out, Bit>,
        pub error: Signal<Out, Bit>,
        pub detected: Signal<Out, Bit>,
        pub resource: Wire<Out> = Wire::new(2),
        pub ack: Wire<Out> = Wire::new(2),
        pub cqi: Wire<Out> = Wire::new(MAX_CQI_BITS),
        pub timing: SignedWire<Out> = SignedWire::new(4),
        pub metric: Wire<Out> = Wire::new(METRIC_BITS),
        pub soft: SignedWire<Out> = SignedWire::new(SOFT_BITS),
        intake: Intake,
        control: Control,
        delays: Delays,
        walker: Walker,
        waveform: Waveform,
        despreader: Despreader,
        products: Products,
        threshold: Threshold,
        judge: Judge,
        report: Report = Report::new(plan),
        extended: Signal<Local, Bit>,
        shortened: Signal<Local, Bit>,
        two_antennas: Signal<Local, Bit>,
        has_cqi: Signal<Local, Bit>,
        n_cs: Wire<Local> = Wire::new(3),
        format: Wire<Local> = Wire::new(3),
        delta_shift: Wire<Local> = Wire::new(2),
        cqi_len: Wire<Local> = Wire::new(4),
        /// One clock short of [`DRAIN`], so that each user has a register of its own.
        draining: Delay<bool> = Delay::new(1, DRAIN - 1),
        passed: Flag,
        weighed: Flag,
        softened: Flag,
        // What the stage asks of the pass.
        surveying: Flag,
        halves: Flag,
        handicapped: Flag,
        guarded: Flag,
        take: Flag,
        delay: Reg = Reg::new(4),
        known_ack: Reg = Reg::new(2),
        /// Format 2: the search found its reference symbols.
        pilots_found: Flag,
        refused: Flag,
        heard: Flag,
        reported: Flag,
    }
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.intake.in_ready.val();
        self.intake.in_valid.next = self.in_valid.val();
        self.intake.in_last.next = self.in_last.val();
        self.intake.word.next = self.word.val();
        self.intake.answered.next = self.control.out_valid.val() && self.control.out_last.val() && self.out_ready.val();
        self.intake.refused.next = self.control.out_valid.val() && self.refused.q.val();
        self.intake.advance.next = self.waveform.located.val();
        self.extended.next = self.intake.cell.val().extended_cp;
        self.shortened.next = self.intake.cell.val().shortened;
        self.delta_shift.next = self.intake.cell.val().delta_shift.into();
        self.n_cs.next = self.intake.cell.val().n_cs.into();
        self.two_antennas.next = self.intake.cell.val().two_antennas;
        self.format.next = (self.intake.query.val().has_cqi.to_bits() << 2) | self.intake.query.val().ack_bits;
        self.has_cqi.next = self.intake.query.val().has_cqi;
        self.cqi_len.next = self.intake.query.val().cqi_len.into();

        self.control.open.next = self.intake.in_ready.val();
        self.control.malformed.next = self.intake.malformed.val();
        self.control.bad.next = self.waveform.bad.val() || self.intake.bad_length.val();
        self.control.has_block.next = self.intake.has_block.val();
        self.control.cqi.next = self.has_cqi.val();
        self.control.n_cs.next = self.n_cs.val();
        self.control.last_resource.next = self.intake.last_resource.val();
        self.control.last_delay.next = self.delays.last.val();
        self.control.located.next = self.waveform.located.val();
        self.control.block.next = self.waveform.block.val();
        self.control.passed.next = self.passed.q.val();
        self.control.decoded.next = self.report.decoded.val();
        self.control.out_ready.next = self.out_ready.val();
        self.delays.restart.next = !self.control.searching.val();
        self.delays.step.next = self.passed.q.val();
        self.delays.cqi.next = self.has_cqi.val();
        self.delays.delta_shift.next = self.delta_shift.val();
        self.delays.window.next = self.intake.query.val().window.into();

        self.draining.enable.next = true;
        self.draining.clear.next = self.reset.val();
        self.draining.x.next = self.walker.last.val();
        self.passed.d.next = self.draining.y.val() && !self.reset.val();
        self.weighed.d.next = self.draining.y.val() && (self.control.searching.val() || self.control.confirming.val());
        self.softened.d.next = self.draining.y.val() && self.control.softening.val();
        self.take.d.next = self.softened.q.val();
        self.surveying.d.next = self.control.measuring.val().any();
        self.halves.d.next = (self.intake.query.val().ack_bits != 0) || self.control.softening.val();
        self.handicapped.d.next = self.delays.probe.val() && self.delays.adjacent.val();
        self.guarded.d.next = !self.has_cqi.val() || self.control.confirming.val();
        self.delay.d.next = self.judge.best_delay.val();
        if self.control.searching.val() || self.surveying.q.val() {
            self.delay.d.next = self.delays.delay.val();
        }
        self.known_ack.d.next = 0.into();
        if self.control.softening.val() {
            self.known_ack.d.next = self.judge.best_ack.val();
        }

        self.walker.start.next = self.control.start.val();
        self.walker.script.next = self.control.script.val();
        self.walker.first_slot.next = self.control.first_slot.val();
        self.walker.extended.next = self.extended.val();
        self.walker.shortened.next = self.shortened.val();
        self.walker.two_antennas.next = self.two_antennas.val();

        self.waveform.cell_id.next = self.intake.cell.val().cell_id.into();
        self.waveform.subframe.next = self.intake.cell.val().subframe.into();
        self.waveform.extended.next = self.extended.val();
        self.waveform.group_hopping.next = self.intake.cell.val().group_hopping;
        self.waveform.shortened.next = self.shortened.val();
        self.waveform.delta_shift.next = self.delta_shift.val();
        self.waveform.n_cs.next = self.n_cs.val();
        self.waveform.format.next = self.format.val();
        self.waveform.rnti.next = self.intake.terminal.val().rnti.into();
        self.waveform.n_rb_2.next = self.intake.terminal.val().n_rb_2.into();
        self.waveform.resource.next = self.intake.resource.val();
        self.waveform.tune.next = self.intake.tune.val();
        self.waveform.locate.next = self.control.locate.val();
        self.waveform.survey.next = self.surveying.q.val();
        self.waveform.surveyed.next = self.control.surveyed.val();
        self.waveform.enable.next = true;
        self.waveform.slot.next = self.walker.slot.val();
        self.waveform.symbol.next = self.walker.symbol.val();
        self.waveform.subcarrier.next = self.walker.subcarrier.val();
        self.waveform.ack.next = self.known_ack.q.val();
        self.waveform.modulated.next = self.control.confirming.val();
        self.waveform.codeword.next = self.report.codeword.val();
        self.waveform.delay.next = self.delay.q.val();

        self.despreader.write.next = self.intake.write.val();
        self.despreader.write_address.next = self.intake.write_address.val();
        self.despreader.write_data.next = self.intake.write_data.val();
        self.despreader.address.next = self.walker.subcarrier.val()
            | (self.walker.symbol.val() << 4)
            | (self.walker.slot.val().to_bits() << 7)
            | (self.walker.antenna.val().to_bits() << 8);
        self.despreader.muted.next = self.walker.muted.val();
        self.despreader.adds.next = self.walker.adds.val();
        self.despreader.ends.next = self.walker.ends.val();
        self.despreader.phase.next = self.waveform.phase.val();

        self.products.ended.next = self.despreader.ended.val();
        for p in 0..2 {
            self.products.plain[p].next = self.despreader.plain[p].val();
            self.products.weighted[p].next = self.despreader.weighted[p].val();
            self.report.sizes[p].next = self.judge.sizes[p].val();
        }
        self.products.clear.next = self.control.clear.val();
        self.products.floor.next = self.threshold.floor.val();

        self.threshold.power.next = self.products.power.val();
        self.threshold.measuring.next = self.control.measuring.val();
        self.threshold.two_antennas.next = self.two_antennas.val();
        self.threshold.extended.next = self.extended.val();
        self.threshold.shortened.next = self.shortened.val();
        self.threshold.n_cs.next = self.n_cs.val();
        self.threshold.format.next = self.format.val();
        self.threshold.cqi_len.next = self.cqi_len.val();
        self.threshold.last_resource.next = self.intake.last_resource.val();
        self.threshold.strictness.next = self.intake.query.val().strictness.into();
        self.threshold.reach.next = self.delays.reach.val();
        self.threshold.mixed.next = self.waveform.mixed.val();

        self.threshold.start.next = self.control.arm.val();
        self.threshold.confirming.next = self.control.confirming.val();

        self.judge.dot.next = self.products.dot.val();
        self.judge.cross.next = self.products.cross.val();
        self.judge.power.next = self.products.power.val();
        self.judge.leak.next = self.products.leak.val();
        self.judge.halves.next = self.halves.q.val();
        self.judge.quarters.next = self.format.val().get_bit(1);
        self.judge.arm.next = self.threshold.done.val();
        self.judge.threshold.next = self.threshold.threshold.val();
        self.judge.arm_second.next = self.threshold.second_done.val();
        self.judge.has_second.next = self.control.confirming.val();
        self.judge.energy.next = self.threshold.block_energy.val();
        self.judge.adjacent.next = self.delays.adjacent.val();
        self.judge.weigh.next = self.weighed.q.val();
        self.judge.guarded.next = self.guarded.q.val();
        self.judge.handicapped.next = self.handicapped.q.val();
        self.judge.probe.next = self.delays.probe.val();
        self.judge.resource.next = self.control.resource.val();
        self.judge.delay.next = self.delay.q.val();

        self.report.restart.next = self.control.searching.val();
        self.report.take.next = self.take.q.val();
        self.report.negative.next =
            self.products.dot.val().get_bit(30).to_bits() | (self.products.cross.val().get_bit(30).to_bits() << 1);
        self.report.reference.next = self.judge.best_metric.val();
        self.report.scrambling.next = self.waveform.scrambling.val();
        self.report.decode.next = self.control.decode.val();
        self.report.cqi_len.next = self.cqi_len.val();
        self.report.advance.next = self.control.out_valid.val() && self.out_ready.val();

        if self.control.searched.val() {
            self.pilots_found.d.next = self.judge.found.val();
        }
        if self.control.finished.val() {
            self.refused.d.next = self.control.faulty.val();
            self.heard.d.next = self.intake.stored.val()
                && !self.control.faulty.val()
                && self.judge.found.val()
                && (self.pilots_found.q.val() || !self.has_cqi.val());
            self.reported.d.next = self.intake.stored.val()
                && !self.control.faulty.val()
                && self.judge.found.val()
                && self.pilots_found.q.val()
                && self.has_cqi.val();
        }
        self.out_valid.next = self.control.out_valid.val();
        self.out_last.next = self.control.out_last.val();
        self.error.next = self.refused.q.val();
        self.detected.next = self.heard.q.val();
        self.resource.next = 0.into();
        self.ack.next = 0.into();
        self.timing.next = 0.into();
        self.metric.next = 0.into();
        if self.heard.q.val() {
            self.resource.next = self.judge.best_resource.val();
            self.ack.next = self.judge.best_ack.val() & ((self.format.val() & 2) | 1);
            self.timing.next = self.judge.best_delay.val().into();
            self.metric.next = self.judge.best_metric.val();
        }
        self.cqi.next = 0.into();
        self.soft.next = 0.into();
        if self.reported.q.val() {
            self.cqi.next = self.report.cqi.val();
            self.soft.next = self.report.soft.val();
        }
    }
}
