//! The base-station receiver. `docs/channels/pucch.md` gives the reasons for each step.

use super::arithmetic::Arithmetic;
use super::waveform::{Hopping, Location, Signal, locate, scrambling};
use crate::model::correlator::detect;
use crate::model::encoder::encode;
use crate::spec::ones;
use crate::spec::pucch::receiver::{EDGE_WEIGHTS, MAX_RESOURCES, ROUNDING_SHIFT, ack_factor, cqi_factors};
use crate::spec::pucch::{
    Cell, Format, MAX_CQI_BITS, Place, SUBCARRIERS, UNUSED_COVER, data_symbols, pilot_symbols, slot_symbols,
};
use crate::spec::reed_muller::rm20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    pub format: Format,
    /// The candidates, all in one block; one only for formats 2, 2a and 2b.
    pub resources: Vec<usize>,
    pub cqi_len: usize,
    pub rnti: usize,
    pub n_rb_2: usize,
    /// The steps of timing to search on each side.
    pub window: usize,
    pub strictness: usize,
}

impl Query {
    pub fn is_valid(&self, cell: &Cell) -> bool {
        let block = |&n: &usize| locate(cell, false, n, 0).block;
        cell.allows(self.format)
            && if self.format.cqi {
                self.resources.len() == 1 && (1..=MAX_CQI_BITS).contains(&self.cqi_len)
            } else {
                (1..=MAX_RESOURCES).contains(&self.resources.len())
                    && self.resources.iter().all(|n| block(n) == block(&self.resources[0]))
            }
    }

    /// The cyclic shifts from one terminal to the next that can share its cover.
    fn spacing(&self, cell: &Cell) -> usize {
        if self.format.cqi { 1 } else { cell.delta_shift }
    }

    /// The window, cut to less than half the spacing.
    fn reach(&self, cell: &Cell) -> usize {
        self.window.min(2 * self.spacing(cell) - 1)
    }

    /// The delays to try, in order. Those past the reach are probes for a signal that belongs to a neighbour.
    pub fn delays(&self, cell: &Cell) -> Vec<i64> {
        let reach = self.reach(cell) as i64;
        let probe = (reach > 0).then_some(reach + self.spacing(cell).min(2) as i64);
        [0].into_iter().chain((1..=reach).chain(probe).flat_map(|distance| [distance, -distance])).collect()
    }

    /// The base-2 logarithm of the hypotheses that noise may try, and 4 for each step of strictness.
    fn level(&self, cell: &Cell) -> Option<usize> {
        let Format { cqi, ack_bits } = self.format;
        let messages = if cqi { self.cqi_len + ack_bits } else { ack_bits & 2 };
        let resources = self.resources.len().next_power_of_two().ilog2() as usize;
        Some(messages + resources + self.reach(cell).min(3) + 4 * self.strictness.checked_sub(1)?)
    }
}

/// A transmission that was detected.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Heard {
    /// Its place among the query's resources.
    pub resource: usize,
    pub ack: u64,
    pub cqi: u64,
    /// In steps of the timing search; positive is late.
    pub delay: i64,
    pub metric: u64,
    /// The descrambled code bits of formats 2, 2a and 2b.
    pub soft: Vec<i64>,
}

/// Of two sums of symbols in each slot and antenna, a reference R and a value V.
#[derive(Clone, Copy, Default)]
struct Products {
    /// The real and imaginary parts of V R*.
    dot: f64,
    cross: f64,
    /// |R|^2 + |V|^2, and the same with the edge weights.
    power: f64,
    leak: f64,
}

/// One resource block over a subframe, with what is measured on it once for all queries.
pub struct Block {
    cell: Cell,
    arithmetic: Arithmetic,
    hopping: Hopping,
    antennas: Vec<Vec<[i64; 2]>>,
    /// In the unused cover: on all cyclic shifts, and on those that format 1 has in a mixed block.
    noise: [f64; 2],
    energy: f64,
}

impl Block {
    /// Each antenna has [`Cell::elements`] samples.
    pub fn new(cell: Cell, antennas: Vec<Vec<[i64; 2]>>, arithmetic: Arithmetic) -> Self {
        let block = Self { cell, arithmetic, hopping: Hopping::new(&cell), antennas, noise: [0.0; 2], energy: 0.0 };
        let covers = [0, 1, 2, UNUSED_COVER].map(|cover| block.survey(cover, None));
        let mixed = (0..cell.n_cs).map(|shift| block.survey(UNUSED_COVER, Some(shift))).sum();
        Self { noise: [covers[UNUSED_COVER], mixed], energy: covers.iter().sum(), ..block }
    }

