//! `multi_ack_encoder` and `multi_ack_detector`, and the columns and fields that they share.

mod detector;
mod encoder;

pub use detector::DETECTOR;
pub use encoder::ENCODER;

use super::{BadCell, Rng, Row};
use crate::spec::indicator::Answer;
use crate::spec::layout::Field;
use crate::spec::multi_ack::{LONG_WINDOW, WINDOWS};
use rand::Rng as _;

/// Values of `window` to refuse, among them those that look good with their top bits dropped.
const BAD_WINDOWS: [usize; 11] = [0, 1, 5, 8, 10, 12, 18, 35, 68, 137, 255];

const WINDOW_SIZES: &str = "2, 3, 4 or 9";

fn window_field() -> Field {
    Field::unsigned("window", 8, format!("Subframes: {WINDOW_SIZES}"))
}

fn state_field(about: &str) -> Field {
    Field::unsigned("state", 2, format!("0 ACK, 1 NACK, 2 DTX; {about}")).times(LONG_WINDOW)
}

fn extended_cp_field() -> Field {
    Field::flag("extended_cp", "The cyclic prefix is extended, so a scheduling request is a coded bit")
}

fn read_extended_cp(row: &Row<'_>) -> Result<bool, BadCell> {
    row.or("cp", false, |column| row.choice(column, &[("normal", false), ("extended", true)]))
}

fn read_flag(row: &Row<'_>, column: &'static str, default: bool) -> Result<bool, BadCell> {
    row.or(column, default, |column| Ok(row.number(column, 0..=1)? == 1))
}

/// Mostly ACKs, so that the long window has every count.
fn random_state(rng: &mut Rng) -> Vec<Answer> {
    let window = WINDOWS[rng.random_range(0..WINDOWS.len())];
    let acks = if window == LONG_WINDOW { rng.random_range(0..=window) } else { 0 };
    (0..window).map(|i| if i < acks { Answer::Ack } else { Answer::ALL[rng.random_range(0..3)] }).collect()
}

/// Every state of the short windows; of the long one, silence and each count followed by NACKs and by DTX.
fn every_state() -> impl Iterator<Item = Vec<Answer>> {
    let counted = |acks, rest| (0..LONG_WINDOW).map(|i| if i < acks { Answer::Ack } else { rest }).collect();
    let long = (0..=LONG_WINDOW).flat_map(move |acks| [counted(acks, Answer::Nack), counted(acks, Answer::Dtx)]);
    crate::spec::indicator::WINDOWS.flat_map(crate::model::indicator::states).chain(long)
}
