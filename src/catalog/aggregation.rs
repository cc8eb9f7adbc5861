//! `ca_mapper` and `ca_resolver`: two TDD cells with any two window sizes.

use super::selection::word;
use super::stimulus::bits_of;
use super::{BadCell, Column, Design, Entry, Interface, Model, Rng, Row, Timing};
use crate::model::aggregation::Fit;
use crate::rtl::aggregation::mapper::CaMapper;
use crate::rtl::aggregation::resolver::CaResolver;
use crate::rtl::ports::Ports;
use crate::spec::aggregation::{MAX_WINDOW, Method};
use crate::spec::beat::{Beat, Packet};
use crate::spec::indicator::Answer;
use crate::spec::layout::{Draft, Field, Layout};
use crate::spec::selection::Choice;
use crate::spec::{ones, word_of};
use rand::Rng as _;

pub const MAPPER: Entry = Entry {
    name: "ca_mapper",
    summary: "Channel selection for two TDD cells with different windows, by any of five methods",
    parameters: &[],
    variants: &[],
    build: |_| Box::new(MapperCore::new()),
};

pub const RESOLVER: Entry = Entry {
    name: "ca_resolver",
    summary: "Turns the word heard from two TDD cells into each cell's acknowledgements",
    parameters: &[],
    variants: &[],
    build: |_| Box::new(ResolverCore::new()),
};

pub const BLOCKS: [Column; 2] = [Column::optional("p_blocks"), Column::optional("s_blocks")];
const SCHEDULED: [Column; 2] = [Column::optional("p_scheduled"), Column::optional("s_scheduled")];

pub fn method_field() -> Field {
    Field::unsigned("method", 3, "0 pad, 1 remap, 2 remap_swapped, 3 lookup, 4 virtual")
}

pub fn blocks_field() -> Field {
    Field::unsigned("two_blocks", 2, "Bit 0: the PCell has two codewords in a subframe. Bit 1: the SCell has")
}

pub fn read_blocks(row: &Row<'_>) -> Result<[usize; 2], BadCell> {
    let read = |cell: usize| row.or(BLOCKS[cell].name, 1, |column| row.number(column, 1..=2));
    Ok([read(0)?, read(1)?])
}

pub fn blocks_in(layout: &Layout, beat: &Beat) -> [usize; 2] {
    [0, 1].map(|cell| 1 + (layout.get::<usize>(beat, "two_blocks") >> cell & 1))
}

/// The fields that both cores start with, which need not make a [`Fit`].
#[derive(Clone, Copy)]
struct Shape {
    method: usize,
    sizes: [usize; 2],
    blocks: [usize; 2],
}

impl Shape {
    const LONGEST: Shape = Shape { method: 0, sizes: [MAX_WINDOW; 2], blocks: [1; 2] };

    fn layout(more: impl IntoIterator<Item = Field>) -> Layout {
        let sizes = Field::unsigned("sizes", 3, "Mp and Ms: 0 to 4, but not both 0").times(2);
        Layout::request([method_field(), sizes, blocks_field()].into_iter().chain(more))
    }

    /// `column` takes the blame for two empty windows.
    fn from_row(row: &Row<'_>, sizes: [usize; 2], column: &'static str) -> Result<Self, BadCell> {
        let shape = Self { method: row.choice("method", &Method::ALL)? as usize, sizes, blocks: read_blocks(row)? };
        shape.fit().map(|_| shape).ok_or_else(|| BadCell::new(column, "neither cell has a window"))
    }

    fn from_beat(layout: &Layout, beat: &Beat) -> Self {
        let sizes = layout.list(beat, "sizes");
        Self { method: layout.get(beat, "method"), sizes: [sizes[0], sizes[1]], blocks: blocks_in(layout, beat) }
    }

    fn beat(self, layout: &Layout) -> Draft<'_> {
        let two_blocks = word_of(self.blocks.map(|blocks| blocks == 2));
        layout.beat().set("method", self.method).set_list("sizes", &self.sizes).set("two_blocks", two_blocks)
    }

    fn fit(self) -> Option<Fit> {
        Fit::new(Method::ALL.get(self.method)?.1, self.sizes, self.blocks)
    }

    /// Every value of the fields that is good, or every one that is bad.
    fn all(good: bool) -> Vec<Self> {
        let shape = |n: usize| Self {
            method: n & 7,
            sizes: [n >> 3 & 7, n >> 6 & 7],
            blocks: [1 + (n >> 9 & 1), 1 + (n >> 10)],
        };
        (0..1 << 11).map(shape).filter(|shape| shape.fit().is_some() == good).collect()
    }

    fn random(rng: &mut Rng) -> Self {
        let all = Self::all(true);
        all[rng.random_range(0..all.len())]
    }

    /// For each of a cell's codewords, its place among the eight that the cell has in a field.
    fn places(self, cell: usize) -> impl Iterator<Item = usize> {
        (0..2 * self.sizes[cell]).step_by(3 - self.blocks[cell])
    }
}

