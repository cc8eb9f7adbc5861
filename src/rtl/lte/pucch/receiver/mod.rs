//! The receiver: a stored block is transformed once, and each query reads its own few bins.
//!
//! [`Covers`] and [`Shifts`] make the bins, one per clock, while the [`Meter`] measures the noise in the empty ones.
//! For a query the [`Reader`] fetches bins from the [`Store`], the [`Weigher`] turns them into terms, and the
//! [`Judge`] adds those and keeps the best. [`Control`] says what is next.

mod ballot;
mod census;
mod control;
mod counters;
mod covers;
mod intake;
mod judge;
mod leakage;
mod meter;
mod output;
mod planner;
mod reader;
mod report;
mod sharing;
mod shifts;
mod store;
mod tables;
mod testimony;
pub mod timing;
mod weigher;
mod words;

use super::waveform::Waveform;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::prelude::*;
use crate::rtl::signal::{Exp, Log};
use crate::spec::lte::pucch::MAX_CQI_BITS;
use crate::spec::lte::pucch::receiver::SOFT_BITS;
use crate::spec::lte::pucch::words::SampleWord;
use crate::spec::signal::Multiplier;
use crate::spec::word::Fields;
use control::Control;
use covers::Covers;
use intake::Intake;
use judge::Judge;
use meter::{ENERGY_BITS, Meter};
use output::Output;
use planner::Planner;
use reader::Reader;
use report::Report;
use sharing::Sharing;
use shifts::Shifts;
use store::Store;
use weigher::Weigher;
use words::Mode;

