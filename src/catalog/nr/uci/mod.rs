//! `nr_uci_encoder` and `nr_uci_detector`, and the fields that they share.

pub mod detector;
pub mod encoder;

pub use {detector::DETECTOR, encoder::ENCODER};

use crate::catalog::prelude::*;
use crate::spec::nr::uci::{MAX_K, MAX_SHORT_K, ORDERS};

fields! {
    /// A message length and a modulation order.
    #[derive(Copy)]
    pub struct Format {
        /// Message length
        k: usize = unsigned(8).and(format!(", 1 to {MAX_K}")),
        /// Bits per symbol: 1, 2, 4, 6 or 8
        qm: usize = unsigned(8),
    }
}

impl Format {
    const LONGEST: Format = Format { k: MAX_K, qm: 2 };

    pub(crate) fn read(row: &Row<'_>) -> Result<Self, BadCell> {
        let (k, qm) = (row.number("k", 1..=MAX_K)?, row.number("qm", 1..=8)?);
        if !ORDERS.contains(&qm) {
            return Err(BadCell::new("qm", format!("{qm} is not one of {ORDERS:?}")));
        }
        Ok(Self { k, qm })
    }

    /// Half of them short, since those have the most cases.
    fn random(rng: &mut Rng) -> Self {
        let longest = if rng.random() { MAX_SHORT_K } else { MAX_K };
        Self { k: rng.random_range(1..=longest), qm: pick(&ORDERS, rng) }
    }

    fn all() -> impl Iterator<Item = Self> {
        let short = (1..=MAX_SHORT_K).flat_map(|k| ORDERS.map(|qm| Self { k, qm }));
        short.chain((MAX_SHORT_K + 1..=MAX_K).map(|k| Self { k, qm: ORDERS[k % ORDERS.len()] }))
    }

    fn unknown() -> impl Iterator<Item = Self> {
        let pairs = [(0, 2), (12, 2), (17, 2), (130, 1), (1, 0), (2, 3), (5, 7), (1, 10), (2, 130)];
        pairs.into_iter().map(|(k, qm)| Self { k, qm })
    }
}
