//! `multi_ack_encoder` and `multi_ack_detector`, and the columns and fields that they share.

pub mod detector;
pub mod encoder;

pub use {detector::DETECTOR, encoder::ENCODER};

use crate::catalog::prelude::*;
use crate::spec::schemes::indicator::Answer;
use crate::spec::schemes::multi_ack::{LONG_WINDOW, WINDOWS};

/// Values of `window` to refuse, among them those that look good with their top bits dropped.
const BAD_WINDOWS: [usize; 11] = [0, 1, 5, 8, 10, 12, 18, 35, 68, 137, 255];

const WINDOW_SIZES: &str = "2, 3, 4 or 9";

fn read_extended_cp(row: &Row<'_>) -> Result<bool, BadCell> {
    row.or("cp", false, |_| row.extended_cp())
}

/// Mostly ACKs, so that the long window has every count.
fn random_state(rng: &mut Rng) -> Vec<Answer> {
    let window = pick(&WINDOWS, rng);
    let acks = if window == LONG_WINDOW { rng.random_range(0..=window) } else { 0 };
    (0..window).map(|i| if i < acks { Answer::Ack } else { pick(&Answer::ALL, rng) }).collect()
}

/// Every state of the short windows; of the long one, silence and each count followed by NACKs and by DTX.
fn every_state() -> impl Iterator<Item = Vec<Answer>> {
    let counted = |acks, rest| (0..LONG_WINDOW).map(|i| if i < acks { Answer::Ack } else { rest }).collect();
    let long = (0..=LONG_WINDOW).flat_map(move |acks| [counted(acks, Answer::Nack), counted(acks, Answer::Dtx)]);
    crate::spec::schemes::indicator::WINDOWS.flat_map(crate::model::schemes::indicator::states).chain(long)
}
