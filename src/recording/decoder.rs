//! Takes a recording's slots to the receiver cores, one at a time.

use super::align::Start;
use super::evidence::transform;
use super::grid::{Band, Grid, Transform};
use super::pattern::Placed;
use super::picture::Picture;
use super::question::{Asked, Heard, Question, blocks_and_neighbours};
use super::rate::Rate;
use super::receivers::Receivers;
use super::search::Survey;
use super::source::Source;
use super::tuner::Tuner;
use crate::error::Result;
use crate::spec::receiver::METRIC_AT_NOISE;

/// The share of the prefix that the FFT's window leaves for early terminals. Most are late.
const WINDOW_BACK: f64 = 0.25;
/// The clock follows only terminals that are 13 dB above the noise in all, which no false alarm is.
const SURE_METRIC: u64 = METRIC_AT_NOISE as u64 + 69;

pub struct Decoder<'a> {
    pub source: Source,
    pub receivers: Receivers<'a>,
    pub rate: Rate,
    /// That of index 0.
    pub start: Start,
    tuner: Tuner,
    grid: Option<Grid>,
    transform: Transform,
    picture: Option<Picture>,
    /// The slots that had a question which the frequency error was not known well enough for.
    pub unlocked: u64,
}

impl<'a> Decoder<'a> {
    /// `given_hz` is the frequency error, if the user knows it.
    pub fn new(source: Source, receivers: Receivers<'a>, rate: Rate, given_hz: Option<f64>, plot: bool) -> Self {
        let (start, picture) = (Start { sample: 0, number: None }, plot.then(|| Picture::new(rate)));
        let tuner = Tuner::new(rate, given_hz);
        Self { source, receivers, rate, start, tuner, grid: None, transform: transform(), picture, unlocked: 0 }
    }

    pub fn offset_hz(&self) -> Option<f64> {
        self.tuner.lock.hz()
    }

    /// The whole slots from the start on, if the recording's length is known yet.
    pub fn slots(&self) -> Option<u64> {
        let length = (self.source.length()? + self.rate.slack() as u64).saturating_add_signed(-self.start.sample);
        Some(self.rate.slots_in(length))
    }

    /// The index after this one, but for those that were dropped whole.
    pub fn after(&self, index: u64) -> u64 {
        index + 1 + self.rate.slots_in(self.source.gap_at(self.first_sample(index + 1)))
    }

    fn first_sample(&self, index: u64) -> i64 {
        self.start.after(self.rate, index as i64).sample + self.rate.steps(self.tuner.clock.delay(index))
    }

    fn is_unbroken(&self, first: i64) -> bool {
        let slack = self.rate.slack() as i64;
        self.source.is_unbroken(first + slack..first + self.rate.slot() as i64 - slack)
    }

    /// Whether the frequency error is known well enough for these.
    pub fn suits(&self, questions: &[Question]) -> bool {
        questions.iter().all(|question| self.tuner.lock.suits(question.span()))
    }

    /// Learns the radio's errors from a slot that will be asked about.
    pub fn listen(&mut self, index: u64, questions: &[Question]) {
        let (span, band) = (questions.iter().map(Question::span).max().unwrap_or(1), questions[0].band);
        if self.tuner.is_curious(index, span) {
            self.scan(
                index,
                band,
                &blocks_and_neighbours(&Vec::from_iter(questions.iter().filter(|it| it.band == band).cloned())),
            );
        }
    }

    /// The same for one that will be searched; it tells whether the search can do with what is known.
    pub fn survey(&mut self, index: u64, survey: &Survey) -> bool {
        if self.tuner.is_curious(index, survey.span) {
            self.scan(index, survey.band, &survey.placed[self.start.number_at(self.rate, index as i64).unwrap_or(0)]);
        }
        self.tuner.lock.suits(survey.span)
    }

    /// Samples that cannot be read are an error only when their slot is decoded, so that the rows before it stand.
    fn scan(&mut self, index: u64, band: Band, blocks: &[Placed]) {
        let first = self.first_sample(index);
        // A pipe would not give the plot those that lie before this one again.
        if self.draw_until(index.saturating_sub(self.rate.slots() as u64), band).is_ok() && self.is_unbroken(first) {
            _ = self.tuner.listen(&mut self.source, band, blocks, index, first);
        }
    }

