//! `sweep scenes` and `sweep weights`, which draw scenes at random and have no curve.

use super::{About, Sweep, SweepEngine, combinations};
use crate::catalog::{BadCell, Row};
use crate::cli::output::{note, say};
use crate::cli::rows::pairs;
use crate::error::{Error, Result};
use crate::link::channel::Fading;
use crate::link::pucch::{self, Kind, LIMIT, Question};
use crate::model::receiver::shift::FITTED;
use crate::spec::receiver::Weights;

pub const SEARCHES: [(&str, &str); 2] = [
    ("scenes", "A random search for scenes in which a PUCCH receiver is wrong over 3 % of the time, from --seed on"),
    ("weights", "Fits the PUCCH receiver's weights to such scenes, and prints them; both have these options"),
];
pub const OPTIONS: &[About] = &[
    ("kind", "lte1,lte2,lte3,nr0,nr1,nr2,nr3,nr4", "The formats"),
    ("scenes", "200", "For each format and each of: an idle resource, a NACK, and an ordinary terminal's ACK"),
    ("trials", "1600", "The most for a scene"),
    ("only", "", "Fit only the weights that have this in their name"),
];

pub fn search(name: &str, arguments: &Sweep) -> Result<()> {
    let Sweep { at, channel, engine, settings, out, seed, .. } = arguments;
    if at.is_some()
        || out.is_some()
        || *channel != [Fading::Awgn]
        || *engine != [SweepEngine::Model]
        || !settings.is_empty()
    {
        return Err(Error::usage(format!(
            "{name} draws its own settings for the model; it takes only --with and --seed"
        )));
    }
    let with = pairs(&arguments.with)?;
    let rows: Vec<Row<'_>> = combinations(name, OPTIONS, &with)?.into_iter().map(Row::new).collect();
    let usage = |bad: BadCell| Error::usage(format!("{}: {}", bad.column, bad.cause));
    let kinds = rows.iter().map(|row| row.choice("kind", &Kind::NAMES).map_err(usage)).collect::<Result<Vec<_>>>()?;
    let (count, trials) = (
        rows[0].number("scenes", 1..=100_000).map_err(usage)?,
        rows[0].number("trials", 100..=100_000).map_err(usage)?,
    );
    let seeds = *seed..seed.saturating_add(count as u64);
    if name == "weights" {
        let improved = |name: &str, value, cost: f64| note(format!("{name} = {value} brings the cost to {cost:.5}"));
        let weights = pucch::fit(&kinds, seeds, trials, rows[0].text("only"), improved)?;
        let mut named = Weights::STEPS.iter().zip(weights.values());
        return named.try_for_each(|((name, step), value)| say(format!("{name} = {value} by {step},")));
    }
    say(format!("{:<5} {:<5} {:>5} {:>7}  In", "Kind", "Asked", "Over", "Worst"))?;
    for (kind, question) in kinds.into_iter().flat_map(|kind| Question::ALL.map(|question| (kind, question))) {
        let found = pucch::search(pucch::scenes(kind, question, seeds.clone()), &FITTED, trials);
        let over = found.iter().filter(|(tally, _)| tally.interval().0 > LIMIT).count();
        let (name, worst) = (Kind::NAMES[kind as usize].0, 100.0 * found[0].0.rate().unwrap_or(0.0));
        let scene = if over > 0 { found[0].1.to_string() } else { String::new() };
        say(format!("{name:<5} {:<5} {over:>5} {worst:>5.1} %  {scene}", format!("{question:?}").to_lowercase())
            .trim_end())?;
    }
    Ok(())
}