struct MapperCore {
    interface: Interface,
}

impl MapperCore {
    fn new() -> Self {
        let about = "0 ACK, 1 NACK, 2 DTX: two codewords for each of four subframes, for the PCell and then the SCell. \
                     Those that a cell lacks are ignored";
        let request = Shape::layout([Field::unsigned("answers", 2, about).times(16)]);
        let transmit = Field::flag("transmit", "The state is sent; if not, resource and bits are 0");
        let result = Layout::result([transmit, word::resource_field(), word::bits_field()]);
        let inputs = [&["method", "pcell", "scell"].map(Column::required)[..], &BLOCKS].concat();
        Self { interface: word::interface(request, result, inputs, &["resource", "b0", "b1"], CaMapper::LATENCY) }
    }

    fn request(&self, shape: Shape, digits: &[usize]) -> Packet {
        vec![shape.beat(&self.interface.request).set_list("answers", digits).done()]
    }

    /// Mostly ACKs, or few states would have any that lead; noise in what is ignored.
    fn random(&self, shape: Shape, rng: &mut Rng) -> Packet {
        let mut digits: [usize; 16] = std::array::from_fn(|_| rng.random_range(0..4));
        for place in (0..2).flat_map(|cell| shape.places(cell).map(move |place| 8 * cell + place)) {
            let repeats = place % 2 == 1 && rng.random_ratio(2, 3);
            digits[place] = if repeats { digits[place - 1] } else { rng.random_range(0..5usize).saturating_sub(2) };
        }
        self.request(shape, &digits)
    }

    /// `None` for a bad request.
    fn choice(&self, beat: &Beat) -> Option<Option<Choice>> {
        let shape = Shape::from_beat(&self.interface.request, beat);
        let (fit, digits) = (shape.fit()?, self.interface.request.list::<usize>(beat, "answers"));
        let answers = |cell| -> Option<Vec<_>> {
            shape.places(cell).map(|place| Answer::ALL.get(digits[8 * cell + place]).copied()).collect()
        };
        Some(fit.map([&answers(0)?, &answers(1)?]))
    }
}

