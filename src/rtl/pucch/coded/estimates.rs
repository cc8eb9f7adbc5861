//! What the sums tell of the peaks, the delay and the frequency error.

use super::Format;
use super::program::Step::{self, Word, *};
use super::sums::Results;
use super::terms::Terms;
use crate::rtl::prelude::*;
use crate::rtl::pucch::front::Geometry;
use crate::rtl::signal::Polar;
use crate::spec::lte::pucch::{ACK_QUARTERS, SUBCARRIERS};
use crate::spec::receiver::coded::*;
use crate::spec::receiver::{FAINTEST_LEVEL, Weights};
use crate::spec::signal::{ANGLE_BITS, LEVEL_BITS, TURN, UNIT_LEVEL};

const WEIGHTS: Weights = Weights::FITTED;

/// What earlier steps leave for the terms.
pub struct Findings {
    /// The highest level of the halves and then of the values; and that of the channels.
    pub peak: State,
    pub channel_peak: State,
    pub rate: State,
    /// The quarter turns of the candidate's ACK symbol.
    pub ack: State,
}

/// All are steady.
pub struct Estimates {
    pub peak: Val,
    pub delay: Val,
    /// The candidate's ACK bits.
    pub ack: Val,
    pub last_candidate: Val,
    /// As the model's.
    pub hollow: Val,
    pub silent: Val,
    /// The stage of a product by which all that follows from it has settled.
    pub settled: usize,
}

/// The candidate's turn over four symbols, and its ACK symbol.
pub fn candidate(number: Val, spin: Val, ack_bits: Val) -> (Val, Val) {
    let step = |ack_bits: usize| TURN >> ack_bits;
    let rest = |bits: usize| (spin ^ (turns_tried(bits).0 % step(bits))).bits(0..ANGLE_BITS - bits);
    let whole = |key: usize| (step(key / 8) * (key as i64 % 8 - 1) - turns_tried((key / 8).min(2)).0).min(TURN) / 64;
    let (rest, whole) = (ack_bits.choose(&[0, 1, 2].map(rest)).reg(), ack_bits.above(number, 3).map(whole).reg());
    let turn = number.is(0).select(0, rest + (whole << 6)).within(-TURN..=TURN - 1).reg();
    let nearest = |key: usize| ((32 * (key as i64 % 8) + step(key / 8) / 2) & (TURN - step(key / 8))) / 64;
    (turn, ack_bits.above((spin - turn).bits(5..ANGLE_BITS).reg(), 3).map(nearest))
}

/// Whether turning by a product's angle gains more than chance would.
fn matters(product: Polar, is_spin: Val, peak: Val, format: &Format, size: &Geometry) -> Val {
    let gain = |key: usize| if key < 64 { turn_gain(key, format.spreading) } else { half_turn_gain(key % 64) };
    let gain =
        is_spin.above(product.angle.truncate(2), 6).lookup_in_ram("turn_gains", "What undoing each angle gains.", gain);
    let for_tilt = match format.spreading {
        Spreading::Dft => format.of(|branch| product_noise(2 * branch.pilots(), 6)),
        _ => size.rows.map(|rows| product_noise(rows.max(1), 2)).reg(),
    };
    let for_tilt = (for_tilt + format.searched.select(WEIGHTS.searched_delay_gain, WEIGHTS.delay_gain)).reg();
    let noise = is_spin.select(product_noise(2, SUBCARRIERS) + WEIGHTS.spin_gain, for_tilt).reg();
    let scale = (size.antenna_bits.map(|bits| -8 * bits as i64 - UNIT_LEVEL - 48) + (peak << 1)).reg();
    ((product.level + scale).reg() + gain).reg().gt(noise).reg()
}

impl Findings {
    pub fn new(format: &Format) -> Self {
        let steepest = if format.spreading == Spreading::Sequence { 2 * TURN } else { slope(TURN / 2) };
        let state = |name: &str, range: Span| State::new(name, range, 0.into());
        let [peak, channel_peak] = ["peak", "channel_peak"].map(|name| state(name, Span::unsigned(LEVEL_BITS)));
        Self {
            peak,
            channel_peak,
            rate: state("rate", (-steepest..=steepest).into()),
            ack: state("ack", Span::unsigned(2)),
        }
    }

    pub fn estimate(self, terms: &Terms, results: &Results, format: &Format, size: &Geometry) -> Estimates {
        let Results { value, valid, .. } = *results;
        let of = |steps: &[Step]| valid & terms.is(steps, valid);
        let begun = State::new("begun", 0..=1, valid).with_reset();
        let first = !begun.now;
        begun.set(!terms.step_ends & (valid | !first));
        // Only format 2's results can come on successive clocks, which leaves its comparison no stage of its own.
        let staged = |value: Val| if format.spreading == Spreading::Sequence { value } else { value.reg() };
        let [peak, channel_peak] =
            [(self.peak, of(&[Halves, Despread])), (self.channel_peak, of(&[Channel]))].map(|(peak, counts)| {
                let next = staged(counts & (first | value.level.gt(peak.now))).select(value.level, peak.now);
                peak.set(next)
            });
        let (tilt, two_pilots) = (value.angle.hold(of(&[Tilt])), format.of(|branch| (branch.pilots() > 1).into()));
        let delay = tilt.wrap(Span::signed(ANGLE_BITS)).truncate(1).steady();

        let (mut hollow, mut silent) = (Val::from(false), Val::from(false));
        let is_faint = || peak.lt(FAINTEST_LEVEL).hold(of(&[Spin])).steady();
        if format.spreading == Spreading::Sequence {
            let silent = is_faint();
            let (spin, number) = (value.angle.hold(of(&[Spin])), terms.sequencer.get("candidate"));
            let (turn, ack) = candidate(number, spin, format.ack_bits);
            let last = (two_pilots & !format.raw)
                .select(format.ack_bits.map(|bits| turns_tried(bits.min(2)).1 as i64), 0)
                .reg();
            self.rate.set(-turn << 1);
            let bits = |key: usize| (ACK_QUARTERS[key % 4] % (1 << (key / 4))) as i64;
            let (settled, ack) = (ack.stage(), format.ack_bits.above(self.ack.set(ack), 2).map(bits));
            return Estimates { peak, delay, ack, last_candidate: number.is(last).reg(), hollow, silent, settled };
        }
        let matters = matters(value, terms.is(&[Spin], valid), peak, format, size);
        let signed = |angle: usize| (angle as i64 + TURN / 2) % TURN - TURN / 2;
        let slope = tilt.lookup("slopes", "The rate that undoes each tilt.", |angle| slope(signed(angle))).steady();
        let late = matters.hold(of(&[Tilt]));
        let (mut turns, mut last_candidate) = (late.steady(), Val::from(true));
        if format.spreading == Spreading::None {
            let second = terms.sequencer.get("candidate");
            (turns, last_candidate) = (format.shape.select(second, turns), second.is(format.shape).reg());
        }
        self.rate.set(turns.select(slope, 0));
        if format.spreading == Spreading::Dft {
            let promised = (channel_peak + format.of(|branch| least_mean(2 * branch.pilots()))).reg();
            let strong = (of(&[Word]) & !terms.residual & value.level.ge(promised)).reg();
            let has_data = strong.hold(strong | of(&[Channel])).steady();
            hollow = (matters & two_pilots).hold(of(&[Spin])).steady() | !has_data;
            silent = is_faint();
        }
        Estimates { peak, delay, ack: 0.into(), last_candidate, hollow, silent, settled: late.stage() + 1 }
    }
}
