//! The base station's cores, behind `pucch_rx`, `position_detector` or `channel`.

use super::adapter::{Adapter, one};
use super::piped::{NONE, Piped};
use super::pucch::{REQUEST, listed, pick};
use crate::catalog::{BadCell, list_cell};

/// Behind `pusch_uci_rx`, it is `position_detector` that has heard the word.
pub const RESOLVER: Adapter = Adapter {
    neighbours: &[("ack_bits", "b0 b1"), ("detected", ""), ("format", ""), ("scheme", "")],
    ask: |row, _| one(if row.text("scheme").to_lowercase().starts_with("positions") { row } else { word(row)? }),
};

pub const AGGREGATION: Adapter = Adapter {
    neighbours: &[("ack_bits", "b0 b1"), ("detected", ""), ("format", ""), ("pcell", "mp"), ("scell", "ms")],
    ask: |mut row, _| {
        for (size, state, blocks) in [("mp", "pcell", "p_blocks"), ("ms", "scell", "s_blocks")] {
            if !row.has(size) {
                let blocks = row.row().or(blocks, 1, |column| row.row().number(column, 1..=2))?;
                let subframes = row.row().letters(state, "AND")?.len() / blocks;
                row.set(size, subframes);
            }
        }
        one(word(row)?)
    },
};

pub const STATION: Adapter = Adapter {
    neighbours: &[("ack_bits", ""), ("detected", ""), ("format", ""), ("dtx", ""), ("candidates", ""), ("results", "")],
    ask: |mut row, _| {
        if row.text("codewords").is_empty() && row.gives("results") {
            let count = |text| Piped::from_iter([("results", text)]).row().answers("results", 1..=2).map(|it| it.len());
            let counts = row.list("results").into_iter().map(count).collect::<Result<Vec<_>, _>>()?;
            row.set("codewords", list_cell(counts));
        }
        if row.gives("ul_dai") {
            return one(row);
        }
        // Behind a receiver, `sr` and `n_pucch` are still the terminal's.
        let request = row.text("resource") == REQUEST;
        if row.has("detected") || row.has("dtx") || request {
            row.set("sr", u8::from(request));
        }
        if request || (row.has("dtx") && !row.has("detected")) {
            row.set("n_pucch", "");
        } else if row.has("detected") || row.list("n_pucch").len() > 1 {
            let known = row.gives("resource") && !row.text(listed(&row)).is_empty();
            let heard = if known { pick(&row)? } else { String::new() };
            row.set("n_pucch", heard);
        }
        one(word(row)?)
    },
};

pub const MULTI_ACK: Adapter = Adapter {
    neighbours: &[("state", "window"), ("pcell_state", "window"), ("ack_bits", ""), ("detected", "")],
    ask: |mut row, _| {
        if !row.has("window") {
            let window = row.row().letters(if row.has("pcell_state") { "pcell_state" } else { "state" }, "AND")?.len();
            row.set("window", window);
        }
        // Format 2a's bit is the sign of the second reference symbol.
        if row.has("ack_bits") && (row.has("detected") || !row.has("reference")) {
            let reference = match row.row().bits("ack_bits")?[..] {
                [] => 0,
                [bit] => 1 - 2 * i8::from(bit),
                _ => return Err(BadCell::new("ack_bits", "multi-ACK travels as format 2 or 2a, with at most one bit")),
            };
            row.set("reference", reference);
        }
        one(row)
    },
};

/// Puts `pucch_rx`'s bits in place of `b0` and `b1`.
fn word(mut row: Piped<'_>) -> Result<Piped<'_>, BadCell> {
    if row.has("ack_bits") && (row.has("detected") || !row.has("b0")) {
        let bits = if row.text("detected") == "0" { Vec::new() } else { row.row().bits("ack_bits")? };
        if bits.len() > 2 {
            return Err(BadCell::new("ack_bits", format!("there are {} bits; a resource carries 1 or 2", bits.len())));
        }
        if !bits.is_empty() && row.text("format").eq_ignore_ascii_case("1b") {
            row.row().check_length("ack_bits", &bits, 2)?;
        }
        for (i, column) in ["b0", "b1"].into_iter().enumerate() {
            row.set(column, bits.get(i).map_or(NONE, |&bit| if bit { "1" } else { "0" }));
        }
        if bits.is_empty() {
            row.set("resource", NONE);
        }
    }
    Ok(row)
}