impl Design for MapperCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(CaMapper::new())
    }

    fn model(&self) -> Model<'_> {
        Box::new(|packet| {
            let choice = self.choice(&packet[0]);
            let beat = word::put(self.interface.result.beat(), choice.flatten());
            vec![beat.set("error", choice.is_none()).set("transmit", choice.flatten().is_some()).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let (blocks, mut sizes, mut digits) = (read_blocks(row)?, [0; 2], [0; 16]);
        for (cell, column) in ["pcell", "scell"].into_iter().enumerate() {
            let answers = if word::is_none(row, column) {
                Vec::new()
            } else {
                row.answers(column, 0..=MAX_WINDOW * blocks[cell])?
            };
            if answers.len() % blocks[cell] != 0 {
                return Err(BadCell::new(column, format!("there are {} answers; each subframe has 2", answers.len())));
            }
            sizes[cell] = answers.len() / blocks[cell];
            for (place, answer) in (Shape { method: 0, sizes, blocks }).places(cell).zip(answers) {
                digits[8 * cell + place] = answer as usize;
            }
        }
        Ok(vec![self.request(Shape::from_row(row, sizes, "pcell")?, &digits)])
    }

    fn cells(&self, _: &[Packet], results: &[Packet]) -> Vec<String> {
        let (layout, beat) = (&self.interface.result, &results[0][0]);
        let sent: bool = layout.get(beat, "transmit");
        word::cells(sent.then(|| layout.get(beat, "resource")), 2 * usize::from(sent), layout.get(beat, "bits"))
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        self.random(Shape::random(rng), rng)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let mut requests = Vec::new();
        for shape in Shape::all(true) {
            requests.extend((0..3).map(|digit| self.request(shape, &[digit; 16])));
            requests.extend((0..20).map(|_| self.random(shape, rng)));
        }
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        let full = Shape { blocks: [2; 2], ..Shape::LONGEST };
        let spare =
            (0..16).map(|at| self.request(full, &std::array::from_fn::<_, 16, _>(|i| 3 * usize::from(i == at))));
        Shape::all(false).into_iter().map(|shape| self.request(shape, &[])).chain(spare).collect()
    }

    fn timing(&self, _: &Packet) -> Timing {
        word::timing(CaMapper::LATENCY)
    }

    fn benchmark(&self) -> (Packet, String) {
        (self.request(Shape::LONGEST, &[]), "states/s".into())
    }
}

struct ResolverCore {
    interface: Interface,
}

impl ResolverCore {
    fn new() -> Self {
        let scheduled =
            Field::unsigned("scheduled", 4, "For each cell, a bit per subframe; those past its window are ignored");
        let request =
            Shape::layout([word::dtx_field(), word::resource_field(), word::bits_field(), scheduled.times(2)]);
        let about = "For each cell, two bits per subframe: one for each codeword, or both for its only one";
        let result = Layout::result([Field::unsigned("acked", 8, about).times(2)]);
        let inputs = [&["method", "mp", "ms"].map(Column::required)[..], &word::COLUMNS, &BLOCKS, &SCHEDULED].concat();
        Self {
            interface: word::interface(request, result, inputs, &["pcell_acked", "scell_acked"], CaResolver::LATENCY),
        }
    }

    fn request(&self, shape: Shape, code: u64, dtx: bool, scheduled: [u64; 2]) -> Packet {
        let beat = word::put(shape.beat(&self.interface.request), Some(Choice::from_code(code, true)));
        vec![beat.set("dtx", dtx).set_list("scheduled", &scheduled).done()]
    }

    fn random_schedule(rng: &mut Rng) -> [u64; 2] {
        [(); 2].map(|()| if rng.random() { ones(rng.random_range(0..=MAX_WINDOW)) } else { rng.random_range(0..16) })
    }
}

impl Design for ResolverCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(CaResolver::new())
    }

    fn model(&self) -> Model<'_> {
        let Interface { request, result, .. } = &self.interface;
        Box::new(|packet| {
            let beat = &packet[0];
            let Some(fit) = Shape::from_beat(request, beat).fit() else {
                return vec![result.beat().set("error", true).done()];
            };
            let scheduled = [0, 1].map(|cell| bits_of(request.list(beat, "scheduled")[cell], MAX_WINDOW));
            let acked = fit.resolve(word::heard(request, beat, true), [&scheduled[0], &scheduled[1]]);
            let field = |cell: usize| word_of((0..2 * fit.real[cell]).map(|i| acked[cell][i * fit.blocks[cell] / 2]));
            vec![result.beat().set_list("acked", &[0, 1].map(field)).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let sizes = [row.number("mp", 0..=MAX_WINDOW)?, row.number("ms", 0..=MAX_WINDOW)?];
        let (shape, heard) = (Shape::from_row(row, sizes, "mp")?, word::read(row, true)?);
        let scheduled =
            |cell: usize| row.or(SCHEDULED[cell].name, ones(sizes[cell]), |column| row.word(column, sizes[cell]));
        Ok(vec![self.request(shape, heard.map_or(0, Choice::code), heard.is_none(), [scheduled(0)?, scheduled(1)?])])
    }

    fn cells(&self, requests: &[Packet], results: &[Packet]) -> Vec<String> {
        let shape = Shape::from_beat(&self.interface.request, &requests[0][0]);
        let acked = self.interface.result.list::<u64>(&results[0][0], "acked");
        (0..2).map(|cell| word::acked_cell(shape.places(cell).map(|place| acked[cell] >> place & 1 == 1))).collect()
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        self.request(Shape::random(rng), rng.random_range(0..16), rng.random_ratio(1, 8), Self::random_schedule(rng))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let words = Shape::all(true).into_iter().flat_map(|shape| (0..16).map(move |code| (shape, code)));
        let schedules =
            |(shape, code)| [[15; 2], Self::random_schedule(rng)].map(|sent| self.request(shape, code, false, sent));
        words.flat_map(schedules).collect()
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Packet> {
        Shape::all(false)
            .into_iter()
            .map(|shape| self.request(shape, rng.random_range(0..16), false, [15; 2]))
            .collect()
    }

    fn timing(&self, _: &Packet) -> Timing {
        word::timing(CaResolver::LATENCY)
    }

    fn benchmark(&self) -> (Packet, String) {
        (self.request(Shape::LONGEST, 7, false, [15; 2]), "words/s".into())
    }
}
