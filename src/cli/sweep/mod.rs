//! `sweep`: a curve for every combination of engine, channel and options, saved after each point.

mod flags;
mod search;

use super::output::{note, say};
use super::rows::pairs;
use super::table::Given;
use crate::catalog::{Core, Row, file_and_role, read_table};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::files;
use crate::link::channel::Fading;
use crate::link::plot::{Plot, Series};
use crate::link::statistics::{Tally, crossing};
use crate::link::sweep::{Curve, Effort, all_threads};
use crate::link::{SNR_DB, SUBJECTS, Setup, Subject};
use crate::near::suggestion;
use crate::progress;
pub use flags::Sweep;
use flags::SweepEngine;
use std::path::PathBuf;

const MOST_POINTS: usize = 1000;
const MOST_CURVES: usize = 64;
/// A subject with more options than this is described by those that were changed.
const MOST_IN_TITLE: usize = 8;
/// The end of the table's header and of the plot's label, which also tell a sweep's files from others.
const MEASURES: &str = "measure,events,chances,rate,low,high";
const INTERVALS: &str = ", with 95 % intervals";

/// An option's name, default and meaning.
type About = (&'static str, &'static str, &'static str);
/// A value for each of a subject's options.
type Options<'a> = Vec<(&'static str, &'a str)>;

/// A curve and what has been measured of it.
struct Measured<'a> {
    curve: Curve<'a>,
    engine: SweepEngine,
    fading: Fading,
    options: Options<'a>,
    points: Vec<(f64, Vec<Tally>)>,
}

pub fn sweep(arguments: &Sweep) -> Result<()> {
    let on_chip = arguments.engine.iter().all(|engine| matches!(engine, SweepEngine::Board | SweepEngine::Bitstream));
    let name = &match arguments.subject.as_deref() {
        None if on_chip => {
            note("Using the on-chip tester, whose board image is rm32_tester");
            "rm32_tester".to_owned()
        }
        Some(name @ ("scenes" | "weights")) => return search::search(name, arguments),
        Some(name) => name.to_owned(),
        None => return list(),
    };
    let file = file_and_role(name).filter(|(_, role)| role.is_none_or(|role| role == "detector")).map(|(file, _)| file);
    let own_table = file.map(|file| read_table(file.as_ref())).transpose()?;
    let name = if file.is_some() { "position_detector" } else { name };
    let subject = SUBJECTS.iter().find(|subject| subject.name == name).ok_or_else(|| {
        let advice = suggestion(name, SUBJECTS.iter().map(|subject| subject.name), "`harq-hdl sweep` lists them");
        Error::usage(format!("there is no sweep {name:?}; {advice}"))
    })?;
    let xs = points(arguments.at.as_deref().unwrap_or(subject.x.1), subject.x.0).map_err(|error| error.at("--at"))?;
    let is_core = Core::names().any(|core| core == name);
    if !is_core && (!arguments.settings.is_empty() || arguments.engine != [SweepEngine::Model]) {
        return Err(Error::usage(format!("{name} is a study of the models; it takes neither --set nor --engine")));
    }
    if subject.x.0 != SNR_DB && arguments.channel != [Fading::Awgn] {
        return Err(Error::usage(format!("{name} has no radio channel; leave out --channel")));
    }
    let with = pairs(&arguments.with)?;
    if file.is_some() && with.iter().any(|(option, _)| option == "table") {
        return Err(Error::usage("--with table: the file has the table"));
    }
    let core_name = file.map_or(name.into(), |file| format!("{file}:detector"));
    let core = is_core.then(|| arguments.settings.core(&core_name)).transpose()?;
    let target = arguments.target.target(arguments.engine.iter().filter_map(|engine| engine.engine()))?;

    let mut curves = Vec::new();
    for mut options in combinations(subject.name, subject.options, &with)? {
        options.retain(|(name, _)| own_table.is_none() || *name != "table");
        for (&fading, &engine) in
            arguments.channel.iter().flat_map(|fading| arguments.engine.iter().map(move |e| (fading, e)))
        {
            let setup =
                Setup { core: core.as_ref(), options: Row::new(options.clone()), fading, table: own_table.as_ref() };
            let experiment =
                (subject.build)(&setup).map_err(|bad| Error::usage(format!("{}: {}", bad.column, bad.cause)))?;
            let deciding = measures(experiment.measures(), &arguments.measure)?[0];
            let hardware =
                core.as_ref().zip(engine.engine()).map(|(core, engine): (_, Engine)| (core, engine, &target));
            let curve = Curve { experiment, hardware, deciding };
            curves.push(Measured { curve, engine, fading, options: options.clone(), points: Vec::new() });
        }
    }

    let Sweep { seed, precision, max_trials, threads, .. } = *arguments;
    let effort =
        Effort { seed, precision, limit: None, max_trials, threads: threads.map_or_else(all_threads, usize::from) };
    let stem =
        arguments.out.clone().unwrap_or_else(|| PathBuf::from("build").join(core.as_ref().map_or(name, Core::name)));
    let stem =
        if stem.extension().is_some_and(|end| end == "csv" || end == "svg") { stem.with_extension("") } else { stem };
    let [table, picture] =
        [".csv", ".svg"].map(|end| PathBuf::from_iter([[stem.as_os_str(), end.as_ref()].join("".as_ref())]));
    files::check_replaceable(&table, MEASURES, "a sweep's table")?;
    files::check_replaceable(&picture, INTERVALS, "a sweep's plot")?;
    let title = core.as_ref().map_or(name.into(), Core::to_string);
    for (i, &x) in (0..curves.len()).flat_map(|i| xs.iter().map(move |x| (i, x))) {
        let label = format!("{} at {} = {x}", describe(&curves, subject, i, |_| true), subject.x.0);
        let tallies = progress::step(&label, || curves[i].curve.point(x, &effort))?;
        curves[i].points.push((x, tallies));
        files::write(&table, csv(&curves, subject))?;
        files::write(&picture, plot(&curves, subject, &title, &arguments.measure)?.svg()?)?;
    }
    let series = plot(&curves, subject, &title, &arguments.measure)?.series;
    if arguments.table || subject.x.0 != SNR_DB {
        rates(&series, subject.x.0, &xs)?;
    } else {
        crossings(&series)?;
    }
    say(format!("{}\n{}", table.display(), picture.display()))
}

