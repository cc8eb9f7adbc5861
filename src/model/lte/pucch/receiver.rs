//! The base-station receiver, bit for bit as the hardware. `docs/channels/pucch.md` gives the reasons for each step.

use super::query::{Heard, Query};
use super::spectrum::{Bins, Meter, are_alike, sparse_votes, transform};
use super::waveform::{Hopping, Location, Signal, locate, scrambling};
use super::weight::{Cut, Scale, Suspects};
use crate::model::correlator::detect;
use crate::model::encoder::encode;
use crate::model::signal::{at_full_scale, log};
use crate::spec::lte::pucch::receiver::*;
use crate::spec::lte::pucch::{ACK_QUARTERS, Cell, Place, SAMPLE_BITS, TURN, pilot_symbols};
use crate::spec::ones;
use crate::spec::reed_muller::rm20;
use crate::spec::signal::{Iq, Multiplier, OCTAVE, Rotation, Rotations};
use std::array::from_fn;
use std::sync::OnceLock;

static ROTATIONS: Rotations = Rotations::new(CORDIC_STAGES, TURN);

/// The noise level of each branch, whether it is loud, the class of that estimate, and whether the antennas share it.
struct Noise {
    levels: Vec<i64>,
    loud: Vec<bool>,
    class: usize,
    alike: bool,
    /// The levels are only what a decoded word with ACK bits leaves.
    sparse: bool,
}

impl Noise {
    /// The levels to weigh by: a branch takes the given noise, or the mean of all, unless it has clearly another.
    fn shared(&self, given: Option<usize>, extended: bool) -> Vec<i64> {
        let given = given.map(|rms| {
            let octave = (rms | 1).ilog2();
            2 * OCTAVE as i64 * i64::from(octave)
                + given_level((rms << GIVEN_BITS >> octave) % (1 << GIVEN_BITS), extended)
        });
        let (count, width) = (self.levels.len() as i64, agreement(self.class, given.is_some()));
        let mean = (self.levels.iter().sum::<i64>() + count / 2) / count;
        // A wrong word can fit one slot exactly, so in a sparse block it answers for the other too.
        let least = if self.sparse { Some(mean) } else { given };
        let level = |&own: &i64| match least {
            Some(least) if own - least <= width => least,
            None if (1 - width..=width).contains(&(own - mean)) => mean,
            _ => own,
        };
        self.levels.iter().map(level).collect()
    }
}

/// The best hypothesis so far.
#[derive(Clone, Copy)]
struct Best {
    level: i64,
    /// False if there is none, or if it is a probe or ties with another resource.
    counts: bool,
    resource: usize,
    delay: i64,
    ack: u64,
}

impl Best {
    const NONE: Self = Self { level: i64::MIN, counts: false, resource: 0, delay: 0, ack: 0 };

    fn offer(&mut self, rival: Self) {
        if rival.level > self.level {
            *self = rival;
        } else if rival.level == self.level {
            self.ack &= rival.ack;
            self.counts &= rival.resource == self.resource;
        }
    }
}

/// One resource block over a subframe. Each transform is made once, for the first query that needs it.
pub struct Block {
    cell: Cell,
    hopping: Hopping,
    antennas: Vec<Vec<Iq>>,
    rotation: &'static Rotation,
    /// For each slot and cover.
    witnesses: [[Vec<Witness>; 3]; 2],
    /// For format 1 and for format 2, a pass for each fraction of a cyclic shift.
    passes: [[OnceLock<Vec<Bins>>; PASSES]; 2],
    /// For a whole block, the mixed block and format 2.
    noise: [OnceLock<Noise>; 3],
}

