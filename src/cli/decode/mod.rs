//! `decode`: a recording in, what the receiver cores hear in it out, in constant memory.

mod queries;
mod settings;

use super::modulate::hertz;
use super::options::{EngineChoice, Settings as Build};
use super::output::note;
use super::rows::{Kept, Rows, Writer};
use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;
use crate::recording::{CORES, Carrier, Datatype, Decoder, Receivers, Recording, Start, find_start};
use clap::Args;
use queries::Queries;
use settings::Settings;
use std::path::PathBuf;

#[derive(Args)]
pub struct Arguments {
    /// A SigMF recording, by its .sigmf-meta or .sigmf-data file; or a .npy array or raw samples
    recording: PathBuf,
    /// CSV with `index` and a receiver's columns, without `re`; `-` is standard input [default: list all of format 1]
    queries: Option<PathBuf>,
    /// The first sample of the subframe of index 0, or `auto` to find it [default: the metadata's, or 0]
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
    /// The carrier lies this far above the recording's centre, by up to 7.5 kHz
    #[arg(long, value_name = "HZ", default_value = "0", allow_hyphen_values = true, value_parser = offset)]
    offset_hz: f64,
    /// Print the queries' columns too, or only those named; one that is also printed becomes in_<name>
    #[arg(long, value_name = "NAMES", num_args = 0.., require_equals = true, value_delimiter = ',')]
    #[arg(requires = "queries")]
    keep: Option<Vec<String>>,
    #[command(flatten)]
    rows: Rows,
    #[command(flatten)]
    build: Build,
    #[command(flatten)]
    engine: EngineChoice,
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

fn offset(text: &str) -> std::result::Result<f64, &'static str> {
    hertz(text).ok().filter(|hz| hz.abs() <= 7500.0).ok_or("give a number from -7500 to 7500")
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
    let cores = arguments.build.cores(&CORES)?;
    let receivers = Receivers::new(&cores, arguments.engine.engine, arguments.engine.target()?);
    let mut recording = Recording::open(&arguments.recording, arguments.datatype, arguments.rate)?;
    let description = &recording.description;
    description.meta.iter().chain([&description.data]).try_for_each(|input| files::protect(Some(input)))?;
    if recording.dropped() > 0 {
        note(format!("{} samples were dropped; the subframes that they break are DTX", recording.dropped()));
    }
    recording.offset_hz = arguments.offset_hz;
    let settings = Settings::new(arguments.rows.given()?, &recording)?;
    let mut queries = arguments
        .queries
        .as_deref()
        .map(|path| Queries::open(path, &settings, arguments.keep.as_deref()))
        .transpose()?;
    let plot = arguments.plot.as_deref().map(files::Draft::new).transpose()?;

    let start = match arguments.start {
        Some(Beginning::Auto) => {
            let carrier = queries.as_ref().map_or_else(|| settings.carrier(), Queries::carrier)?;
            let found = found_start(&mut recording, &carrier)?;
            let start = queries.as_mut().map_or(found, |queries| queries.counted_from(found, recording.rate));
            let subframe = start.subframe.unwrap_or_default();
            note(format!("index 0 is subframe {subframe} and starts at sample {}", start.sample));
            start
        }
        Some(Beginning::At(sample)) => settings.start(Some(sample), recording.rate)?,
        None => settings.start(None, recording.rate)?,
    };
    let mut decoder = Decoder::new(recording, receivers, start.sample, arguments.plot.is_some());
    let writer = match queries {
        Some(queries) => queries.answer(&mut decoder, start, arguments.rows.out.as_deref())?,
        None => list(&mut decoder, start, &settings, arguments)?,
    };
    let name = arguments.recording.file_stem().unwrap_or_default().to_string_lossy();
    let svg = decoder.plot(&name.chars().filter(|c| !c.is_control()).take(40).collect::<String>())?;
    decoder.recording.verify()?;
    writer.finish()?;
    plot.zip(svg).map_or(Ok(()), |(plot, svg)| plot.finish(svg))
}

fn found_start(recording: &mut Recording, carrier: &Carrier) -> Result<Start> {
    recording.rate.check_holds(carrier.n_prb)?;
    let length = recording.rate.subframe() as u64;
    let (progress, total) = (Progress::through("Looking for the start"), recording.length().map(|all| all / length));
    let found = find_start(recording, carrier, |samples| progress.reach(samples / length, total))?;
    found.map_or_else(
        || {
            recording.verify()?;
            Err(Error::failed(format!(
                "{}: --start auto cannot find the subframes: no transmission of format 1 from cell {} is clear enough. \
                 Check the cell's settings, or give --start and --with first_subframe=...",
                recording.description.data.display(),
                carrier.cell.id
            )))
        },
        Ok,
    )
}

/// Every transmission of format 1.
fn list(decoder: &mut Decoder<'_>, start: Start, settings: &Settings, arguments: &Arguments) -> Result<Writer> {
    let mut survey = settings.survey(decoder, start)?;
    let outputs = ["index", "subframe", "n_pucch", "ack_bits", "timing_us"];
    let mut writer = Writer::new(arguments.rows.out.as_deref(), &Kept::default(), &outputs)?;
    let progress = Progress::through("Searching");
    let mut index = 0;
    loop {
        let subframe = start.subframe_at(index).unwrap_or_default();
        let Some(all) = decoder.search(index, subframe, &mut survey)? else { break };
        for heard in all {
            let timing_us = heard.timing_us();
            writer.row([
                index.to_string(),
                subframe.to_string(),
                heard.n_pucch.to_string(),
                heard.ack_bits,
                timing_us,
            ])?;
        }
        index = decoder.after(index);
        progress.reach(index, decoder.subframes());
    }
    if decoder.subframes() == Some(0) {
        decoder.recording.verify()?;
        return Err(decoder.recording.error(format!("there is no whole subframe from sample {} on", start.sample)));
    }
    Ok(writer)
}
