//! Takes a recording's subframes to the receiver cores, one at a time.

use super::blocks::{Block, blocks};
use super::drift::Drift;
use super::plot::{Kind, Mark, Plot};
use super::receivers::{Asked, Heard, Question, Receivers, Stored};
use super::scfdma::{Grid, turn};
use super::search::Search;
use super::spectrum::Despreader;
use super::{Recording, Sample};
use crate::error::Result;
use crate::model::lte::pucch::Query;
use crate::spec::lte::pucch::{Cell, SAMPLE_BITS, SUBCARRIERS, TURN};
use crate::spec::receiver::{SHIFT_STEPS, STEP_US};
use crate::spec::signal::Iq;

/// The share of the prefix that the FFT's window leaves for early terminals. Most are late.
const WINDOW_BACK: f64 = 0.25;
/// In a grid of mean power 1, a block as faint as this is made no louder: it holds only the FFT's rounding.
const FAINTEST: f32 = 1e-2;

/// What the search for transmissions keeps from subframe to subframe.
pub struct Survey {
    /// What to ask about each resource that is found.
    stored: Stored,
    query: Query,
    /// Whether the format is left to each terminal, and whether subframes are known to be shortened.
    any_format: bool,
    shortened: Option<bool>,
    blocks: Vec<Block>,
    search: Search,
}

impl Survey {
    pub fn new((stored, query): (Stored, Query), any_format: bool, knows_shortened: bool) -> Self {
        let Stored { cell, n_prb, .. } = stored;
        let (blocks, search) = (blocks(&cell, n_prb, query.n_rb_2), Search::new(cell, n_prb));
        Self { stored, query, any_format, shortened: knows_shortened.then_some(cell.shortened), blocks, search }
    }

    fn questions(&mut self, grid: &Grid, subframe: usize) -> Vec<Question> {
        let mut questions = Vec::new();
        // The core cannot look further than half the spacing of the terminals.
        let reach = self.query.reach(&self.stored.cell) as f64;
        for block in &self.blocks {
            let findings = self.search.examine(grid, block, subframe, self.shortened);
            let cell = Cell { subframe, shortened: findings.shortened, ..self.stored.cell };
            for find in findings.finds {
                let steps = find.delay_us() / STEP_US;
                let advance = if steps.abs() > reach { steps.round() as i64 } else { 0 };
                let asked = Asked::UpTo2b(Query { resources: vec![find.resource], ..self.query.clone() });
                questions.push(Question { stored: Stored { cell, prbs: block.prbs, advance, ..self.stored }, asked });
            }
        }
        questions
    }
}

/// The subframe at hand.
struct Subframe {
    samples: Vec<Sample>,
    /// The sample after its last.
    end: i64,
    /// Samples were dropped from it. What is left would show terminals that are not there.
    broken: bool,
    /// With the normal and with the extended prefix, and whether each is of these samples yet.
    grids: [(Grid, bool); 2],
}

impl Subframe {
    fn grid(&mut self, extended: bool) -> &Grid {
        let (grid, loaded) = &mut self.grids[usize::from(extended)];
        if !std::mem::replace(loaded, true) {
            grid.load(&self.samples);
        }
        grid
    }

    /// Scaled so that its largest part just fits the cores.
    fn block(&mut self, stored: &Stored) -> Vec<Iq> {
        let mut block = self.grid(stored.cell.extended).block(stored.n_prb, stored.prbs);
        if stored.advance != 0 {
            let tilt = |n: usize| turn((stored.advance * (n % SUBCARRIERS) as i64) as f64 / TURN as f64);
            block.iter_mut().enumerate().for_each(|(n, element)| *element *= tilt(n));
        }
        let largest = block.iter().fold(FAINTEST, |most, element| most.max(element.re.abs()).max(element.im.abs()));
        // A little short of full scale, which a receiver may take for clipping.
        let gain = 0.95 * (1 << (SAMPLE_BITS - 1)) as f32 / largest;
        block.iter().map(|element| [element.re, element.im].map(|part| (part * gain).round() as i64)).collect()
    }
}

