//! The tables that fold a window to two answers, and their inverses.

use super::roms::{acks, invert};
use crate::rtl::prelude::*;
use crate::spec::schemes::aggregation::Method;
use crate::spec::schemes::indicator::Answer::{self, Dtx};
use crate::spec::schemes::selection::{MISTAKEN, class, digits, pair, states};
use crate::spec::table::Table;

const FOLD_BITS: usize = 3;

word! {
    /// The key of [`Fold::forward`].
    pub struct FoldKey {
        /// Four answers, padded with DTX.
        pub state: usize = 0..8,
        pub fold: usize = 8..8 + FOLD_BITS,
    }
}

word! {
    /// The key of [`Fold::inverse`].
    pub struct UnfoldKey {
        pub scheduled: usize = 0..4,
        /// A flag for each of the two answers.
        pub acks: usize = 4..6,
        pub fold: usize = 6..6 + FOLD_BITS,
    }
}

/// How a window's state, padded to four, becomes its two answers in the table for A = 4.
#[derive(Clone, Copy, PartialEq)]
pub enum Fold {
    Three = 0,
    Four = 1,
    AsItIs = 2,
    RemapToThree = 3,
    RemapToFour = 4,
    SwapToFour = 5,
}

impl Fold {
    /// Those of the standard's own tables, by whether M is 4.
    pub const STANDARD: &[Fold] = &[Fold::Three, Fold::Four];
    pub const ALL: &[Fold] =
        &[Fold::Three, Fold::Four, Fold::AsItIs, Fold::RemapToThree, Fold::RemapToFour, Fold::SwapToFour];

    /// For a window of `size` subframes beside a longest of `m`.
    pub fn of(method: Method, size: usize, m: usize) -> Self {
        match (method, size, m) {
            (_, _, ..=2) | (Method::Lookup, 2, _) => Fold::AsItIs,
            (Method::Remap | Method::RemapSwapped, 2, 3) => Fold::RemapToThree,
            (Method::Remap, 2, _) => Fold::RemapToFour,
            (Method::RemapSwapped, 2, _) => Fold::SwapToFour,
            (_, _, 3) | (Method::Lookup, ..=3, _) => Fold::Three,
            _ => Fold::Four,
        }
    }

    /// `None` if the state is too long for this fold.
    fn apply(self, state: &[Answer]) -> Option<[Answer; 2]> {
        let (method, size, m) = match self {
            Fold::Three => (Method::Pad, 3, 3),
            Fold::Four => (Method::Pad, 4, 4),
            Fold::AsItIs => (Method::Pad, 2, 2),
            Fold::RemapToThree => (Method::Remap, 2, 3),
            Fold::RemapToFour => (Method::Remap, 2, 4),
            Fold::SwapToFour => (Method::RemapSwapped, 2, 4),
        };
        let full = method.rewrite(&state[..size], m).unwrap_or(&state[..m]);
        let folded = if m == 2 { [state[0], state[1]] } else { pair(class(full), full[0]) };
        state[size..].iter().all(|&answer| answer == Dtx).then_some(folded)
    }

    fn rows(folds: &[Fold]) -> impl Iterator<Item = (usize, Vec<Answer>, [Answer; 2])> {
        folds.iter().flat_map(|&fold| {
            states(4).filter_map(move |state| fold.apply(&state).map(|two| (fold as usize, state, two)))
        })
    }

    /// A window's state to two answers.
    pub fn forward(folds: &[Fold]) -> Table {
        let key = |fold, state: &[Answer]| FoldKey { state: digits(state) as usize, fold }.pack();
        let rows = Self::rows(folds).map(|(fold, state, two)| (key(fold, &state), digits(&two)));
        Table::new(FoldKey::BITS - Self::unused_bits(folds), 4, rows)
    }

    /// Two ACK flags and the schedule to what is acknowledged.
    pub fn inverse(folds: &[Fold]) -> Table {
        let rows = Self::rows(folds).map(|(fold, state, two)| ((fold, acks(&two) as usize), state));
        let key = |(fold, acks), state: &[Answer], scheduled: u64| {
            let counts = fold != Fold::Four as usize || state != MISTAKEN || scheduled != 15;
            counts.then(|| UnfoldKey { scheduled: scheduled as usize, acks, fold }.pack())
        };
        Table::new(UnfoldKey::BITS - Self::unused_bits(folds), 4, invert(rows, key))
    }

    fn unused_bits(folds: &[Fold]) -> usize {
        FOLD_BITS - bits_for(folds.len() as u64 - 1)
    }
}