    pub fn cell(&self) -> &Cell {
        &self.cell
    }

    /// `None` is DTX. The query must be valid for the cell.
    pub fn query(&self, query: &Query) -> Option<Heard> {
        let Cell { extended, shortened, n_cs, .. } = self.cell;
        let Format { cqi, ack_bits } = query.format;
        let locations: Vec<_> = query.resources.iter().map(|&n| locate(&self.cell, cqi, n, query.n_rb_2)).collect();
        let heard = if cqi {
            self.report(query, &locations[0])?
        } else {
            let mixed = usize::from(locations[0].mixed);
            let factor = |level| ack_factor(level, self.antennas.len(), extended, shortened, mixed * n_cs);
            let threshold = self.arithmetic.threshold(query.level(&self.cell).map_or(0.0, factor), self.noise[mixed]);
            self.search(query, &locations, [pilot_symbols(false, extended), &data_symbols(false, extended)], threshold)?
        };
        Some(Heard { ack: heard.ack & ones(ack_bits), ..heard })
    }

    /// The best resource, delay and ACK bits above the threshold, unless a probe beats them.
    fn search(&self, query: &Query, locations: &[Location], sums: [&[usize]; 2], threshold: f64) -> Option<Heard> {
        let (mut best, mut heard, adjacent) = (threshold, None, query.spacing(&self.cell) == 1);
        for (resource, location) in locations.iter().enumerate() {
            for delay in query.delays(&self.cell) {
                let signal = Signal { delay, ..self.signal(query.format.cqi, location.places) };
                let products = self.products(&signal, &[0, 1], sums);
                let (metric, ack) = self.decide(&products, query.format.ack_bits);
                let probe = delay.unsigned_abs() as usize > query.reach(&self.cell);
                // Between adjacent shifts the probe is at the very border. A signal there gives it a quarter more.
                let rival = if probe && adjacent { best + self.arithmetic.shift_down(best, 2) } else { best };
                if metric > rival && (query.format.cqi || self.beats_leakage(metric, &products, adjacent)) {
                    best = metric;
                    heard = (!probe).then(|| Heard { resource, ack, delay, metric: metric as u64, ..Heard::default() });
                }
            }
        }
        heard
    }

    /// Formats 2, 2a and 2b: timing and channel from the reference symbols, then the codeword, then its test.
    fn report(&self, query: &Query, location: &Location) -> Option<Heard> {
        let (arithmetic, extended) = (self.arithmetic, self.cell.extended);
        let (pilots, data) = (pilot_symbols(true, extended), data_symbols(true, extended));
        let pair = [pilots[0], pilots[pilots.len() - 1]];
        let first = self.search(query, &[*location], [&pair[..1], &pair[1..]], arithmetic.threshold(0.0, 0.0))?;
        let bare = Signal { delay: first.delay, ..self.signal(true, location.places) };

        let scrambling = scrambling(&self.cell, query.rnti);
        let mut soft = Vec::new();
        for (slot, &symbol) in [0, 1].into_iter().flat_map(|slot| data.iter().map(move |symbol| (slot, symbol))) {
            let products = self.products(&Signal { ack: first.ack, ..bare }, &[slot], [&pair, &[symbol]]);
            for value in [products.dot, products.cross] {
                let value = arithmetic.soft(value, first.metric as f64);
                soft.push(if scrambling >> soft.len() & 1 == 1 { -value } else { value });
            }
        }
        let cqi = detect(&rm20(), query.cqi_len, &soft, 0)?.message.unwrap_or(0);

        let codeword = Some(encode(&rm20(), query.cqi_len, cqi)? ^ scrambling);
        let products =
            self.products(&Signal { codeword, ..bare }, &[0, 1], [&[&pilots[..1], &data].concat(), &pilots[1..]]);
        let (metric, ack) = self.decide(&products, query.format.ack_bits);
        let energy = (0..slot_symbols(extended)).map(|symbol| self.products(&bare, &[0, 1], [&[symbol], &[]]).power);
        let factors = |level| cqi_factors(level, self.antennas.len(), extended, self.cell.shortened);
        let [own, block] = query.level(&self.cell).map_or([0.0; 2], factors);
        let passes = (metric > arithmetic.threshold(own, energy.sum()) && self.beats_leakage(metric, &products, true))
            || (metric > arithmetic.threshold(block, self.energy) && self.beats_leakage(metric, &products, false));
        passes.then_some(Heard { ack, cqi, soft, metric: metric as u64, ..first })
    }

