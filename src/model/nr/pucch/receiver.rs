//! Where the receiver finds each format.

use super::precoded::pilot_phases;
use super::waveform::{block_phases, cell_shift, group, scrambling};
use crate::model::encoder::encode;
use crate::model::fast::rm32_message;
use crate::model::nr::{polar, uci};
use crate::model::receiver::long::Demodulator;
use crate::model::receiver::shift::{self, Place, Tuning};
use crate::model::receiver::{Measures, Samples, coded};
use crate::spec::nr::polar::{STRONG_SHIFT, USUAL_LIST};
use crate::spec::nr::pucch::precoded::FINE_BITS;
use crate::spec::nr::pucch::*;
use crate::spec::nr::uci::MAX_K;
use crate::spec::receiver::MAX_RESOURCES;
use crate::spec::receiver::coded::FLAT_BLOCKS;
use crate::spec::receiver::long::{STRONG_SNR, rule};
use crate::spec::receiver::shift::{Offsets, nr_hops};
use crate::spec::reed_muller::rm32;
use crate::spec::signal::{ANGLE_BITS, Iq, angle};
use crate::spec::{bits_of, ones, word_of};
use std::array::from_fn;
use std::sync::Arc;

/// What the antennas received.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Block {
    pub allocation: Allocation,
    pub antennas: Vec<Vec<Iq>>,
    /// 32 log2 of the rms of the noise in one real value, if it is given.
    pub noise: Option<i64>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Query {
    /// The candidates; one only from format 2 on. The length of the last counts for all.
    pub resources: Vec<Resource>,
    pub sr_occasion: bool,
    /// The steps of delay to search on each side.
    pub window: usize,
    pub strictness: usize,
}

impl Query {
    pub fn is_valid(&self, allocation: &Allocation) -> bool {
        let fits = |resource: &Resource| resource.fits(allocation) && !allocation.is_ambiguous(resource.n_bits);
        let most = if allocation.format >= 2 { 1 } else { MAX_RESOURCES };
        (1..=most).contains(&self.resources.len()) && self.resources.iter().all(fits)
    }

