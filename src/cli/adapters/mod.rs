//! How a core reads a row that its neighbours in a pipeline have printed. `docs/guide/pipes.md` is the reference.
//!
//! With `--keep` a row holds what was sent as well as what was heard, often under the name that the core reads. An
//! adapter sees to it that the core then gets what was heard.

mod adapter;
mod answer;
mod cpanch;
mod heard;
mod piped;
pub mod pucch;

use crate::catalog::Core;
pub use adapter::{Adapter, Wanted};
use adapter::{fixed, one};
pub use answer::Answer;
pub use piped::Piped;

const PLAIN: Adapter = Adapter { neighbours: &[], ask: |row, _| one(row) };

const ENCODER: Adapter = Adapter {
    neighbours: &[("transmit", "")],
    ask: |row, _| if row.is_silent() { fixed(Vec::new()) } else { one(row) },
};

/// The length of the message that was sent is the receiver's `n_bits`, unless the row gives that.
const NR_RECEIVER: Adapter = Adapter {
    neighbours: &[("bits", "n_bits")],
    ask: |mut row, _| {
        if row.has("bits") && !row.gives("n_bits") {
            row.set("n_bits", if row.gives("bits") { row.row().bits("bits")?.len() } else { 0 });
        }
        one(row)
    },
};

/// The same for the PUSCH's fields. In TDD the station says what to expect, whatever the terminal did.
const PUSCH_RECEIVER: Adapter = Adapter {
    neighbours: &[("ack_bits", ""), ("ri_bits", ""), ("cqi_bits", ""), ("k", ""), ("expected_bundled", "")],
    ask: |mut row, _| {
        for (column, expected) in [("ack_len", "k"), ("n_bundled", "expected_bundled")] {
            if row.has("expected_bundled") {
                row.set(column, row.text(expected).to_owned());
            }
        }
        for (length, bits) in [("ack_len", "ack_bits"), ("ri_len", "ri_bits"), ("cqi_len", "cqi_bits")] {
            if !row.gives(length) {
                row.set(length, row.row().bits(bits)?.len());
            }
        }
        one(row)
    },
};

impl Adapter {
    pub fn of(core: &Core) -> &'static Self {
        let reads = |name| core.design().interface().inputs.iter().any(|column| column.name == name);
        // A core from a file may have any name, so these two go by their columns.
        match if core.is_from_file() { "" } else { core.name() } {
            "pucch_tx" => &pucch::TRANSMITTER,
            "pucch_rx" => &pucch::RECEIVER,
            "nr_pucch_rx" | "nr_polar_decoder" => &NR_RECEIVER,
            "pusch_uci_rx" => &PUSCH_RECEIVER,
            "multi_ack_detector" => &heard::MULTI_ACK,
            "ca_resolver" => &heard::AGGREGATION,
            "tdd_station" => &heard::STATION,
            "cpanch_tx" => &cpanch::TRANSMITTER,
            "cpanch_rx" => &cpanch::RECEIVER,
            "cpanch_terminal" => &cpanch::TERMINAL,
            _ if reads("message") => &ENCODER,
            _ if reads("table") && reads("b0") => &heard::RESOLVER,
            _ => &PLAIN,
        }
    }
}
