//! `lte_subframe_rx`.

use super::{ANTENNAS, Core, KEPT, LANES, TERMINALS, Words, samples_after};
use crate::catalog::lte::pucch::{Shared, receiver, scenes};
use crate::catalog::prelude::*;
use crate::catalog::received;
use crate::model::lte::{pucch, pucch3};
use crate::model::slot::lte::{self as model, Entry as Listed};
use crate::rtl::slot::lte::Lte;
use crate::spec::lte::pucch::Format;
use crate::spec::lte::pucch3::{MAX_BITS, PER_BLOCK, RESOURCE_BITS};
use crate::spec::receiver::{MAX_RESOURCES, STEP_US};
use crate::spec::reed_muller::{rm20, rm32};
use crate::spec::signal::Iq;
use crate::spec::slot::lte::*;
use crate::spec::slot::{Extent, Handle, Sample};
use crate::spec::word::{Fields, Shape};

const FORMATS: Parameter = Parameter {
    name: "formats",
    values: "123 1 2 3 12 13",
    default: "123",
    about: "1 for formats 1, 1a and 1b; 2 for 2, 2a and 2b; and 3. An entry of another is bad",
};
const GRID: Parameter =
    Parameter { name: "grid_prb", values: "6 25 50 110", default: "110", about: "The most resource blocks of a grid" };

pub const RECEIVER: Entry = Entry::new(
    "lte_subframe_rx",
    "LTE PUCCH of a whole subframe: a list of terminals and the FFT's grid to a result for each",
    |settings| {
        let formats = ['1', '2', '3'].map(|format| settings.text(&FORMATS).contains(format));
        let builds = [received::in_a_slot(settings, &rm20(), 16), received::in_a_slot(settings, &rm32(), 16)];
        Core::new(Lte { builds, formats }, settings, &GRID).into()
    },
)
.with(&[FORMATS, GRID, ANTENNAS, TERMINALS, KEPT, LANES], &["formats=1 grid_prb=6 antennas=1 terminals=16 kept=2"]);

/// The words of an entry after its handle.
pub fn words(entry: &Listed) -> Vec<u64> {
    let (ask, mut listed) = match *entry {
        Listed::UpTo2b(pucch::Query { format, ref resources, cqi_len: n_bits, rnti, window, strictness, .. }) => (
            Ask { format: format.code(), n_bits, window, strictness, more_resources: resources.len() - 1, rnti },
            resources.clone(),
        ),
        Listed::Format3(pucch3::Query { resource, rnti, n_bits, window, strictness }) => {
            (Ask { format: FORMAT_3, n_bits, window, strictness, more_resources: 0, rnti }, vec![resource])
        }
        Listed::Bad => (Ask { format: 7, ..Ask::default() }, Vec::new()),
    };
    listed.resize(MAX_RESOURCES, 0);
    [ask.pack()]
        .into_iter()
        .chain(listed.chunks(2).map(|two| Resources { first: two[0], second: two[1] }.pack()))
        .collect()
}