    /// The largest sum of |R + d* V|^2 over the ACK symbols d, and the two bits of that d.
    fn decide(&self, products: &Products, ack_bits: usize) -> (f64, u64) {
        let [dot, cross] = [products.dot, products.cross].map(|part| self.arithmetic.magnitude(part));
        let (lean, ack) = match ack_bits {
            0 => (products.dot, 0),
            2 if cross > dot => (cross, if products.cross < 0.0 { 0b10 } else { 0b01 }),
            _ => (dot, if products.dot < 0.0 { 0b11 } else { 0 }),
        };
        (products.power + 2.0 * lean, ack)
    }

    /// A terminal on an adjacent shift looks like leakage, so there half the guard is enough for a metric that is a
    /// fair share of the block.
    fn beats_leakage(&self, metric: f64, products: &Products, adjacent: bool) -> bool {
        let guard = 3.0 * (products.leak + self.arithmetic.shift_down(self.energy, ROUNDING_SHIFT));
        metric > guard || (adjacent && 2.0 * metric > guard.max(self.energy))
    }

    fn signal(&self, cqi: bool, places: [Place; 2]) -> Signal<'_> {
        Signal { cell: self.cell, hopping: &self.hopping, cqi, places, ack: 0, codeword: None, delay: 0 }
    }

    /// The energy in a cover of length 4: on one cyclic shift, or on all, which is that on all subcarriers.
    fn survey(&self, cover: usize, shift: Option<usize>) -> f64 {
        let place = Place { shift: shift.unwrap_or(0), cover, odd: false };
        let signal = Signal { cell: Cell { shortened: false, ..self.cell }, ..self.signal(false, [place; 2]) };
        let (data, mut energy) = (data_symbols(false, self.cell.extended), 0.0);
        for slot in 0..2 {
            // A short slot has only three data symbols, and no cover to spare.
            let length = if !self.cell.shortened || slot == 0 { 4 } else { 3 * usize::from(cover != UNUSED_COVER) };
            for antenna in &self.antennas {
                let sums = self.despread(&signal, antenna, slot, &data[..length]);
                for group in sums.chunks(if shift.is_some() { SUBCARRIERS } else { 1 }) {
                    energy += power(self.total(group.iter().map(|sum| sum[0])));
                }
            }
        }
        energy
    }

    fn products(&self, signal: &Signal<'_>, slots: &[usize], sums: [&[usize]; 2]) -> Products {
        let mut products = Products::default();
        for (&slot, antenna) in slots.iter().flat_map(|slot| self.antennas.iter().map(move |antenna| (slot, antenna))) {
            let [reference, value] = sums.map(|symbols| {
                let sums = self.despread(signal, antenna, slot, symbols);
                let [plain, edge] = [0, 1].map(|lane| self.total(sums.iter().map(|sum| sum[lane])));
                products.power += power(plain);
                products.leak += power(edge);
                plain
            });
            products.dot += value[0] * reference[0] + value[1] * reference[1];
            products.cross += value[1] * reference[0] - value[0] * reference[1];
        }
        products
    }

    /// For each subcarrier, the sum over some symbols with a signal's phases undone: plain, and with its edge weight.
    fn despread(
        &self,
        signal: &Signal<'_>,
        samples: &[[i64; 2]],
        slot: usize,
        symbols: &[usize],
    ) -> Vec<[[f64; 2]; 2]> {
        let mut sums = vec![[[0.0; 2]; 2]; SUBCARRIERS];
        for &symbol in symbols {
            let row = &samples[(slot * slot_symbols(self.cell.extended) + symbol) * SUBCARRIERS..];
            for (k, phase) in signal.phases(slot, symbol).into_iter().flatten().enumerate() {
                for (part, value) in self.arithmetic.derotate(row[k], phase).into_iter().enumerate() {
                    sums[k][0][part] += value;
                    sums[k][1][part] += self.arithmetic.shift_down(value, 2) * EDGE_WEIGHTS[k] as f64;
                }
            }
        }
        sums
    }

    fn total(&self, terms: impl Iterator<Item = [f64; 2]>) -> [f64; 2] {
        terms.fold([0.0; 2], |sum, term| [sum[0] + term[0], sum[1] + term[1]]).map(|sum| self.arithmetic.round_sum(sum))
    }
}

fn power([i, q]: [f64; 2]) -> f64 {
    i * i + q * q
}
