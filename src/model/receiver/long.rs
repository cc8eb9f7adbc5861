//! The long formats' soft values: find the delay and each stretch's channel, equalise, and undo the precoding.

use super::coded::despread::term;
use super::coded::total;
use super::{Measures, Samples};
use crate::model::signal::{Polar, add_levels, dft12, log, polar, sum};
use crate::spec::nr::pucch::precoded::{comb, reciprocal};
use crate::spec::nr::pucch::{Allocation, DATA, PILOTS, SUBCARRIERS};
use crate::spec::receiver::coded::{FLAT_BLOCKS, RATE_BITS, RESIDUAL_FLOOR, Spreading, slope, turn_gain};
use crate::spec::receiver::long::*;
use crate::spec::receiver::{METRIC_AT_NOISE, SNR_OF_ONE, SOFT_BITS, Weights, metric_of};
use crate::spec::signal::{ANGLE_BITS, FRACTION_BITS, Iq, TURN, UNIT_LEVEL, level};
use crate::spec::signed_range;
use std::array::from_fn;
use std::ops::Range;

pub struct Demodulator<'a> {
    allocation: &'a Allocation,
    /// By antenna, symbol and subcarrier, with the reference signal taken off.
    elements: Vec<Vec<Vec<Polar>>>,
    /// The reference symbols of each part, which is a hop or a symbol of format 2; and the subcarriers in a block.
    parts: Vec<Vec<usize>>,
    subcarriers: Vec<usize>,
    flat: usize,
}

fn fit(value: i64, bits: usize) -> i64 {
    value.clamp(*signed_range(bits).start(), *signed_range(bits).end())
}

fn mean(values: &[Polar]) -> Polar {
    total(sum(values.iter().copied())).scaled(-DOUBLED - metric_of(values.len()))
}

impl<'a> Demodulator<'a> {
    /// `known` gives the angle of the reference signal on each subcarrier of a symbol, and 0 for data.
    pub fn new(samples: &Samples, allocation: &'a Allocation, known: impl Fn(usize) -> Vec<i64>) -> Self {
        let known: Vec<Vec<i64>> = (0..allocation.n_symbols).map(known).collect();
        let antenna = |branches: &[super::front::Branch]| {
            let mut all = branches.iter().flat_map(|branch| branch.rows.iter().flatten());
            known
                .iter()
                .map(|angles| angles.iter().zip(all.by_ref()).map(|(angle, x)| x.turned(-angle)).collect())
                .collect()
        };
        let elements = samples.branches.chunks(samples.branches.len() / samples.antennas).map(antenna).collect();
        let own = |symbols: Range<usize>| {
            symbols.filter(|it| !allocation.is_precoded() || allocation.pilot_symbols().contains(it))
        };
        let parts = allocation.branches().into_iter().map(|symbols| own(symbols).collect()).collect();
        let (subcarriers, flat) =
            if allocation.is_precoded() { ((0..SUBCARRIERS).collect(), 1) } else { (PILOTS.into(), FLAT_BLOCKS) };
        Self { allocation, elements, parts, subcarriers, flat }
    }

    /// An element, with a delay undone across its stretch.
    fn at(&self, antenna: usize, symbol: usize, n: usize, rate: i64) -> Polar {
        self.elements[antenna][symbol][n].turned((rate * (n % (SUBCARRIERS * self.flat)) as i64) >> RATE_BITS)
    }

    fn pilots(
        &self,
        antenna: usize,
        part: usize,
        blocks: Range<usize>,
        subcarriers: &[usize],
        rate: i64,
    ) -> Vec<Polar> {
        let places = blocks.flat_map(|block| subcarriers.iter().map(move |k| SUBCARRIERS * block + k));
        places.flat_map(|n| self.parts[part].iter().map(move |&symbol| self.at(antenna, symbol, n, rate))).collect()
    }

    /// The angle from the upper halves of the blocks to the lower, and the rate that undoes it if that is worth it.
    fn tilt(&self, needed: i64) -> (i64, i64) {
        let (width, antennas, half) = (self.allocation.width(), self.elements.len(), self.subcarriers.len() / 2);
        let product = |n: usize| {
            let (antenna, block, part) = (n % antennas, n / antennas % width, n / antennas / width);
            let of = |first: usize| {
                mean(&self.pilots(antenna, part, block..block + 1, &self.subcarriers[first..][..half], 0))
            };
            (of(0) * of(half).conjugate()).scaled(-UNIT_LEVEL)
        };
        let product = total(sum((0..self.parts.len() * width * antennas).map(product)));
        let noise = UNIT_LEVEL + DOUBLED - metric_of(half * self.parts[0].len()) + self.spread_level();
        let spreading = if self.allocation.is_precoded() { Spreading::Dft } else { Spreading::None };
        // Others in a block of format 4 have shifts that the halves do not tell apart.
        let matters = product.level + turn_gain(product.angle as usize / 4, spreading) > noise + needed;
        let angle = (product.angle + TURN / 2) % TURN - TURN / 2;
        (angle, if matters && self.allocation.format != 4 { slope(angle) } else { 0 })
    }

