//! `decode` with a file of queries: a row out for each row in.

use super::settings::{self, Cells, Settings};
use crate::catalog::{BadCell, Column, Row, list_cell};
use crate::cli::adapters::Wanted;
use crate::cli::output::note;
use crate::cli::rows::{Kept, Writer};
use crate::cli::table::{Line, MOST_HELD, Table, bytes};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{Carrier, Decoder, Heard, Question, Rate, Start};
use crate::spec::lte::pucch::SUBFRAMES;
use std::path::Path;

const OUTPUTS: [&str; 6] = ["detected", "cqi_bits", "ack_bits", "timing_us", "resource", "soft"];
const LAST_INDEX: usize = u32::MAX as usize;
/// The queries of one subframe that go to the cores together.
const BATCH: usize = 1024;

pub struct Queries<'a> {
    table: Table,
    settings: &'a Settings,
    kept: Kept,
    /// The first row that has no answer yet.
    next: Option<Line>,
    /// The signal has told the subframes' numbers, so the queries must agree.
    numbered: bool,
}

impl<'a> Queries<'a> {
    pub fn open(path: &Path, settings: &'a Settings, keep: Option<&[String]>) -> Result<Self> {
        let column = |name| Column { name, required: ["index", "format", "n_pucch"].contains(&name) };
        let columns: Vec<_> = ["index"].into_iter().chain(settings::columns()).map(column).collect();
        let is_read = |name: &str| columns.iter().any(|column| column.name == name);
        let given: Vec<_> = settings.given.iter().filter(|(name, _)| is_read(name)).cloned().collect();
        let (mut table, _) = Table::open(Some(path), &given, &[Wanted { columns, neighbours: &[] }])?;
        table.ignored(keep.is_none()).into_iter().for_each(note);
        let kept = match keep {
            Some([]) => Kept::beside(&table, &OUTPUTS),
            Some(names) => Kept::beside(&table, &OUTPUTS).only(names)?,
            None => Kept::default(),
        };
        Ok(Self { next: table.next_line()?, table, settings, kept, numbered: false })
    }

    /// An empty cell leaves the setting to the metadata.
    fn cells<'l>(&self, line: &'l Line) -> Cells<'l> {
        self.table.cells(line).filter(|(_, text)| !text.is_empty()).collect()
    }

    fn refuse(&self, line: &Line, bad: BadCell) -> Error {
        let is_own = self.cells(line).iter().any(|(name, _)| *name == bad.column);
        match self.settings.text(bad.column) {
            None if is_own || self.table.reads(bad.column) => self.table.refuse(line, &bad),
            Some(_) if is_own => self.table.refuse(line, &bad),
            _ => self.settings.refuse(bad),
        }
    }

    /// That of the first query.
    pub fn carrier(&self) -> Result<Carrier> {
        let Some(line) = &self.next else { return self.settings.carrier() };
        Carrier::read(&self.settings.row(self.cells(line), None)).map_err(|bad| self.refuse(line, bad))
    }

    /// Moves a start that the signal gave on to the first subframe whose number fits the first query.
    pub fn counted_from(&mut self, found: Start, rate: Rate) -> Start {
        self.numbered = true;
        let later = self.next.as_ref().and_then(|line| {
            let row = Row::new(self.cells(line));
            let (index, wanted) =
                (row.number("index", 0..=LAST_INDEX).ok()?, row.number("subframe", 0..=SUBFRAMES - 1).ok()?);
            Some((wanted + SUBFRAMES - found.subframe_at(index as u64)?) % SUBFRAMES)
        });
        let later = later.unwrap_or(0);
        Start { sample: found.sample + (later * rate.subframe()) as i64, subframe: found.subframe_at(later as u64) }
    }

    fn question(&self, line: &Line, decoder: &Decoder<'_>, start: Start) -> Result<(u64, Question)> {
        let (cells, refuse) = (self.cells(line), |bad| self.refuse(line, bad));
        let index = Row::new(cells.clone()).number("index", 0..=LAST_INDEX).map_err(refuse)? as u64;
        let question =
            decoder.receivers.question(&self.settings.row(cells, start.subframe_at(index))).map_err(refuse)?;
        decoder.recording.rate.check_holds(question.stored.n_prb)?;
        match start.subframe_at(index).filter(|&found| self.numbered && found != question.stored.cell.subframe) {
            Some(found) => {
                Err(refuse(BadCell::new("subframe", format!("by the signal, index {index} is subframe {found}"))))
            }
            None => Ok((index, question)),
        }
    }

    fn asked(
        &self,
        line: Option<Line>,
        decoder: &Decoder<'_>,
        start: Start,
    ) -> Result<Option<((u64, Question), Line)>> {
        line.map(|line| Ok((self.question(&line, decoder, start)?, line))).transpose()
    }

    pub fn answer(mut self, decoder: &mut Decoder<'_>, start: Start, out: Option<&Path>) -> Result<Writer> {
        let first = self.next.take();
        let mut next = self.asked(first, decoder, start)?;
        let mut writer = Writer::new(out, &self.kept, &OUTPUTS)?;
        let progress = Progress::through("Decoding");
        while let Some(((index, question), line)) = next.take() {
            let (mut held, mut questions, mut lines) = (bytes(&line.cells), vec![question], vec![line]);
            // The rows before a bad one still get their results.
            let after = loop {
                let line = self.table.next_line();
                match line.and_then(|line| self.asked(line, decoder, start)) {
                    Ok(Some(((same, question), line))) if same == index && lines.len() < BATCH && held < MOST_HELD => {
                        held += bytes(&line.cells);
                        questions.push(question);
                        lines.push(line);
                    }
                    other => break other,
                }
            };
            let Some(answers) = decoder.answer(index, &questions)? else {
                decoder.recording.verify()?;
                let (name, count) = (decoder.recording.description.data.display(), decoder.subframes().unwrap_or(0));
                let cause = format!("{name} has only {count} whole subframes, which count from 0; is it truncated?");
                return Err(self.table.refuse(&lines[0], &BadCell::new("index", cause)));
            };
            for (line, heard) in lines.iter().zip(answers) {
                writer.row(self.kept.of(line).into_iter().chain(answer_cells(heard)))?;
            }
            progress.reach(index + 1, decoder.subframes());
            next = after?;
        }
        Ok(writer)
    }
}

fn answer_cells(heard: Option<Heard>) -> [String; OUTPUTS.len()] {
    let Some(heard) = heard else { return ["0", "", "", "", "", ""].map(String::from) };
    let timing_us = heard.timing_us();
    ["1".into(), heard.cqi_bits, heard.ack_bits, timing_us, heard.resource.to_string(), list_cell(heard.soft)]
}