impl Block {
    /// Each antenna has [`Cell::elements`] samples.
    pub fn new(cell: Cell, antennas: Vec<Vec<Iq>>, multiplier: Multiplier) -> Self {
        let covers = pilot_symbols(false, cell.extended).len();
        let of = |short| from_fn(|cover| witnesses(cover % covers, cell.delta_shift, cell.extended, short));
        let (hopping, witnesses) = (Hopping::new(&cell), [of(false), of(cell.shortened)]);
        let rotation = ROTATIONS.with(multiplier);
        Self { cell, hopping, antennas, rotation, witnesses, passes: Default::default(), noise: Default::default() }
    }

    pub fn cell(&self) -> &Cell {
        &self.cell
    }

    /// `None` is DTX. The query must be valid for the cell.
    pub fn query(&self, query: &Query) -> Option<Heard> {
        let locate = |&n: &usize| locate(&self.cell, query.format.cqi, n, query.n_rb_2);
        let locations: Vec<_> = query.resources.iter().map(locate).collect();
        let purpose = match (query.format.cqi, locations[0].mixed) {
            (true, _) => Purpose::Symbols,
            (false, true) => Purpose::Mixed,
            (false, false) => Purpose::Whole,
        };
        let noise = self.noise[purpose as usize]
            .get_or_init(|| self.measure(self.pass(purpose, 0), purpose, [0; 2], &[i64::MAX; 4]));
        let mut best = self.search(query, &locations, purpose, noise);
        let mut heard = Heard { resource: best.resource, delay: best.delay, ..Heard::default() };
        if query.format.cqi && best.counts {
            heard.soft = self.soft(query, &locations[0], noise, &best);
            heard.cqi = detect(&rm20(), query.cqi_len, &heard.soft, 0)?.message.unwrap_or(0);
            best = self.confirm(query, &locations[0], noise, &best, encode(&rm20(), query.cqi_len, heard.cqi)?);
        }
        let class = query.noise.is_none().then_some(noise.class);
        let passes = best.level > known_limit(query.rank(&self.cell), self.antennas.len(), class);
        let ack = best.ack & ones(query.format.ack_bits);
        (best.counts && passes).then_some(Heard { ack, metric: best.level as u64, ..heard })
    }

