//! `decode` with a file of queries: a row out for each row in.

use super::settings::{Cells, LTE, NR, Settings};
use crate::catalog::{BadCell, Column, Row, list_cell, received};
use crate::cli::adapters::Wanted;
use crate::cli::output::note;
use crate::cli::rows::{Kept, Writer};
use crate::cli::table::{Given, Line, MOST_HELD, Table, bytes};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{Decoder, Heard, Question, Rate, Start, Survey};
use crate::spec::nr::pucch::MAX_MU;
use std::collections::VecDeque;
use std::path::Path;

const LTE_OUTPUTS: [&str; 6] = ["detected", "cqi_bits", "ack_bits", "timing_us", "resource", "soft"];
const NR_OUTPUTS: [&str; 6] = ["detected", "bits", "sr", "timing_us", "resource", "snr_db"];
const LAST_INDEX: usize = u32::MAX as usize;
/// The queries of one slot that go to the cores together.
const BATCH: usize = 1024;

/// Queries in a row with one index.
pub struct Batch {
    pub index: u64,
    pub questions: Vec<Question>,
    lines: Vec<Line>,
}

pub struct Queries {
    table: Table,
    /// The rows that have been read and not yet asked, and what ended them.
    ahead: VecDeque<Line>,
    failure: Option<Error>,
    /// The signal has told the slots' numbers, so the queries must agree.
    numbered: bool,
}

impl Queries {
    pub fn open(path: &Path, given: &[Given]) -> Result<Self> {
        let column = |name| Column { name, required: ["index", "format"].contains(&name) };
        let columns: Vec<_> =
            LTE.columns().chain(NR.columns().filter(|&name| LTE.columns().all(|it| it != name))).map(column).collect();
        let given: Vec<_> =
            given.iter().filter(|(name, _)| columns.iter().any(|it| it.name == name)).cloned().collect();
        let (mut table, _) = Table::open(Some(path), &given, &[Wanted { columns, neighbours: &[] }])?;
        Ok(Self { ahead: table.next_line()?.into_iter().collect(), table, failure: None, numbered: false })
    }

    /// The columns that are printed beside the answers.
    pub fn kept(&self, settings: &Settings, keep: Option<&[String]>) -> Result<Kept> {
        self.table.ignored(keep.is_none()).into_iter().for_each(note);
        let outputs = if settings.mu.is_some() { NR_OUTPUTS } else { LTE_OUTPUTS };
        match keep {
            Some([]) => Ok(Kept::beside(&self.table, &outputs)),
            Some(names) => Kept::beside(&self.table, &outputs).only(names),
            None => Ok(Kept::default()),
        }
    }

