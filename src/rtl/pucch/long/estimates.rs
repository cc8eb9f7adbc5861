//! What the reference values tell of the delay, the channels and the noise.

use super::Format;
use super::passes::Passes;
use crate::rtl::prelude::*;
use crate::rtl::pucch::front::Geometry;
use crate::rtl::pucch::receiver::Shared;
use crate::rtl::signal::{Polar, add_levels, bounded, cartesian, log};
use crate::spec::nr::pucch::{MAX_WIDTH, SUBCARRIERS};
use crate::spec::receiver::coded::{RESIDUAL_FLOOR, Spreading, slope, turn_gain};
use crate::spec::receiver::long::{BPSK_LOSS, DOUBLED, found_level};
use crate::spec::receiver::{MAX_ANTENNAS, METRIC_AT_NOISE, SNR_BITS, SNR_OF_ONE, Weights, metric_of};
use crate::spec::signal::{ANGLE_BITS, LEVEL_BITS, TOP_LEVEL, TURN, UNIT_LEVEL, level, whole_energy};

/// The level of the number of blocks in all parts and antennas.
fn spread_level(passes: &Passes, size: &Geometry) -> Val {
    (size.last_block.map(|last| level(last as f64 + 1.0)) + ((passes.last_part + size.antenna_bits) << 3)).reg()
}

/// The most stretches of a block.
fn most_stretches(size: &Geometry) -> usize {
    2 * MAX_ANTENNAS * (size.last_block.span().high as usize + 1).min(MAX_WIDTH)
}

pub struct Tilt {
    /// Both are steady from `done` on.
    pub rate: Val,
    pub delay: Val,
    pub done: Val,
    /// For a term of the third pass, the level of what its stretch's channel leaves.
    pub residual: Val,
}

impl Tilt {
    pub fn rates() -> Span {
        (-slope(TURN / 2)..=slope(TURN / 2)).into()
    }

    /// A second way back to I and Q serves the products of the halves, and later the channels.
    pub fn new(
        mean: Polar,
        channels: &Channels,
        term: Complex,
        passes: &Passes,
        format: &Format,
        shared: &Shared<'_>,
    ) -> Self {
        let (is_half, is_upper) = (passes.halves.valid & passes.ends, passes.upper);
        let lower = |value: Val| value.hold(is_half & !is_upper).at_stage(value.beside(is_half).stage());
        let (level, angle) = ((lower(mean.level) + mean.level).reg() - UNIT_LEVEL, lower(mean.angle) - mean.angle);
        let multiplies = (is_half & is_upper).beside(level);
        let own = |value: Val| value.ahead_of(term.re, 6);
        let now = |product: Val, channel: Val| {
            multiplies.steady().select(product.beside(multiplies).steady(), own(channel).steady())
        };
        let (level, angle) = (now(level, channels.own.level).reg(), now(angle.bits(0..ANGLE_BITS), channels.own.angle));
        let parts =
            cartesian(bounded(level.at_stage(1), false.into()), angle.at_stage(0).reg(), shared.build.multiplier);
        let after = |source: Val| parts.map(|part| part.at_stage(source.stage() + part.stage()));
        let left = (term - after(own(channels.own.level))).reg();
        let residual = (shared.polar.of(passes.residual.valid, left).level - RESIDUAL_FLOOR).reg();

        let total =
            |part: Val| multiplies.select(part, 0).reg().accumulate(passes.halves.first, most_stretches(&shared.size));
        let product = after(multiplies).map(|part| total(part).truncate(3).saturate(Span::signed(15)).reg());
        let product = shared.polar.of(passes.halves.last, product);
        let gain = |key: usize| turn_gain(key % 64, [Spreading::None, Spreading::Dft][key / 64]);
        let gain = format.precoded.above(product.angle.truncate(2), 6).lookup(
            "turn_gains",
            "What undoing each angle gains.",
            gain,
        );
        let needed = format.searched.select(Weights::FITTED.searched_delay_gain, Weights::FITTED.delay_gain);
        let chance = passes.half_values.map(|values| UNIT_LEVEL + DOUBLED - metric_of(values.max(1))).reg();
        let least = (chance + (spread_level(passes, &shared.size) + needed).reg()).reg();
        let matters = ((product.level + gain).reg().gt(least) & format.spread.is(0)).reg();
        let signed = |angle: usize| (angle as i64 + TURN / 2) % TURN - TURN / 2;
        let rate = product.angle.lookup("slopes", "The rate that undoes each tilt.", |angle| slope(signed(angle)));
        let (rate, tilt) = (matters.select(rate, 0).hold(passes.halves.last), product.angle.hold(passes.halves.last));
        let delay = tilt.wrap(Span::signed(ANGLE_BITS)).truncate(1).steady();
        Self { rate: rate.steady(), delay, done: passes.halves.last.beside(rate), residual }
    }
}

