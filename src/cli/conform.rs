//! `conform`: the PUCCH receivers against the standards' requirements, or the project's own.

use super::options::TargetChoice;
use super::output::say;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::link::scenarios::{Bench, CORES, Case, NOT_RUN, Scenario, Suite};
use crate::link::statistics::Tally;
use crate::link::sweep::{Effort, all_threads};
use clap::Args;

#[derive(Args)]
pub struct Conform {
    /// The receivers to check [default: all]
    #[arg(value_parser = CORES)]
    cores: Vec<String>,
    #[arg(long, value_enum, default_value = "requirements")]
    suite: Suite,
    /// Only the rows whose clause or case has this text, such as 8.3.4
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    only: String,
    /// What runs the cores
    #[arg(long, value_enum, default_value = "model")]
    engine: Engine,
    /// A rate that is near its limit is judged after so many trials
    #[arg(long, value_name = "N", default_value_t = 200_000, value_parser = clap::value_parser!(u64).range(1000..))]
    max_trials: u64,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    target: TargetChoice,
}

fn line(scenario: &Scenario, case: &Case<'_>, rate: Tally, margin: &str) -> Result<()> {
    let Scenario { core, case: name, measure, limit, channel, .. } = scenario;
    let options: Vec<_> = case.options.iter().map(|(name, value)| format!("{name}={value}")).collect();
    let (percent, snr_db) = (100.0 * rate.rate().unwrap_or(0.0), case.snr_db);
    let verdict = if percent <= *limit { "pass" } else { "FAIL" };
    let figures = format!("{measure:<11} {percent:>5.2} % of {limit:<3} at {snr_db:>5.1} dB{margin}");
    say(format!("{verdict} {core:<11} {figures}  {name}: {channel} {}", options.join(" ")).trim_end())
}

pub fn conform(arguments: &Conform) -> Result<()> {
    let Conform { suite, engine, max_trials, seed, .. } = *arguments;
    let wanted = |core: &str| arguments.cores.is_empty() || arguments.cores.iter().any(|name| name == core);
    let target = arguments.target.target([engine].into_iter())?;
    let effort = Effort { seed, precision: 0.0, limit: None, max_trials, threads: all_threads() };
    let (bench, mut run, mut failed) = (Bench { engine, target: &target, effort }, 0, 0);
    for scenario in suite.scenarios().iter().filter(|it| wanted(&it.core) && it.case.contains(&arguments.only)) {
        let cases = scenario.cases();
        let rates = cases.iter().map(|case| case.rate(&bench)).collect::<Result<Vec<_>>>()?;
        run += cases.len();
        failed += cases.iter().zip(&rates).filter(|(case, rate)| rate.rate() > Some(case.limit())).count();
        if suite == Suite::Field || scenario.measure == "dtx_to_ack" {
            let share = |tally: &Tally| tally.rate().unwrap_or(0.0);
            let worst = cases.iter().zip(rates).max_by(|a, b| share(&a.1).total_cmp(&share(&b.1)));
            worst.iter().try_for_each(|(case, rate)| line(scenario, case, *rate, ""))?;
            continue;
        }
        for (case, rate) in cases.iter().zip(rates) {
            let margin = case.margin(rate, &bench)?;
            line(
                scenario,
                case,
                rate,
                &margin.map_or(", margin unknown".into(), |db| format!(", margin {db:>4.1} dB")),
            )?;
        }
    }
    if run == 0 {
        return Err(Error::usage(format!("--only: no row has {:?} in its clause or case", arguments.only)));
    }
    for (core, rows, cause) in NOT_RUN.iter().filter(|it| suite == Suite::Requirements && wanted(it.0)) {
        say(format!("not run: {rows} rows for {core}, with {cause}"))?;
    }
    match failed {
        0 => say(format!("All {run} cases pass on {engine}")),
        _ => Err(Error::failed(format!("{failed} of {run} cases fail on {engine}"))),
    }
}
