//! Curves with their confidence intervals, as SVG.

use super::statistics::Tally;
use crate::error::{Error, Result};
use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const FONT: &str = "sans-serif";
const WIDTH: u32 = 720;
const CHART_HEIGHT: u32 = 440;
/// The greatest product of a title's length and its font size that fits the width.
const TITLE_ROOM: u32 = 1500;
const LEGEND_ROW: u32 = 20;

pub struct Series {
    pub label: String,
    pub points: Vec<(f64, Tally)>,
}

pub struct Plot {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    /// Error rates go on a logarithmic axis, which leaves out the points without an error.
    pub logarithmic: bool,
    pub series: Vec<Series>,
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T = ()> = std::result::Result<T, DrawingAreaErrorKind<std::io::Error>>;

impl Plot {
    pub fn svg(&self) -> Result<String> {
        let mut svg = String::new();
        let height = CHART_HEIGHT + LEGEND_ROW * (self.series.len().div_ceil(2) as u32) + 10;
        let drawn = self.draw(&SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area());
        drawn.map_err(|cause| Error::failed(format!("cannot draw the plot: {cause}")))?;
        Ok(svg)
    }

    /// `(x, low, rate, high)` for the points that the axis can show.
    fn shown<'a>(&self, series: &'a Series) -> impl Iterator<Item = (f64, f64, f64, f64)> + 'a {
        let logarithmic = self.logarithmic;
        series.points.iter().filter_map(move |(x, tally)| {
            let ((low, high), rate) = (tally.interval(), tally.rate()?);
            (rate > 0.0 || !logarithmic).then_some((*x, low, rate, high))
        })
    }

    fn draw(&self, page: &Area<'_>) -> Drawn {
        page.fill(&WHITE)?;
        let (chart, legend) = page.split_vertically(CHART_HEIGHT);
        let points = || self.series.iter().flat_map(|series| self.shown(series));
        let top = points().map(|point| point.3).fold(1.0, f64::max).ceil();
        if self.logarithmic {
            let least = points().map(|point| point.1).filter(|&low| low > 0.0).fold(0.1, f64::min);
            // A little past the decade, or rounding drops its label.
            let axis = (0.99 * 10_f64.powf(least.log10().floor())..top).log_scale();
            self.chart(&chart, axis, &|rate| {
                if *rate < 0.01 { format!("{rate:.0e}") } else { format!("{}", (rate * 1e4).round() / 1e4) }
            })?;
        } else {
            self.chart(&chart, 0.0..top, &|rate| format!("{rate:.1}"))?;
        }
        for (i, series) in self.series.iter().enumerate() {
            let (x, y) = (70 + (i % 2) as i32 * 320, 10 + (i as i32 / 2) * LEGEND_ROW as i32);
            legend.draw(&PathElement::new([(x, y), (x + 24, y)], colour(i).stroke_width(2)))?;
            legend.draw(&marker(i, (x + 12, y)))?;
            let style = TextStyle::from((FONT, 15)).pos(Pos::new(HPos::Left, VPos::Center));
            let unseen = if self.shown(series).next().is_none() { " (none)" } else { "" };
            legend.draw(&Text::new(format!("{}{unseen}", series.label), (x + 32, y), style))?;
        }
        page.present()
    }

    fn chart<Y>(&self, area: &Area<'_>, y_axis: Y, y_text: &dyn Fn(&f64) -> String) -> Drawn
    where
        Y: AsRangedCoord<Value = f64>,
        Y::CoordDescType: ValueFormatter<f64>,
    {
        let xs = || self.series.iter().flat_map(|series| &series.points).map(|point| point.0);
        let (first, last) = (xs().reduce(f64::min).unwrap_or(0.0), xs().reduce(f64::max).unwrap_or(0.0));
        let margin = if last > first { (last - first) / 40.0 } else { 0.5 };
        let mut builder = ChartBuilder::on(area);
        builder
            .caption(&self.title, (FONT, (TITLE_ROOM / self.title.len().max(1) as u32).min(19)))
            .margin(12)
            .margin_right(24)
            .x_label_area_size(44)
            .y_label_area_size(64);
        let mut chart = builder.build_cartesian_2d(first - margin..last + margin, y_axis)?;
        chart
            .configure_mesh()
            .x_desc(&self.x_label)
            .y_desc(&self.y_label)
            .x_label_formatter(&|x| format!("{}", (x * 1e6).round() / 1e6 + 0.0))
            .y_label_formatter(y_text)
            .x_max_light_lines(0)
            .y_max_light_lines(if self.logarithmic { 9 } else { 0 })
            .light_line_style(BLACK.mix(0.06))
            .label_style((FONT, 15))
            .draw()?;
        for (i, series) in self.series.iter().enumerate() {
            let points = || self.shown(series);
            chart.draw_series(LineSeries::new(points().map(|(x, _, rate, _)| (x, rate)), colour(i).stroke_width(2)))?;
            chart.draw_series(points().map(|(x, low, _, high)| PathElement::new([(x, low), (x, high)], colour(i))))?;
            chart.draw_series(points().map(|(x, _, rate, _)| EmptyElement::at((x, rate)) + marker(i, (0, 0))))?;
        }
        Ok(())
    }
}

fn colour(index: usize) -> RGBColor {
    COLOURS[index % COLOURS.len()]
}

/// Dots and rings of two sizes in turn, so that a curve that lies on another still shows.
fn marker(index: usize, at: (i32, i32)) -> Circle<(i32, i32), i32> {
    if index.is_multiple_of(2) {
        Circle::new(at, 3, colour(index).filled())
    } else {
        Circle::new(at, 4 + index as i32 % 4, colour(index))
    }
}
