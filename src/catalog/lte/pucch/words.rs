//! A request to `pucch_rx`, to and from the words of `spec::lte::pucch::words`.

use crate::catalog::received::{antenna_count, sample_words, split_samples};
use crate::model::lte::pucch::Query;
use crate::spec::lte::pucch::words::{CellWord, NoiseWord, QueryWord, ResourceWord, TerminalWord};
use crate::spec::lte::pucch::{Cell, Format};
use crate::spec::signal::Iq;
use crate::spec::word::Fields;

/// A cell and the samples of each antenna.
pub type Samples = (Cell, Vec<Vec<Iq>>);

#[derive(Clone)]
pub struct Request {
    pub block: Option<Samples>,
    pub query: Query,
}

impl Request {
    pub fn words(&self) -> Vec<u64> {
        let mut words = Vec::new();
        if let Some((cell, antennas)) = &self.block {
            words.push(CellWord::new(cell, antennas.len()).pack());
            words.extend(sample_words(antennas));
        }
        let Query { format: Format { cqi, ack_bits }, cqi_len, rnti, n_rb_2, window, strictness, noise, .. } =
            self.query;
        words.push(QueryWord { ack_bits, has_cqi: cqi, cqi_len, window, strictness, starts_block: false }.pack());
        words.extend(noise.map(|noise| NoiseWord { noise }.pack()));
        words.extend(cqi.then(|| TerminalWord { rnti, n_rb_2 }.pack()));
        words.extend(self.query.resources.iter().map(|&n_pucch| ResourceWord { n_pucch }.pack()));
        words
    }

    pub fn starts_block(words: &[u64]) -> bool {
        words.first().is_some_and(|&word| CellWord::unpack(word).starts_block)
    }

    /// `None` if words are missing or out of order. The values may still be bad.
    pub fn parse(words: &[u64], given: bool, most_antennas: usize) -> Option<Self> {
        let (block, rest) = if Self::starts_block(words) {
            let first = CellWord::unpack(words[0]);
            let antennas = antenna_count(first.two_antennas, first.four_antennas, most_antennas);
            let (samples, rest) = split_samples(&words[1..], antennas, first.cell().elements())?;
            (Some((first.cell(), samples)), rest)
        } else {
            (None, words)
        };
        let mut rest = rest.iter().copied();
        let QueryWord { ack_bits, has_cqi: cqi, cqi_len, window, strictness, .. } =
            rest.next().map(QueryWord::unpack).filter(|query| !query.starts_block)?;
        let noise = if given { Some(NoiseWord::unpack(rest.next()?).noise) } else { None };
        let TerminalWord { rnti, n_rb_2 } = TerminalWord::unpack(if cqi { rest.next()? } else { 0 });
        let (format, resources) =
            (Format { cqi, ack_bits }, rest.map(|word| ResourceWord::unpack(word).n_pucch).collect());
        Some(Self { block, query: Query { format, resources, cqi_len, rnti, n_rb_2, window, strictness, noise } })
    }
}
