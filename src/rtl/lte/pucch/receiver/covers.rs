use super::counters::{Branches, Steps};
use super::tables::{self, Step, StepKey, Trial};
use super::words::{Element, Mode};
use crate::rtl::lte::pucch::phases::{self, PHASE_BITS};
use crate::rtl::mapper::Mapper;
use crate::rtl::parts::{ram::Ram, rom::Rom};
use crate::rtl::prelude::*;
use crate::rtl::signal::{Kind, Radix, Rotator};
use crate::spec::lte::pucch::receiver::{CORDIC_STAGES, COVER_SHIFT};
use crate::spec::lte::pucch::words::SampleWord;
use crate::spec::lte::pucch::{SAMPLE_BITS, TURN};
use crate::spec::signal::{DFT_ORDER, Multiplier, Rotation};
use crate::spec::word::Fields;

/// The bits of a turned sample, and of a cover's sum once it is rounded.
pub const ROW_BITS: usize = SAMPLE_BITS + 2;
/// Clocks from a step to its turned sample.
const TURNED: usize = 1 + phases::LATENCY + Rotator::latency(CORDIC_STAGES);

block! {
    /// The first half of the transform: reads the stored samples, undoes their phases, and sums them over each cover.
    ///
    /// It takes the subcarriers in the order that the DFT wants, and all symbols of one before the next.
    pub struct Covers(multiplier: Multiplier) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub write: Signal<In, Bit>,
        pub element: Net<In, Element>,
        pub sample: Net<In, SampleWord>,
        pub mode: Net<In, Mode>,
        pub start: Signal<In, Bit>,
        pub last_pass: Wire<In> = Wire::new(2),
        /// For a decoded word, what the search of its reference symbols found.
        pub found_ack: Wire<In> = Wire::new(2),
        pub found_delay: SignedWire<In> = SignedWire::new(4),
        // Asks the waveform for a phase.
        pub slot: Signal<Out, Bit>,
        pub symbol: Wire<Out> = Wire::new(3),
        pub subcarrier: Wire<Out> = Wire::new(4),
        pub ack: Wire<Out> = Wire::new(2),
        pub delay: SignedWire<Out> = SignedWire::new(4),
        pub phase: Wire<In> = Wire::new(PHASE_BITS),
        /// High from a clock before the first sum to a clock before the last.
        pub giving: Signal<Out, Bit>,
        pub sum: Vec<SignedWire<Out>> = wires(2, ROW_BITS),
        samples: Ram<SampleWord> = Ram::new(SampleWord::BITS, Element::BITS),
        running: Flag,
        steps: Steps,
        branches: Branches,
        ending: Flag,
        key: Net<Local, StepKey>,
        /// The symbol that each step reads.
        script: Mapper<StepKey, Step> = Mapper::new(&tables::steps()).in_logic(),
        /// The subcarrier of each column.
        order: Rom = Rom::new(4, DFT_ORDER.map(|k| k as u64).into()).in_logic(),
        trial: Net<Local, Trial>,
        /// The ACK bits that each pass of a decoded word undoes.
        trials: Mapper<Trial, Word> = Mapper::new(&tables::trials()).in_logic(),
        second_slot: Flag,
        second_antenna: Flag,
        tilt: SignedReg = SignedReg::new(4),
        wanted: Net<Local, Element>,
        address: Delay<Element> = Delay::by(phases::LATENCY),
        muted: Delay<bool> = Delay::new(1, phases::LATENCY + 1),
        three: Delay<bool> = Delay::new(1, TURNED - 1),
        four: Delay<bool> = Delay::new(1, TURNED - 1),
        rotator: Rotator =
            Rotator::new(SAMPLE_BITS, &Rotation::steps(multiplier, CORDIC_STAGES, TURN, 1 << PHASE_BITS)),
        radix: Radix = Radix::new(ROW_BITS, Kind::Covers),
        turned: Delay<bool> = Delay::new(1, TURNED - 1),
        summed: Delay<bool> = Delay::new(1, Radix::LATENCY),
        /// The rotator gives samples.
        active: Flag,
        gives: Flag,
        dropped: Wire<Local> = Wire::new(COVER_SHIFT),
        inexact: SignedWire<Local> = SignedWire::new(2),
        result: Vec<SignedReg> = regs(2, ROW_BITS),
    } with {
        _shift: usize = COVER_SHIFT,
    }
}