    /// The level of the number of blocks in all parts and antennas.
    fn spread_level(&self) -> i64 {
        level(self.allocation.width() as f64) + level((self.parts.len() * self.elements.len()) as f64)
    }

    /// The soft values, still scrambled.
    pub fn soft(&self, cover: usize, searched: bool, weights: &Weights) -> (Vec<i64>, Measures) {
        let (allocation, width, antennas) = (self.allocation, self.allocation.width(), self.elements.len());
        let (tilt, rate) = self.tilt(if searched { weights.searched_delay_gain } else { weights.delay_gain });
        let mut residual = 0;
        let mut channel = |part: usize, first: usize, antenna: usize| {
            let pilots = self.pilots(antenna, part, first..width.min(first + self.flat), &self.subcarriers, rate);
            let channel = Polar { level: mean(&pilots).level.max(0), ..mean(&pilots) };
            let left =
                |x: &Polar| polar([0, 1].map(|p| x.cartesian()[p] - channel.cartesian()[p])).level - RESIDUAL_FLOOR;
            residual += pilots.iter().map(left).map(term).sum::<i64>();
            channel
        };
        let mut of_part = |part| {
            (0..width).step_by(self.flat).map(|at| (0..antennas).map(|a| channel(part, at, a)).collect()).collect()
        };
        let channels: Vec<Vec<Vec<Polar>>> = (0..self.parts.len()).map(&mut of_part).collect();
        let energy = |antennas: &Vec<Polar>| antennas.iter().map(|channel| term(channel.level)).sum::<i64>();
        let energies = || channels.iter().flatten().map(energy);

        // Only a precoded symbol of several blocks needs its band made level: 1 / (|h|^2 + N).
        let values = self.subcarriers.len() * self.parts[0].len() * self.flat.min(width);
        let noise = (log(residual) >> 2) - level(values as f64) - self.spread_level();
        let is_wide = allocation.is_precoded() && width > 1;
        let with_noise = |energy: i64| if is_wide { add_levels(log(energy) >> 2, noise) } else { log(energy) >> 2 };
        let (most, bpsk) = (with_noise(energies().max().unwrap_or(0)), allocation.is_precoded() && allocation.pi2_bpsk);
        let loss = if is_wide { level(width as f64) } else { 0 } + if bpsk { BPSK_LOSS } else { 0 };
        let terms = |symbol: usize, n: usize, twiddle: i64| {
            let part = allocation.branches().iter().position(|symbols| symbols.contains(&symbol)).unwrap_or(0);
            let own = &channels[part][n / SUBCARRIERS / self.flat];
            let gain = most - 2 * if is_wide { with_noise(energy(own)) } else { most } - loss;
            own.iter()
                .enumerate()
                .map(move |(a, h)| (self.at(a, symbol, n, rate) * h.conjugate()).scaled(gain).turned(twiddle))
        };
        let value = |sum: Iq| sum.map(|part| fit(part >> FRACTION_BITS, VALUE_BITS));
        let soft = |part: i64, shift: usize| fit(((part >> (shift - 1)) + 1) >> 1, SOFT_BITS);

        let mut all = Vec::new();
        for symbol in (0..allocation.n_symbols).filter(|_| !allocation.is_precoded()) {
            let places = (0..width).flat_map(|block| DATA.map(|k| SUBCARRIERS * block + k));
            all.extend(places.flat_map(|n| value(sum(terms(symbol, n, 0))).map(|part| soft(part, PLAIN_SHIFT))));
        }
        // Value r + width s of the inverse DFT is value s of one of 12 points, after twiddles for r.
        let (spreading, step) = (allocation.spreading(), reciprocal(SUBCARRIERS * width, TWIDDLE_BITS));
        for symbol in allocation.data_symbols().into_iter().filter(|_| allocation.is_precoded()) {
            let column = |r: usize, k: usize| {
                let own =
                    (k..SUBCARRIERS * width).step_by(SUBCARRIERS).filter(|_| k % spreading == comb(spreading, cover));
                value(sum(own.flat_map(|n| terms(symbol, n, (step * (n * r) as i64) >> (TWIDDLE_BITS - ANGLE_BITS)))))
            };
            let rows: Vec<[Iq; SUBCARRIERS]> = (0..width).map(|r| dft12(from_fn(|k| column(r, k)))).collect();
            for [i, q] in
                (0..SUBCARRIERS * width / spreading).map(|t| rows[t % width][(SUBCARRIERS - t / width) % SUBCARRIERS])
            {
                let parts = if bpsk { vec![[i + q, q - i][all.len() % 2]] } else { vec![i, q] };
                all.extend(parts.into_iter().map(|part| soft(part, DFT_SHIFT)));
            }
        }

        let ratio = ((log(energies().sum()) - log(residual)) >> 2) + level((values * (values - 1)) as f64);
        let snr = found_level(ratio.clamp(0, 127) as usize) - metric_of(values);
        let elements = metric_of(SUBCARRIERS * allocation.n_symbols) + metric_of(width) + metric_of(antennas);
        (
            all,
            Measures {
                delay: tilt >> 1,
                metric: (METRIC_AT_NOISE + snr + elements) as u64,
                snr: (SNR_OF_ONE + snr) as u64,
            },
        )
    }
}
