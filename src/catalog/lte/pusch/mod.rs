//! `pusch_uci_tx` and `pusch_uci_rx`, and the columns that they share.

pub mod receiver;
pub mod transmitter;

pub use crate::spec::lte::pusch::Grant;
pub use {receiver::RECEIVER, transmitter::TRANSMITTER};

use crate::catalog::prelude::*;
use crate::model::lte::pusch::Allocation;
use crate::spec::lte::pucch::{CELL_IDS, SUBFRAMES};
use crate::spec::lte::pusch::*;

/// The columns of [`read`].
const COLUMNS: &str = "cell_id subframe rnti cp n_prb qm sum_k [shortened] [n_prb_initial] [n_symb_initial] [i_ack] \
                       [i_ri] [i_cqi] [n_bundled] [scheme]";

/// The most of each field, and why there is no more.
const LIMITS: [(usize, &str); 3] = [
    (MAX_ACK_BITS, "a longer ACK has a convolutional code, which this core lacks"),
    (BLOCK_BITS, "a longer RI has two words, which this core lacks"),
    (BLOCK_BITS, "a longer CQI has a CRC and a convolutional code, which this core lacks"),
];

fn scheme(row: &Row<'_>) -> Result<usize, BadCell> {
    row.choice_or("scheme", 0, &SCHEMES.into_iter().zip(0..).collect::<Vec<_>>())
}

/// Those of the ACK, the RI and the CQI, each with the column that it comes from.
type Lengths = [(&'static str, usize); 3];

/// The row's grant.
pub fn read(row: &Row<'_>, lengths: Lengths) -> Result<Allocation, BadCell> {
    for ((column, length), (most, why)) in lengths.into_iter().zip(LIMITS) {
        if length > most {
            return Err(BadCell::new(column, format!("{length} bits are more than {most}: {why}")));
        }
    }
    let (scheme, extended_cp, shortened) = (scheme(row)?, row.extended_cp()?, row.flag_or("shortened", false)?);
    let index = |column: &'static str, n: usize| {
        if lengths[n].1 == 0 && !(n == 2 && matches!(scheme, CQI_ACK_20 | CQI_ACK_24)) {
            return Ok(0);
        }
        let allowed = || (0..16).filter(|&index| BETAS[n][index] > 0);
        row.number(column, allowed().min().unwrap_or(0)..=allowed().max().unwrap_or(0))
    };
    let n_prb = row.number("n_prb", BLOCKS)?;
    let grant = Grant {
        cell_id: row.number("cell_id", 0..=CELL_IDS - 1)?,
        subframe: row.number("subframe", 0..=SUBFRAMES - 1)?,
        rnti: row.number("rnti", 0..=u16::MAX.into())?,
        qm: qm(row)?,
        sum_k: row.number("sum_k", 1..=ones(SUM_K_BITS) as usize)?,
        n_prb_initial: row.number_or("n_prb_initial", n_prb, BLOCKS)?,
        n_symb_initial: row.number_or("n_symb_initial", data_columns(extended_cp, shortened), SYMBOLS)?,
        i_ack: index("i_ack", 0)?,
        i_ri: index("i_ri", 1)?,
        i_cqi: index("i_cqi", 2)?,
        n_bundled: row.number_or("n_bundled", 0, 0..=15)?,
        ack_len: lengths[0].1,
        ri_len: lengths[1].1,
        cqi_len: lengths[2].1,
        extended_cp,
        shortened,
        n_prb,
        scheme,
    };
    Ok(Allocation::new(grant).expect("each field is in its range"))
}

pub fn qm(row: &Row<'_>) -> Result<usize, BadCell> {
    let qm = row.number("qm", 2..=MAX_QM)?;
    if qm % 2 == 0 { Ok(qm) } else { Err(BadCell::new("qm", "it must be 2, 4 or 6: QPSK, 16QAM or 64QAM")) }
}

/// Any grant of up to so many blocks. Its fields have any size, from one symbol to all that they may have.
pub fn random(most_blocks: usize, rng: &mut Rng) -> Allocation {
    let mut length = |most: usize| if rng.random() { rng.random_range(0..=2) } else { rng.random_range(0..=most) };
    let [ack_len, ri_len, cqi_len] = LIMITS.map(|(most, _)| length(most));
    let grant = Grant {
        cell_id: rng.random_range(0..CELL_IDS),
        subframe: rng.random_range(0..SUBFRAMES),
        rnti: rng.random_range(0..=u16::MAX.into()),
        extended_cp: rng.random_ratio(1, 3),
        shortened: rng.random_ratio(1, 3),
        n_prb: rng.random_range(1..=most_blocks),
        qm: pick(&[2, 4, 6], rng),
        sum_k: most_blocks * 2_f64.powf(rng.random_range(5.0..10.0)) as usize,
        n_prb_initial: rng.random_range(1..=most_blocks),
        n_symb_initial: rng.random_range(SYMBOLS),
        i_ack: rng.random_range(0..16),
        i_ri: rng.random_range(0..=12),
        i_cqi: rng.random_range(2..16),
        n_bundled: if rng.random() { 0 } else { rng.random_range(1..16) },
        scheme: if rng.random_ratio(1, 3) { rng.random_range(0..SCHEMES.len()) } else { 0 },
        ack_len,
        ri_len,
        cqi_len,
    };
    Allocation::new(grant).expect("each field is in its range")
}

/// One block with 1 ACK bit, 1 of RI and 4 of CQI.
fn plain() -> Grant {
    let grant = Grant { n_prb: 1, qm: 2, sum_k: 128, n_prb_initial: 1, n_symb_initial: 12, ..Grant::default() };
    Grant { i_ack: 8, i_ri: 6, i_cqi: 6, ack_len: 1, ri_len: 1, cqi_len: 4, ..grant }
}

/// Every scheme and modulation at random, and the fullest and the emptiest fields.
fn corners(rng: &mut Rng) -> Vec<Allocation> {
    let any = |n: usize| Grant { scheme: (n / 3).saturating_sub(5), qm: 2 + n % 3 * 2, ..random(2, rng).grant };
    let mut all: Vec<Grant> = (0..36).map(any).collect();
    let full =
        Grant { sum_k: 1, n_prb_initial: 100, qm: 6, i_ack: 14, ack_len: 22, ri_len: 11, cqi_len: 11, ..plain() };
    all.extend([0, CQI_ACK_20, POSITIONS].map(|scheme| Grant { scheme, ..full }));
    all.push(Grant { n_prb: 100, ri_len: 3, sum_k: 75_000, ..full });
    all.push(Grant { sum_k: ones(SUM_K_BITS) as usize, n_prb_initial: 1, ..full });
    all.push(Grant { ack_len: 0, ri_len: 0, cqi_len: 0, i_ri: 15, i_cqi: 0, ..plain() });
    all.into_iter().filter_map(Allocation::new).collect()
}

fn bad_grants() -> Vec<Grant> {
    let good = plain();
    let mut all = vec![good.with_cell_id(CELL_IDS), good.with_subframe(SUBFRAMES), good.with_sum_k(0)];
    all.extend([0, 101, 127].into_iter().flat_map(|n| [good.with_n_prb(n), good.with_n_prb_initial(n)]));
    all.extend([0, 3, 7].map(|qm| good.with_qm(qm)));
    all.extend([1, 8, 13].map(|symbols| good.with_n_symb_initial(symbols)));
    all.extend([good.with_ack_len(23), good.with_ri_len(12), good.with_cqi_len(12), good.with_scheme(SCHEMES.len())]);
    all.extend([good.with_i_ri(13), good.with_i_cqi(1)]);
    all
}
