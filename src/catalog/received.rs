//! The parameters, the columns and the words that the receivers of resource elements share.

use super::design::Timing;
use super::dtx::NOISE;
use super::parameters::{BANK, Parameter, Settings};
use super::row::{BadCell, Row};
use crate::rtl::axis;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::pucch::{Build, Delays, Work};
use crate::spec::code::Code;
use crate::spec::lte::pucch::words::{CellWord, SampleWord};
use crate::spec::receiver::*;
use crate::spec::signal::{Iq, Multiplier};
use crate::spec::word::Fields;
use std::ops::Range;
use std::sync::OnceLock;

pub const MULTIPLIER: Parameter = Parameter {
    name: "multiplier",
    values: "logic dsp",
    default: "logic",
    about: "With dsp, products are left to the chip's multipliers; the HX8K has none",
};
pub const ANTENNAS: Parameter =
    Parameter { name: "antennas", values: "2 4", default: "2", about: "The most antennas of a block" };

pub const LANES: Parameter = Parameter {
    name: "lanes",
    values: "1 2 4 6 12",
    default: "1",
    about: "The subcarriers in a beat. With more than 1, for chips with multipliers, blocks and queries overlap",
};

/// Each antenna's column.
pub const SAMPLES: [&str; MAX_ANTENNAS] = ["re", "re2", "re3", "re4"];
pub const COLUMNS: &str = "re [re2] [re3] [re4] [timing_window_us] [strictness]";

pub const RATE: &str = "one block at a time. Queries of a shift format on a stored block overlap: each takes 2 \
                        clocks, and one for each message, delay, antenna and hop";
const RATE_ON_LANES: &str = "up to 7 blocks of a shift format with the same header overlap, and a query takes a \
                             clock for each delay, antenna and hop. A coded query has the core to itself";
pub const LATENCY: &str = "by the format, the antennas and the search; docs/design/receiver.md has a table";

/// What a core is built with, and the latencies that its hardware then has.
pub struct Built {
    pub build: Build,
    delays: OnceLock<Delays>,
}

impl Built {
    pub fn new(settings: &Settings, code: &Code) -> Self {
        let build = Build {
            antennas: settings.number(&ANTENNAS),
            lanes: settings.number(&LANES),
            given: settings.choice(&NOISE, [false, true]),
            multiplier: settings.choice(&MULTIPLIER, [Multiplier::Logic, Multiplier::Dsp]),
            plan: Plan::new(code, settings.number(&BANK), DECODER_BITS),
            bank: settings.number(&BANK),
            polar: None,
        };
        Self { build, delays: OnceLock::new() }
    }

