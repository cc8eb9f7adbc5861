//! The position tables of US 8,634,387 and the channel selection tables of TS 36.213.
//!
//! A choice is written as its resource and then its bits: `110` is resource 1 with b(0) = 1 and b(1) = 0.

use super::{Choice, Rule, Selection, states};
use crate::spec::schemes::indicator::Answer;
use std::sync::LazyLock;

/// The choices for the states `NN..N` to `AA..A`, counting in binary with the last answer lowest.
const POSITIONS: [(&str, &str); 7] = [
    ("1a", "00 01 10 11"),
    ("1b", "00 10 01 11"),
    ("2a", "00 01 00 01 10 11 20 21"),
    ("2b", "000 001 010 011 100 101 110 111"),
    ("2c", "00 01 10 11 20 21 30 31"),
    ("3a", "00 00 10 10 20 20 30 30 01 01 11 11 21 21 31 31"),
    ("3b", "000 001 010 011 100 101 110 111 200 201 210 211 300 301 310 311"),
];

/// For 2, 3 and 4 answers. `x` is NACK or DTX, and a state that matches nothing is silence.
type Family = [&'static str; 3];

/// Tables 10.1.2.2.1-3 to -5.
const FDD: Family = [
    "AA:111 Ax:011 xA:100 Nx:000",
    "AAA:111 AAx:011 AxA:110 Axx:010 xAA:101 xAx:001 xxA:211 xxN:200 NxD:000 DND:000",
    "AAAA:111 AAAx:110 AAxA:211 AAxx:011 AxAA:201 AxAx:200 AxxA:210 Axxx:010 \
     xAAA:101 xAAx:100 xAxA:301 xAxx:001 xxAA:311 xxAx:310 xxxA:300 Nxxx:000 DNxx:000",
];

/// Tables 10.1.3-2 to -4.
const RELEASE_8: Family = [
    "AA:111 Ax:001 xA:100 xN:110 ND:010",
    "AAA:211 AAx:111 AxA:011 Axx:001 xAA:210 xAx:100 xxA:200 Nxx:010 DNx:110 DDN:201",
    "AAAA:111 AAAx:110 AAxA:110 AAxx:110 AxAA:301 AxAx:201 AxxA:001 Axxx:011 \
     xAAA:301 xAAx:210 xAxA:310 xAxx:101 xxAA:301 xxAx:200 xxxA:300 xxxN:311 xxND:211 xNDD:100 NDDD:010",
];

/// Tables 10.1.3-5 to -7, which the standard prints again for two cells as 10.1.3.2-1 to -3.
const RELEASE_10: Family = [
    "AA:110 Ax:011 xA:101 Nx:000",
    "AAA:211 AAx:110 AxA:210 Axx:011 xAA:201 xAx:101 xxA:200 Nxx:000",
    "AAAA:111 AAAx:211 AAxA:010 AAxx:110 AxAA:311 AxAx:210 AxxA:001 Axxx:011 \
     xAAA:100 xAAx:201 xAxA:310 xAxx:101 xxAA:301 xxAx:200 xxxA:300 Nxxx:000",
];

fn choice(text: &str) -> Choice {
    let text = text.as_bytes();
    Choice { resource: usize::from(text[0] - b'0'), b0: text[1] == b'1', b1: text.get(2).map(|&bit| bit == b'1') }
}

fn table(name: &str, rules: impl Iterator<Item = Rule>) -> Selection {
    Selection::new(name, &rules.collect::<Vec<_>>()).expect("the built-in tables are sound")
}

fn position((name, choices): (&str, &str)) -> Selection {
    let answers = choices.split(' ').count().ilog2();
    let state = |n: usize| (0..answers).rev().map(|i| [Answer::Nack, Answer::Ack][n >> i & 1]).collect();
    table(&format!("position_{name}"), choices.split(' ').enumerate().map(|(n, text)| (state(n), Some(choice(text)))))
}

fn family(prefix: &str, patterns: Family) -> [Selection; 3] {
    let fits =
        |(wanted, &answer): (char, &Answer)| wanted == answer.letter() || (wanted == 'x' && answer != Answer::Ack);
    [2, 3, 4].map(|answers| {
        let rule = |state: Vec<Answer>| {
            let mut rows = patterns[answers - 2].split(' ').filter_map(|row| row.split_once(':'));
            let found = rows.find(|(pattern, _)| pattern.chars().zip(&state).all(fits));
            (state, found.map(|(_, text)| choice(text)))
        };
        table(&format!("{prefix}{answers}"), states(answers).map(rule))
    })
}

static EARLY: LazyLock<[Selection; 3]> = LazyLock::new(|| family("cs_tdd_r8_m", RELEASE_8));
static TWO_CELLS: LazyLock<[Selection; 3]> = LazyLock::new(|| family("cs_tdd_ca_a", RELEASE_10));

/// The Release 8 tables for M = 2, 3 and 4.
pub fn release_8() -> &'static [Selection; 3] {
    &EARLY
}

/// The two-cell tables for A = 2, 3 and 4, which are also those of Release 10 for one cell.
pub fn by_blocks() -> &'static [Selection; 3] {
    &TWO_CELLS
}

/// Every table. The order gives the table numbers on the streams, so new ones go last.
pub fn all() -> Vec<Selection> {
    let two_windows =
        |m| Selection { name: format!("cs_tdd_ca_m{m}"), answers: 2 * m, window: Some(m), ..by_blocks()[2].clone() };
    let lte = [family("cs_fdd_a", FDD), release_8().clone(), family("cs_tdd_r10_m", RELEASE_10), by_blocks().clone()];
    POSITIONS.into_iter().map(position).chain(lte.into_iter().flatten()).chain([3, 4].map(two_windows)).collect()
}
