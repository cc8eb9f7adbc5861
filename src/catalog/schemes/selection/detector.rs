//! `position_detector`.

use super::{TABLES, Tables};
use crate::catalog::choice::SizedWord;
use crate::catalog::prelude::*;
use crate::model::schemes::selection::{detect, symbol, words};
use crate::rtl::schemes::selection::detector::PositionDetector;
use crate::spec::schemes::selection::{Choice, RESOURCES};

pub const DETECTOR: Entry = Entry::new(
    "position_detector",
    "Finds the best of a table's words, or DTX, in the symbols received at up to 4 positions",
    |settings| PositionCore { tables: Tables::built_in(settings), soft_bits: settings.number(&SOFT_BITS) }.into(),
)
.with(&[TABLES, SOFT_BITS], &["tables=cs_fdd soft_bits=8"]);

fields! {
    /// The symbols to decide on.
    pub struct Request(tables: &Tables, soft_bits: usize) -> Response {
        /// The table's number in the datasheet
        table: usize = tables.field(),
        /// A metric at or below this is DTX
        threshold: i64 = unsigned(8),
        /// The real part of the equalised symbol at each position
        i: [i64; RESOURCES] = signed(soft_bits).times(RESOURCES),
        /// Its imaginary part
        q: [i64; RESOURCES] = signed(soft_bits).times(RESOURCES),
    }

    /// The decision.
    pub struct Response {
        /// Nothing was heard, or two words tie, so resource, k and bits are 0; also set after an error
        dtx: bool = flag(),
        /// The best word
        word: SizedWord = SizedWord::fields("; 0 for none"),
        /// The best word's correlation, or 0 if that is negative
        metric: i64 = unsigned(8),
    }
}

/// `soft` is I at each position, then Q.
pub fn request(table: usize, soft: &[i64], threshold: i64) -> Request {
    Request { table, threshold, i: padded(soft), q: padded(&soft[RESOURCES..]) }
}

/// In standard deviations of the noise: it passes 0.8 % of the time where a table uses all 16 words.
const THRESHOLD_SIGMAS: f64 = 3.3;
const MAX_THRESHOLD: i64 = 255;

fn threshold(row: &Row<'_>) -> Result<i64, BadCell> {
    if !row.text("threshold").is_empty() {
        return row.integer("threshold", 0..=MAX_THRESHOLD);
    }
    if row.is_none("noise") {
        let cause = "a few symbols cannot tell a word from noise by themselves; give noise, the rms of the noise in \
                     one value, or a threshold";
        return Err(BadCell::new("noise", cause));
    }
    let steps = THRESHOLD_SIGMAS * row.scale().abs();
    Ok((steps * row.real("noise", 0.0..=MAX_THRESHOLD as f64 / steps)?).floor() as i64)
}

pub struct PositionCore {
    pub tables: Tables,
    pub soft_bits: usize,
}

impl PositionCore {
    /// A word with uniform noise on every position, clipped to the soft range.
    fn received(&self, sent: Choice, amplitude: i64, noise: i64, rng: &mut Rng) -> Vec<i64> {
        let range = signed_range(self.soft_bits);
        let mut soft: Vec<i64> = (0..2 * RESOURCES).map(|_| rng.random_range(-noise..=noise)).collect();
        soft[sent.resource] += amplitude * symbol(sent).0;
        soft[RESOURCES + sent.resource] += amplitude * symbol(sent).1;
        soft.into_iter().map(|value| value.clamp(*range.start(), *range.end())).collect()
    }
}

impl Typed for PositionCore {
    type Request = Request;

    fn outline(&self) -> Outline {
        let inputs = [self.tables.column(), "i [q] [threshold] [noise]"];
        Outline::new(Request::fields(&self.tables, self.soft_bits), Response::fields(), &inputs)
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(PositionDetector::new(&self.tables.0, self.soft_bits))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        Clocks::pipelined(PositionDetector::new(&self.tables.0, self.soft_bits).latency() as u64)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| {
            let (choice, metric) = detect(self.tables.0.get(request.table)?, &request.i, &request.q, request.threshold);
            Some(Response { dtx: choice.is_none(), word: SizedWord::of(choice), metric })
        }
    }

    fn refusal(&self, _: &Request) -> Response {
        Response::default().with_dtx(true)
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let (number, table) = self.tables.read(row)?;
        let least = words(table).map(|word| word.resource + 1).max().unwrap_or(1);
        let i = row.soft("i", self.soft_bits)?;
        if !(least..=RESOURCES).contains(&i.len()) {
            let cause =
                format!("there are {} values; the table has {least} positions and the core {RESOURCES}", i.len());
            return Err(BadCell::new("i", cause));
        }
        let has_q = table.two_bits || !row.text("q").is_empty();
        let q = if has_q { row.frame("q", self.soft_bits, i.len())? } else { Vec::new() };
        Ok(vec![Request { table: number, threshold: threshold(row)?, i: padded(&i), q: padded(&q) }])
    }

    fn cells(&self, _: &Request, &Response { dtx, word, metric }: &Response) -> Cells {
        word.cells(word.k > 0).chain(cells![metric = metric, dtx = dtx])
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let ((number, table), half) = (self.tables.random(rng), 1 << (self.soft_bits - 2));
        let soft = self.received(pick(&words(table).collect::<Vec<_>>(), rng), half, half, rng);
        request(number, &soft, rng.random_range(0..=half as usize) as i64)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let (mut requests, top) = (Vec::new(), 1 << (self.soft_bits - 1));
        for number in 0..self.tables.0.len() {
            let mut frames = extreme_frames(2 * RESOURCES, self.soft_bits, rng);
            frames.extend((0..16).map(|code| self.received(Choice::from_code(code, true), top, 1, rng)));
            for threshold in [0, top - 1, top] {
                requests.extend(frames.iter().map(|soft| request(number, soft, threshold)));
            }
        }
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        self.tables.unknown().map(|number| request(number, &[1; 2 * RESOURCES], 0)).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (request(0, &[1; 2 * RESOURCES], 0), "decisions/s".into())
    }
}