fn crossings(series: &[Series]) -> Result<()> {
    for Series { label, points } in series {
        match crossing(points, 0.01) {
            Some(x) => say(format!("{label}: 1 % at {x:.2} dB"))?,
            None if points.iter().all(|(_, tally)| tally.events == 0) => {
                note(format!("{label}: no event at any point"))
            }
            None => note(format!("{label}: no two points lie round 1 %; --table prints the rates")),
        }
    }
    Ok(())
}

/// A line for each curve and a column for each point.
fn rates(series: &[Series], quantity: &str, xs: &[f64]) -> Result<()> {
    let width = series.iter().map(|series| series.label.len()).fold(quantity.len(), usize::max);
    let line = |label: &str, cells: Vec<String>| {
        say(cells.iter().fold(format!("{label:<width$}"), |line, cell| format!("{line} {cell:>7}")))
    };
    let cell = |(_, tally): &(f64, Tally)| match tally.rate() {
        None => "-".into(),
        Some(_) if tally.events == 0 => "0".into(),
        Some(rate @ 1.0..) => format!("{rate:.2}"),
        Some(rate @ 0.01..) => format!("{rate:.3}"),
        Some(rate) => format!("{rate:.1e}"),
    };
    line(quantity, xs.iter().map(f64::to_string).collect())?;
    series.iter().try_for_each(|series| line(&series.label, series.points.iter().map(cell).collect()))
}

fn list() -> Result<()> {
    for subject in SUBJECTS {
        say(format!("{:<20}{}\n{:<20}--at {:<20}{}", subject.name, subject.summary, "", subject.x.1, subject.x.0))?;
        list_options(subject.options)?;
    }
    search::SEARCHES.iter().try_for_each(|(name, summary)| say(format!("{name:<20}{summary}")))?;
    list_options(search::OPTIONS)
}

fn list_options(options: &[About]) -> Result<()> {
    let line = |(name, default, about): &About| format!("{:<20}--with {:<17} {about}", "", format!("{name}={default}"));
    options.iter().map(line).try_for_each(say)
}

/// `first:last:step`, or a list with commas.
fn points(text: &str, quantity: &str) -> Result<Vec<f64>> {
    let range = if quantity == SNR_DB { -100.0..=100.0 } else { 0.0..=1.0 };
    let number = |text: &str| {
        let wrong = || Error::usage(format!("{text:?} is not a number from {} to {}", range.start(), range.end()));
        text.trim().parse().ok().filter(|x| range.contains(x)).ok_or_else(wrong)
    };
    let xs: Vec<f64> = match text.split(':').collect::<Vec<_>>()[..] {
        [list] => list.split(',').map(number).collect::<Result<_>>()?,
        [first, last, step] => {
            let (first, last, step) = (number(first)?, number(last)?, number(step)?);
            let all = (0..=MOST_POINTS).map(|i| ((first + i as f64 * step) * 1e9).round() / 1e9 + 0.0);
            all.take_while(|&x| x <= last).collect()
        }
        _ => Vec::new(),
    };
    if xs.is_empty() || xs.len() > MOST_POINTS || !xs.is_sorted_by(|a, b| a < b) {
        return Err(Error::usage(format!("give 1 to {MOST_POINTS} rising points, as first:last:step or with commas")));
    }
    Ok(xs)
}

