//! What the plot shows of a slot, and of each transmission that was heard.

use super::evidence::{Despread, transform};
use super::grid::{Grid, Transform};
use super::lte;
use super::plot::{Kind, Mark, Plot};
use super::question::{Asked, Heard, Question, blocks};
use super::rate::{Rate, Sample};

pub struct Picture {
    pub plot: Plot,
    /// The slots before this one are in it.
    pub next: u64,
    transform: Transform,
}

impl Picture {
    pub fn new(rate: Rate) -> Self {
        Self { plot: Plot::new(rate.mu.is_some()), next: 0, transform: transform() }
    }

    pub fn add_slot(&mut self, index: u64, grid: &Grid) {
        self.plot.add_slot(index, &grid.powers());
        self.next = self.next.max(index + 1);
    }

    pub fn mark(&mut self, index: u64, grid: &Grid, question: &Question, heard: &Heard) {
        let (name, is_report) = match &question.asked {
            Asked::Lte(_, lte::Asked::UpTo2b(query)) => (query.resources[heard.resource].to_string(), query.format.cqi),
            Asked::Lte(_, lte::Asked::Format3(query)) => (query.resource.to_string(), true),
            Asked::Nr((allocation, _), _) => (format!("F{}", allocation.format), false),
        };
        let said = match heard.ack_bits.len() {
            0 if is_report => "CQI",
            0 => "SR",
            1..=3 => &heard.ack_bits,
            _ => &format!("{}..", &heard.ack_bits[..2]),
        };
        let (symbols, prbs, width) = question.place();
        let cells = |(n, symbol): (usize, usize)| {
            let first = prbs[usize::from(n >= symbols.len() / 2)];
            (first..first + width).map(move |prb| (2 * symbol / grid.symbols(), prb))
        };
        let (cells, points) =
            (symbols.clone().enumerate().flat_map(cells).collect(), self.points(grid, question, heard));
        self.plot.add_mark(Mark {
            index,
            cells,
            kind: Kind::of(&heard.ack_bits),
            label: format!("{name}: {said}"),
            points,
        });
    }

    /// The data symbols of format 1 or of LTE's coded formats, at a magnitude of about 1.
    fn points(&mut self, grid: &Grid, question: &Question, heard: &Heard) -> Vec<Sample> {
        if heard.soft.is_empty() {
            let placed = blocks(std::slice::from_ref(question)).remove(0);
            let terminal = heard.resource.min(placed.pattern.terminals() - 1);
            return Despread::new(grid, &placed, 0, &mut self.transform).symbols(terminal, heard.delay.round() as i64);
        }
        let size = heard.soft.iter().map(|value| value.abs()).sum::<i64>().max(1) as f32 / heard.soft.len() as f32;
        let point = |&[i, q]: &[i64; 2]| Sample::new(i as f32, q as f32) / (size * std::f32::consts::SQRT_2);
        heard.soft.as_chunks().0.iter().map(point).collect()
    }
}
