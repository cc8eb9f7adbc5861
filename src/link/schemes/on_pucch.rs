//! The 20-bit words over the LTE PUCCH: the models of an encoder, `pucch_tx`, `pucch_rx` and a detector in a row.
//!
//! Unlike the detectors' own links, these estimate the channel. They join the cores by their columns, as a pipe does.

use crate::catalog::{BadCell, Core, Rng, list_cell};
use crate::engine::Engine;
use crate::error::Result;
use crate::link::air::Air;
use crate::link::channel::{Channel, Fading, Grid};
use crate::link::radio::{Heard, SILENT_EVERY, Sent};
use crate::link::schemes::multi_ack::{WINDOW, window};
use crate::link::statistics::Tally;
use crate::link::{Built, Experiment, Receiver, SNR_DB, Setup, Subject};
use crate::spec::lte::pucch::{CELL_IDS, SAMPLE_BITS, SUBFRAMES, UNIT, slot_symbols};
use crate::spec::ones;
use crate::spec::receiver::MAX_STRICTNESS;
use crate::spec::schemes::cqi_ack::AckDesign;
use crate::spec::schemes::multi_ack::{LONG_WINDOW, report_length};
use num_complex::Complex64;
use rand::Rng as _;
use std::collections::BTreeMap;

const ANTENNAS: (&str, &str, &str) = ("antennas", "2", "Receive antennas, 1 or 2");
const STRICTNESS: (&str, &str, &str) = ("strictness", "1", "That of pucch_rx, 0 to 3");
const FALSE_ALARM: (&str, &str, &str) =
    ("false_alarm", "off", "That of the detector's own DTX stage, behind pucch_rx's");

pub const MULTI_ACK: Subject = Subject {
    name: "multi_ack_pucch",
    summary: "Study: multi-ACK on PUCCH format 2 with an estimated channel, against the SNR of a resource element",
    x: (SNR_DB, "-10:2:2"),
    options: &[WINDOW, ANTENNAS, STRICTNESS, FALSE_ALARM],
    build: |setup| build(setup, Scheme::MultiAck(window(&setup.options)?)),
};

pub const CQI_ACK: Subject = Subject {
    name: "cqi_ack_pucch",
    summary: "Study: 20-bit CQI and ACK on PUCCH format 2 with an estimated channel, against the SNR of an element",
    x: (SNR_DB, "-8:4:2"),
    options: &[("design", "variable", "variable, first, second or each"), ANTENNAS, STRICTNESS, FALSE_ALARM],
    build: |setup| {
        setup.options.choice("design", AckDesign::WORDS)?;
        build(setup, Scheme::CqiAck(setup.options.text("design").into()))
    },
};

/// One terminal in the first block for format 2.
const CELL: &str = "format=2 cp=normal n_prb=50 n_pucch=5 delta_shift=1 n_cs=0 n_rb_2=1 group_hopping=1 shortened=0";

enum Scheme {
    /// With its window, all scheduled.
    MultiAck(usize),
    /// With its design; both codewords are scheduled.
    CqiAck(String),
}

type Cells = BTreeMap<String, String>;

struct Chain {
    scheme: Scheme,
    encoder: Core,
    transmitter: Core,
    receiver: Core,
    detector: Core,
    fading: Fading,
    antennas: usize,
    strictness: usize,
}

fn build<'a>(setup: &Setup<'a>, scheme: Scheme) -> Built<'a> {
    let (name, length): (_, &[&str]) = match scheme {
        Scheme::MultiAck(_) => ("multi_ack", &[]),
        Scheme::CqiAck(_) => ("cqi_ack", &["n=20"]),
    };
    let core = |name: &str, settings: &[&str]| {
        Core::new(name, settings).map_err(|error| BadCell::new(FALSE_ALARM.0, error.to_string()))
    };
    let false_alarm = format!("false_alarm={}", setup.options.text(FALSE_ALARM.0));
    Ok(Box::new(Chain {
        scheme,
        encoder: core(&format!("{name}_encoder"), length)?,
        transmitter: core("pucch_tx", &[])?,
        receiver: core("pucch_rx", &[])?,
        detector: core(&format!("{name}_detector"), &[length, &[&false_alarm]].concat())?,
        fading: setup.fading,
        antennas: setup.options.number(ANTENNAS.0, 1..=2)?,
        strictness: setup.options.number(STRICTNESS.0, 0..=MAX_STRICTNESS)?,
    }))
}

fn set(cells: &mut Cells, column: &str, value: impl ToString) {
    cells.insert(column.into(), value.to_string());
}