    /// An empty cell leaves the setting to the metadata.
    fn cells<'l>(&self, line: &'l Line) -> Cells<'l> {
        self.table.cells(line).filter(|(_, text)| !text.is_empty()).collect()
    }

    /// That of the first query.
    pub fn mu(&self) -> Result<Option<usize>> {
        let Some(line) = self.ahead.front() else { return Ok(None) };
        let row = Row::new(self.cells(line));
        row.or("mu", None, |mu| row.number(mu, 0..=MAX_MU).map(Some)).map_err(|bad| self.table.refuse(line, &bad))
    }

    fn refuse(&self, line: &Line, settings: &Settings, bad: BadCell) -> Error {
        let is_own = self.cells(line).iter().any(|(name, _)| *name == bad.column);
        match settings.text(bad.column) {
            None if is_own || self.table.reads(bad.column) || bad.column == "n_pucch" => self.table.refuse(line, &bad),
            Some(_) if is_own => self.table.refuse(line, &bad),
            _ => settings.refuse(bad),
        }
    }

    /// All of format 1 in the LTE cell of the first query.
    pub fn survey(&self, settings: &Settings, decoder: &Decoder<'_>) -> Result<Survey> {
        let Some(line) = self.ahead.front() else { return super::list::settled(settings, &decoder.receivers, true) };
        let cell = self.cells(line).into_iter().filter(|(name, _)| LTE.cell.contains(name));
        let own = cell.chain([("format", "1b"), ("n_pucch", "0")]).collect();
        super::list::survey(settings, own, &decoder.receivers).map_err(|bad| self.refuse(line, settings, bad))
    }

    /// The number that the first query gives the slot of index 0.
    pub fn first_number(&self, settings: &Settings, rate: Rate) -> Option<usize> {
        let row = Row::new(self.cells(self.ahead.front()?));
        let (index, number) =
            (row.number("index", 0..=LAST_INDEX).ok()?, row.number(settings.names.slot, 0..=rate.slots() - 1).ok()?);
        Start { sample: 0, number: Some(number) }.number_at(rate, -(index as i64))
    }

    /// Moves a start that the signal gave on to the first slot whose number fits the first query.
    pub fn counted_from(&mut self, found: Start, settings: &Settings, rate: Rate) -> Start {
        self.numbered = true;
        let later =
            self.first_number(settings, rate).zip(found.number).map_or(0, |(wanted, own)| wanted + rate.slots() - own);
        found.after(rate, (later % rate.slots()) as i64)
    }

    fn question(&self, line: &Line, settings: &Settings, decoder: &Decoder<'_>) -> Result<(u64, Question)> {
        let (cells, refuse, rate) = (self.cells(line), |bad| self.refuse(line, settings, bad), decoder.rate);
        let own = Row::new(cells.clone());
        let index = own.number("index", 0..=LAST_INDEX).map_err(refuse)? as u64;
        if rate.mu.is_some_and(|mu| own.number_or("mu", mu, 0..=MAX_MU) != Ok(mu)) {
            return Err(refuse(BadCell::new("mu", "a recording has one numerology, that of the first query")));
        }
        let (number, slot) = (decoder.start.number_at(rate, index as i64), settings.names.slot);
        let question = decoder.receivers.question(&settings.row(cells, number)).map_err(refuse)?;
        rate.check_holds(question.band.n_prb)?;
        match number.filter(|&found| self.numbered && found != question.number) {
            Some(found) => Err(refuse(BadCell::new(slot, format!("by the signal, index {index} is {slot} {found}")))),
            None => Ok((index, question)),
        }
    }

    /// The rows before a bad one still get their results, so its error is kept for the end.
    fn batch(&mut self, next: &mut Option<Batch>, settings: &Settings, decoder: &Decoder<'_>) -> Option<Batch> {
        let mut held = 0;
        while self.failure.is_none() {
            let line = self.ahead.pop_front().map_or_else(|| self.table.next_line(), |line| Ok(Some(line)));
            let asked = |line: Line| Ok((self.question(&line, settings, decoder)?, line));
            let ((index, question), line) = match line.and_then(|line| line.map(asked).transpose()) {
                Ok(Some(asked)) => asked,
                other => {
                    self.failure = other.err();
                    break;
                }
            };
            held += bytes(&line.cells);
            let done = next.take_if(|batch| batch.index != index || batch.lines.len() == BATCH || held > MOST_HELD);
            let batch = next.get_or_insert_with(|| Batch { index, questions: Vec::new(), lines: Vec::new() });
            batch.questions.push(question);
            batch.lines.push(line);
            if done.is_some() {
                return done;
            }
        }
        next.take()
    }

    /// Up to so many of the first batches. They are read again when they are answered.
    pub fn peek(
        &mut self,
        count: usize,
        settings: &Settings,
        decoder: &Decoder<'_>,
    ) -> Result<Vec<(u64, Vec<Question>)>> {
        let mut next = None;
        let mut batches: Vec<Batch> =
            std::iter::from_fn(|| self.batch(&mut next, settings, decoder)).take(count).collect();
        let lines = batches.iter_mut().chain(&mut next).flat_map(|batch| std::mem::take(&mut batch.lines));
        self.ahead = lines.chain(std::mem::take(&mut self.ahead)).collect();
        self.failure.take().map_or(Ok(batches.into_iter().map(|it| (it.index, it.questions)).collect()), Err)
    }

    pub fn answer(
        mut self,
        decoder: &mut Decoder<'_>,
        settings: &Settings,
        kept: &Kept,
        out: Option<&Path>,
    ) -> Result<Writer> {
        let (mut next, mut waiting, rate) = (None, VecDeque::<Batch>::new(), decoder.rate);
        let mut batch = self.batch(&mut next, settings, decoder);
        if let Some(failure) = self.failure.take_if(|_| batch.is_none()) {
            return Err(failure);
        }
        let mut writer = Writer::new(out, kept, &if rate.mu.is_some() { NR_OUTPUTS } else { LTE_OUTPUTS })?;
        let progress = Progress::through("Decoding");
        while batch.is_some() || !waiting.is_empty() {
            // A slot that is too weak to tell the frequency error waits for those of a frame.
            let is_near = |later: &mut Batch| {
                let follows = |first: &Batch| (first.index..first.index + rate.slots() as u64).contains(&later.index);
                waiting.front().is_none_or(|first| {
                    follows(first) && !decoder.suits(&first.questions) && waiting.len() < rate.slots()
                })
            };
            if let Some(heard) = batch.take_if(is_near) {
                decoder.listen(heard.index, &heard.questions);
                waiting.push_back(heard);
                batch = self.batch(&mut next, settings, decoder);
            } else if let Some(Batch { index, questions, lines }) = waiting.pop_front() {
                let Some(answers) = decoder.answer(index, &questions)? else {
                    return Err(self.beyond(&lines[0], settings, decoder)?);
                };
                for (line, heard) in lines.iter().zip(answers) {
                    writer.row(kept.of(line).into_iter().chain(answer_cells(heard, rate)))?;
                }
                progress.reach(index + 1, decoder.slots());
            }
        }
        self.failure.map_or(Ok(writer), Err)
    }

    /// The error for a query past the end of a recording that is otherwise whole.
    fn beyond(&self, line: &Line, settings: &Settings, decoder: &mut Decoder<'_>) -> Result<Error> {
        decoder.source.recording.verify()?;
        let (name, count) = (decoder.source.recording.description.data.display(), decoder.slots().unwrap_or(0));
        let cause =
            format!("{name} has only {count} whole {}s, which count from 0; is it truncated?", settings.names.slot);
        Ok(self.table.refuse(line, &BadCell::new("index", cause)))
    }
}

fn answer_cells(heard: Option<Heard>, rate: Rate) -> [String; 6] {
    let Some(heard) = heard else {
        return ["0", "", if rate.mu.is_some() { "0" } else { "" }, "", "", ""].map(String::from);
    };
    let (timing_us, resource) = (super::timing_us(&heard, rate), heard.resource.to_string());
    let Heard { cqi_bits, ack_bits, sr, snr, soft, .. } = heard;
    match rate.mu {
        Some(_) => [
            "1".into(),
            ack_bits,
            u8::from(sr).to_string(),
            timing_us,
            resource,
            received::snr_db(snr).unwrap_or_default(),
        ],
        None => ["1".into(), cqi_bits, ack_bits, timing_us, resource, list_cell(soft)],
    }
}
