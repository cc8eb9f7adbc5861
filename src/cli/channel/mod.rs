//! `channel`: a transmitter's rows in, its receiver's rows out, in constant memory.

mod elements;
mod pass;
mod words;

use super::adapters::{Piped, Wanted, pucch};
use super::rows::{Kept, Rows, Writer};
use super::table::Table;
use crate::catalog::received;
use crate::catalog::{Column, seeded};
use crate::error::{Error, Result};
use crate::link::air::Air;
use crate::link::channel::{Channel, Fading};
use clap::Args;
use pass::{Pass, Received};
use std::ops::RangeInclusive;
use std::path::PathBuf;

/// A row that has several of them is of the first kind: with `--keep`, `re` stands beside the `codeword` it carries.
const KINDS: &[Kind] = &[
    Kind {
        signal: "re",
        reads: &["re2 re3 re4 n_symbols mu hopping", pucch::COLUMNS],
        adds: &["noise"],
        on_grid: true,
        pass: elements::pucch,
    },
    Kind { signal: "i q", reads: &[], adds: &["noise"], on_grid: false, pass: words::chips },
    Kind {
        signal: "codeword qm sum_k",
        reads: &["n_prb cp shortened"],
        adds: &["soft"],
        on_grid: false,
        pass: words::pusch,
    },
    Kind {
        signal: "codeword",
        reads: &["reference length e"],
        adds: &["soft", "noise"],
        on_grid: false,
        pass: |pass, row| words::code_bits(pass, row, "codeword"),
    },
    Kind {
        signal: "chips",
        reads: &[],
        adds: &["soft", "noise"],
        on_grid: false,
        pass: |pass, row| words::code_bits(pass, row, "chips"),
    },
    Kind { signal: "resource b0 b1", reads: &[], adds: &["i", "q", "noise"], on_grid: false, pass: words::position },
    Kind { signal: "symbols", reads: &[], adds: &["h", "noise"], on_grid: false, pass: elements::phich },
];

/// What one family of transmitters prints.
struct Kind {
    /// The columns that make a file of this kind, with spaces between them.
    signal: &'static str,
    /// The other columns that `pass` reads.
    reads: &'static [&'static str],
    /// The columns that it gives beside those that it replaces.
    adds: &'static [&'static str],
    /// It is made of resource elements, which can be late or off in frequency, and has a column for each antenna.
    on_grid: bool,
    pass: fn(&mut Pass, &Piped<'_>) -> Received,
}

#[derive(Args)]
pub struct Arguments {
    /// A CSV file with a header; `-` or none is standard input
    file: Option<PathBuf>,
    /// Es/N0 at each antenna: of a resource element, a code bit, or a symbol of the PUSCH or of a position
    #[arg(long, value_name = "DB", allow_hyphen_values = true, value_parser = within(-100.0..=100.0))]
    snr: f64,
    /// The fading, as for `sweep`; each row fades by itself
    #[arg(long, default_value = "awgn")]
    channel: Fading,
    /// Receive antennas: up to 4
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=4))]
    antennas: u8,
    /// The same seed gives the same rows
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// For resource elements: the signal arrives this late
    #[arg(long, value_name = "US", default_value = "0", allow_hyphen_values = true)]
    #[arg(value_parser = within(-20.0..=20.0))]
    delay_us: f64,
    /// For resource elements: the carrier is this far off
    #[arg(long, value_name = "HZ", default_value = "0", allow_hyphen_values = true, value_parser = within(-1e4..=1e4))]
    offset_hz: f64,
    /// The width of soft values, as the detector is built
    #[arg(long, value_name = "N", default_value_t = 6, value_parser = clap::value_parser!(u8).range(3..=8))]
    soft_bits: u8,
    #[command(flatten)]
    rows: Rows,
}

fn within(range: RangeInclusive<f64>) -> impl Fn(&str) -> std::result::Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("give a number from {} to {}", range.start(), range.end()))
    }
}

impl Kind {
    fn wanted(&self) -> Wanted {
        let column = |required| move |name| Column { name, required };
        let others = self.reads.iter().flat_map(|names| names.split_whitespace()).chain(["transmit"]);
        let columns = self.signal.split(' ').map(column(true)).chain(others.map(column(false)));
        Wanted { columns: columns.collect(), neighbours: &[] }
    }

    /// The columns that it gives, unless the flags make no sense for it.
    fn outputs(&self, air: &Air) -> Result<Vec<&'static str>> {
        if !self.on_grid && (air.delay_us != 0.0 || air.offset_hz != 0.0) {
            let signal = self.signal.replace(' ', ", ");
            return Err(Error::usage(format!("--delay-us and --offset-hz need resource elements, not {signal}")));
        }
        let further = &received::SAMPLES[1..if self.on_grid { air.antennas } else { 1 }];
        Ok([further, self.adds].concat())
    }
}

pub fn channel(arguments: &Arguments) -> Result<()> {
    let Arguments { snr, channel, antennas, seed, delay_us, offset_hz, soft_bits, .. } = *arguments;
    let air = Air { channel: Channel { fading: channel, snr_db: snr }, antennas: antennas.into(), delay_us, offset_hz };
    let mut pass = Pass { air, soft_bits: soft_bits.into(), rng: seeded(seed), length: None, noise: 0.0 };

    let readers: Vec<Wanted> = KINDS.iter().map(Kind::wanted).collect();
    let (mut table, fitting) = Table::open(arguments.file.as_deref(), &arguments.rows.given()?, &readers)?;
    let kind = &KINDS[fitting[0]];
    let mut added = kind.outputs(&air)?;
    added.retain(|name| table.columns().all(|(other, _)| other != *name));
    let names: Vec<String> = table.columns().map(|(name, _)| name).chain(added.clone()).map(String::from).collect();

    let mut writer = Writer::new(arguments.rows.out.as_deref(), &Kept::beside(&table, &[]), &added)?;
    while let Some(mut line) = table.next_line()? {
        let received = (kind.pass)(&mut pass, &table.read(&line)).map_err(|bad| table.refuse(&line, &bad))?;
        line.cells.resize(names.len(), String::new());
        for (column, cell) in received {
            if let Some(place) = names.iter().position(|name| name == column) {
                line.cells[place] = cell;
            }
        }
        writer.row(&line.cells)?;
    }
    writer.finish()
}
