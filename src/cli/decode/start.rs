//! `--start auto`.

use super::queries::Queries;
use super::settings::Settings;
use crate::cli::output::note;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::recording::{Band, Cause, Decoder, Expected, Finder, Start, Survey, blocks};

/// The slots of NR's first queries that are tried.
const TRIED: usize = 6;

/// For LTE it goes by format 1 anywhere in the recording, and for NR by the first queries if there are any.
pub fn find(
    decoder: &mut Decoder<'_>,
    settings: &Settings,
    mut queries: Option<&mut Queries>,
    survey: Option<&Survey>,
    centre_hz: f64,
) -> Result<Start> {
    let rate = decoder.rate;
    let found = match (&mut queries, survey) {
        (Some(queries), _) if rate.mu.is_some() => {
            let stated = queries.first_number(settings, rate);
            decoder.start.number = stated.or(Some(0));
            let batches = queries.peek(TRIED, settings, decoder)?;
            let Some((_, first)) = batches.first() else { return Ok(decoder.start) };
            let slots = |number: usize| {
                let at =
                    |index: u64| Start { sample: 0, number: Some(number) }.number_at(rate, index as i64).unwrap_or(0);
                let moved = |(index, all): &(u64, Vec<_>)| {
                    (
                        *index as i64,
                        blocks(&Vec::from_iter(
                            all.iter().map(|it: &crate::recording::Question| it.in_slot(at(*index))),
                        )),
                    )
                };
                (number, batches.iter().map(moved).collect())
            };
            let (numbers, within) = stated.map_or((0..rate.slots(), 1), |number| (number..number + 1, rate.slots()));
            look(
                decoder,
                first[0].band,
                &Expected::Queries { numbers: numbers.map(slots).collect(), within },
                centre_hz,
            )
        }
        (Some(queries), _) => {
            let survey = queries.survey(settings, decoder)?;
            look(decoder, survey.band, &Expected::Cell(&survey.usual()), centre_hz)
        }
        (None, survey) => {
            let survey = survey.expect("there are queries or a search");
            look(decoder, survey.band, &Expected::Cell(&survey.usual()), centre_hz)
        }
    }?;
    let (slot, first) = (settings.names.slot, settings.names.first);
    let start = match found {
        Ok(found) => queries.map_or(found, |queries| queries.counted_from(found, settings, rate)),
        Err(cause) => {
            let cause = match cause {
                Cause::Swapped => "I and Q seem to be swapped, or the spectrum inverted. Swap them back".into(),
                Cause::Offset(hz) => {
                    format!("the frequency is about {:.0} kHz off. Give --offset-hz {hz:.0}", hz / 1e3)
                }
                Cause::Unclear => format!(
                    "no transmission that fits the settings is clear enough. Check them and the radio's frequency, or \
                     give --start and --with {first}=..."
                ),
            };
            let recording = &mut decoder.source.recording;
            recording.verify()?;
            let name = recording.description.data.display();
            return Err(Error::failed(format!("{name}: --start auto cannot find the {slot}s: {cause}")));
        }
    };
    let number = start.number.unwrap_or(0);
    let sample = rate.in_file(start.sample + rate.lead(number) as i64);
    note(format!("index 0 is {slot} {number} and starts at sample {sample}"));
    Ok(start)
}

type Found = std::result::Result<Start, Cause>;

fn look(decoder: &mut Decoder<'_>, band: Band, expected: &Expected<'_>, centre_hz: f64) -> Result<Found> {
    let (rate, progress) = (decoder.rate, Progress::through("Looking for the start"));
    rate.check_holds(band.n_prb)?;
    let total = decoder.source.length().map(|all| rate.slots_in(all));
    let seen = |samples| progress.reach(rate.slots_in(samples), total);
    Finder::new(&mut decoder.source, rate, band, centre_hz).find(expected, seen)
}
