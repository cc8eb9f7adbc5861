//! One terminal's answers, from `cpanch_station` through the channel to `cpanch_terminal`.

use super::adapter::{Adapter, one};
use super::piped::Piped;
use crate::catalog::list_cell;
use crate::spec::schemes::cpanch::TERMINALS;

const SILENCE: &str = "x";

pub const TRANSMITTER: Adapter = Adapter {
    neighbours: &[("message", "messages"), ("mac_id", "")],
    ask: |mut row, _| {
        if !row.has("messages") {
            let terminal = row.row().or("mac_id", 0, |column| row.row().number(column, 0..=TERMINALS - 1))?;
            let mut messages = vec![SILENCE.to_owned(); TERMINALS];
            messages[terminal] = message(&row, "message");
            row.set("messages", list_cell(messages));
        }
        one(row)
    },
};

/// The station's `mac_id` is optional.
pub const RECEIVER: Adapter = Adapter {
    neighbours: &[("message", "mac_id")],
    ask: |mut row, _| {
        if row.has("message") && row.text("mac_id").is_empty() {
            row.set("mac_id", 0);
        }
        one(row)
    },
};

pub const TERMINAL: Adapter = Adapter {
    neighbours: &[("decoded", "messages"), ("message", "messages"), ("early_decoded", ""), ("role", "")],
    ask: |mut row, next| {
        // All 64 messages are the transmitter's, and not an active set's.
        if row.has("messages") && !(row.has("decoded") && row.list("messages").len() == TERMINALS) {
            return one(row);
        }
        let heard = match next {
            _ if !row.has("decoded") => message(&row, "message"),
            _ if !row.has("early_decoded") => message(&row, "decoded"),
            // The decision from both copies comes a frame late.
            Some(next) => message(next, "decoded"),
            None => message(&row, "early_decoded"),
        };
        row.set("messages", heard);
        if row.text("best").is_empty() && row.text("role").eq_ignore_ascii_case("best") {
            row.set("best", 1);
        }
        one(row)
    },
};

fn message(row: &Piped<'_>, column: &str) -> String {
    if row.text(column).is_empty() { SILENCE.into() } else { row.list(column).concat() }
}