block! {
    /// The LTE PUCCH receiver: a block and a query in, a word per clock; DTX, ACK bits, CQI and timing out.
    pub struct Receiver(plan: &Plan, given: bool, multiplier: Multiplier) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub word: Wire<In> = Wire::new(SampleWord::BITS),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub out_last: Signal<Out, Bit>,
        pub error: Signal<Out, Bit>,
        pub detected: Signal<Out, Bit>,
        pub resource: Wire<Out> = Wire::new(2),
        pub ack: Wire<Out> = Wire::new(2),
        pub cqi: Wire<Out> = Wire::new(MAX_CQI_BITS),
        pub timing: SignedWire<Out> = SignedWire::new(4),
        pub metric: Wire<Out> = Wire::new(32),
        pub soft: SignedWire<Out> = SignedWire::new(SOFT_BITS),
        intake: Intake = Intake::new(given),
        control: Control,
        planner: Planner,
        waveform: Waveform,
        covers: Covers = Covers::new(multiplier),
        shifts: Shifts,
        meter: Meter,
        store: Store,
        reader: Reader,
        sharing: Sharing = Sharing::new(given),
        weigher: Weigher,
        judge: Judge = Judge::new(given),
        report: Report = Report::new(plan),
        results: Output,
        // The meter and the queries take turns with these.
        exp: Exp = Exp::new(ENERGY_BITS),
        log: Log = Log::new(ENERGY_BITS),
        to_log: Reg = Reg::new(ENERGY_BITS),
        mode: Net<Local, Mode>,
        found_delay: SignedWire<Local> = SignedWire::new(4),
        taken: Signal<Local, Bit>,
    }
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        // No part stalls: a job starts only when its result is sure of a place.
        self.waveform.enable.next = true;
        self.mode.next = self.control.mode.val();
        self.found_delay.next = self.judge.best.val().delay.into();
        self.taken.next = self.results.valid.val() && self.out_ready.val();

        self.in_ready.next = self.intake.in_ready.val();
        self.intake.in_valid.next = self.in_valid.val();
        self.intake.in_last.next = self.in_last.val();
        self.intake.word.next = self.word.val();
        self.intake.reopen.next = self.control.reopen.val();
        self.intake.refused.next = self.control.refuse.val();
        self.intake.advance.next = self.waveform.located.val();

        self.control.open.next = self.intake.in_ready.val();
        self.control.new_block.next = self.intake.tune.val();
        self.control.stored.next = self.intake.stored.val();
        self.control.bad.next = self.intake.malformed.val() || self.waveform.bad.val();
        self.control.cell.next = self.intake.cell.val();
        self.control.query.next = self.intake.query.val();
        self.control.searches.next = self.planner.searches.val();
        self.control.located.next = self.waveform.located.val();
        self.control.mixed.next = self.waveform.mixed.val();
        self.control.block.next = self.waveform.block.val();
        self.control.transforming.next = self.shifts.busy.val() || self.meter.busy.val();
        self.control.closes.next = self.planner.job.val().closes;
        self.control.reading.next = self.reader.busy.val();
        self.control.judged.next = self.judge.done.val();
        self.control.decoded.next = self.report.decoded.val();
        self.control.room.next = self.out_ready.val();
        self.control.answered.next = self.taken.val() && self.results.last.val();

        self.planner.mode.next = self.mode.val();
        self.planner.query.next = self.intake.query.val();
        self.planner.delta_shift.next = self.intake.cell.val().delta_shift.into();
        self.planner.resource.next = self.control.resource.val();
        self.planner.last_resource.next = self.intake.last_resource.val();

        self.waveform.cell.next = self.intake.cell.val();
        self.waveform.cqi.next = self.intake.query.val().has_cqi;
        self.waveform.ack_bits.next = self.intake.query.val().ack_bits.into();
        self.waveform.rnti.next = self.intake.terminal.val().rnti.into();
        self.waveform.n_rb_2.next = self.intake.terminal.val().n_rb_2.into();
        self.waveform.resource.next = self.intake.resource.val().n_pucch.into();
        self.waveform.tune.next = self.intake.tune.val();
        self.waveform.locate.next = self.control.locate.val();
        // The transform undoes only what all terminals share.
        self.waveform.spot.next = false.into();
        self.waveform.covered.next = false;
        self.waveform.slot.next = self.covers.slot.val();
        self.waveform.symbol.next = self.covers.symbol.val();
        self.waveform.subcarrier.next = self.covers.subcarrier.val();
        self.waveform.ack.next = self.covers.ack.val();
        self.waveform.delay.next = self.covers.delay.val();
        self.waveform.modulated.next = self.mode.val().decoded;
        self.waveform.codeword.next = self.report.codeword.val();

        self.covers.write.next = self.intake.write.val();
        self.covers.element.next = self.intake.element.val();
        self.covers.sample.next = self.intake.sample.val();
        self.covers.mode.next = self.mode.val();
        self.covers.start.next = self.control.transform.val();
        self.covers.last_pass.next = self.planner.last_pass.val();
        self.covers.found_ack.next = self.judge.found_ack.val();
        self.covers.found_delay.next = self.found_delay.val();
        self.covers.phase.next = self.waveform.phase.val();
        self.shifts.mode.next = self.mode.val();
        self.shifts.start.next = self.control.transform.val();
        self.shifts.last_pass.next = self.planner.last_pass.val();
        self.shifts.giving.next = self.covers.giving.val();
        for p in 0..2 {
            self.shifts.sum[p].next = self.covers.sum[p].val();
        }

        self.meter.mode.next = self.mode.val();
        self.meter.n_cs.next = self.intake.cell.val().n_cs.into();
        self.meter.spots.next = self.waveform.spots.val();
        self.meter.clipped.next = self.intake.clipped.val();
        self.meter.start.next = self.control.transform.val();
        self.meter.valid.next = self.shifts.valid.val();
        self.meter.last.next = self.shifts.last.val();
        self.meter.row.next = self.shifts.row.val();
        self.meter.site.next = self.shifts.site.val();
        self.meter.bin.next = self.shifts.bin.val();
        self.meter.branch.next = self.reader.branch.val();

        self.reader.mode.next = self.mode.val();
        self.reader.start.next = self.control.start.val();
        self.reader.job.next = self.planner.job.val();
        self.reader.spots.next = self.waveform.spots.val();
        self.reader.found_ack.next = self.judge.found_ack.val();
        self.reader.found_delay.next = self.found_delay.val();

        self.store.mode.next = self.mode.val();
        self.store.write.next = self.shifts.valid.val();
        self.store.row.next = self.shifts.row.val();
        self.store.write_site.next = self.shifts.site.val();
        self.store.bin.next = self.shifts.bin.val();
        self.store.reads.next = self.reader.reads.val();
        self.store.site.next = self.reader.site.val();
        self.store.cover.next = self.reader.cover.val();
        self.store.cut.next = self.reader.cut.val();

        self.sharing.mode.next = self.mode.val();
        self.sharing.start.next = self.control.start.val();
        self.sharing.rms.next = self.intake.noise.val();
        self.sharing.mean.next = self.meter.mean.val();
        self.sharing.class.next = self.meter.class.val();
        self.sharing.sparse.next = self.meter.sparse.val();
        self.sharing.metric.next = self.judge.best.val().metric.into();
        self.sharing.own.next = self.meter.level.val();

        self.weigher.mode.next = self.mode.val();
        self.weigher.gives.next = self.store.gives.val();
        self.weigher.pilot.next = self.store.pilot.val();
        self.weigher.data.next = self.store.data.val();
        self.weigher.witness.next = self.store.witness.val();
        self.weigher.called.next = self.store.called.val();
        self.weigher.minus_noise.next = self.sharing.minus_noise.val();
        self.weigher.loud.next = self.meter.loud.val();
        self.weigher.cut.next = self.reader.cut.val();

        self.judge.mode.next = self.mode.val();
        self.judge.class.next = self.meter.class.val();
        self.judge.alike.next = self.meter.alike.val();
        self.judge.sparse.next = self.meter.sparse.val();
        self.judge.long.next = self.planner.long_report.val();
        self.judge.adds.next = self.reader.adds.val();
        self.judge.ends.next = self.reader.ends.val();
        self.judge.note.next = self.reader.note.val();
        self.judge.term.next = self.exp.x.val();
        self.judge.from_log.next = self.log.level.val();

        self.exp.level.next = self.weigher.term.val();
        self.exp.muted.next = self.weigher.silent.val();
        self.to_log.d.next = self.judge.for_one.val();
        if self.meter.busy.val() {
            self.exp.level.next = self.meter.to_exp.val();
            self.exp.muted.next = self.meter.muted.val();
            self.to_log.d.next = self.meter.to_log.val();
        }
        self.log.x.next = self.to_log.q.val();
        self.meter.energy.next = self.exp.x.val();
        self.meter.from_log.next = self.log.level.val();

        self.report.collecting.next = self.mode.val().soft;
        self.report.take.next = self.judge.opposed.val();
        self.report.for_zero.next = self.judge.for_zero.val();
        self.report.for_one.next = self.judge.for_one.val();
        self.report.scrambling.next = self.waveform.scrambling.val();
        self.report.decode.next = self.control.decode.val();
        self.report.cqi_len.next = self.intake.query.val().cqi_len.into();
        self.report.advance.next = self.taken.val();

        self.results.mode.next = self.mode.val();
        self.results.live.next = self.control.live.val();
        self.results.judged.next = self.judge.done.val();
        self.results.detected.next = self.judge.detected.val();
        self.results.best.next = self.judge.best.val();
        self.results.refuse.next = self.control.refuse.val();
        self.results.taken.next = self.out_ready.val();

        self.out_valid.next = self.results.valid.val();
        self.out_last.next = self.results.last.val();
        self.error.next = self.results.error.val();
        self.detected.next = self.results.heard.val();
        self.resource.next = self.results.verdict.val().resource.into();
        self.ack.next = self.results.verdict.val().ack.into();
        self.timing.next = self.results.verdict.val().delay.into();
        self.metric.next = self.results.verdict.val().metric.into();
        self.cqi.next = 0.into();
        self.soft.next = 0.into();
        if self.results.reported.val() {
            self.cqi.next = self.report.cqi.val();
            self.soft.next = self.report.soft.val();
        }
    }
}
