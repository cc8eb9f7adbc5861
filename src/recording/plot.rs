//! `--plot`: time against frequency with what was heard marked on it, and the constellation.
//!
//! Its memory is bounded: as a recording grows, columns are merged and points thinned out.

use super::Sample;
use crate::error::{Error, Result};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::collections::BTreeSet;

const FONT: &str = "sans-serif";
const SIZE: (u32, u32) = (980, 420);
const CHART_WIDTH: u32 = 622;
/// The height of a line of words.
const LINE: i32 = 14;
const MOST_COLUMNS: usize = 128;
const MOST_POINTS: usize = 1000;
/// Up to so many subframes there is room for words.
const LABELLED: u64 = 10;
/// The shades of grey, and the power from each to the next.
const SHADES: usize = 8;
const SHADE_DB: usize = 5;

/// What a transmission said. One with both an ACK and a NACK counts as a NACK: something must be sent again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    NoAck,
    Ack,
    Nack,
}

impl Kind {
    pub fn of(ack_bits: &str) -> Self {
        match ack_bits {
            "" => Self::NoAck,
            bits if bits.contains('0') => Self::Nack,
            _ => Self::Ack,
        }
    }

    /// Of Okabe and Ito's, which colour-blind readers can tell apart.
    fn colour(self) -> RGBColor {
        [RGBColor(0, 114, 178), RGBColor(0, 158, 115), RGBColor(213, 94, 0)][self as usize]
    }
}

/// A transmission that a core heard.
pub struct Mark {
    pub index: u64,
    /// Each half of the slot and resource block that it lies in.
    pub cells: Vec<(usize, usize)>,
    pub kind: Kind,
    pub label: String,
    /// Its data symbols, equalised.
    pub points: Vec<Sample>,
}

#[derive(Default)]
pub struct Plot {
    is_nr: bool,
    /// For each stretch of time and resource block, the power of the loudest slot.
    columns: Vec<Vec<f64>>,
    /// A column has 2 to the power of this many slots.
    merges: u32,
    subframes: u64,
    /// By column and resource block.
    marks: BTreeSet<(usize, usize, Kind)>,
    labels: Vec<(u64, usize, String)>,
    heard: u64,
    points: Vec<(Kind, Sample)>,
    thinnings: u32,
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

impl Plot {
    pub fn new(is_nr: bool) -> Self {
        Self { is_nr, ..Self::default() }
    }

    /// `powers` are those of [`Grid::powers`](super::grid::Grid::powers).
    pub fn add_slot(&mut self, index: u64, powers: &[Vec<f64>]) {
        for (slot, symbols) in powers.chunks(powers.len() / 2).enumerate() {
            let column = self.column(index, slot);
            let mean = |prb: usize| symbols.iter().map(|symbol| symbol[prb]).sum::<f64>() / symbols.len() as f64;
            keep_louder(&mut self.columns[column], &(0..symbols[0].len()).map(mean).collect::<Vec<_>>());
        }
    }

    pub fn add_mark(&mut self, mark: Mark) {
        for &(half, prb) in &mark.cells {
            let column = self.column(mark.index, half);
            self.marks.insert((column, prb, mark.kind));
        }
        if mark.index < LABELLED && self.labels.len() < MOST_POINTS {
            self.labels.push((mark.index, mark.cells[0].1, mark.label));
        }
        if self.heard.trailing_zeros() >= self.thinnings {
            self.points.extend(mark.points.into_iter().map(|point| (mark.kind, point)));
        }
        self.heard += 1;
        if self.points.len() > MOST_POINTS {
            self.points = self.points.iter().copied().step_by(2).collect();
            self.thinnings += 1;
        }
    }