/// Gives a core the columns that it reads, and adds those that it prints.
fn run(core: &Core, cells: &mut Cells) -> Result<()> {
    let inputs = core.design().interface().inputs.iter();
    let given: Vec<_> = inputs.filter_map(|column| Some((column.name, cells.get(column.name)?.as_str()))).collect();
    let printed = core.start(Engine::Model)?.row(&given)?;
    cells.extend(printed);
    Ok(())
}

impl Chain {
    /// The terminal's row, with a word that is sent.
    fn draw(&self, rng: &mut Rng) -> Result<Cells> {
        let mut cells: Cells =
            CELL.split(' ').filter_map(|it| it.split_once('=')).map(|(a, b)| (a.into(), b.into())).collect();
        for (column, count) in [("cell_id", CELL_IDS), ("subframe", SUBFRAMES), ("rnti", 1 << 16), ("cqi", 256)] {
            set(&mut cells, column, rng.random_range(0..count));
        }
        let mut letters = |count, kinds| (0..count).map(|_| ['A', 'N', 'D'][rng.random_range(0..kinds)]).collect();
        let state: String = match &self.scheme {
            Scheme::MultiAck(LONG_WINDOW) => {
                format!("{:N<LONG_WINDOW$}", "A".repeat(rng.random_range(0..=LONG_WINDOW)))
            }
            Scheme::MultiAck(window) => letters(*window, 3_usize),
            Scheme::CqiAck(design) => {
                set(&mut cells, "design", design);
                set(&mut cells, "scheduled", "both");
                letters(2, 2)
            }
        };
        set(&mut cells, "window", state.len());
        set(&mut cells, "state", state);
        run(&self.encoder, &mut cells)?;
        if cells["codeword"].is_empty() { self.draw(rng) } else { Ok(cells) }
    }

    fn trial(&self, silent: bool, air: &Air, rng: &mut Rng) -> Result<(Sent, Heard)> {
        let mut cells = self.draw(rng)?;
        let word = |cells: &Cells| u64::from_str_radix(&cells["codeword"], 2).ok();
        let sent = match silent {
            true => Sent::bits(None, 0, ones(cells["state"].len())),
            false => Sent::letters(word(&cells), &cells["state"]),
        };
        run(&self.transmitter, &mut cells)?;

        let scale = if silent { 0.0 } else { 1.0 / UNIT };
        let parts: Vec<f64> = cells["re"].split(' ').flat_map(str::parse).collect();
        let elements: Vec<_> = parts.chunks(2).map(|pair| Complex64::new(pair[0], pair[1]) * scale).collect();
        let grid = Grid::lte(slot_symbols(false));
        let received: Vec<_> = (0..self.antennas).flat_map(|_| air.elements(&elements, &grid, rng)).collect();
        for (column, values) in
            ["re", "re2"].into_iter().zip(air.sample(&received, SAMPLE_BITS).values.chunks(parts.len()))
        {
            set(&mut cells, column, list_cell(values));
        }
        let length = match self.scheme {
            Scheme::MultiAck(window) => report_length(window, false),
            Scheme::CqiAck(_) => 0,
        };
        set(&mut cells, "cqi_len", length);
        set(&mut cells, "strictness", self.strictness);
        run(&self.receiver, &mut cells)?;
        run(&self.detector, &mut cells)?;
        if cells["dtx"] == "1" {
            return Ok((sent, Heard::default()));
        }
        // Some states share a word, so it is the word that must be right.
        run(&self.encoder, &mut cells)?;
        Ok((sent, Heard::letters(word(&cells), &cells["state"])))
    }
}

impl Experiment for Chain {
    fn measures(&self) -> &'static [&'static str] {
        &["bit_error", "block_error", "missed_ack", "nack_to_ack", "dtx_to_ack"]
    }

    fn batch(&self, snr_db: f64, trials: u64, rng: &mut Rng, _: Receiver<'_, '_>) -> Result<Vec<Tally>> {
        let channel = Channel { fading: self.fading, snr_db };
        let air = Air { channel, antennas: self.antennas, delay_us: 0.0, offset_hz: 0.0 };
        let mut tallies = vec![Tally::default(); self.measures().len()];
        for trial in 1..=trials {
            let (sent, heard) = self.trial(trial % SILENT_EVERY == 0, &air, rng)?;
            let answers = sent.acks | sent.nacks;
            tallies[0].count(((heard.acks ^ sent.acks) & answers).count_ones(), answers.count_ones());
            sent.score(heard, &mut tallies[1..]);
        }
        Ok(tallies)
    }
}
