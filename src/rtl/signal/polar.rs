//! Complex values as a level and an angle, in which a product is two sums.

use crate::rtl::datapath::Unit;
use crate::rtl::prelude::*;
use crate::spec::signal::*;

#[derive(Clone, Copy)]
pub struct Polar {
    pub level: Val,
    pub angle: Val,
}

/// One conversion to polar form, for the parts of a receiver in turn.
pub struct PolarUnit(Unit<2, 2>);

impl PolarUnit {
    pub fn new(bits: usize) -> Self {
        Self(Unit::new("polar", [Span::signed(bits); 2], |parts| {
            let Polar { level, angle } = polar(parts.into());
            [level, angle]
        }))
    }

    pub fn of(&self, valid: Val, x: Complex) -> Polar {
        let [level, angle] = self.0.call(valid, x.parts());
        Polar { level, angle }
    }

    pub fn close(self) {
        self.0.close();
    }
}

/// 32 log2 of an unsigned number; 0 counts as 1.
pub fn log(x: Val) -> Val {
    let (mut mantissa, mut octave) = (x << LOG_BITS, Val::from(0));
    for shift in (0..x.span().bits().next_power_of_two().ilog2()).rev().map(|halving| 1 << halving) {
        let high = !mantissa.truncate(LOG_BITS + shift).is(0);
        mantissa = high.select(mantissa.truncate(shift), mantissa.bits(0..LOG_BITS + shift)).reg().named("mantissa");
        octave = octave.above(high, 1).reg().named("octave");
    }
    let most = ((x.span().bits() as i64) << LOG_BITS) - 1;
    octave.above(mantissa.bits(0..LOG_BITS).map(log_fraction), LOG_BITS).within(0..=most).reg()
}

/// The level of the sum of two energies.
pub fn add_levels(a: Val, b: Val) -> Val {
    let apart = (a - b).reg();
    let near = apart.truncate(5).is(0) | apart.truncate(5).is(-1);
    let more = apart.bits(0..6).map(|apart| if apart == 32 { 0 } else { level_sum(apart.min(64 - apart)) });
    (apart.is_negative().select(b, a).reg() + near.select(more, 0).reg()).reg()
}

/// The level is that of twice the value, since each part stands for the middle of the step above it.
pub fn polar(x: Complex) -> Polar {
    let size = |part: Val| {
        let magnitude = part.inverted_if(part.is_negative()).bits(0..part.span().signed_bits() - 1);
        log(magnitude.reg().above(1.into(), 1))
    };
    let [i, q] = x.parts().map(size);
    let apart = (i - q).reg();
    let (steep, distance) = (apart.is_negative(), apart.abs().reg().saturate(0..=255));
    let contents = "For parts so far apart, the magnitude over the larger one and the angle from it.";
    let [more, angle] = distance.lookup_all("octant", contents, octant);
    let mirrors = steep.above(x.re.is_negative(), 1).above(x.im.is_negative(), 1);
    let mirror = |angle: i64, (bit, about): (usize, i64), mirrors: usize| [angle, about - angle][mirrors >> bit & 1];
    let axes = [(2, TURN / 4), (1, TURN / 2), (0, 0)];
    let origin = mirrors.map(|mirrors| axes.into_iter().fold(0, |at, axis| mirror(at, axis, mirrors)) & (TURN - 1));
    let reversed = mirrors.map(|mirrors| i64::from(mirrors.count_ones() % 2));
    let level = (steep.select(q, i).reg() + more).truncate(1).within(Span::unsigned(LEVEL_BITS)).reg();
    let angle = origin.reg().add_or_subtract(angle, reversed.reg()).bits(0..ANGLE_BITS).reg();
    names!(level, angle);
    Polar { level, angle }
}

/// The level that [`cartesian`] takes: no more than the top, and -1 if it is below 0 or `muted`.
pub fn bounded(level: Val, muted: Val) -> Val {
    (muted | level.is_negative()).select(-1, level.saturate(0..=TOP_LEVEL)).reg().named("level")
}

/// I and Q in eighths, each as 2 to the power of the level less the logarithm of a cosine.
pub fn cartesian(level: Val, angle: Val, multiplier: Multiplier) -> Complex {
    let (contents, biased) =
        ("256 + 32 log2 of the cosine and the sine.", |angle| projections(angle).map(|log| log + 256));
    let projections = angle.bits(0..ANGLE_BITS - 1).ahead_of(level, 1).lookup_all("projections", contents, biased);
    let (half, quarter) = (angle.bit(ANGLE_BITS - 1), angle.bit(ANGLE_BITS - 2));
    let part = |projection: Val, negative: Val| {
        let log = (((level << 1) - 256) + projection).reg().named("log");
        let (shown, octave) = (!log.is_negative(), log.bits(LOG_BITS..LOG_BITS + 3));
        let size = shown.select(log.bits(0..LOG_BITS).map(mantissa), 0).reg().named("size");
        let size = match multiplier {
            Multiplier::Logic => size.shift_up(octave.bits(0..2)).reg().shift_up(octave.bit(2) << 2),
            Multiplier::Dsp => (size * octave.map(|octave| 1 << octave).reg()).reg(),
        };
        size.truncate(MANTISSA_BITS - FRACTION_BITS).inverted_if((negative & shown).reg()).reg()
    };
    [part(projections[0], half ^ quarter), part(projections[1], half)].into()
}
