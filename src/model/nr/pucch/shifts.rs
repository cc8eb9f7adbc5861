//! Formats 0 and 1: the energy of every message on every cyclic shift and cover, the noise, and the decisions.
//!
//! A *branch* is one antenna in one hop, or for format 0 in one symbol. It has a gain, a phase and a noise of its own.

use super::waveform::{cell_shift, group};
use super::{Block, Heard, Query, energy, mean, plus, shortened};
use crate::model::signal::{derotate, dft12, polar};
use crate::spec::nr::pucch::receiver::*;
use crate::spec::nr::pucch::{SUBCARRIERS, base_phase, cover_phase, data_bits, message_shift};
use crate::spec::signal::{Iq, Rotation};
use std::array::from_fn;

/// A size for each cyclic shift.
type Row = [i64; SUBCARRIERS];
/// By branch and cover.
type Plane = Vec<Vec<Cover>>;

struct Cover {
    /// By QPSK symbol; format 0 has one.
    symbols: Vec<Row>,
    /// The size of the strongest subcarrier.
    tone: i64,
}

pub struct Survey {
    /// For each quarter of a shift. Those after the first are made for the first query that searches.
    planes: Vec<Plane>,
    /// What leakage may explain, on the shifts and between them; by branch and cover.
    guards: Vec<Vec<[Row; 2]>>,
    /// Each branch's level.
    noise: Vec<i64>,
    /// The class of limit that the least certain of those needs.
    class: usize,
}

/// The antenna and the hop of each branch.
fn branches(block: &Block) -> impl Iterator<Item = (&[Iq], usize)> {
    let hops = 1 + usize::from(block.allocation.in_branches().hopping);
    block.antennas.iter().flat_map(move |antenna| (0..hops).map(move |hop| (&antenna[..], hop)))
}

fn plane(block: &Block, rotation: &Rotation, quarter: usize) -> Plane {
    let (allocation, split) = (&block.allocation, block.allocation.in_branches());
    let shifts: Vec<usize> = (0..allocation.n_symbols).map(|symbol| cell_shift(allocation, symbol)).collect();
    let dropped = sum_shift(span(allocation));
    let branch = |(antenna, hop): (&[Iq], usize)| {
        let group = group(allocation, if allocation.hopping { hop } else { 0 });
        let despread = |cover, parity, n| {
            let symbols = split.cover_symbols(hop, parity);
            let common = angle(base_phase(group, n) + parity, 8) + angle(quarter * n, STEPS);
            symbols.clone().enumerate().fold([0; 2], |sum, (m, half)| {
                let (symbol, length) = (2 * half + parity, symbols.len());
                let phase =
                    common + angle(shifts[symbol] * n, SUBCARRIERS) + angle(cover_phase(length, cover, m), length);
                plus(sum, derotate(rotation, antenna[SUBCARRIERS * symbol + n], phase % (1 << ANGLE_BITS)))
            })
        };
        let cover = |cover| {
            let sums: [[Iq; 2]; SUBCARRIERS] = from_fn(|n| [0, 1].map(|parity| despread(cover, parity, n)));
            let join = |bits: usize| {
                sums.map(|[pilot, [i, q]]| shortened(plus(pilot, [[i, q], [q, -i], [-q, i], [-i, -q]][bits]), dropped))
            };
            let joined: Vec<_> = (0..if allocation.format == 0 { 1 } else { 4 }).map(join).collect();
            let sizes = |values: [Iq; SUBCARRIERS]| values.map(|value| polar(value).size);
            let guarded = joined.iter().filter(|_| allocation.format == 1 && span(allocation) <= TONE_SPAN);
            let tone = guarded.map(|&values| strongest(&sizes(values))).fold(0, i64::max);
            Cover { symbols: joined.into_iter().map(dft12).map(sizes).collect(), tone }
        };
        (0..allocation.covers()).map(cover).collect()
    };
    branches(block).map(branch).collect()
}

fn extreme(rows: &[Row], pick: fn(i64, i64) -> i64) -> Row {
    from_fn(|shift| rows.iter().fold(rows[0][shift], |so_far, row| pick(so_far, row[shift])))
}

fn strongest(row: &Row) -> i64 {
    row.iter().copied().fold(0, i64::max)
}

/// The guards of a branch, from the strongest symbol on each cover and shift.
fn guards(branch: &[Cover], peaks: &[Row], leak: i64, noise: i64) -> Vec<[Row; 2]> {
    let (most, least) = (extreme(peaks, i64::max), extreme(peaks, i64::min).map(|size| size.max(noise / 2)));
    let cover = |(row, cover): (&Row, &Cover)| {
        let everywhere = (strongest(row) - ANY_SHIFT).max(cover.tone - TONE);
        let from_covers: Row = from_fn(|s| match (row[s] == most[s], least[s] + CROWDED > most[s]) {
            (true, _) => 0,
            (false, true) => most[s] - leak - SLIGHT,
            (false, false) => (most[s] - leak).min(least[s] + OVER_WEAKEST).max(most[s] - leak - SLIGHT),
        });
        let from_shifts = |s: usize| {
            let [before, after] = [SUBCARRIERS - 1, 1].map(|step| row[(s + step) % SUBCARRIERS]);
            let weaker = before.min(after).max(noise / 2);
            (before.max(after) - NEXT_SHIFT)
                .min(weaker + OVER_NEIGHBOUR[0])
                .max(everywhere.min(weaker + OVER_NEIGHBOUR[1]))
        };
        let both = |s: usize, from_shifts: i64| from_covers[s].max(from_shifts).max(0);
        [from_fn(|s| both(s, from_shifts(s))), from_fn(|s| both(s, strongest(row) - BETWEEN_SHIFTS))]
    };
    peaks.iter().zip(branch).map(cover).collect()
}

