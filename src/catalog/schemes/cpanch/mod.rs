//! The five cores of the cdma2000 forward ACK channel, and the parameters, fields and cells that they share.

pub mod best;
pub mod rx;
pub mod station;
pub mod terminal;
pub mod tx;

pub use {best::BEST, rx::RX, station::STATION, terminal::TERMINAL, tx::TX};

use crate::catalog::prelude::*;
use crate::catalog::text::parse_bits;
use crate::spec::schemes::cpanch::{Channel, Coding, Format, Role, TERMINALS};
use crate::spec::walsh::Order;
use std::ops::RangeInclusive;

const CODING: Parameter = Parameter {
    name: "coding",
    values: "repeat incremental uncoded",
    default: "repeat",
    about: "The (6,k) word twice, incremental redundancy in the second copy, or no code",
};

const ORDER: Parameter =
    Parameter { name: "order", values: "natural ovsf", default: "natural", about: "The numbering of the Walsh rows" };

const COPIES: Parameter = Parameter {
    name: "copies",
    values: "1 2",
    default: "2",
    about: "With 1, a message is not repeated a frame later, and is decided in its own frame",
};

pub const MAX_K: Parameter =
    Parameter { name: "max_k", values: "4 5 6", default: "4", about: "The most bits of a message" };

const FORMAT: Parameter = Parameter {
    name: "format",
    values: "value bits",
    default: "value",
    about: "A message is ACK, NAK or a delta for one reverse channel, or a bit for each of k channels",
};

/// A role's name in a cell; the first for a role is the one printed.
const ROLES: [(&str, Role); 4] =
    [("secondary", Role::Secondary), ("best", Role::Best), ("changing", Role::Changing), ("unknown", Role::Secondary)];

/// Values of the `k` field that are out of range, some of them good in their lowest bits.
fn bad_k(max_k: usize) -> [usize; 6] {
    [0, max_k + 1, 7, 9, 132, 255]
}

const BAD_MAC_ID: [usize; 3] = [64, 129, 255];

const MAC_IDS: RangeInclusive<usize> = 0..=TERMINALS - 1;

pub fn channel(settings: &Settings) -> Channel {
    let coding = settings.choice(&CODING, [Coding::Repeat, Coding::Incremental, Coding::Uncoded]);
    let order = settings.choice(&ORDER, [Order::Natural, Order::Ovsf]);
    Channel { coding, order, copies: settings.number(&COPIES), max_k: settings.number(&MAX_K) }
}

fn format(settings: &Settings) -> Format {
    settings.choice(&FORMAT, [Format::Value, Format::Bits])
}

/// The `messages` cell: bit strings, and `x` for silence. `k` gives the length of the one in each place.
fn messages(row: &Row<'_>, k: impl Fn(usize) -> usize) -> Result<Vec<Option<u64>>, BadCell> {
    let message = |(i, text): (usize, &str)| {
        let refuse = |cause: String| BadCell::new("messages", format!("message {}: {cause}, or x for silence", i + 1));
        if text.eq_ignore_ascii_case("x") {
            return Ok(None);
        }
        let bits = parse_bits(text).map_err(refuse)?;
        if bits.len() != k(i) {
            return Err(refuse(format!("there are {} bits; there must be k = {}", bits.len(), k(i))));
        }
        Ok(Some(word_of(bits)))
    };
    row.text("messages").split_whitespace().enumerate().map(message).collect()
}