    fn signal(&self, cqi: bool, delay: i64) -> Signal<'_> {
        let places = [Place::default(); 2];
        Signal { cell: self.cell, hopping: &self.hopping, cqi, places, ack: 0, codeword: None, delay }
    }

    fn pass(&self, purpose: Purpose, fraction: usize) -> &[Bins] {
        let cqi = purpose == Purpose::Symbols;
        self.passes[usize::from(cqi)][fraction]
            .get_or_init(|| transform(&self.antennas, self.rotation, &self.signal(cqi, -(fraction as i64)), purpose))
    }

    /// The slot of each branch.
    fn slots(&self) -> impl Iterator<Item = usize> {
        (0..2 * self.antennas.len()).map(|branch| branch / self.antennas.len())
    }

    fn measure(&self, branches: &[Bins], purpose: Purpose, own: [usize; 2], ceilings: &[i64]) -> Noise {
        let surveys = [0, 1].map(|slot| Survey::new(&self.cell, purpose, slot));
        let meters = [0, 1].map(|slot| Meter::new(&surveys[slot], own[slot]));
        let level = |(branch, slot): (usize, usize)| {
            let samples = self.antennas[branch % self.antennas.len()].chunks(self.cell.elements() / 2).nth(slot);
            let clipped = at_full_scale(samples.unwrap_or_default(), SAMPLE_BITS) >= CLIPPED_SAMPLES;
            meters[slot].noise(&branches[branch], ceilings[branch], clipped)
        };
        let (levels, loud) = self.slots().enumerate().map(level).unzip();
        Noise { levels, loud, class: surveys[1].class(), alike: are_alike(branches, &surveys), sparse: false }
    }

    /// The bins of a branch that hold a place at some delay, and the cyclic shift in them.
    fn bins(&self, purpose: Purpose, branch: usize, place: Place, delay: i64) -> (&Bins, usize) {
        let position = ((PASSES * place.shift) as i64 - delay).rem_euclid(TURN as i64) as usize;
        (&self.pass(purpose, position % PASSES)[branch], position / PASSES)
    }

    /// The best resource, delay and ACK bits; for format 2, by its reference symbols alone.
    fn search(&self, query: &Query, locations: &[Location], purpose: Purpose, measured: &Noise) -> Best {
        let (extended, cqi) = (self.cell.extended, query.format.cqi);
        let noise = measured.shared(query.noise, extended);
        let (mut best, adjacent) = (Best::NONE, query.spacing(&self.cell) == 1);
        for (resource, location) in locations.iter().enumerate() {
            for delay in query.delays(&self.cell) {
                let terms = self.slots().enumerate().map(|(branch, slot)| {
                    let (place, noise) = (location.places[slot], noise[branch]);
                    let (bins, shift) = self.bins(purpose, branch, place, delay);
                    let (pilot_row, quarters) = (PILOT_ROW + place.cover, usize::from(place.odd));
                    if cqi {
                        return Cut { shift, pilot_row, data_row: PILOT_ROW + 1, quarters }
                            .terms(bins, Scale::plain(noise));
                    }
                    let cut = Cut { shift, pilot_row, data_row: data_row(place.cover, extended), quarters };
                    let short = self.cell.shortened && slot == 1;
                    let (witnesses, balance) = (&self.witnesses[slot][place.cover], Some(balance(extended, short)));
                    let suspects =
                        Suspects { adjacent, loud: measured.loud[branch], decoded: false, witnesses, balance };
                    cut.terms(bins, cut.scale(bins, noise, &suspects))
                });
                let (sums, probe) = (total(terms), delay.unsigned_abs() as usize > query.reach(&self.cell));
                let doubts = Doubts { border: probe && adjacent, alike: measured.alike && !cqi, ..Doubts::default() };
                for quarters in ack_symbols(query) {
                    let level = log(sums[quarters]) - doubts.handicap();
                    best.offer(Best { level, counts: !probe, resource, delay, ack: ACK_QUARTERS[quarters] as u64 });
                }
            }
        }
        best
    }

    /// Each data symbol of format 2 against the reference symbols of its slot, on the scale of their metric.
    fn soft(&self, query: &Query, location: &Location, noise: &Noise, pilots: &Best) -> Vec<i64> {
        let (noise, scrambling) = (noise.shared(query.noise, self.cell.extended), scrambling(&self.cell, query.rnti));
        let turned = (4 - ACK_QUARTERS[pilots.ack as usize]) % 4;
        let mut soft = Vec::new();
        for (slot, data_row) in [0, 1].into_iter().flat_map(|slot| DATA_ROWS.map(|row| (slot, row))) {
            let branches = self.slots().enumerate().filter(|&(_, of)| of == slot);
            let sums = total(branches.flat_map(|(branch, _)| {
                let (bins, shift) = self.bins(Purpose::Symbols, branch, location.places[slot], pilots.delay);
                let scale = Scale::plain(noise[branch] + pilots.level - SOFT_UNIT);
                [(PILOT_ROW, 0), (PILOT_ROW + 1, turned)]
                    .map(|(pilot_row, quarters)| Cut { shift, pilot_row, data_row, quarters }.terms(bins, scale))
            }));
            for part in 0..2 {
                let difference = sums[part] as i64 - sums[part + 2] as i64;
                let value = soft_value(difference);
                soft.push(if scrambling >> soft.len() & 1 == 1 { -value } else { value });
            }
        }
        soft
    }

    /// The noise that a decoded word leaves in the first of its passes. With ACK bits the bins vote on whether the
    /// block is sparse: those of that pass against its mean energy, and those of the others against that noise.
    fn residue(&self, passes: &[Vec<Bins>], shifts: [usize; 2], symbols: &Noise) -> Noise {
        if passes.len() == 1 {
            return self.measure(&passes[0], Purpose::Decoded, shifts, &symbols.levels);
        }
        let mut votes = 0;
        let ceiling = |(bins, &mean)| {
            votes += sparse_votes(bins, mean);
            if votes > 0 { i64::MAX } else { mean }
        };
        let ceilings: Vec<i64> = passes[0].iter().zip(&symbols.levels).map(ceiling).collect();
        let noise = self.measure(&passes[0], Purpose::DecodedWithAck, shifts, &ceilings);
        let later = passes[1..].iter().flat_map(|branches| branches.iter().zip(&noise.levels));
        Noise { sparse: votes + later.map(|(bins, &level)| sparse_votes(bins, level)).sum::<i64>() > 0, ..noise }
    }

    /// The metric of all symbols with the decoded word undone, for each ACK symbol from that of the search on.
    fn confirm(&self, query: &Query, location: &Location, symbols: &Noise, pilots: &Best, word: u64) -> Best {
        let (extended, has_ack) = (self.cell.extended, query.format.ack_bits > 0);
        let codeword = Some(word ^ scrambling(&self.cell, query.rnti));
        let shifts = location.places.map(|place| place.shift);
        let ack = |quarters| ACK_QUARTERS[(ACK_QUARTERS[pilots.ack as usize] + quarters) % 4] as u64;
        let pass = |ack| {
            let signal = Signal { ack, codeword, ..self.signal(true, pilots.delay) };
            transform(&self.antennas, self.rotation, &signal, Purpose::Decoded)
        };
        let passes: Vec<_> = ack_symbols(query).map(ack).map(pass).collect();
        let measured = self.residue(&passes, shifts, symbols);
        let noise = measured.shared(query.noise, extended);
        let (long, two_antennas) = (query.cqi_len >= LONG_REPORT, self.antennas.len() == 2);
        let doubts = Doubts { border: false, alike: symbols.alike, sparse: measured.sparse, long, two_antennas };
        // Without ACK bits to protect, a strong report is heard even if it was decoded wrongly.
        let witnesses = &if has_ack { witnesses(0, 0, extended, false) } else { Vec::new() };
        let balance = has_ack.then(|| balance(extended, false));
        let mut best = Best::NONE;
        for (ack, branches) in ack_symbols(query).map(ack).zip(&passes) {
            let terms = self.slots().zip(branches).enumerate().map(|(branch, (slot, bins))| {
                let cut =
                    Cut { shift: shifts[slot], pilot_row: PILOT_ROW, data_row: data_row(0, extended), quarters: 0 };
                let suspects =
                    Suspects { adjacent: true, loud: measured.loud[branch], decoded: true, witnesses, balance };
                cut.terms(bins, cut.scale(bins, noise[branch], &suspects))
            });
            best.offer(Best { level: log(total(terms)[0]) - doubts.handicap(), ack, ..*pilots });
        }
        best
    }
}

/// The quarter turns of the format's ACK symbols, in the order in which they are tried.
fn ack_symbols(query: &Query) -> impl Iterator<Item = usize> {
    [0, 2, 1, 3].into_iter().take(1 << query.format.ack_bits)
}

fn total(terms: impl Iterator<Item = [u64; 4]>) -> [u64; 4] {
    terms.fold([0; 4], |sums, term| from_fn(|i| sums[i] + term[i]))
}

/// A weak value keeps its sign.
fn soft_value(difference: i64) -> i64 {
    ((difference ^ (difference >> 63)) >> SOFT_SHIFT).clamp(1, ones(SOFT_BITS - 1) as i64) * difference.signum()
}

/// [`limit`], worked out once.
fn known_limit(rank: usize, antennas: usize, class: Option<usize>) -> i64 {
    static KNOWN: [[[OnceLock<i64>; RANKS]; 2]; SAMPLES.len() + 1] =
        [const { [const { [const { OnceLock::new() }; RANKS] }; 2] }; SAMPLES.len() + 1];
    *KNOWN[class.unwrap_or(SAMPLES.len())][antennas - 1][rank].get_or_init(|| limit(rank, antennas, class))
}
