//! `decode` without queries: a row for each transmission of LTE's format 1, or of NR's formats 0 and 1.

use super::settings::{Cells, Settings};
use crate::catalog::BadCell;
use crate::cli::rows::{Kept, Writer};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{Asked, Decoder, Heard, Question, Receivers, Survey, lte};
use std::path::Path;

/// Each has one value for all of the blocks that NR is searched on, or one for each.
const OF_A_BLOCK: [&str; 6] = ["format", "start_symbol", "n_symbols", "prb", "prb_hop", "hopping"];

/// What to search. `own` has the cells that count before the settings.
pub fn survey(settings: &Settings, own: Cells<'_>, receivers: &Receivers<'_>) -> std::result::Result<Survey, BadCell> {
    let row = settings.row(own, Some(0));
    let row = row.and(&[("strictness", "3")]);
    let Receivers::Lte(receivers) = receivers else {
        let lists = OF_A_BLOCK.map(|name| Vec::from_iter(row.text(name).split_whitespace()));
        let (count, mut questions) = (lists.iter().map(Vec::len).max().unwrap_or(0), Vec::new());
        if let Some((name, list)) = OF_A_BLOCK.iter().zip(&lists).find(|it| ![0, 1, count].contains(&it.1.len())) {
            return Err(BadCell::new(name, format!("there are {} values for {count} blocks", list.len())));
        }
        for n in 0..count {
            let own =
                OF_A_BLOCK.iter().zip(&lists).filter_map(|(name, list)| Some((*name, *list.get(n).or(list.first())?)));
            let block = row.with(&Vec::from_iter(own));
            let n_bits = block.choice("format", &[("0", "0"), ("1", "2")])?;
            let hopping = if [block.text("prb"), ""].contains(&block.text("prb_hop")) { "0" } else { "1" };
            questions.push(receivers.question(&block.and(&[
                ("hopping", hopping),
                ("n_bits", n_bits),
                ("shift", "0"),
                ("cover", "0"),
            ]))?);
        }
        return Ok(Survey::nr(questions, settings.mu.unwrap_or(0), !settings.is_given("n_bits")));
    };
    let query = receivers.query(&row.and(&[("format", "1b"), ("n_pucch", "0")]))?;
    Ok(Survey::lte(query, !settings.is_given("format"), settings.is_given("shortened")))
}

/// The same from the settings alone. `is_numbered` is whether the first slot's number is known, or will be found.
pub fn settled(settings: &Settings, receivers: &Receivers<'_>, is_numbered: bool) -> Result<Survey> {
    let lacking = settings.names.needed.iter().copied().filter(|name| settings.text(name).is_none());
    let lacking: Vec<&str> = lacking.chain((!is_numbered).then_some(settings.names.slot)).collect();
    if !lacking.is_empty() {
        return Err(settings.missing(&lacking));
    }
    let is_lte = settings.mu.is_none();
    let needless =
        ["index", "n_pucch", "rnti", "cqi_len", "shift", "cover"].into_iter().chain(is_lte.then_some("n_bits"));
    let is_coded = is_lte && settings.text("format").is_some_and(|format| !format.trim().starts_with('1'));
    if let Some(name) = needless.filter(|name| settings.is_given(name)).chain(is_coded.then_some("format")).next() {
        return Err(Error::usage(format!("--with {name} needs a file of queries: the search is for all of format 1")));
    }
    survey(settings, Vec::new(), receivers).map_err(|bad| match bad.column {
        "n_pucch" => Error::usage("n_rb_2 leaves no room for format 1 in this band"),
        _ => settings.refuse(bad),
    })
}

fn cells(question: &Question, heard: Heard, timing_us: String) -> Vec<String> {
    let place = match &question.asked {
        Asked::Lte(_, lte::Asked::UpTo2b(query)) => vec![query.resources[0]],
        Asked::Lte(_, lte::Asked::Format3(query)) => vec![query.resource],
        Asked::Nr((at, query), _) => {
            vec![at.format, at.start_symbol, at.prb, query.resources[0].shift, query.resources[0].cover]
        }
    };
    [question.number].iter().chain(&place).map(usize::to_string).chain([heard.ack_bits, timing_us]).collect()
}

pub fn list(decoder: &mut Decoder<'_>, survey: &Survey, out: Option<&Path>) -> Result<Writer> {
    let outputs: &[&str] = match decoder.rate.mu {
        Some(_) => &["index", "slot", "format", "start_symbol", "prb", "shift", "cover", "bits", "timing_us"],
        None => &["index", "subframe", "n_pucch", "ack_bits", "timing_us"],
    };
    let (mut writer, progress) = (Writer::new(out, &Kept::default(), outputs)?, Progress::through("Searching"));
    let (mut index, mut ahead, mut is_locked) = (0, 0, false);
    loop {
        // A slot that is too weak to tell the frequency error waits for those of a frame.
        while ahead <= index || (!is_locked && ahead < index + decoder.rate.slots() as u64) {
            is_locked = decoder.survey(ahead, survey);
            ahead = decoder.after(ahead);
        }
        let Some(all) = decoder.search(index, survey)? else { break };
        for (question, heard) in all {
            let timing_us = super::timing_us(&heard, decoder.rate);
            writer.row([index.to_string()].into_iter().chain(cells(&question, heard, timing_us)))?;
        }
        index = decoder.after(index);
        progress.reach(index, decoder.slots());
    }
    if decoder.slots() == Some(0) {
        let (recording, start) = (&mut decoder.source.recording, decoder.rate.in_file(decoder.start.sample));
        recording.verify()?;
        return Err(recording.error(format!("there is no whole {} from sample {start} on", outputs[1])));
    }
    Ok(writer)
}