/// The plot, and what it needs to be kept up.
#[derive(Default)]
struct Picture {
    plot: Plot,
    /// The subframes before this one are in it.
    next: u64,
    /// The first that was asked about; it gives the width of the band.
    band: Option<Stored>,
    despreader: Option<(Cell, Despreader)>,
}

pub struct Decoder<'a> {
    pub recording: Recording,
    pub receivers: Receivers<'a>,
    /// The first sample of the subframe of index 0.
    pub start: i64,
    drift: Drift,
    subframe: Subframe,
    picture: Option<Picture>,
}

impl<'a> Decoder<'a> {
    pub fn new(recording: Recording, receivers: Receivers<'a>, start: i64, plot: bool) -> Self {
        let grids = [false, true].map(|extended| (recording.grid(extended, WINDOW_BACK), false));
        let subframe =
            Subframe { samples: vec![Sample::ZERO; recording.rate.subframe()], end: i64::MIN, broken: false, grids };
        Self { recording, receivers, start, drift: Drift::default(), subframe, picture: plot.then(Picture::default) }
    }

    /// The whole subframes from the start on, if the recording's length is known yet.
    pub fn subframes(&self) -> Option<u64> {
        let rate = self.recording.rate;
        let length = (self.recording.length()? + rate.slack() as u64).saturating_add_signed(-self.start);
        Some(length / rate.subframe() as u64)
    }

    /// The answers to questions about one subframe; `None` if the recording ends before that does.
    pub fn answer(&mut self, index: u64, questions: &[Question]) -> Result<Option<Vec<Option<Heard>>>> {
        if let Some(question) = questions.first() {
            self.draw_until(index, question.stored)?;
        }
        if !self.load(index)? {
            return Ok(None);
        }
        if self.subframe.broken {
            return Ok(Some(questions.iter().map(|_| None).collect()));
        }
        let mut answers = self.receivers.answer(questions, |stored| self.subframe.block(stored))?;
        self.take_in(index, questions, &mut answers);
        Ok(Some(answers))
    }

    /// The transmissions of format 1 in a subframe; `None` if the recording ends before that does.
    pub fn search(&mut self, index: u64, subframe: usize, survey: &mut Survey) -> Result<Option<Vec<Heard>>> {
        self.draw_until(index, survey.stored)?;
        if !self.load(index)? {
            return Ok(None);
        }
        if self.subframe.broken {
            return Ok(Some(Vec::new()));
        }
        let questions = survey.questions(self.subframe.grid(survey.stored.cell.extended), subframe);
        let mut answers = self.receivers.answer(&questions, |stored| self.subframe.block(stored))?;
        // Format 1a sends its bit as format 1b sends two equal ones.
        let single = |heard: &&mut Heard| survey.any_format && ["00", "11"].contains(&heard.ack_bits.as_str());
        answers.iter_mut().flatten().filter(single).for_each(|heard| heard.ack_bits.truncate(1));
        self.take_in(index, &questions, &mut answers);
        Ok(Some(answers.into_iter().flatten().collect()))
    }

    /// The plot of the whole recording, if one is kept.
    pub fn plot(&mut self, title: &str) -> Result<Option<String>> {
        if let Some(band) = self.picture.as_ref().and_then(|picture| picture.band) {
            self.draw_until(u64::MAX, band)?;
        }
        self.picture.as_ref().map(|picture| picture.plot.svg(title)).transpose()
    }

    /// The index after this one, but for those that were dropped whole.
    pub fn after(&self, index: u64) -> u64 {
        index + 1 + self.recording.gap_at(self.first_sample(index + 1)) / self.recording.rate.subframe() as u64
    }

    fn first_sample(&self, index: u64) -> i64 {
        let (rate, late_us) = (self.recording.rate, self.drift.steps_at(index) as f64 * STEP_US);
        self.start + (index * rate.subframe() as u64) as i64 + (late_us * rate.msps()).round() as i64
    }

