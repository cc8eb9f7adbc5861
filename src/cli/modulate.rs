//! `modulate`: a PUCCH transmitter's rows in, a SigMF recording out, in constant memory.

use super::adapters::{Piped, Wanted};
use super::decode::settings::{LTE, NR, Names};
use super::output::note;
use super::rows::given;
use super::table::Table;
use crate::catalog::received::SAMPLES;
use crate::catalog::{BadCell, Column, Row};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{Band, Burst, Draft, Errors, Modulator, Rate, Sample, Start, nr};
use crate::spec::lte::pucch::{BANDWIDTHS, Cell, SAMPLE_BITS, SUBCARRIERS};
use crate::spec::nr::pucch::{MAX_MU, MAX_WIDTH, SLOT_SYMBOLS};
use clap::Args;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// Ten minutes of LTE.
const LAST_INDEX: usize = 599_999;
/// The part of an element that becomes 1 in a transform of the samples.
const FULL_SCALE: f32 = (1 << (SAMPLE_BITS - 1)) as f32;

#[derive(Args)]
pub struct Arguments {
    /// The rows of `run --keep` with a PUCCH transmitter; `-` or none is standard input
    file: Option<PathBuf>,
    /// The sample rate, such as 1.92e6, which must hold the carrier
    #[arg(long, value_name = "HZ", value_parser = hertz)]
    rate: f64,
    /// Write NAME.sigmf-meta and NAME.sigmf-data
    #[arg(long, value_name = "NAME")]
    out: PathBuf,
    /// Give a column the same value in every row; several may be joined by commas
    #[arg(long, value_name = "NAME=VALUE")]
    with: Vec<String>,
    /// The radio's frequency error: the carrier lies this far above the recording's centre
    #[arg(long, value_name = "HZ", default_value = "0", allow_hyphen_values = true, value_parser = offset)]
    offset_hz: f64,
    /// The radio's sample clock is this much too fast
    #[arg(long, value_name = "PPM", default_value = "0", allow_hyphen_values = true, value_parser = ppm)]
    clock_ppm: f64,
}

/// Also as `15.36M` or `1920k`, with or without `Hz` or `sps`.
pub fn hertz(text: &str) -> std::result::Result<f64, &'static str> {
    let text = text.to_lowercase();
    let text = text.trim_end_matches("hz").trim_end_matches("sps");
    let scaled = [('m', 1e6), ('k', 1e3)].into_iter().find_map(|(mark, unit)| Some((text.strip_suffix(mark)?, unit)));
    let (number, unit) = scaled.unwrap_or((text, 1.0));
    number.trim().parse().map(|number: f64| number * unit).map_err(|_| "give a number of hertz, such as 15.36e6")
}

pub fn offset(text: &str) -> std::result::Result<f64, &'static str> {
    hertz(text).ok().filter(|hz| hz.abs() <= 1e7).ok_or("give a number of hertz, up to 10e6 either way")
}

fn ppm(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|ppm: &f64| ppm.abs() <= 1000.0).ok_or("give a number from -1000 to 1000")
}

type Read<T> = std::result::Result<T, BadCell>;

fn elements(parts: &[i64]) -> Vec<Sample> {
    parts.as_chunks().0.iter().map(|&[i, q]| Sample::new(i as f32, q as f32) / FULL_SCALE).collect()
}

/// One antenna's. After `channel` a row may hold several blocks, one after the other. A silent one holds none.
fn lte_bursts(row: &Piped<'_>, antenna: &'static str, band: &mut Band) -> Read<Vec<Burst>> {
    if row.text("prb_slot0") == "-" || !(row.gives("prb_slot0") || row.gives(antenna)) {
        return Ok(Vec::new());
    }
    let row = row.row();
    let [first, second] = ["prb_slot0", "prb_slot1"].map(|column| row.integers(column, 0..=band.n_prb as i64 - 1));
    let (first, second, parts) = (first?, second?, row.soft(antenna, 32)?);
    if first.is_empty() || first.len() != second.len() {
        let column = if first.is_empty() { "prb_slot0" } else { "prb_slot1" };
        return Err(BadCell::new(column, "each slot needs its resource block"));
    }
    let wanted = |extended| 2 * first.len() * Cell { extended, ..Cell::PLAIN }.elements();
    band.extended = row.or("cp", parts.len() == wanted(true), |_| row.extended_cp())?;
    let wanted = wanted(band.extended);
    if parts.len() != wanted {
        return Err(BadCell::new(antenna, format!("there are {} values; a subframe has {wanted}", parts.len())));
    }
    let burst = |((first, second), parts): ((&i64, &i64), &[i64])| Burst {
        symbols: 0..parts.len() / 2 / SUBCARRIERS,
        prbs: [*first as usize, *second as usize],
        elements: elements(parts),
    };
    Ok(first.iter().zip(&second).zip(parts.chunks(wanted / first.len())).map(burst).collect())
}