impl Words for Lte {
    type Slot = model::Subframe;
    const SHAPES: &'static [Shape] =
        &[Extent::SHAPE, Subframe::SHAPE, Handle::SHAPE, Ask::SHAPE, Resources::SHAPE, Sample::SHAPE];
    const SAMPLES: fn(&[u64], usize) -> std::ops::Range<usize> =
        |words, _| samples_after(words, [HEADER_WORDS, ENTRY_WORDS]);
    const COLUMNS: &'static str = "grid_prb cell_id cp subframe delta_shift n_cs n_rb_2 group_hopping shortened format \
                                   n_pucch [rnti] [cqi_len] [n_bits]";
    const OWN: &'static [&'static str] =
        &["format", "n_pucch", "rnti", "cqi_len", "n_bits", "timing_window_us", "strictness"];

    fn slot(&self, words: &[u64]) -> model::Subframe {
        model::Subframe { cell: Subframe::unpack(words[0]).cell(), formats: self.formats }
    }

    fn listed(&self, header: &[u64], words: &[u64]) -> Listed {
        let Ask { format, n_bits, window, strictness, more_resources, rnti } = Ask::unpack(words[0]);
        let listed = words[1..].iter().map(|&word| Resources::unpack(word)).flat_map(|two| [two.first, two.second]);
        let (resources, n_rb_2) = (Vec::from_iter(listed.take(1 + more_resources)), Subframe::unpack(header[0]).n_rb_2);
        match (format, &resources[..]) {
            (FORMAT_3, &[resource]) => Listed::Format3(pucch3::Query { resource, rnti, n_bits, window, strictness }),
            (FORMAT_3, _) => Listed::Bad,
            _ => {
                let format = Format::from_code(format);
                let cqi_len = if format.cqi { n_bits } else { 0 };
                Listed::UpTo2b(pucch::Query {
                    format,
                    resources,
                    cqi_len,
                    rnti,
                    n_rb_2,
                    window,
                    strictness,
                    noise: None,
                })
            }
        }
    }

    fn read(&self, row: &Row<'_>, n_prb: usize) -> Result<[Vec<u64>; 2], BadCell> {
        let (cell, width) = (Shared::read(&row.with(&[("format", "1")]))?, n_prb.max(6).to_string());
        let entry = if row.text("format") == "3" {
            received::require(self.formats[2], 3)?;
            let resource = row.number("n_pucch", 0..=(2 * PER_BLOCK * n_prb).min(1 << RESOURCE_BITS) - 1)?;
            let (rnti, n_bits) = (row.number("rnti", 0..=u16::MAX.into())?, row.number("n_bits", 1..=MAX_BITS)?);
            let (window, strictness) = (received::window(row, STEP_US)?, received::strictness(row)?);
            Listed::Format3(pucch3::Query { resource, rnti, n_bits, window, strictness })
        } else {
            let query = receiver::query(&row.with(&[("n_prb", &width)]), &Shared::read(row)?, false)?;
            received::require(self.formats[usize::from(query.format.cqi)], 1 + usize::from(query.format.cqi))?;
            if query.format.cqi && query.cqi_len == 0 {
                return Err(BadCell::new("cqi_len", "0 asks for soft values, which only pucch_rx gives"));
            }
            Listed::UpTo2b(query)
        };
        Ok([vec![Subframe::of(cell.cell, cell.n_rb_2).pack()], words(&entry)])
    }

    fn lengths(&self, entry: &Listed) -> [usize; 2] {
        match entry {
            Listed::UpTo2b(query) => [query.format.ack_bits, query.cqi_len],
            Listed::Format3(query) => [0, query.n_bits],
            Listed::Bad => [0; 2],
        }
    }

    fn step_us(&self, _: &model::Subframe) -> f64 {
        STEP_US
    }

    /// The bench's grids are narrower than any carrier, to keep it short.
    fn draw(&self, terminals: usize, rng: &mut Rng) -> (Vec<u64>, usize, Vec<(Vec<u64>, Vec<Iq>)>) {
        let (cell, n_rb_2, n_prb) = (scenes::cell(rng), rng.random_range(0..2), rng.random_range(2..=4));
        let terminal = |_| {
            let (resource, rnti) = (rng.random_range(0..40) >> rng.random_range(0..2), rng.random::<u16>().into());
            let (window, strictness) = (pick(&[0, 0, 0, 3], rng), pick(&[0, 1, 1, 2], rng));
            let (entry, sent) = if self.formats[2] && rng.random_ratio(1, 5) {
                let (resource, n_bits) = (resource % 16, rng.random_range(1..=MAX_BITS));
                let sent = pucch3::Transmission {
                    cell,
                    n_prb: 50,
                    resource,
                    rnti,
                    n_bits,
                    bits: rng.random::<u64>() & ones(n_bits),
                };
                (Listed::Format3(pucch3::Query { resource, rnti, n_bits, window, strictness }), sent.elements())
            } else {
                let format = Format::from_code(pick(&[0, 1, 1, 1, 2, 2, 2, 4, 5, 6], rng));
                let report = pucch::Report { length: usize::from(format.cqi) * rng.random_range(1..8), bits: 1 };
                let ack = rng.random::<u64>() & ones(format.ack_bits);
                let sent = pucch::Transmission { cell, format, n_prb: 50, n_rb_2, resource, rnti, report, ack };
                let resources = (resource..).take(if format.cqi { 1 } else { pick(&[1, 1, 2, 4], rng) }).collect();
                let query = pucch::Query {
                    format,
                    resources,
                    cqi_len: report.length,
                    rnti,
                    n_rb_2,
                    window,
                    strictness,
                    noise: None,
                };
                (Listed::UpTo2b(query), sent.elements())
            };
            (words(&entry), sent.unwrap_or_default())
        };
        (vec![Subframe::of(cell, n_rb_2).pack()], n_prb, (0..terminals).map(terminal).collect())
    }
}
