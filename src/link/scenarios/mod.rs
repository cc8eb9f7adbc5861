//! The PUCCH receivers' scenarios, each with a rate that it must stay under. `conform` and the tests run them.

#[cfg(test)]
mod tests;

use super::pucch::Kind;
use super::statistics::Tally;
use super::sweep::{Curve, Effort};
use super::{Experiment, SUBJECTS, Setup};
use crate::catalog::{Core, Row};
use crate::engine::{Engine, Target};
use crate::error::{Error, Result};
use clap::ValueEnum;

pub const CORES: [&str; 3] = ["pucch_rx", "pucch3_rx", "nr_pucch_rx"];

/// The rows of the two standards that the tables leave out, by core and cause.
pub const NOT_RUN: [(&str, usize, &str); 6] = [
    ("pucch_rx", 36, "eight antennas"),
    ("pucch_rx", 42, "transmit diversity"),
    ("pucch3_rx", 18, "eight antennas"),
    ("nr_pucch_rx", 78, "eight antennas"),
    ("nr_pucch_rx", 37, "repetition, sub-slots or interlaces"),
    ("nr_pucch_rx", 19, "480 kHz, or 16 blocks of format 0, 1 or 4"),
];

/// A margin is looked for in steps of 1 dB, up to so many.
const FURTHEST_DB: u8 = 10;
/// Its two points end at this precision, which is worth about 0.3 dB, or when the limit would give so many events.
const MARGIN_PRECISION: f64 = 0.35;
const MARGIN_EVENTS: f64 = 100.0;

/// What runs the cores, and for how long.
pub struct Bench<'a> {
    pub engine: Engine,
    pub target: &'a Target,
    pub effort: Effort,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Suite {
    /// TS 36.104 and TS 38.104
    Requirements,
    /// The project's own targets for the SNR at which 1 % is missed
    Sensitivity,
    /// Interference, delays, frequency errors and broken antennas
    Field,
}

/// A line of a table. Each of its settings, at each of its points, is a [`Case`].
#[derive(serde::Deserialize)]
pub struct Scenario {
    pub core: String,
    pub case: String,
    pub measure: String,
    /// In percent.
    pub limit: f64,
    pub channel: String,
    /// Those of `sweep`, and the core's `noise`; a slash parts the values of one.
    options: String,
    points: String,
}

pub struct Case<'a> {
    scenario: &'a Scenario,
    pub options: Vec<(&'a str, &'a str)>,
    pub snr_db: f64,
}

impl Suite {
    pub fn scenarios(self) -> Vec<Scenario> {
        let tables = [include_str!("requirements.csv"), include_str!("sensitivity.csv"), include_str!("field.csv")];
        let reader = csv::ReaderBuilder::new().comment(Some(b'#')).from_reader(tables[self as usize].as_bytes());
        let mut all: Vec<Scenario> = reader.into_deserialize().map(|row| row.expect("the tables are good")).collect();
        for scenario in all.iter_mut().filter(|it| self == Self::Field && !it.options.contains("noise_rms")) {
            scenario.options += " noise_rms=40";
        }
        all
    }
}

impl Scenario {
    pub fn cases(&self) -> Vec<Case<'_>> {
        let mut settings = vec![Vec::new()];
        for (name, values) in self.options.split_whitespace().filter_map(|option| option.split_once('=')) {
            let with = |value| settings.iter().map(move |chosen: &Vec<_>| [&chosen[..], &[(name, value)]].concat());
            settings = values.split('/').flat_map(with).collect();
        }
        let mut cases = Vec::new();
        for (mut options, point) in settings.iter().flat_map(|it| self.points.split(' ').map(|at| (it.clone(), at))) {
            let (blocks, snr_db) = point.split_once(':').unzip();
            options.extend(blocks.map(|blocks| ("grid_prb", blocks)));
            let snr_db = snr_db.unwrap_or(point).parse().expect("the tables are good");
            cases.push(Case { scenario: self, options, snr_db });
        }
        cases
    }
}

