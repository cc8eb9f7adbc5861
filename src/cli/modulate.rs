//! `modulate`: a PUCCH transmitter's rows in, a SigMF recording out, in constant memory.

use super::adapters::{Piped, Wanted};
use super::output::note;
use super::rows::given;
use super::table::Table;
use crate::catalog::{BadCell, Column, Row};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{Carrier, Draft, Modulator, Rate, Sample};
use crate::spec::lte::pucch::{BANDWIDTHS, Cell, SAMPLE_BITS, SUBFRAMES};
use clap::Args;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// Ten minutes.
const LAST_INDEX: usize = 599_999;
/// The part of an element that becomes 1 in a transform of the samples.
const FULL_SCALE: f32 = (1 << (SAMPLE_BITS - 1)) as f32;

#[derive(Args)]
pub struct Arguments {
    /// The rows of `run pucch_tx --keep` or `run pucch3_tx --keep`; `-` or none is standard input
    file: Option<PathBuf>,
    /// The sample rate, such as 1.92e6: a whole multiple of 15 kHz that holds the carrier
    #[arg(long, value_name = "HZ", value_parser = hertz)]
    rate: f64,
    /// Write NAME.sigmf-meta and NAME.sigmf-data
    #[arg(long, value_name = "NAME")]
    out: PathBuf,
    /// Give a column the same value in every row; several may be joined by commas
    #[arg(long, value_name = "NAME=VALUE")]
    with: Vec<String>,
}

/// Also as `15.36M` or `1920k`, with or without `Hz` or `sps`.
pub fn hertz(text: &str) -> std::result::Result<f64, &'static str> {
    let text = text.to_lowercase();
    let text = text.trim_end_matches("hz").trim_end_matches("sps");
    let scaled = [('m', 1e6), ('k', 1e3)].into_iter().find_map(|(mark, unit)| Some((text.strip_suffix(mark)?, unit)));
    let (number, unit) = scaled.unwrap_or((text, 1.0));
    number.trim().parse().map(|number: f64| number * unit).map_err(|_| "give a number of hertz, such as 15.36e6")
}

/// The elements of one block.
struct Burst {
    prbs: [usize; 2],
    elements: Vec<Sample>,
}

/// After `channel` a row may hold several blocks, one after the other. A silent one holds none.
fn bursts(row: &Piped<'_>, n_prb: usize) -> std::result::Result<Vec<Burst>, BadCell> {
    if row.text("prb_slot0") == "-" || !(row.gives("prb_slot0") || row.gives("re")) {
        return Ok(Vec::new());
    }
    let row = row.row();
    let [first, second] = ["prb_slot0", "prb_slot1"].map(|column| row.integers(column, 0..=n_prb as i64 - 1));
    let (first, second, parts) = (first?, second?, row.soft("re", 32)?);
    if first.is_empty() || first.len() != second.len() {
        let column = if first.is_empty() { "prb_slot0" } else { "prb_slot1" };
        return Err(BadCell::new(column, "each slot needs its resource block"));
    }
    let wanted = |extended| 2 * first.len() * Cell { extended, ..Cell::PLAIN }.elements();
    let wanted = wanted(row.or("cp", parts.len() == wanted(true), |_| row.extended_cp())?);
    if parts.len() != wanted {
        return Err(BadCell::new("re", format!("there are {} values; a subframe has {wanted}", parts.len())));
    }
    let element = |&[i, q]: &[i64; 2]| Sample::new(i as f32, q as f32) / FULL_SCALE;
    let burst = |((first, second), parts): ((&i64, &i64), &[i64])| Burst {
        prbs: [*first as usize, *second as usize],
        elements: parts.as_chunks().0.iter().map(element).collect(),
    };
    Ok(first.iter().zip(&second).zip(parts.chunks(wanted / first.len())).map(burst).collect())
}

/// The settings for the metadata; `None` where rows disagree.
#[derive(Default)]
struct Agreed(BTreeMap<&'static str, Option<String>>);

impl Agreed {
    fn add(&mut self, row: &Row<'_>, index: usize) -> std::result::Result<(), BadCell> {
        for name in Carrier::SETTINGS.into_iter().chain(["subframe"]).filter(|name| !row.is_none(name)) {
            let (name, text) = match name {
                "cp" => (name, if row.extended_cp()? { "extended" } else { "normal" }.into()),
                "subframe" => {
                    let first = row.number(name, 0..=SUBFRAMES - 1)? + SUBFRAMES - index % SUBFRAMES;
                    ("first_subframe", (first % SUBFRAMES).to_string())
                }
                _ => (name, row.number(name, 0..=usize::from(u16::MAX))?.to_string()),
            };
            self.0.entry(name).or_insert_with(|| Some(text.clone())).take_if(|agreed| *agreed != text);
        }
        Ok(())
    }

    fn settings(self) -> Vec<(&'static str, String)> {
        let differing: Vec<_> = self.0.iter().filter(|(_, text)| text.is_none()).map(|(name, _)| *name).collect();
        if !differing.is_empty() {
            note(format!("the rows disagree on {}, so the metadata leaves that out", differing.join(", ")));
        }
        let agreed = self.0.into_iter().filter_map(|(name, text)| Some((name, text?)));
        agreed.chain([("subframe_start", "0".into())]).collect()
    }
}

pub fn modulate(arguments: &Arguments) -> Result<()> {
    let rate = Rate::new(arguments.rate)?;
    let names = ["re", "prb_slot0", "prb_slot1", "index", "subframe"].into_iter().chain(Carrier::SETTINGS);
    let column = |name| Column { name, required: ["re", "prb_slot0", "prb_slot1", "n_prb"].contains(&name) };
    let wanted = Wanted { columns: names.map(column).collect(), neighbours: &[] };
    let (mut table, _) = Table::open(arguments.file.as_deref(), &given(&arguments.with)?, &[wanted])?;
    table.ignored(false).into_iter().for_each(note);

    let (mut draft, mut modulator) = (Draft::new(&arguments.out, rate)?, Modulator::new(rate));
    let (mut samples, mut open, mut end) = (vec![Sample::ZERO; rate.subframe()], None, 0);
    let (mut agreed, progress) = (Agreed::default(), Progress::through("Modulating"));
    for place in 0.. {
        let Some(line) = table.next_line()? else { break };
        let (cells, refuse) = (table.read(&line), |bad| table.refuse(&line, &bad));
        let row = cells.row();
        let index = if cells.has("index") { row.number("index", 0..=LAST_INDEX).map_err(refuse)? } else { place };
        let (silence, most) = (index.saturating_sub(end), draft.longest_silence());
        if silence as u64 > most {
            let cause =
                format!("it leaves out {silence} subframes in a row; the most at this rate is {most}, or 1 GiB");
            return Err(refuse(BadCell::new("index", cause)));
        }
        end = end.max(index + 1);
        let n_prb = row.number("n_prb", BANDWIDTHS).map_err(refuse)?;
        rate.check_holds(n_prb)?;
        agreed.add(&row, index).map_err(refuse)?;
        if let Some(done) = open.replace(index as u64).filter(|&done| done != index as u64) {
            draft.add(done, &samples)?;
            samples.fill(Sample::ZERO);
            progress.reach(done, None);
        }
        for Burst { prbs, elements } in bursts(&cells, n_prb).map_err(refuse)? {
            modulator.add(n_prb, prbs, &elements, &mut samples);
        }
    }
    draft.add(open.ok_or_else(|| Error::usage("there are no rows, and a recording cannot be empty"))?, &samples)?;
    drop(progress);
    draft.commit(&agreed.settings())
}