    /// The answers to questions about one slot; `None` if the recording ends before that does.
    pub fn answer(&mut self, index: u64, questions: &[Question]) -> Result<Option<Vec<Option<Heard>>>> {
        let mut answers: Vec<Option<Heard>> = questions.iter().map(|_| None).collect();
        let key = |n: usize| match questions[n].asked {
            Asked::Nr(_, origin) => (questions[n].band, questions[n].number, origin),
            Asked::Lte(..) => (questions[n].band, 0, 0),
        };
        let mut waiting: Vec<usize> = (0..questions.len()).collect();
        while let Some(&first) = waiting.first() {
            let Some(is_usable) = self.load(index, questions[first].band)? else { return Ok(None) };
            let mut own: Vec<usize> = waiting.extract_if(.., |n| key(*n) == key(first)).filter(|_| is_usable).collect();
            let count = own.len();
            own.retain(|&n| self.tuner.lock.suits(questions[n].span()));
            self.unlocked += u64::from(own.len() < count);
            for (&n, heard) in
                own.iter().zip(self.ask(index, &Vec::from_iter(own.iter().map(|&n| &questions[n])), false)?)
            {
                answers[n] = heard;
            }
        }
        self.follow(index, answers.iter_mut().flatten().collect());
        Ok(Some(answers))
    }

    /// The transmissions in a slot; `None` if the recording ends before that does.
    pub fn search(&mut self, index: u64, survey: &Survey) -> Result<Option<Vec<(Question, Heard)>>> {
        let Some(is_usable) = self.load(index, survey.band)? else { return Ok(None) };
        let is_locked = self.tuner.lock.suits(survey.span);
        self.unlocked += u64::from(!is_locked);
        let Some(grid) = self.grid.as_ref().filter(|_| is_usable && is_locked) else { return Ok(Some(Vec::new())) };
        let number = self.start.number_at(self.rate, index as i64).unwrap_or(0);
        let questions = survey.questions(grid, number, &mut self.transform);
        let answers = self.ask(index, &Vec::from_iter(&questions), survey.any_format)?;
        let mut found: Vec<_> =
            questions.into_iter().zip(answers).filter_map(|(it, heard)| Some((it, heard?))).collect();
        self.follow(index, found.iter_mut().map(|it| &mut it.1).collect());
        Ok(Some(found))
    }

    /// One bit is sent as two equal ones are, so with `any_format` those are taken for one.
    fn ask(&mut self, index: u64, questions: &[&Question], any_format: bool) -> Result<Vec<Option<Heard>>> {
        let Some(grid) = self.grid.as_ref().filter(|_| !questions.is_empty()) else { return Ok(Vec::new()) };
        let mut answers = self.receivers.answer(grid, questions)?;
        for (question, heard) in
            questions.iter().zip(&mut answers).filter_map(|(it, heard)| Some((it, heard.as_mut()?)))
        {
            if any_format && ["00", "11"].contains(&heard.ack_bits.as_str()) {
                heard.ack_bits.truncate(1);
            }
            self.picture.iter_mut().for_each(|picture| picture.mark(index, grid, question, heard));
        }
        Ok(answers)
    }

    /// Follows the terminals' timing, and counts that from where the start puts the slot.
    fn follow(&mut self, index: u64, mut heard: Vec<&mut Heard>) {
        let mut delays: Vec<f64> = heard.iter().filter(|it| it.metric >= SURE_METRIC).map(|it| it.delay).collect();
        let moved = self.tuner.clock.delay(index);
        heard.iter_mut().for_each(|it| it.delay += moved);
        delays.sort_by(f64::total_cmp);
        if let Some(&middle) = delays.get(delays.len() / 2) {
            self.tuner.clock.hear(index, middle);
        }
    }

    /// The plot of the whole recording, if one is kept.
    pub fn plot(&mut self, title: &str) -> Result<Option<String>> {
        if let Some(band) = self.grid.as_ref().map(|grid| grid.band) {
            self.draw_until(u64::MAX, band)?;
        }
        self.picture.as_ref().map(|picture| picture.plot.svg(title)).transpose()
    }

    /// The plot also shows the slots that nobody asks about.
    fn draw_until(&mut self, end: u64, band: Band) -> Result<()> {
        let mut index = self.picture.as_ref().map_or(end, |picture| picture.next);
        while index < end && self.demodulate(index, band)?.is_some() {
            index = self.after(index);
        }
        Ok(())
    }

    fn load(&mut self, index: u64, band: Band) -> Result<Option<bool>> {
        self.draw_until(index, band)?;
        self.demodulate(index, band)
    }

    /// `None` if the recording lacks that slot, and false if samples were dropped from it: what is left would show
    /// terminals that are not there.
    fn demodulate(&mut self, index: u64, band: Band) -> Result<Option<bool>> {
        let (first, rate, antennas) = (self.first_sample(index), self.rate, self.source.recording.antennas);
        self.source.release(first - 5 * rate.symbol() as i64);
        self.grid.take_if(|grid| grid.band != band);
        let grid = self.grid.get_or_insert_with(|| Grid::new(rate, band, antennas, WINDOW_BACK));
        grid.load(self.source.read(first, rate.slot())?, self.tuner.lock.hz().unwrap_or(0.0));
        if self.source.length().is_some_and(|length| first + (rate.slot() - rate.slack()) as i64 > length as i64) {
            return Ok(None);
        }
        self.picture.iter_mut().for_each(|picture| picture.add_slot(index, grid));
        Ok(Some(self.is_unbroken(first)))
    }
}