/// Every choice of one value from each `name=value,value`.
fn combinations<'a>(subject: &str, options: &[About], with: &'a [Given]) -> Result<Vec<Options<'a>>> {
    let mut lists: Options<'a> = options.iter().map(|&(name, default, _)| (name, default)).collect();
    for (name, values) in with {
        let Some(list) = lists.iter_mut().find(|(known, _)| known == name) else {
            let names = options.iter().map(|option| option.0);
            let hint = suggestion(name, names, "`harq-hdl sweep` lists the options");
            return Err(Error::usage(format!("--with {name} is no option of {subject}; {hint}")));
        };
        list.1 = values;
    }
    let mut all = vec![Vec::new()];
    for (name, values) in lists {
        let extend = |chosen: &Options<'a>| {
            values.split(',').map(|value| [chosen.clone(), vec![(name, value.trim())]].concat()).collect::<Vec<_>>()
        };
        all = all.iter().flat_map(extend).collect();
        if all.len() > MOST_CURVES {
            return Err(Error::usage(format!("--with makes more than {MOST_CURVES} curves")));
        }
    }
    Ok(all)
}

/// The places of the wanted measures; the main one if none is named.
fn measures(known: &[&str], wanted: &[String]) -> Result<Vec<usize>> {
    let place = |name: &String| {
        let unknown = || Error::usage(format!("there is no measure {name:?}; there are {}", known.join(", ")));
        known.iter().position(|known| known == name).ok_or_else(unknown)
    };
    if wanted.is_empty() { Ok(vec![0]) } else { wanted.iter().map(place).collect() }
}

impl Measured<'_> {
    fn options(&self) -> impl Iterator<Item = String> {
        self.options.iter().map(|(name, value)| format!("{name}={value}"))
    }

    /// The engine, the channel and each option; empty where the subject has none.
    fn traits(&self, subject: &Subject) -> Vec<String> {
        let engine = Core::names().any(|core| core == subject.name).then(|| self.engine.to_string());
        let channel = (subject.x.0 == SNR_DB).then(|| self.fading.to_string());
        [engine, channel].map(Option::unwrap_or_default).into_iter().chain(self.options()).collect()
    }
}

/// Those of a curve's traits that `keep` picks by whether all curves share them.
fn describe(curves: &[Measured<'_>], subject: &Subject, index: usize, keep: fn(bool) -> bool) -> String {
    let is_default = |text: &str| subject.options.iter().any(|(name, default, _)| text == format!("{name}={default}"));
    let kept = |(i, text): &(usize, String)| {
        let shared = curves.iter().all(|other| other.traits(subject)[*i] == *text);
        let needless = shared && subject.options.len() > MOST_IN_TITLE && is_default(text);
        !text.is_empty() && !needless && keep(shared)
    };
    curves[index]
        .traits(subject)
        .into_iter()
        .enumerate()
        .filter(kept)
        .map(|(_, text)| text)
        .collect::<Vec<_>>()
        .join(" ")
}

fn csv(curves: &[Measured<'_>], subject: &Subject) -> String {
    let mut text = format!("engine,channel,options,{},{MEASURES}\n", subject.x.0);
    for curve in curves {
        let (traits, options) = (curve.traits(subject), curve.options().collect::<Vec<_>>().join(" "));
        for (x, tallies) in &curve.points {
            for (measure, tally) in curve.curve.experiment.measures().iter().zip(tallies) {
                let (Tally { events, chances, .. }, (low, high)) = (tally, tally.interval());
                let figures = tally.rate().map_or(",,".into(), |rate| format!("{rate:.4e},{low:.4e},{high:.4e}"));
                text += &format!("{},{},{options},{x},{measure},{events},{chances},{figures}\n", traits[0], traits[1]);
            }
        }
    }
    text
}

fn plot(curves: &[Measured<'_>], subject: &Subject, title: &str, wanted: &[String]) -> Result<Plot> {
    let names = curves[0].curve.experiment.measures();
    let shown = measures(names, wanted)?;
    let mut series = Vec::new();
    for ((i, curve), &measure) in curves.iter().enumerate().flat_map(|curve| shown.iter().map(move |m| (curve, m))) {
        let name = if shown.len() > 1 || curves.len() == 1 { names[measure] } else { "" };
        let label = format!("{} {name}", describe(curves, subject, i, |shared| !shared)).trim().to_owned();
        series.push(Series { label, points: curve.points.iter().map(|(x, tallies)| (*x, tallies[measure])).collect() });
    }
    let y_label = if let [only] = shown[..] { names[only].replace('_', " ") } else { "rate".into() };
    Ok(Plot {
        title: format!("{title} {}", describe(curves, subject, 0, |shared| shared)),
        x_label: if subject.x.0 == SNR_DB { "SNR (dB)".into() } else { subject.x.0.replace('_', " ") },
        y_label: y_label + INTERVALS,
        logarithmic: subject.x.0 == SNR_DB,
        series,
    })
}
