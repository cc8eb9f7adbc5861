//! `decode`: a recording in, what the receiver cores hear in it out, in constant memory.

mod list;
mod queries;
pub mod settings;
mod start;

use super::modulate::{hertz, offset};
use super::options::{Settings as Build, TargetChoice};
use super::output::note;
use super::rows::Rows;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::files;
use crate::recording::{Datatype, Decoder, Heard, Rate, Receivers, Recording, Source, Stated};
use crate::spec::nr::pucch::step_us;
use clap::Args;
use queries::Queries;
use settings::Settings;
use std::path::PathBuf;

#[derive(Args)]
pub struct Arguments {
    /// A SigMF recording or archive, a WAV file, a .npy array, or raw samples
    recording: PathBuf,
    /// CSV with `index` and a receiver's columns, without `re`; `-` is standard input [default: list all of format 1]
    queries: Option<PathBuf>,
    /// The first sample of the subframe or slot of index 0, or `auto` to find it [default: the metadata's, or 0]
    #[arg(long, value_name = "SAMPLE", value_parser = start, allow_negative_numbers = true)]
    start: Option<Beginning>,
    /// Draw time against frequency with what was heard, and the constellation
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// For raw samples: ci8, cu8, ci16, cf32 and so on, with _be if they are big-endian
    #[arg(long, value_name = "TYPE")]
    datatype: Option<Datatype>,
    /// For raw samples: their rate, such as 15.36e6
    #[arg(long, value_name = "HZ", value_parser = hertz)]
    rate: Option<f64>,
    /// For raw samples: the antennas, whose samples alternate
    #[arg(long, value_name = "N")]
    antennas: Option<usize>,
    /// The carrier is known to lie this far above the recording's centre [default: find it, within 50 kHz]
    #[arg(long, value_name = "HZ", allow_hyphen_values = true, value_parser = offset)]
    offset_hz: Option<f64>,
    /// Print the queries' columns too, or only those named; one that is also printed becomes in_<name>
    #[arg(long, value_name = "NAMES", num_args = 0.., require_equals = true, value_delimiter = ',')]
    #[arg(requires = "queries")]
    keep: Option<Vec<String>>,
    #[command(flatten)]
    rows: Rows,
    #[command(flatten)]
    build: Build,
    /// What runs the cores
    #[arg(long, value_enum, default_value = "model")]
    engine: Engine,
    #[command(flatten)]
    target: TargetChoice,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Beginning {
    At(i64),
    Auto,
}

fn start(text: &str) -> std::result::Result<Beginning, &'static str> {
    let sample = text.parse().ok().filter(|sample| settings::STARTS.contains(sample)).map(Beginning::At);
    sample.or((text == "auto").then_some(Beginning::Auto)).ok_or("give the number of a sample, or auto")
}

/// LTE's is in whole steps of the timing search.
fn timing_us(heard: &Heard, rate: Rate) -> String {
    let steps = if rate.mu.is_none() { heard.delay.round() } else { (heard.delay * 16.0).round() / 16.0 };
    format!("{:.2}", steps * step_us(rate.mu.unwrap_or(0)) + 0.0)
}

pub fn decode(arguments: &Arguments) -> Result<()> {
    if let Some(plot) =
        arguments.plot.as_ref().filter(|plot| plot.extension().is_none_or(|end| !end.eq_ignore_ascii_case("svg")))
    {
        return Err(Error::usage(format!("--plot writes SVG, so {} must end in .svg", plot.display())));
    }
    let [plot, out] = [&arguments.plot, &arguments.rows.out].map(|path| std::path::absolute(path.as_ref()?).ok());
    if plot.is_some() && plot == out {
        return Err(Error::usage("--plot and --out name the same file"));
    }
    let Arguments { datatype, rate: hz, antennas, offset_hz, engine, .. } = *arguments;
    let (target, given) = (arguments.target.target([engine].into_iter())?, arguments.rows.given()?);
    let recording = Recording::open(&arguments.recording, Stated { datatype, hz, antennas })?;
    let description = &recording.description;
    description.meta.iter().chain([&description.data]).try_for_each(|input| files::protect(Some(input)))?;
    let mut queries = arguments.queries.as_deref().map(|path| Queries::open(path, &given)).transpose()?;
    let settings = Settings::new(given, &recording, queries.as_ref().map_or(Ok(None), Queries::mu)?)?;
    let rate = Rate::new(recording.hz, settings.mu).map_err(|error| error.at(arguments.recording.display()))?;
    if recording.dropped() > 0 {
        let (count, slot) = (recording.dropped(), settings.names.slot);
        note(format!("{count} samples were dropped; the {slot}s that they break are DTX"));
    }
    // The LTE receivers are always built for two.
    let room = format!("antennas={}", recording.antennas.max(2));
    let cores = arguments.build.cores_with(Receivers::names(rate.mu.is_some()), &room)?;
    let kept = queries.as_ref().map(|queries| queries.kept(&settings, arguments.keep.as_deref())).transpose()?;
    let plot = arguments.plot.as_deref().map(files::Draft::new).transpose()?;

    let (source, receivers) =
        (Source::new(recording, rate.hz() / rate.file_hz), Receivers::new(&cores, engine, &target));
    let mut decoder = Decoder::new(source, receivers, rate, offset_hz, plot.is_some());
    let is_auto = arguments.start == Some(Beginning::Auto);
    if !is_auto {
        let sample = if let Some(Beginning::At(sample)) = arguments.start { Some(sample) } else { None };
        decoder.start = settings.start(sample, rate)?;
        let number =
            queries.as_ref().and_then(|queries| queries.first_number(&settings, rate)).or(decoder.start.number);
        decoder.start.sample -= rate.lead(number.unwrap_or(0)) as i64;
        decoder.start.number = if rate.mu.is_some() { number } else { decoder.start.number };
    }
    let is_numbered = is_auto || decoder.start.number.is_some();
    let survey = queries.is_none().then(|| list::settled(&settings, &decoder.receivers, is_numbered)).transpose()?;
    survey.iter().try_for_each(|survey| rate.check_holds(survey.band.n_prb))?;
    if is_auto {
        decoder.start =
            start::find(&mut decoder, &settings, queries.as_mut(), survey.as_ref(), offset_hz.unwrap_or(0.0))?;
    }
    let out = arguments.rows.out.as_deref();
    let writer = match (queries, survey) {
        (Some(queries), _) => queries.answer(&mut decoder, &settings, &kept.unwrap_or_default(), out)?,
        (None, survey) => list::list(&mut decoder, &survey.expect("there are queries or a search"), out)?,
    };
    let name = arguments.recording.file_stem().unwrap_or_default().to_string_lossy();
    let svg = decoder.plot(&name.chars().filter(|c| !c.is_control()).take(40).collect::<String>())?;
    decoder.source.recording.verify()?;
    writer.finish()?;
    tell_tuning(&decoder, settings.names.slot);
    plot.zip(svg).map_or(Ok(()), |(plot, svg)| plot.finish(svg))
}

fn tell_tuning(decoder: &Decoder<'_>, slot: &str) {
    if let Some(hz) = decoder.offset_hz() {
        note(format!("the frequency error is {} Hz", (hz / 10.0).round() * 10.0 + 0.0));
    }
    if decoder.unlocked > 0 {
        note(format!(
            "cannot lock to the frequency in {} {slot}s, so nothing in them is acknowledged. They are silent, too weak \
             or over 50 kHz off, or the settings are wrong; if you know the error, give --offset-hz",
            decoder.unlocked
        ));
    }
}
