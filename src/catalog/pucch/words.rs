//! The words of a request to `pucch_rx`.
//!
//! Settings share the width of one sample, since fields of their own would make every sample seven times as wide.

use crate::model::pucch::Query;
use crate::spec::ones;
use crate::spec::pucch::{Cell, Format, RESOURCE_BITS, SAMPLE_BITS};

pub const WORD_BITS: usize = 2 * SAMPLE_BITS;
const STARTS_BLOCK: u64 = 1 << (WORD_BITS - 1);

/// A part of a word: name, lowest bit and width.
type Part = (&'static str, usize, usize);

const CELL: [Part; 8] = [
    ("cell_id", 0, 9),
    ("subframe", 9, 4),
    ("extended_cp", 13, 1),
    ("group_hopping", 14, 1),
    ("shortened", 15, 1),
    ("delta_shift", 16, 2),
    ("n_cs", 18, 3),
    ("two_antennas", 21, 1),
];
const SAMPLE: [Part; 2] = [("I", 0, SAMPLE_BITS), ("Q", SAMPLE_BITS, SAMPLE_BITS)];
const QUERY: [Part; 4] = [("format", 0, 3), ("cqi_len", 4, 4), ("window", 8, 3), ("strictness", 12, 2)];
const TERMINAL: [Part; 2] = [("rnti", 0, 16), ("n_rb_2", 16, 7)];
const RESOURCE: [Part; 1] = [("n_pucch", 0, RESOURCE_BITS)];

/// The layout, for the datasheet.
pub fn about() -> String {
    let describe = |parts: &[Part]| {
        let part = |&(name, low, bits): &Part| match bits {
            1 => format!("{name} [{low}]"),
            _ => format!("{name} [{}:{low}]", low + bits - 1),
        };
        parts.iter().map(part).collect::<Vec<_>>().join(", ")
    };
    format!(
        "To store a block, first a word with bit 23 set and {}; then its 168 samples (extended cyclic prefix: 144), \
         antenna by antenna, each as signed {}. Then, always, a word with bit 23 clear and {} (format {}; window in \
         steps of 1.39 us; strictness 0 to 3, usually 1). For formats 2, 2a and 2b a word with {}. Last, a word with \
         {} for each resource: up to 4 of one block for formats 1, 1a and 1b, otherwise one",
        describe(&CELL),
        describe(&SAMPLE),
        describe(&QUERY),
        super::FORMATS,
        describe(&TERMINAL),
        describe(&RESOURCE),
    )
}

fn pack<const N: usize>(parts: [Part; N], values: [usize; N]) -> u64 {
    parts.iter().zip(values).map(|(&(_, low, bits), value)| (value as u64 & ones(bits)) << low).sum()
}

fn unpack<const N: usize>(parts: [Part; N], word: u64) -> [usize; N] {
    parts.map(|(_, low, bits)| (word >> low & ones(bits)) as usize)
}

/// A cell and the samples of each antenna.
pub type Samples = (Cell, Vec<Vec<[i64; 2]>>);

#[derive(Clone)]
pub struct Request {
    pub block: Option<Samples>,
    pub query: Query,
}

impl Request {
    pub fn words(&self) -> Vec<u64> {
        let (mut words, query) = (Vec::new(), &self.query);
        if let Some((cell, antennas)) = &self.block {
            let [extended, hopping, shortened] = [cell.extended, cell.group_hopping, cell.shortened].map(usize::from);
            let (delta, two) = (cell.delta_shift, antennas.len() - 1);
            words.push(
                STARTS_BLOCK
                    | pack(CELL, [cell.id, cell.subframe, extended, hopping, shortened, delta, cell.n_cs, two]),
            );
            words.extend(antennas.iter().flatten().map(|sample| pack(SAMPLE, sample.map(|part| part as usize))));
        }
        words.push(pack(QUERY, [query.format.code(), query.cqi_len, query.window, query.strictness]));
        words.extend(query.format.cqi.then(|| pack(TERMINAL, [query.rnti, query.n_rb_2])));
        words.extend(query.resources.iter().map(|&resource| pack(RESOURCE, [resource])));
        words
    }

    pub fn starts_block(words: &[u64]) -> bool {
        words[0] & STARTS_BLOCK != 0
    }

    /// `None` if words are missing or out of order. The values may still be bad.
    pub fn parse(words: &[u64]) -> Option<Self> {
        let (block, rest) = if Self::starts_block(words) {
            let [id, subframe, extended, hopping, shortened, delta_shift, n_cs, two] = unpack(CELL, words[0]);
            let [extended, group_hopping, shortened] = [extended, hopping, shortened].map(|flag| flag == 1);
            let cell = Cell { id, subframe, extended, group_hopping, shortened, delta_shift, n_cs };
            let (samples, rest) = words[1..].split_at_checked((1 + two) * cell.elements())?;
            let signed = |part: usize| (part as i64) << (64 - SAMPLE_BITS) >> (64 - SAMPLE_BITS);
            let antenna = |words: &[u64]| words.iter().map(|&word| unpack(SAMPLE, word).map(signed)).collect();
            (Some((cell, samples.chunks(cell.elements()).map(antenna).collect())), rest)
        } else {
            (None, words)
        };
        let [format, cqi_len, window, strictness] = unpack(QUERY, *rest.first().filter(|_| !Self::starts_block(rest))?);
        let format = Format::from_code(format);
        let [rnti, n_rb_2] = if format.cqi { unpack(TERMINAL, *rest.get(1)?) } else { [0; 2] };
        let resources = rest[1 + usize::from(format.cqi)..].iter().map(|&word| unpack(RESOURCE, word)[0]).collect();
        Some(Self { block, query: Query { format, resources, cqi_len, rnti, n_rb_2, window, strictness } })
    }
}
