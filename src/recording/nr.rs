//! `nr_slot_rx`, on any engine: the questions about a slot in, what was heard out.

use super::grid::{Band, Grid, Line};
use super::question::{Asked, Heard, Question};
use super::receivers::{FAINTEST, Running};
use crate::catalog::nr::polar::text;
use crate::catalog::slot::nr::{self, header, words};
use crate::catalog::slot::{Report, Words};
use crate::catalog::{BadCell, Row, received};
use crate::error::Result;
pub use crate::model::slot::nr::Entry;
use crate::rtl::slot::nr::Nr;
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::slot::Status;

/// The settings of the cell, which are also the `nr:` keys of a recording.
pub const SETTINGS: [&str; 5] = ["mu", "grid_prb", "carrier_hz", "origin", "cp"];
pub const MAX_GRID: usize = 273;
/// The entries that every build has room for.
const AT_ONCE: usize = 16;

pub fn band(row: &Row<'_>) -> std::result::Result<Band, BadCell> {
    row.choice_or("cp", (), &[("normal", ())])?;
    let (n_prb, carrier_hz) = (row.number("grid_prb", 1..=MAX_GRID)?, row.real("carrier_hz", 0.0..=1e11)?);
    Ok(Band { n_prb, extended: false, carrier_hz })
}

pub struct Receiver<'a> {
    running: Running<'a>,
    core: crate::catalog::slot::Core<Nr>,
}

impl<'a> Receiver<'a> {
    pub fn new(running: Running<'a>) -> Self {
        Self { core: nr::core(running.core.settings()), running }
    }

    /// The row has the columns of `nr_pucch_rx`.
    pub fn question(&self, row: &Row<'_>) -> std::result::Result<Question, BadCell> {
        let (band, standard) = (band(row)?, &self.core.standard);
        let [header, words] = standard.read(&row.with(&[("carrier_khz", "0")]), band.n_prb)?;
        let (slot, mut entry) = (standard.slot(&header), standard.listed(&header, &words));
        entry.0.slot = slot.slot;
        Ok(Question { band, number: slot.slot, asked: Asked::Nr(entry, slot.origin) })
    }

    /// `None` is DTX. The questions must have one number and one origin.
    pub fn answer(&mut self, grid: &Grid, questions: &[&Question]) -> Result<Vec<Option<Heard>>> {
        let entry = |question: &&'_ Question| match &question.asked {
            Asked::Nr(entry, origin) => (entry.clone(), *origin),
            Asked::Lte(..) => unreachable!("a recording has one standard"),
        };
        let (entries, origins): (Vec<Entry>, Vec<usize>) = questions.iter().map(entry).unzip();
        // The grid is already without the symbol phase, for any carrier frequency.
        let (header, n_prb) = (header(questions[0].number, grid.rate.mu.unwrap_or(0), origins[0], 0), grid.band.n_prb);
        let (antennas, mut answers) = (elements(grid, questions), Vec::from_iter(entries.iter().map(|_| None)));
        let mut waiting: Vec<usize> = (0..entries.len()).rev().collect();
        while !waiting.is_empty() {
            let asked = waiting.split_off(waiting.len().saturating_sub(AT_ONCE));
            let listed: Vec<Vec<u64>> = asked.iter().map(|&n| [vec![n as u64], words(&entries[n])].concat()).collect();
            let response = match self.running.is_model() {
                true => self.core.modelled(&header, &listed, n_prb, &antennas),
                false => self.running.run(&[self.core.request(&header, &listed, n_prb, &antennas)])?.remove(0),
            };
            let (reports, before) = (&response.reports[..response.reports.len() - 1], waiting.len());
            for beats in reports.chunk_by(|beat, _| beat.more) {
                let (Report { detected, sr, resource, snr, delay, metric, status, .. }, n) =
                    (beats[0].clone(), beats[0].handle as usize);
                let ack_bits = text(&self.core.message(beats, entries[n].1.n_bits()));
                let delay = received::delay_steps(0, delay, snr);
                answers[n] =
                    detected.then_some(Heard { resource, ack_bits, sr, delay, metric, snr, ..Heard::default() });
                waiting.extend((status == Status::Surplus as usize).then_some(n));
            }
            if waiting.len() == before + asked.len() || reports.iter().any(|it| it.status == Status::Bad as usize) {
                return Err(crate::Error::usage(
                    "a query does not fit this build of nr_slot_rx; raise --set kept or grid_prb",
                ));
            }
        }
        Ok(answers)
    }
}

/// Each antenna's grid in 16 bits, as far as it is asked about.
fn elements(grid: &Grid, questions: &[&Question]) -> Vec<Vec<[i64; 2]>> {
    let n_prb = grid.band.n_prb;
    let mut wanted = vec![false; grid.symbols() * n_prb];
    for (symbols, prbs, width) in questions.iter().map(|question| question.place()) {
        for (n, symbol) in symbols.clone().enumerate() {
            wanted[symbol * n_prb + prbs[usize::from(n >= symbols.len() / 2)]..][..width].fill(true);
        }
    }
    let rows = || (0..wanted.len()).filter(|&row| wanted[row]);
    let lines = |antenna| rows().map(|row| grid.line(antenna, row / n_prb, row % n_prb, 0)).collect();
    let lines: Vec<Vec<Line>> = (0..grid.antennas).map(lines).collect();
    let largest = lines.iter().flatten().flatten().fold(FAINTEST, |most, it| most.max(it.re.abs()).max(it.im.abs()));
    let antenna = |lines: &Vec<Line>| {
        let mut all = vec![[0; 2]; SUBCARRIERS * wanted.len()];
        for (row, line) in rows().zip(lines) {
            let whole =
                line.map(|element| [element.re, element.im].map(|it| (it * f32::from(i16::MAX) / largest) as i64));
            all[SUBCARRIERS * row..][..SUBCARRIERS].copy_from_slice(&whole);
        }
        all
    };
    lines.iter().map(antenna).collect()
}