/// The stores of the channels, as a term reads them.
pub struct Channels {
    pub own: Polar,
    /// The energy of its stretch over all antennas.
    energy: Val,
    stores: (Store<2>, Store<1>),
    /// The greatest such energy, and the noise.
    most: State,
    noise: State,
}

pub struct Found {
    /// The channels are stored; and the noise has followed, as have these two.
    pub stored: Val,
    pub measured: Val,
    pub snr: Val,
    pub metric: Val,
}

impl Channels {
    fn address(passes: &Passes) -> Val {
        passes.stretch.above(passes.element.antenna, passes.element.antenna.span().bits())
    }

    pub fn read(passes: &Passes, beside: Val) -> Self {
        let level = Span::unsigned(LEVEL_BITS);
        let channels =
            Store::read("channels", [level, Span::unsigned(ANGLE_BITS)], Self::address(passes).ahead_of(beside, 6));
        let energies = Store::read("energies", [level], passes.stretch.reg());
        let ([own, angle], energy) = (channels.values.map(Val::reg), energies.values[0].reg());
        let [most, noise] =
            [("most", level), ("noise", Span::signed(LEVEL_BITS + 1))].map(|it| State::new(it.0, it.1, 0.into()));
        Self { own: Polar { level: own, angle }, energy, stores: (channels, energies), most, noise }
    }

    /// The level by which a term of the data is multiplied.
    pub fn gain(&self, format: &Format, size: &Geometry) -> Val {
        let is_wide = (format.precoded & !size.last_block.is(0)).reg();
        let [own, most] = [self.energy, self.most.now].map(|energy| add_levels(energy, self.noise.now));
        let loss = size.last_block.map(|last| level(last as f64 + 1.0));
        let common = is_wide.select((most - loss).reg(), -self.most.now).reg() - format.bpsk.select(BPSK_LOSS, 0);
        ((self.own.level + common.reg()).reg() - is_wide.select(own << 1, 0)).reg()
    }

    pub fn estimate(self, mean: Polar, residual: Val, passes: &Passes, format: &Format, size: &Geometry) -> Found {
        let (is_channel, own) =
            (passes.channel.valid & passes.ends, mean.level.saturate(Span::unsigned(LEVEL_BITS)).reg());
        self.stores.0.write(is_channel, Self::address(passes), [own, mean.angle]);
        let energy = |level: Val, counts: Val| {
            let energy =
                level.saturate(0..=TOP_LEVEL).reg().lookup("energies", "The energy at each level.", whole_energy);
            counts.select(energy, 0).reg()
        };
        let (of_channel, stretches) = (energy(own, is_channel), most_stretches(size));
        let stretch = log(of_channel.accumulate(passes.antenna.first, MAX_ANTENNAS)).truncate(2);
        let closes = passes.channel.valid & passes.antenna.last;
        self.stores.1.write(closes, passes.stretch, [stretch]);
        let is_first = passes.channel.first.hold(passes.channel.first | closes).at_stage(0);
        let most = stretch.running_max(closes, is_first);
        let fitted = log(of_channel.accumulate(passes.channel.first, stretches)).steady();
        let left = energy(residual, passes.residual.valid & !passes.absent)
            .accumulate(passes.residual.first, 4 * SUBCARRIERS * stretches);
        let (left, values) =
            (log(left), |number: fn(usize) -> i64| passes.values.map(|values| number(values.max(2))).reg());

        let noise =
            (left.truncate(2) - (values(|values| level(values as f64)) + spread_level(passes, size)).reg()).reg();
        let ratio = ((fitted - left).reg().truncate(2) + values(|values| level((values * (values - 1)) as f64))).reg();
        let found =
            ratio.saturate(0..=127).reg().lookup("strengths", "16 log2 of the signal over the noise.", found_level);
        let snr = (found - values(metric_of)).reg();
        let of_symbols =
            format.shape.bits(0..4).map(|symbols| METRIC_AT_NOISE + metric_of(SUBCARRIERS * symbols.max(1))).reg();
        let elements =
            (of_symbols + (size.last_block.map(|last| metric_of(last + 1)) + (size.antenna_bits << 4)).reg()).reg();
        let [snr, metric] = [snr + SNR_OF_ONE, snr + elements].map(|it| it.within(Span::unsigned(SNR_BITS)).reg());
        self.most.set(most.steady());
        self.noise.set(noise.steady());
        let (stored, measured) = (passes.channel.last.beside(most), passes.residual.last.beside(snr));
        Found { stored, measured, snr: snr.steady(), metric: metric.steady() }
    }
}
