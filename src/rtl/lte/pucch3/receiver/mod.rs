//! The receiver of format 3. Each pass tries one delay, and runs these in turn:
//!
//! ```text
//! despreader -> values -> meter: levels -> meter: soft values -> decoder -> meter: fits -> judge
//! ```

mod decoder;
mod despreader;
mod intake;
mod judge;
mod levels;
mod likeness;
mod meter;
mod program;
mod report;
mod values;
mod walker;

use super::coder::Coder;
use super::tables::{Size, sizes};
use super::waveform::Waveform;
use crate::rtl::correlator::{Detector, plan::Plan};
use crate::rtl::lte::pucch::divider::Divider;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::receiver::SOFT_BITS;
use crate::spec::lte::pucch3::receiver::METRIC_BITS;
use crate::spec::lte::pucch3::words::SampleWord;
use crate::spec::lte::pucch3::{CODE_BITS, Coding, HALF_BITS, MAX_BITS};
use crate::spec::signal::Multiplier;
use decoder::Decoder;
use despreader::Despreader;
use intake::Intake;
use judge::Judge;
use levels::Levels;
use likeness::Likeness;
use meter::Meter;
use program::{ENERGY_STEPS, FIT_STEPS, Program};
use report::Report;
use values::Values;
use walker::Walker;

block! {
    /// The receiver of format 3: a block if there is a new one and a query in; DTX or bits, timing and soft values out.
    pub struct Receiver(plan: &Plan, multiplier: Multiplier) {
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
        pub bits: Wire<Out> = Wire::new(MAX_BITS),
        pub timing: SignedWire<Out> = SignedWire::new(4),
        pub metric: Wire<Out> = Wire::new(METRIC_BITS),
        pub soft: Vec<SignedWire<Out>> = wires(2, SOFT_BITS),
        intake: Intake,
        /// What follows from each `n_bits`.
        sizes: Mapper<Word, Size> = sizes(),
        waveform: Waveform,
        despreader: Despreader = Despreader::new(multiplier),
        values: Values,
        program: Program,
        meter: Meter,
        levels: Levels,
        likeness: Likeness,
        decoder: Decoder = Decoder::new(plan),
        coder: Coder,
        judge: Judge,
        report: Report,
        wrong: Flag,
        /// `wrong`, kept until the result is out: a refusal forgets the cell that may have caused it.
        bad: Flag,
        refusing: Flag,
        /// The results count: the request is good, and there is a block.
        heard: Flag,
    }
}

impl Receiver {
    /// Clocks from a request's last word to its result's last beat, less those of its passes and one for each beat.
    pub const ENDS: u64 = Divider::LATENCY + 2;

    /// The clocks of a pass but for [`Self::decoding`].
    pub fn pass(antennas: usize) -> u64 {
        let routines = 3 * (1 + Meter::LATENCY) + Levels::LATENCY + Decoder::LATENCY + Judge::LATENCY;
        let per_antenna = Walker::CLOCKS + ENERGY_STEPS + FIT_STEPS;
        (Despreader::LATENCY - 1 + Values::LATENCY + routines + antennas * per_antenna) as u64
    }

    /// The clocks that the soft values and the correlator bank add to a pass.
    pub fn decoding(plan: &Plan, antennas: usize, n_bits: usize) -> u64 {
        let (all, half) = ((antennas * CODE_BITS) as u64, (antennas * HALF_BITS) as u64);
        let search = |k: usize| Detector::latency(plan) + plan.passes(k);
        match Coding::of(n_bits) {
            Some(Coding::Single) => all + search(n_bits),
            Some(Coding::Dual) => half + half.max(plan.passes(n_bits.div_ceil(2))) + search(n_bits / 2),
            _ => all,
        }
    }
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        self.intake.in_valid.next = self.in_valid.val();
        self.intake.in_last.next = self.in_last.val();
        self.intake.word.next = self.word.val();
        self.intake.refused.next = self.refusing.q.val();
        self.intake.answered.next = self.out_ready.val() && self.report.out_valid.val() && self.report.out_last.val();
        self.in_ready.next = self.intake.in_ready.val();
        self.sizes.enable.next = true;
        self.sizes.key.next = self.intake.query.val().n_bits.into();

        self.waveform.enable.next = true;
        self.waveform.cell.next = self.intake.cell.val();
        self.waveform.resource.next = self.intake.query.val().n_pucch.into();
        self.waveform.rnti.next = self.intake.terminal.val().rnti.into();
        self.waveform.delay.next = self.judge.delay.val();
        self.waveform.tune.next = self.intake.tune.val();
        self.waveform.locate.next = self.intake.closed.val();
        self.waveform.slot.next = self.despreader.place.val().slot;
        self.waveform.symbol.next = self.despreader.place.val().symbol.into();
        self.waveform.subcarrier.next = self.despreader.place.val().subcarrier.into();
        self.waveform.negated.next = self.despreader.negated.val();
        self.wrong.d.next = self.intake.malformed.val() || self.waveform.bad.val() || !self.sizes.found.val();
        if self.waveform.located.val() {
            self.bad.d.next = self.wrong.q.val();
            self.heard.d.next = self.intake.stored.val() && !self.wrong.q.val();
        }
        self.refusing.d.next = self.waveform.located.val() && self.wrong.q.val() && !self.reset.val();

