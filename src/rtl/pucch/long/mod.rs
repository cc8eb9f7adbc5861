//! The long formats: NR 3 and 4, and 2 with the polar code. They have too many bits to take a word off again, so this
//! makes soft values from the reference signal's channel, and leaves the DTX test to the code's own decoder.
//!
//! Four passes over the block share one pipeline of terms and sums.

mod decoders;
mod estimates;
mod passes;
mod values;

use super::answer::Answer;
use super::front::{Element, Geometry};
use super::receiver::Shared;
use crate::rtl::nr::polar;
use crate::rtl::prelude::*;
use crate::rtl::signal::{Polar, bounded, cartesian};
use crate::spec::nr::pucch::MAX_WIDTH;
use crate::spec::receiver::MAX_ANTENNAS;
use crate::spec::receiver::coded::RATE_BITS;
use crate::spec::signal::ANGLE_BITS;
pub use decoders::Timing;
use estimates::{Channels, Tilt};
use passes::Passes;

/// Where a terminal's signal lies, and what it may say. All are steady.
#[derive(Clone)]
pub struct Format {
    /// The query is for this back end.
    pub chosen: Val,
    pub precoded: Val,
    /// The symbols, plus 16 with hopping, plus 32 with additional reference symbols.
    pub shape: Val,
    pub bpsk: Val,
    /// log2 of the spreading factor, and the cover.
    pub spread: Val,
    pub cover: Val,
    pub block_bits: usize,
    pub n_bits: Val,
    pub e: Val,
    /// The message has the polar code.
    pub is_polar: Val,
    pub polar: Option<polar::Build>,
    pub seed: Val,
    pub searched: Val,
}

/// The stages from each pass's last term to the start of the next, and from the first soft value to the decoder.
pub type Gaps = [usize; 5];

pub struct Engine {
    format: Format,
    passes: Passes,
}

impl Engine {
    /// It begins once the answers before are out, since it shares the front end with the other coded formats.
    pub fn new(issue: Val, alone: Val, format: Format, size: &Geometry) -> Self {
        let waiting = State::new("waiting", Span::FLAG, 0.into()).with_reset();
        let start = waiting.now & alone;
        let next = issue.reg() | (waiting.now & !alone);
        waiting.set(next);
        Self { passes: scope("passes", || Passes::new(start, &format, size)), format }
    }

    pub fn element(&self) -> Element {
        self.passes.element
    }

    pub fn finish(self, shared: &Shared<'_>) -> (Answer, Gaps) {
        let (Self { format, passes }, sample, size) = (self, shared.sample, &shared.size);
        let (rate, channels) =
            (State::new("rate", Tilt::rates(), 0.into()), Channels::read(&passes, sample.value.level));
        let is_data = passes.data.valid;
        let gain = is_data.select(channels.gain(&format, size), 0);
        let turn = passes.halves.valid.select(0, rate.now).reg().times(passes.place).truncate(RATE_BITS);
        let more = is_data.select(passes.twiddle - channels.own.angle, 0).bits(0..ANGLE_BITS).reg();
        let angle =
            (sample.value.angle + (turn.bits(0..ANGLE_BITS) + more).bits(0..ANGLE_BITS).reg()).bits(0..ANGLE_BITS);
        let muted = (sample.muted | passes.absent).reg();
        // A muted term can have an angle that was never written, which a four-state simulator would pass on.
        let (level, angle) =
            (bounded((sample.value.level + gain.reg()).reg(), muted), muted.select(0, angle.reg()).reg());
        let term = cartesian(level, angle, shared.build.multiplier).named("term");
        let sum = term.map(|part| part.accumulate(passes.first, MAX_WIDTH * MAX_ANTENNAS).truncate(3)).named("sum");

        let mean = shared.polar.of(passes.ends & !is_data, sum);
        let mean = Polar { level: (mean.level - passes.mean_loss).reg(), ..mean };
        let tilt = scope("tilt", || Tilt::new(mean, &channels, term, &passes, &format, shared));
        rate.set(tilt.rate);
        let found = scope("channel", || channels.estimate(mean, tilt.residual, &passes, &format, size));
        let values = scope("values", || values::Values::new(sum, &passes, &format, size));
        let ends = [tilt.done, found.stored, found.measured, values.done];
        let (answer, sending) =
            scope("decoders", || decoders::decode(values, &format, [tilt.delay, found.snr, found.metric], shared));
        passes.close([ends[0], ends[1], ends[2]].map(Val::steady));
        (answer, [ends[0].stage(), ends[1].stage(), ends[2].stage(), ends[3].stage(), sending])
    }
}