/// A first estimate of a branch's noise. However full a block is, the weakest message of a resource holds only noise.
fn rough_noise(format: usize, leasts: &[Row]) -> i64 {
    let levels: Vec<i64> = match format {
        0 => (0..6).map(|shift| 2 * leasts[0][shift].min(leasts[0][shift + 6])).collect(),
        _ => leasts.as_flattened().iter().map(|size| 2 * size).collect(),
    };
    mean(format, &levels)
}

/// The noise samples of the resources that look idle. Format 0's strongest may be the one asked about, so it is out.
fn idle_levels(format: usize, peaks: &[Row], leasts: &[Row], rough: i64) -> Vec<i64> {
    let idle = |peak: i64| 2 * peak < rough + OCCUPIED[format] && (format == 1 || peak < strongest(&peaks[0]));
    let resources = peaks.as_flattened().iter().zip(leasts.as_flattened());
    resources.filter(|&(&peak, _)| idle(peak)).map(|(_, least)| 2 * least).collect()
}

impl Survey {
    pub fn new(block: &Block, rotation: &Rotation) -> Self {
        let (allocation, plane, measured) = (&block.allocation, plane(block, rotation, 0), block.noise.is_none());
        let (format, span) = (allocation.format, span(allocation));
        let (mut all_guards, mut noise, mut worst) = (Vec::new(), Vec::new(), CLASSES.len() - 1);
        for (branch, (_, hop)) in plane.iter().zip(branches(block)) {
            let [peaks, leasts]: [Vec<Row>; 2] =
                [i64::max, i64::min].map(|pick| branch.iter().map(|cover| extreme(&cover.symbols, pick)).collect());
            let known =
                block.noise.unwrap_or(0).max(FAINTEST) + bin_gain(allocation.in_branches().symbols_of(hop).len(), span);
            let floor = known.max(2 * strongest(&extreme(&peaks, i64::max)) - RANGE);
            let rough = if measured { rough_noise(format, &leasts).max(floor) } else { floor };
            all_guards.push(guards(branch, &peaks, cover_leak(span), rough));
            let idle = idle_levels(format, &peaks, &leasts, rough);
            noise.push(if measured && idle.len() >= FEWEST_SAMPLES { mean(format, &idle).max(floor) } else { rough });
            worst = worst.min(class(format, idle.len()));
        }
        if measured {
            let shared = mean(format, &noise);
            noise.iter_mut().for_each(|own| *own = shared.clamp(*own - SHARING[0], *own + SHARING[1]));
        }
        Self { planes: vec![plane], guards: all_guards, noise, class: worst }
    }

    /// The energy over the noise at a place, in steps, less what leakage may explain.
    fn metric(&self, cover: usize, symbol: usize, place: usize) -> i64 {
        let (shift, quarter) = (place / 4, place % 4);
        energy(self.noise.iter().enumerate().map(|(branch, &noise)| {
            let size = self.planes[quarter][branch][cover].symbols[symbol][shift];
            let guard = self.guards[branch][cover][usize::from(quarter > 0)][shift];
            match (2 * guard > noise, size > guard) {
                (false, _) => 2 * size - noise + NOISE_UNIT,
                (true, true) => 2 * size - guard_loss((size - guard) as usize) - noise + NOISE_UNIT,
                (true, false) => -1,
            }
        }))
    }

    pub fn ask(&mut self, block: &Block, rotation: &Rotation, query: &Query) -> Option<Heard> {
        let (format, resource) = (block.allocation.format, query.resource);
        let window = query.window.min(widest_window(format, resource.n_bits, query.sr_occasion));
        if query.window > 0 && self.planes.len() == 1 {
            self.planes.extend((1..4).map(|quarter| plane(block, rotation, quarter)));
        }
        // One delay past each end of the window is tried too. If it wins, the signal is a neighbour's.
        let reach = if window > 0 { window as i64 + 1 } else { 0 };
        let message_bits = message_bits(format, resource.n_bits, query.sr_occasion);
        let mut tried = Vec::new();
        for (delay, message) in (-reach..=reach).flat_map(|delay| (0..1 << message_bits).map(move |m| (delay, m))) {
            let (bits, sr) =
                (message % (1 << resource.n_bits), resource.n_bits == 0 || message >> resource.n_bits == 1);
            let (cover, symbol, shift) = match format {
                0 => (0, 0, resource.shift + message_shift(resource.n_bits, bits, sr)?),
                _ => (resource.cover, data_bits(resource.n_bits, bits), resource.shift),
            };
            let place = (4 * shift as i64 - delay).rem_euclid(STEPS as i64) as usize;
            tried.push((self.metric(cover, symbol as usize, place), Heard { bits, sr, delay }));
        }
        let best = tried.iter().map(|(metric, _)| *metric).max()?;
        let rarity = rarity(query.strictness, window, message_bits);
        let limit = limit(shift_limit(self.class, self.noise.len(), rarity, block.noise.is_some()));
        let mut winners =
            tried.into_iter().filter(|(metric, _)| *metric == best && best > limit).map(|(_, heard)| heard);
        let inside = |heard: Heard| (heard.delay.unsigned_abs() <= window as u64).then_some(heard);
        // Of equals, only what all of them acknowledge counts.
        let first = inside(winners.next()?)?;
        winners.try_fold(first, |all, next| {
            inside(next).map(|next| Heard { bits: all.bits & next.bits, sr: all.sr && next.sr, ..all })
        })
    }
}