impl Covers {
    /// Clocks from `start` to `giving`.
    pub const fn latency(symbols: bool) -> usize {
        1 + TURNED + if symbols { 0 } else { Radix::LATENCY }
    }
}

impl Logic for Covers {
    #[hdl_gen]
    fn update(&mut self) {
        self.steps.running.next = self.running.q.val();
        self.steps.extended.next = self.mode.val().extended;
        self.branches.clear.next = !self.running.q.val();
        self.branches.advance.next = self.steps.last.val();
        self.branches.two_antennas.next = self.mode.val().two_antennas;
        self.ending.d.next = self.branches.last.val() && (self.branches.pass.val() == self.last_pass.val());
        self.running.d.next = !self.reset.val()
            && (self.start.val() || (self.running.q.val() && !(self.steps.last.val() && self.ending.q.val())));

        self.key.next = false.into();
        self.key.next.step = self.steps.step.val().into();
        self.key.next.extended = self.mode.val().extended;
        self.key.next.short = self.mode.val().shortened && self.branches.branch.val().slot;
        self.key.next.symbols = self.mode.val().symbols;
        self.script.key.next = self.key.val();
        self.order.address.next = self.steps.column.val();
        self.second_slot.d.next = self.branches.branch.val().slot;
        self.second_antenna.d.next = self.branches.branch.val().antenna;
        self.trial.next = false.into();
        self.tilt.d.next = (!self.branches.pass.val() + 1).into();
        if self.mode.val().decoded {
            self.trial.next.number = self.branches.pass.val().into();
            self.trial.next.first = self.found_ack.val().into();
            self.tilt.d.next = self.found_delay.val();
        }
        self.trials.key.next = self.trial.val();

        self.slot.next = self.second_slot.q.val();
        self.symbol.next = self.script.value.val().symbol.into();
        self.subcarrier.next = self.order.data.val();
        self.ack.next = self.trials.value.val();
        self.delay.next = self.tilt.q.val();
        self.wanted.next = false.into();
        self.wanted.next.subcarrier = self.order.data.val().into();
        self.wanted.next.symbol = self.script.value.val().symbol;
        self.wanted.next.slot = self.second_slot.q.val();
        self.wanted.next.antenna = self.second_antenna.q.val();
        self.address.x.next = self.wanted.val();
        self.muted.x.next = self.script.value.val().muted;
        self.three.x.next = self.script.value.val().three;
        self.four.x.next = self.script.value.val().four;

        self.samples.write_enable.next = self.write.val();
        self.samples.write_address.next = self.element.val().into();
        self.samples.write_data.next = self.sample.val();
        self.samples.read_enable.next = true;
        self.samples.read_address.next = self.address.y.val().into();
        self.rotator.phase.next = self.phase.val();
        self.rotator.sample[0].next = self.samples.read_data.val().i.into();
        self.rotator.sample[1].next = self.samples.read_data.val().q.into();
        self.rotator.muted.next = self.muted.y.val();

        self.turned.clear.next = self.reset.val();
        self.turned.x.next = self.running.q.val();
        self.summed.clear.next = self.reset.val();
        self.summed.x.next = self.turned.y.val();
        self.gives.d.next = self.summed.y.val() && !self.reset.val();
        if self.mode.val().symbols {
            self.gives.d.next = self.turned.y.val() && !self.reset.val();
        }
        self.giving.next = self.gives.q.val();
        self.active.d.next = self.turned.y.val();
        self.radix.three.next = self.three.y.val() && self.active.q.val();
        self.radix.four.next = self.four.y.val() && self.active.q.val();
        for p in 0..2 {
            self.radix.x[p].next = self.rotator.turned[p].val();
            // Rounding to the odd neighbour has no bias, which would gather on cyclic shift 0.
            self.dropped.next = self.radix.y[p].val().into();
            self.inexact.next = self.dropped.val().any().into();
            for shift in self._shift..(self._shift + 1) {
                self.result[p].d.next = (self.radix.y[p].val() >> shift) | self.inexact.val();
            }
            if self.mode.val().symbols {
                self.result[p].d.next = self.rotator.turned[p].val();
            }
            self.sum[p].next = self.result[p].q.val();
        }
    }
}