    pub fn rate(&self, on_one_lane: &'static str) -> &'static str {
        if self.build.lanes == 1 { on_one_lane } else { RATE_ON_LANES }
    }

    pub fn timing<R>(&self, work: &Work, receiver: impl FnOnce(&mut Delays) -> R) -> Timing {
        let delays = self.delays.get_or_init(|| {
            let mut delays = Delays::default();
            receiver(&mut delays);
            delays
        });
        let (latency, interval) = delays.clocks(work, &self.build);
        Timing { interval, latency: latency + axis::LATENCY }
    }
}

/// For a receiver inside a slot core.
pub fn in_a_slot(settings: &Settings, code: &Code, bank: usize) -> Build {
    let own = Built::new(settings, code).build;
    Build { antennas: own.antennas.max(2), plan: Plan::new(code, bank, DECODER_BITS), bank, ..own }
}

pub fn require(built: bool, format: usize) -> Result<(), BadCell> {
    let lacks = || BadCell::new("format", format!("this build lacks format {format}; add it to --set formats"));
    built.then_some(()).ok_or_else(lacks)
}

pub fn require_antennas(column: &'static str, count: usize, most: usize) -> Result<usize, BadCell> {
    (count <= most).then_some(count).ok_or_else(|| {
        BadCell::new(column, format!("this build has {most} of {count} antennas; add --set antennas={count}"))
    })
}

/// The antennas that a header's two flags stand for, in a build for up to `most`.
pub fn antenna_count(two: bool, four: bool, most: usize) -> usize {
    if four && most == MAX_ANTENNAS { most } else { 1 + usize::from(two) }
}

/// Where the samples lie in a request to either LTE receiver.
pub fn lte_samples(words: &[u64], most: usize) -> Range<usize> {
    let first = CellWord::unpack(words.first().copied().unwrap_or(0));
    let antennas = antenna_count(first.two_antennas, first.four_antennas, most);
    1..1 + usize::from(first.starts_block) * antennas * first.cell().elements()
}

pub fn sample_words(antennas: &[Vec<Iq>]) -> impl Iterator<Item = u64> {
    antennas.iter().flatten().map(|&[i, q]| SampleWord { i, q }.pack())
}

/// The samples of so many antennas, and the words after them; `None` if there are too few.
pub fn split_samples(words: &[u64], antennas: usize, elements: usize) -> Option<(Vec<Vec<Iq>>, &[u64])> {
    let (samples, rest) = words.split_at_checked(antennas * elements)?;
    let antenna = |words: &[u64]| words.iter().map(|&word| SampleWord::unpack(word)).map(|x| [x.i, x.q]).collect();
    Some((samples.chunks(elements).map(antenna).collect(), rest))
}

/// Each antenna's samples; `None` if `re` is the word `stored`, which asks about the block of an earlier row.
///
/// An antenna that is left out before or beside a later one is silent.
pub fn antennas(row: &Row<'_>, most: usize, bits: usize, elements: usize) -> Result<Option<Vec<Vec<Iq>>>, BadCell> {
    let stored = |column| row.text(column).eq_ignore_ascii_case("stored");
    let last = SAMPLES.iter().rposition(|&column| !row.text(column).is_empty() && !stored(column)).unwrap_or(0);
    let antenna = |&column: &&'static str| match column != "re" && row.text(column).is_empty() {
        true => Ok(vec![[0; 2]; elements]),
        false => row.frame(column, bits, 2 * elements).map(|parts| parts.as_chunks().0.to_vec()),
    };
    match (stored("re"), last) {
        (true, 0) => Ok(None),
        (true, _) => Err(BadCell::new(SAMPLES[last], "re asks for the stored block, so there can be no new samples")),
        _ => {
            let count = require_antennas(SAMPLES[last], (last + 1).next_power_of_two(), most)?;
            SAMPLES[..count].iter().map(antenna).collect::<Result<_, _>>().map(Some)
        }
    }
}

/// The whole steps of the search in `timing_window_us`; the printed 1.39 counts as one.
pub fn window(row: &Row<'_>, step_us: f64) -> Result<usize, BadCell> {
    let us = row.or("timing_window_us", 0.0, |column| row.real(column, 0.0..=1000.0))?;
    Ok((((us + 0.005) / step_us) as usize).min(MAX_WINDOW))
}

pub fn strictness(row: &Row<'_>) -> Result<usize, BadCell> {
    row.number_or("strictness", USUAL_STRICTNESS, 0..=MAX_STRICTNESS)
}

/// A result's delay in steps of the search. An image without `snr` has no `delay` either, and gives whole steps.
pub fn delay_steps(steps: i64, delay: i64, snr: u64) -> f64 {
    if snr == 0 { steps as f64 } else { (delay * SHIFT_STEPS as i64) as f64 / SHIFT_PARTS as f64 }
}

/// The `timing_us` cell.
pub fn timing_us(steps: i64, delay: i64, snr: u64, step_us: f64) -> String {
    format!("{:.2}", delay_steps(steps, delay, snr) * step_us)
}

/// The `snr_db` cell.
pub fn snr_db(snr: u64) -> Option<String> {
    (snr > 0).then(|| format!("{:.1}", 10.0 * 2f64.log10() * (snr as i64 - SNR_OF_ONE) as f64 / 16.0))
}