    /// The column of a slot, after making room for it.
    fn column(&mut self, index: u64, slot: usize) -> usize {
        self.subframes = self.subframes.max(index + 1);
        while (2 * self.subframes - 1) >> self.merges >= MOST_COLUMNS as u64 {
            let merged = |pair: &[Vec<f64>]| {
                let mut column = Vec::new();
                pair.iter().for_each(|powers| keep_louder(&mut column, powers));
                column
            };
            self.columns = self.columns.chunks(2).map(merged).collect();
            self.marks = self.marks.iter().map(|&(column, prb, kind)| (column / 2, prb, kind)).collect();
            self.merges += 1;
        }
        self.columns.resize(((2 * self.subframes - 1) >> self.merges) as usize + 1, Vec::new());
        ((2 * index + slot as u64) >> self.merges) as usize
    }

    pub fn svg(&self, title: &str) -> Result<String> {
        let mut svg = String::new();
        let drawn = self.draw(&SVGBackend::with_string(&mut svg, SIZE).into_drawing_area(), title);
        drawn.map_err(|cause| Error::failed(format!("cannot draw the plot: {cause}")))?;
        Ok(svg)
    }

    fn draw(&self, page: &Area<'_>, title: &str) -> Drawn {
        page.fill(&WHITE)?;
        let (charts, legend) = page.split_vertically(SIZE.1 - 32);
        let (left, right) = charts.split_horizontally(CHART_WIDTH);
        self.draw_band(&left, &format!("{title}: {} heard", self.heard))?;
        self.draw_points(&right)?;

        let text = |words: &str, x| {
            legend.draw(&Text::new(words, (x, 14), TextStyle::from((FONT, 15)).pos(Pos::new(HPos::Left, VPos::Center))))
        };
        text(&format!("Power: -{} dB", SHADES * SHADE_DB), 62)?;
        for shade in 1..=SHADES {
            let x = 148 + 12 * shade as i32;
            legend.draw(&Rectangle::new([(x, 7), (x + 12, 21)], grey(shade).filled()))?;
        }
        text("0 dB", 172 + 12 * SHADES as i32)?;
        text(if self.is_nr { "Words are format: bits" } else { "Words are resource: bits" }, 760)?;
        for (x, kind, words) in
            [(380, Kind::Ack, "ACK"), (470, Kind::Nack, "NACK"), (570, Kind::NoAck, "CQI or SR alone")]
        {
            legend.draw(&Rectangle::new([(x, 7), (x + 20, 21)], kind.colour().filled()))?;
            text(words, x + 28)?;
        }
        page.present()
    }

    fn draw_band(&self, area: &Area<'_>, title: &str) -> Drawn {
        let (n_prb, end) = (self.columns.iter().map(Vec::len).max().unwrap_or(0).max(1), self.subframes.max(1) as f64);
        let mut builder = ChartBuilder::on(area);
        builder.caption(title, (FONT, 19)).margin(12).x_label_area_size(42).y_label_area_size(50);
        let mut chart = builder.build_cartesian_2d(0.0..end, -0.5..n_prb as f64 - 0.5)?;
        let whole = |value: &f64| if value.fract() == 0.0 { (value + 0.0).to_string() } else { String::new() };
        let mut mesh = chart.configure_mesh();
        mesh.disable_mesh()
            .x_desc(if self.is_nr { "Time, slots" } else { "Time, ms" })
            .y_desc("Frequency, resource blocks")
            .label_style((FONT, 15));
        mesh.x_labels(11.min(end as usize + 1)).y_labels(10.min(n_prb + 1));
        mesh.x_label_formatter(&whole).y_label_formatter(&whole).draw()?;

        let time = |column: usize| ((column << self.merges) as f64 / 2.0).min(end);
        let corners = |column, low: usize, count: usize| {
            [(time(column), (low + count) as f64 - 0.5), (time(column + 1), low as f64 - 0.5)]
        };
        let loudest = self.columns.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
        let shade = |power: &f64| (SHADES as f64 + 10.0 * (power / loudest).log10() / SHADE_DB as f64).round() as usize;
        for (column, powers) in self.columns.iter().enumerate() {
            let mut low = 0;
            for run in powers.iter().map(shade).collect::<Vec<_>>().chunk_by(|a, b| a == b) {
                let patch = Rectangle::new(corners(column, low, run.len()), grey(run[0]).filled());
                chart.draw_series((run[0] > 0).then_some(patch))?;
                low += run.len();
            }
        }
        // The kinds in a cell share its width. Where there is room, its power shows round them.
        let inset = if self.columns.len() > 48 || n_prb > 25 { 0.0 } else { 1.0 };
        for cell in self.marks.iter().collect::<Vec<_>>().chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let [(left, top), (right, bottom)] = corners(cell[0].0, cell[0].1, 1);
            let x = |part: usize| {
                left + (right - left) * (0.1 * inset + (1.0 - 0.2 * inset) * part as f64 / cell.len() as f64)
            };
            let bar = |part| [(x(part), top - 0.2 * inset), (x(part + 1), bottom + 0.2 * inset)];
            chart.draw_series(
                cell.iter().enumerate().map(|(part, it)| Rectangle::new(bar(part), it.2.colour().filled())),
            )?;
        }

