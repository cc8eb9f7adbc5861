//! `position_detector`.

use super::{Tables, word};
use crate::catalog::row::flag_cell;
use crate::catalog::stimulus::extreme_frames;
use crate::catalog::{BadCell, Column, Design, Interface, Model, Rng, Row, Timing};
use crate::model::selection::{detect, symbol, words};
use crate::rtl::ports::Ports;
use crate::rtl::selection::detector::PositionDetector;
use crate::spec::beat::Packet;
use crate::spec::layout::{Field, Layout};
use crate::spec::selection::{Choice, RESOURCES};
use crate::spec::signed_range;
use rand::Rng as _;

pub struct PositionCore {
    tables: Tables,
    soft_bits: usize,
    interface: Interface,
}

impl PositionCore {
    pub fn new(tables: Tables, soft_bits: usize) -> Self {
        let request = Layout::request([
            tables.field(),
            Field::unsigned("threshold", 8, "A metric at or below this is DTX"),
            Field::signed("i", soft_bits, "The real part of the equalised symbol at each position").times(RESOURCES),
            Field::signed("q", soft_bits, "Its imaginary part").times(RESOURCES),
        ]);
        let result = Layout::result([
            Field::flag("dtx", "Nothing was heard, so resource, k and bits are 0; also set after an error"),
            word::resource_field(),
            word::k_field(),
            word::bits_field(),
            Field::unsigned("metric", 8, "The best word's correlation, or 0 if that is negative"),
        ]);
        let inputs = vec![tables.column(), Column::required("i"), Column::optional("q"), Column::optional("threshold")];
        let outputs = ["resource", "b0", "b1", "metric", "dtx"];
        Self {
            tables,
            soft_bits,
            interface: word::interface(request, result, inputs, &outputs, PositionDetector::LATENCY),
        }
    }

    /// `soft` is I at each position, then Q.
    fn request(&self, table: usize, soft: &[i64], threshold: usize) -> Packet {
        let beat = self.interface.request.beat().set("table", table).set("threshold", threshold);
        vec![beat.set_list("i", &soft[..RESOURCES]).set_list("q", &soft[RESOURCES..]).done()]
    }

    /// A word with uniform noise on every position, clipped to the soft range.
    fn received(&self, sent: Choice, amplitude: i64, noise: i64, rng: &mut Rng) -> Vec<i64> {
        let range = signed_range(self.soft_bits);
        let mut soft: Vec<i64> = (0..2 * RESOURCES).map(|_| rng.random_range(-noise..=noise)).collect();
        soft[sent.resource] += amplitude * symbol(sent).0;
        soft[RESOURCES + sent.resource] += amplitude * symbol(sent).1;
        soft.into_iter().map(|value| value.clamp(*range.start(), *range.end())).collect()
    }
}

impl Design for PositionCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(PositionDetector::new(&self.tables.0, self.soft_bits))
    }

    fn model(&self) -> Model<'_> {
        let Interface { request, result, .. } = &self.interface;
        Box::new(|packet| {
            let beat = &packet[0];
            let found = self.tables.0.get(request.get::<usize>(beat, "table")).map(|table| {
                detect(table, &request.list(beat, "i"), &request.list(beat, "q"), request.get(beat, "threshold"))
            });
            let (choice, metric) = found.unwrap_or((None, 0));
            let beat = word::put_sized(result.beat(), choice).set("error", found.is_none());
            vec![beat.set("dtx", choice.is_none()).set("metric", metric).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let (number, table) = self.tables.read(row)?;
        let least = words(table).map(|word| word.resource + 1).max().unwrap_or(1);
        let mut soft = row.soft("i", self.soft_bits)?;
        let count = soft.len();
        if !(least..=RESOURCES).contains(&count) {
            let cause = format!("there are {count} values; the table has {least} positions and the core {RESOURCES}");
            return Err(BadCell::new("i", cause));
        }
        soft.resize(RESOURCES, 0);
        if table.two_bits || !row.text("q").is_empty() {
            soft.extend(row.frame("q", self.soft_bits, count)?);
        }
        soft.resize(2 * RESOURCES, 0);
        Ok(vec![self.request(number, &soft, row.or("threshold", 0, |column| row.number(column, 0..=255))?)])
    }

    fn cells(&self, _: &[Packet], results: &[Packet]) -> Vec<String> {
        let (layout, beat) = (&self.interface.result, &results[0][0]);
        let more = vec![layout.get::<u64>(beat, "metric").to_string(), flag_cell(layout.get(beat, "dtx"))];
        [word::cells_of(layout, beat), more].concat()
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        let ((number, table), half) = (self.tables.random(rng), 1 << (self.soft_bits - 2));
        let words: Vec<_> = words(table).collect();
        let soft = self.received(words[rng.random_range(0..words.len())], half, half, rng);
        self.request(number, &soft, rng.random_range(0..=half as usize))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let (mut requests, top) = (Vec::new(), 1 << (self.soft_bits - 1));
        for number in 0..self.tables.0.len() {
            let mut frames = extreme_frames(2 * RESOURCES, self.soft_bits, rng);
            frames.extend((0..16).map(|code| self.received(Choice::from_code(code, true), top as i64, 1, rng)));
            for threshold in [0, top - 1, top] {
                requests.extend(frames.iter().map(|soft| self.request(number, soft, threshold)));
            }
        }
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        self.tables.unknown().map(|number| self.request(number, &[1; 2 * RESOURCES], 0)).collect()
    }

    fn timing(&self, _: &Packet) -> Timing {
        word::timing(PositionDetector::LATENCY)
    }

    fn benchmark(&self) -> (Packet, String) {
        (self.request(0, &[1; 2 * RESOURCES], 0), "decisions/s".into())
    }
}