impl Case<'_> {
    pub fn limit(&self) -> f64 {
        self.scenario.limit / 100.0
    }

    /// It ends early once the rate is plainly on one side of the limit.
    pub fn rate(&self, bench: &Bench<'_>) -> Result<Tally> {
        self.measure(0.0, bench, &Effort { limit: Some(self.limit()), ..bench.effort })
    }

    fn option(&self, name: &str) -> Option<&str> {
        self.options.iter().find(|option| option.0 == name).map(|option| option.1)
    }

    pub fn kind(&self) -> Kind {
        let format = self.option("format").unwrap_or("1");
        let name = match self.scenario.core.as_str() {
            "pucch_rx" => format!("lte{}", &format[..1]),
            "pucch3_rx" => "lte3".into(),
            _ => format!("nr{format}"),
        };
        Kind::NAMES.iter().find(|kind| kind.0 == name).expect("the tables are good").1
    }

    pub fn core(&self) -> Result<Core> {
        let built = [("noise", "given"), ("antennas", "4")].into_iter().filter(|it| self.option(it.0) == Some(it.1));
        let settings: Vec<String> = built.map(|(name, value)| format!("{name}={value}")).collect();
        Core::new(&self.scenario.core, &settings.iter().map(String::as_str).collect::<Vec<_>>())
    }

    /// The link to that core, and the place of the measure that it is focused on.
    pub fn link<'a>(&'a self, core: &'a Core) -> Result<(Box<dyn Experiment + 'a>, usize)> {
        let Scenario { measure, channel, .. } = self.scenario;
        let subject = SUBJECTS.iter().find(|subject| subject.name == core.name()).expect("the tables are good");
        let options = subject.options.iter().map(|&(name, usual, _)| (name, self.option(name).unwrap_or(usual)));
        let (options, fading) = (Row::new(options.collect()), channel.parse().map_err(Error::failed)?);
        let mut link = (subject.build)(&Setup { core: Some(core), options, fading, table: None })
            .map_err(|bad| Error::failed(format!("{}: {}", bad.column, bad.cause)))?;
        let deciding = link.measures().iter().position(|name| name == measure).expect("the tables are good");
        link.focus(deciding);
        Ok((link, deciding))
    }

    fn measure(&self, more_db: f64, bench: &Bench<'_>, effort: &Effort) -> Result<Tally> {
        let core = self.core()?;
        let (experiment, deciding) = self.link(&core)?;
        let curve = Curve { experiment, hardware: Some((&core, bench.engine, bench.target)), deciding };
        Ok(curve.point(self.snr_db + more_db, effort)?[deciding])
    }

    /// The dB by which the SNR could be lower, given the rate at the case's own. `None` if that is out of reach.
    pub fn margin(&self, own: Tally, bench: &Bench<'_>) -> Result<Option<f64>> {
        let is_over = |tally: &Tally| tally.rate() >= Some(self.limit());
        let max_trials = bench.effort.max_trials.min((MARGIN_EVENTS / self.limit()) as u64);
        let rough = Effort { precision: MARGIN_PRECISION, max_trials, ..bench.effort };
        let quick = |more_db: f64| self.measure(more_db, bench, &Effort { limit: Some(self.limit()), ..rough });
        let fine = |(more_db, tally): (f64, Tally)| {
            Ok::<_, Error>((
                more_db,
                if tally.is_within(MARGIN_PRECISION) { tally } else { self.measure(more_db, bench, &rough)? },
            ))
        };
        let (step, mut last) = (if is_over(&own) { 1.0 } else { -1.0 }, (0.0, own));
        for more_db in (1..=FURTHEST_DB).map(|steps| step * f64::from(steps)) {
            let next = (more_db, quick(more_db)?);
            if is_over(&next.1) != is_over(&own) {
                let ((a, at_a), (b, at_b)) = (fine(last)?, fine(next)?);
                let [to_a, to_b] =
                    [at_a, at_b].map(|it| (it.events.max(1) as f64 / it.chances as f64 / self.limit()).ln());
                return Ok(Some(-(a + (b - a) * (to_a / (to_a - to_b)).clamp(-1.0, 2.0))));
            }
            last = next;
        }
        Ok(None)
    }
}