        // The words of each band edge stand in a pile that grows towards the middle.
        let labelled = if self.subframes <= LABELLED { self.subframes } else { 0 };
        for (index, low) in (0..labelled).flat_map(|index| [(index, true), (index, false)]) {
            let is_here = |at: u64, prb: usize| at == index && (2 * prb < n_prb) == low;
            let marks = self.marks.iter().filter(|mark| is_here(mark.0 as u64 / 2, mark.1));
            let edges = marks.map(|mark| mark.1 as f64 + if low { 0.5 } else { -0.5 });
            let Some(edge) = edges.reduce(if low { f64::max } else { f64::min }) else { continue };
            let height = |prb: f64| chart.backend_coord(&(0.0, prb)).1;
            let room = (height(edge).abs_diff(height(n_prb as f64 / 2.0 - 0.5)) / LINE as u32).max(1) as usize;
            let words: Vec<&str> =
                self.labels.iter().filter(|it| is_here(it.0, it.1)).map(|it| it.2.as_str()).collect();
            let more = format!("{} more", words.len().saturating_sub(room - 1));
            let words = if words.len() > room { [&words[..room - 1], &[more.as_str()]].concat() } else { words };
            for (line, words) in words.into_iter().enumerate() {
                let step = (LINE * line as i32 + LINE * 2 / 3) * if low { -1 } else { 1 };
                let style = TextStyle::from((FONT, LINE + 1)).pos(Pos::new(HPos::Left, VPos::Center));
                chart.draw_series([
                    EmptyElement::at((index as f64, edge)) + Text::new(words.to_owned(), (3, step), style)
                ])?;
            }
        }
        Ok(())
    }

    fn draw_points(&self, area: &Area<'_>) -> Drawn {
        const REACH: f32 = 1.9;
        let mut builder = ChartBuilder::on(area);
        builder.caption("Data symbols", (FONT, 19)).margin(12).x_label_area_size(42).y_label_area_size(40);
        let mut chart = builder.build_cartesian_2d(-REACH..REACH, -REACH..REACH)?;
        let whole = |value: &f32| format!("{:.0}", value + 0.0);
        let mut mesh = chart.configure_mesh();
        mesh.x_labels(4).y_labels(4).max_light_lines(0).x_desc("I").y_desc("Q").label_style((FONT, 15));
        mesh.x_label_formatter(&whole).y_label_formatter(&whole).draw()?;
        let radius = if self.points.len() > 100 { 2 } else { 4 };
        let shown = self.points.iter().filter(|(_, point)| point.re.abs() < REACH && point.im.abs() < REACH);
        chart.draw_series(
            shown.map(|(kind, at)| Circle::new((at.re, at.im), radius, kind.colour().mix(0.7).filled())),
        )?;
        Ok(())
    }
}

fn keep_louder(column: &mut Vec<f64>, powers: &[f64]) {
    column.resize(column.len().max(powers.len()), 0.0);
    column.iter_mut().zip(powers).for_each(|(kept, power)| *kept = kept.max(*power));
}

/// Never so dark that words on it cannot be read.
fn grey(shade: usize) -> RGBColor {
    let level = 255 - (110 * shade / SHADES) as u8;
    RGBColor(level, level, level)
}