fn nr_burst(row: &Row<'_>, antenna: &'static str, band: Band) -> Read<Burst> {
    let (symbols, parts) = (row.number("n_symbols", 1..=SLOT_SYMBOLS)?, row.soft(antenna, 32)?);
    let (first, width) =
        (row.number("start_symbol", 0..=SLOT_SYMBOLS - symbols)?, parts.len() / (2 * SUBCARRIERS * symbols));
    if parts.len() != 2 * SUBCARRIERS * symbols * width || !(1..=MAX_WIDTH.min(band.n_prb)).contains(&width) {
        let cause =
            format!("there are {} values, which are not whole blocks of {symbols} symbols in the grid", parts.len());
        return Err(BadCell::new(antenna, cause));
    }
    let prb = row.number("prb", 0..=band.n_prb - width)?;
    let prb_hop = if row.flag_or("hopping", false)? { row.number("prb_hop", 0..=band.n_prb - width)? } else { prb };
    Ok(Burst { symbols: first..first + symbols, prbs: [prb, prb_hop], elements: elements(&parts) })
}

/// The settings for the metadata; `None` where rows disagree.
#[derive(Default)]
struct Agreed(BTreeMap<&'static str, Option<String>>);

impl Agreed {
    fn add(&mut self, row: &Row<'_>, names: &Names, first: Option<usize>) -> Read<()> {
        let text = |name| match name {
            "cp" => Ok(if row.extended_cp()? { "extended" } else { "normal" }.into()),
            "carrier_hz" => row.real(name, 0.0..=f64::MAX).map(|hz| hz.to_string()),
            _ => row.number(name, 0..=usize::from(u16::MAX)).map(|number| number.to_string()),
        };
        let cell = names.cell.iter().filter(|name| !row.is_none(name)).map(|&name| Ok((name, text(name)?)));
        for setting in cell.chain(first.map(|number| Ok((names.first, number.to_string())))) {
            let (name, text) = setting?;
            self.0.entry(name).or_insert_with(|| Some(text.clone())).take_if(|agreed| *agreed != text);
        }
        Ok(())
    }

    fn settings(self, names: &Names) -> Vec<(&'static str, String)> {
        let differing: Vec<_> = self.0.iter().filter(|(_, text)| text.is_none()).map(|(name, _)| *name).collect();
        if !differing.is_empty() {
            note(format!("the rows disagree on {}, so the metadata leaves that out", differing.join(", ")));
        }
        let agreed = self.0.into_iter().filter_map(|(name, text)| Some((name, text?)));
        agreed.chain([(names.start, "0".into())]).collect()
    }
}

/// The slot that rows are being added to, on each antenna.
struct Open {
    index: usize,
    start: Start,
    antennas: Vec<Vec<Sample>>,
}

impl Open {
    fn close(self, draft: &mut Draft, rate: Rate) -> Result<()> {
        let (lead, first) = (rate.lead(self.start.number.unwrap_or(0)), self.start.sample);
        draft.add((first + lead as i64) as u64, &Vec::from_iter(self.antennas.iter().map(|samples| &samples[lead..])))
    }
}

fn wanted(names: &Names, required: &'static str, others: &'static str) -> Wanted {
    let required = || required.split(' ').chain(["re"]);
    let others = others.split(' ').chain(SAMPLES).chain(names.cell.iter().copied()).chain([names.slot]);
    let others = others.filter(|name| required().all(|it| it != *name)).map(|name| Column { name, required: false });
    Wanted { columns: required().map(|name| Column { name, required: true }).chain(others).collect(), neighbours: &[] }
}

pub fn modulate(arguments: &Arguments) -> Result<()> {
    let lte = wanted(&LTE, "prb_slot0 prb_slot1 n_prb", "index");
    let nr = wanted(&NR, "start_symbol n_symbols prb", "index prb_hop hopping");
    let (mut table, fitting) = Table::open(arguments.file.as_deref(), &given(&arguments.with)?, &[lte, nr])?;
    table.ignored(false).into_iter().for_each(note);
    let (is_nr, names) = (fitting[0] == 1, [&LTE, &NR][fitting[0]]);
    let mut next = table.next_line()?;
    let antennas_of =
        |row: &Piped<'_>| (SAMPLES.iter().rposition(|it| row.gives(it)).unwrap_or(0) + 1).next_power_of_two();
    let mu_of = |row: &Row<'_>| is_nr.then(|| row.number_or("mu", 0, 0..=MAX_MU)).transpose();
    let mu =
        next.iter().try_fold(None, |_, line| mu_of(&table.read(line).row()).map_err(|bad| table.refuse(line, &bad)))?;
    let antennas = next.as_ref().map_or(1, |line| antennas_of(&table.read(line)));
    let rate = Rate::new(arguments.rate, mu)?;

    let (mut draft, mut modulator) = (Draft::new(&arguments.out, rate, antennas)?, Modulator::new(rate));
    let (mut open, mut end, mut agreed) = (None::<Open>, 0, Agreed::default());
    let progress = Progress::through("Modulating");
    for place in 0.. {
        let Some(line) = next else { break };
        let (cells, refuse) = (table.read(&line), |bad| table.refuse(&line, &bad));
        let row = cells.row().and(if is_nr { &[("mu", "0")] } else { &[] });
        let index = if cells.has("index") { row.number("index", 0..=LAST_INDEX).map_err(refuse)? } else { place };
        let (silence, most) = (index.saturating_sub(end), draft.longest_silence());
        if silence as u64 > most {
            let cause =
                format!("it leaves out {silence} {}s in a row; the most at this rate is {most}, or 1 GiB", names.slot);
            return Err(refuse(BadCell::new("index", cause)));
        }
        if mu_of(&row).map_err(refuse)? != mu || antennas_of(&cells) > antennas {
            let column = if antennas_of(&cells) > antennas { SAMPLES[antennas] } else { "mu" };
            return Err(refuse(BadCell::new(
                column,
                "a recording has the numerology and the antennas of its first row",
            )));
        }
        end = end.max(index + 1);
        let lte_band = |n_prb| Band { n_prb, extended: false, carrier_hz: 0.0 };
        let mut band =
            if is_nr { nr::band(&row) } else { row.number("n_prb", BANDWIDTHS).map(lte_band) }.map_err(refuse)?;
        rate.check_holds(band.n_prb)?;
        let number = (!row.is_none(names.slot))
            .then(|| row.number(names.slot, 0..=rate.slots() - 1))
            .transpose()
            .map_err(refuse)?;
        let first = Start { sample: 0, number }.number_at(rate, -(index as i64));
        agreed.add(&row, names, first).map_err(refuse)?;
        if let Some(done) = open.take_if(|open| open.index != index) {
            progress.reach(done.index as u64, None);
            done.close(&mut draft, rate)?;
        }
        let start = Start { sample: -(rate.lead(first.unwrap_or(0)) as i64), number: first }.after(rate, index as i64);
        let slot = open.get_or_insert_with(|| Open {
            index,
            start,
            antennas: vec![vec![Sample::ZERO; rate.slot()]; antennas],
        });
        let in_subframe = rate.span(0, (number.unwrap_or(0) % (rate.slots() / 10)) as i64);
        for (antenna, samples) in
            SAMPLES.into_iter().zip(&mut slot.antennas).filter(|it| it.0 == "re" || cells.gives(it.0))
        {
            let bursts = if is_nr {
                nr_burst(&row, antenna, band).map(|it| vec![it])
            } else {
                lte_bursts(&cells, antenna, &mut band)
            };
            bursts.map_err(refuse)?.iter().for_each(|burst| modulator.add(band, burst, in_subframe, samples));
        }
        next = table.next_line()?;
    }
    open.ok_or_else(|| Error::usage("there are no rows, and a recording cannot be empty"))?.close(&mut draft, rate)?;
    drop(progress);
    draft.commit(&agreed.settings(names), Errors { offset_hz: arguments.offset_hz, ppm: arguments.clock_ppm })
}