    /// Whether the recording has that subframe.
    fn load(&mut self, index: u64) -> Result<bool> {
        let (first, rate, subframe) = (self.first_sample(index), self.recording.rate, &mut self.subframe);
        let (length, slack) = (rate.subframe(), rate.slack() as i64);
        // After a step back it shares samples with the last, which a pipe would not give again.
        let shared = Some(subframe.end.saturating_sub(first)).filter(|it| (0..=slack).contains(it)).unwrap_or(0);
        subframe.samples.copy_within(length - shared as usize.., 0);
        let beyond = self.recording.read(first + shared, &mut subframe.samples[shared as usize..])?;
        subframe.end = first + length as i64;
        subframe.broken = !self.recording.is_unbroken(first + slack..subframe.end - slack);
        subframe.grids.iter_mut().for_each(|(_, loaded)| *loaded = false);
        let whole = beyond <= rate.slack();
        if let Some(Picture { plot, next, band: Some(band), .. }) = self.picture.as_mut().filter(|_| whole) {
            plot.add_subframe(index, &subframe.grid(band.cell.extended).powers(band.n_prb));
            *next = (*next).max(index + 1);
        }
        Ok(whole)
    }

    /// The plot also shows the subframes that nobody asks about.
    fn draw_until(&mut self, end: u64, band: Stored) -> Result<()> {
        let Some(picture) = &mut self.picture else { return Ok(()) };
        picture.band.get_or_insert(band);
        let mut index = picture.next;
        while index < end && self.load(index)? {
            index = self.after(index);
        }
        Ok(())
    }

    /// Plots the answers, follows their timing, and counts that from where the start puts the subframe.
    fn take_in(&mut self, index: u64, questions: &[Question], answers: &mut [Option<Heard>]) {
        self.mark(index, questions, answers);
        self.drift.hear(index, answers.iter().flatten().map(|heard| heard.timing).collect());
        answers.iter_mut().flatten().for_each(|heard| heard.timing += self.drift.steps_at(index));
    }

    fn mark(&mut self, index: u64, questions: &[Question], answers: &[Option<Heard>]) {
        let Some(picture) = &mut self.picture else { return };
        for (Question { stored, .. }, heard) in questions.iter().zip(answers) {
            let Some(heard) = heard else { continue };
            let points = picture.points(self.subframe.grid(stored.cell.extended), stored, heard);
            let said = match heard.ack_bits.len() {
                0 if heard.places.is_some() => "SR",
                0 => "CQI",
                1..=3 => &heard.ack_bits,
                _ => &format!("{}..", &heard.ack_bits[..2]),
            };
            let (kind, label) = (Kind::of(&heard.ack_bits), format!("{}: {said}", heard.n_pucch));
            picture.plot.add_mark(Mark { index, prbs: stored.prbs, kind, label, points });
        }
    }
}

impl Picture {
    /// The data symbols of a transmission, at a magnitude of about 1.
    fn points(&mut self, grid: &Grid, stored: &Stored, heard: &Heard) -> Vec<Sample> {
        let Some(places) = &heard.places else {
            let size = heard.soft.iter().map(|value| value.abs()).sum::<i64>().max(1) as f32 / heard.soft.len() as f32;
            let point = |&[i, q]: &[i64; 2]| Sample::new(i as f32, q as f32) / (size * std::f32::consts::SQRT_2);
            return heard.soft.as_chunks().0.iter().map(point).collect();
        };
        let cell = Cell { subframe: 0, shortened: false, ..stored.cell };
        self.despreader.take_if(|(other, _)| *other != cell);
        let (_, despreader) = self.despreader.get_or_insert_with(|| (cell, Despreader::new(cell, SHIFT_STEPS)));
        let block = grid.block(stored.n_prb, stored.prbs);
        let spectra = despreader.spectra(&block, stored.cell.subframe, stored.cell.shortened);
        let point = |shift: usize| ((SHIFT_STEPS * shift) as i64 - heard.timing).rem_euclid(TURN as i64) as usize;
        spectra.iter().zip(places).map(|(spectrum, place)| spectrum.symbol(*place, point(place.shift))).collect()
    }
}