    pub fn n_bits(&self) -> usize {
        self.resources.last().map_or(0, |resource| resource.n_bits)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Heard {
    /// Its place among the query's resources.
    pub resource: usize,
    pub bits: Vec<bool>,
    pub sr: bool,
    pub measures: Measures,
}

/// A block that can be asked about.
pub struct Stored {
    allocation: Allocation,
    noise: Option<i64>,
    pub samples: Samples,
    pub shifts: shift::Block,
    /// That of the polar decoder.
    list: usize,
}

/// The symbol and the resource blocks of each branch of format 2.
fn stretches(allocation: &Allocation) -> Vec<(usize, std::ops::Range<usize>)> {
    let width = allocation.n_prb;
    let of_symbol = |symbol| (0..width).step_by(FLAT_BLOCKS).map(move |at| (symbol, at..width.min(at + FLAT_BLOCKS)));
    (0..allocation.n_symbols).flat_map(of_symbol).collect()
}

fn layout(allocation: &Allocation) -> shift::Layout {
    let sequence = |symbol: usize| {
        let (group, shift) = (group(allocation, allocation.hop(symbol)), cell_shift(allocation, symbol));
        from_fn(|k| (3 * base_phase(group, k) + 2 * shift * k) % 24)
    };
    let (hops, branches) =
        if allocation.format < 2 { (nr_hops(allocation), allocation.branches()) } else { (vec![], vec![]) };
    let sequences = branches.into_iter().map(|symbols| symbols.map(sequence).collect()).collect();
    shift::Layout {
        offsets: (allocation.format < 2).then(|| Offsets::nr(&hops)).flatten(),
        hops,
        sequences,
        spacing: 1,
    }
}

impl Stored {
    pub fn new(block: &Block) -> Self {
        Self::tuned(block, shift::FITTED.clone())
    }

    pub fn tuned(&Block { allocation, ref antennas, noise }: &Block, tuning: Arc<Tuning>) -> Self {
        let rows: Vec<usize> = match allocation.format {
            2 => stretches(&allocation).iter().map(|(_, blocks)| blocks.len()).collect(),
            _ => allocation.branches().iter().map(|symbols| symbols.len() * allocation.width()).collect(),
        };
        let (samples, shifts) = (Samples::new(antennas, &rows), shift::Block::new(layout(&allocation), tuning));
        Self { allocation, noise: noise.map(|noise| noise >> 1), samples, shifts, list: USUAL_LIST }
    }

    pub fn with_list(self, list: usize) -> Self {
        Self { list, ..self }
    }

    pub fn allocation(&self) -> &Allocation {
        &self.allocation
    }

    /// `None` is DTX. The query must be valid.
    pub fn ask(&self, query: &Query) -> Option<Heard> {
        match self.allocation.format {
            0 | 1 => self.answer(query),
            2 if query.n_bits() <= MAX_K => self.report(query),
            _ => self.long(query),
        }
    }

    /// The angles of format 2's reference signal in a resource block, and 0 for its data.
    fn pilot_angles(&self, symbol: usize, block: usize) -> [i64; SUBCARRIERS] {
        let eighths = block_phases(&self.allocation, symbol, block, 0);
        from_fn(|k| if PILOTS.contains(&k) { angle(eighths[k] as f64 / 8.0) } else { 0 })
    }

    fn long(&self, query: &Query) -> Option<Heard> {
        let (allocation, Resource { cover, n_bits, .. }) = (&self.allocation, query.resources[0]);
        let known = |symbol: usize| match (allocation.is_precoded(), allocation.pilot_symbols().contains(&symbol)) {
            (false, _) => (0..allocation.n_prb).flat_map(|block| self.pilot_angles(symbol, block)).collect(),
            (true, false) => vec![0; SUBCARRIERS * allocation.width()],
            (true, true) => pilot_phases(allocation, cover, symbol)
                .map(|it| it.0.angle() + (it.1 >> (FINE_BITS - ANGLE_BITS)))
                .collect(),
        };
        let (soft, measures) =
            Demodulator::new(&self.samples, allocation, known).soft(cover, query.window > 0, self.shifts.weights());
        let most = (1 << (crate::spec::receiver::SOFT_BITS - 1)) - 1;
        let soft: Vec<i64> =
            soft.into_iter().zip(scrambling(allocation)).map(|(x, bit)| if bit { (-x).min(most) } else { x }).collect();
        let strong = measures.snr as i64 >= STRONG_SNR;
        let bits = match n_bits {
            ..=MAX_K => {
                let (message, verdict) = uci::receive(n_bits, 2, &soft, rule(), 0)?;
                let magnitude: i64 = soft.iter().map(|x| x.abs()).sum();
                let fits = !strong || verdict.metric >= magnitude - (magnitude >> (STRONG_SHIFT - 1));
                bits_of(message.filter(|_| fits)?, n_bits)
            }
            _ => polar::decode_if(strong, n_bits, &soft, self.list)??,
        };
        Some(Heard { bits, measures, ..Heard::default() })
    }

    fn answer(&self, query: &Query) -> Option<Heard> {
        let (format, n_bits) = (self.allocation.format, query.n_bits());
        let split = |message: u64| (message & ones(n_bits), n_bits == 0 || message >> n_bits == 1);
        let messages = |&Resource { shift, cover, .. }: &Resource| {
            let place = |(bits, sr)| match message_shift(n_bits, bits, sr).filter(|_| format == 0) {
                Some(further) => Place { shift: (shift + further) % SUBCARRIERS, cover: 0, quarter: 0 },
                None => Place { shift, cover, quarter: qpsk_phase(data_bits(n_bits, bits)) / 2 },
            };
            (0..1 << message_bits(format, n_bits, query.sr_occasion))
                .map(|message| [place(split(message)); 2])
                .collect()
        };
        let reach = query.window.min(widest_window(format, n_bits, query.sr_occasion)) / 2;
        let places = query.resources.iter().map(messages).collect();
        let asked = shift::Query { places, reach, strictness: query.strictness, noise: self.noise };
        let shift::Heard { resource, message, measures } = self.shifts.ask(&self.samples, &asked)?;
        let (bits, sr) = split(message);
        Some(Heard { resource, bits: bits_of(bits, n_bits), sr, measures })
    }

    fn report(&self, query: &Query) -> Option<Heard> {
        let (allocation, n_bits) = (&self.allocation, query.n_bits());
        let row = |symbol, block| coded::Row { angles: Some(self.pilot_angles(symbol, block)), pilot: false };
        let stretches = stretches(allocation);
        let decode = |soft: &[i64]| {
            let message = rm32_message(n_bits, from_fn(|i| coded::coarse(soft[i])));
            (message, encode(&rm32(), n_bits, message).expect("the query is valid"))
        };
        let asked = coded::Query {
            spreading: coded::Spreading::None,
            rows: stretches
                .iter()
                .map(|(symbol, blocks)| blocks.clone().map(|block| row(*symbol, block)).collect())
                .collect(),
            scrambling: scrambling(allocation).chunks(2).map(|pair| word_of(pair.iter().copied())).collect(),
            period: 2 * DATA.len(),
            decode: Some(&decode),
            message_bits: n_bits,
            ack_bits: 0,
            searched: query.window > 0,
            strictness: query.strictness,
            noise: self.noise,
        };
        let heard = coded::receive(&self.samples, &asked, self.shifts.weights());
        heard.detected.then_some(Heard {
            bits: bits_of(heard.message, n_bits),
            measures: heard.measures,
            ..Heard::default()
        })
    }
}