        self.despreader.write.next = self.intake.write.val();
        self.despreader.write_address.next = self.intake.address.val();
        self.despreader.sample.next = self.intake.sample.val();
        self.despreader.start.next = self.judge.pass.val();
        self.despreader.two_antennas.next = self.intake.cell.val().two_antennas;
        self.despreader.extended.next = self.intake.cell.val().extended_cp;
        self.despreader.phase.next = self.waveform.phase.val();
        self.despreader.empty.next = self.waveform.empty.val();
        self.values.start.next = self.judge.pass.val();
        self.values.two_antennas.next = self.intake.cell.val().two_antennas;
        self.values.stride.next = self.despreader.stride.val();
        for p in 0..2 {
            self.values.sum[p].next = self.despreader.sum[p].val();
            self.values.channel[p].next = self.despreader.channel[p].val();
        }

        self.program.start_energy.next = self.values.place.val().last;
        self.program.start_soft.next = self.levels.done.val();
        self.program.start_fit.next = self.decoder.done.val();
        self.program.two_antennas.next = self.intake.cell.val().two_antennas;
        self.program.size.next = self.sizes.value.val();
        self.meter.place.next = self.values.place.val();
        self.meter.value.next = self.values.value.val();
        self.meter.extended.next = self.intake.cell.val().extended_cp;
        self.meter.step.next = self.program.step.val();
        self.meter.level.next = self.levels.level.val();
        self.meter.peak.next = self.levels.peak.val();
        self.meter.quietest.next = self.levels.quietest.val();
        self.meter.loud.next = self.levels.loud.val();
        self.meter.pair.next = self.coder.pair.val();
        self.levels.start.next = self.judge.pass.val();
        self.levels.two_antennas.next = self.intake.cell.val().two_antennas;
        self.levels.place.next = self.values.place.val();
        self.levels.size.next = self.values.value.val().size.into();
        self.levels.measured.next = self.meter.outcome.val().level;
        self.levels.sum.next = self.meter.sum.val().into();
        self.levels.branch.next = self.meter.branch.val();
        self.levels.wants_energy.next = self.meter.wants_energy.val();
        self.likeness.start.next = self.judge.pass.val();
        self.likeness.two_antennas.next = self.intake.cell.val().two_antennas;
        self.likeness.extended.next = self.intake.cell.val().extended_cp;
        self.likeness.bearing.next = self.meter.bearing.val();
        self.decoder.start.next = self.judge.pass.val();
        self.decoder.size.next = self.sizes.value.val();
        self.decoder.arrives.next = self.meter.outcome.val().soft;
        self.decoder.sum.next = self.meter.sum.val();

        // A soft value needs the scrambling alone, and a raw codeword is taken to be the signs of its soft values.
        self.coder.enable.next = true;
        self.coder.dual.next = self.sizes.value.val().dual;
        self.coder.message.next = self.decoder.message.val();
        self.coder.scrambling.next = self.waveform.scrambling.val();
        self.coder.symbol.next = self.program.step.val().symbol.into();
        self.coder.raw.next = self.meter.softening.val() || self.sizes.value.val().raw;
        self.coder.given.next = self.report.signs.val();
        if self.meter.softening.val() {
            self.coder.given.next = 0.into();
        }

        self.judge.cell.next = self.intake.cell.val();
        self.judge.query.next = self.intake.query.val();
        self.judge.clipped.next = self.intake.clipped.val();
        self.judge.start.next = self.waveform.located.val() && !self.wrong.q.val();
        self.judge.fits.next = self.meter.outcome.val().fit;
        self.judge.sum.next = self.meter.sum.val();
        self.judge.grade.next = self.likeness.grade.val();
        self.judge.message.next = self.decoder.message.val();
        self.report.half.next = self.judge.half.val();
        self.report.twice.next = self.sizes.value.val().twice;
        self.report.write.next = self.decoder.write.val();
        self.report.duty.next = self.decoder.duty.val();
        self.report.written.next = self.decoder.pair.val();
        self.report.step.next = self.meter.asking.val();
        self.report.start.next = self.judge.done.val() || self.refusing.q.val();
        self.report.bad.next = self.bad.q.val();
        self.report.out_ready.next = self.out_ready.val();

        self.out_valid.next = self.report.out_valid.val();
        self.out_last.next = self.report.out_last.val();
        self.error.next = self.bad.q.val();
        self.detected.next = self.heard.q.val() && self.judge.detected.val();
        self.bits.next = 0.into();
        self.timing.next = 0.into();
        self.metric.next = 0.into();
        self.soft[0].next = 0.into();
        self.soft[1].next = 0.into();
        if self.detected.val() {
            self.bits.next = self.judge.best_message.val();
            self.timing.next = self.judge.best_delay.val();
        }
        if self.heard.q.val() {
            self.metric.next = self.judge.best_metric.val();
            self.soft[0].next = self.report.pair.val().i.into();
            self.soft[1].next = self.report.pair.val().q.into();
        }
    }
}
