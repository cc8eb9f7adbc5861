//! A coordinate search for the receiver's weights, on random scenes and on the tables of scenarios.
//!
//! Each trial is drawn once. Only those that a bolder and a more timid receiver judge differently are run again.

use super::{Kind, LIMIT, Question, Scene, scenes};
use crate::error::Result;
use crate::link::scenarios::{Case, Scenario, Suite};
use crate::link::statistics::Tally;
use crate::link::{Experiment, Trial};
use crate::model::random::{Rng, seeded};
use crate::model::receiver::shift::Tuning;
use crate::spec::receiver::Weights;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// A false ACK loses data, and a lost one costs a resend.
const FALSE_COST: f64 = 2.0;
/// A scenario may come this near its limit, or stay where it is. At the limit it costs as much as so many scenes.
const SCENARIO_ROOM: f64 = 0.6;
const SCENARIO_COST: f64 = 20.0;
/// A scenario has so many times a scene's trials.
const SCENARIO_TRIALS: usize = 5;
/// Nothing more is drawn if the first tenth of the trials is plainly right.
const FIRST_LOOK: usize = 10;
/// The steps of all weights at once within which a trial counts as close.
const REACH: i64 = 3;

/// A scene or a scenario, and what its rate of errors costs.
struct Sample<'a> {
    settled: Tally,
    close: Vec<Trial<'a>>,
    cost: Box<dyn Fn(f64) -> f64 + Send + Sync>,
}

impl<'a> Sample<'a> {
    fn draw(trials: usize, ends: &[Arc<Tuning>; 2], mut next: impl FnMut(&mut Rng) -> Trial<'a>) -> Self {
        let (mut settled, mut close, rng) = (Tally::default(), Vec::new(), &mut seeded(0));
        for drawn in 0..trials {
            if drawn == trials / FIRST_LOOK && close.is_empty() && settled.events == 0 {
                break;
            }
            let trial = next(rng);
            match ends.each_ref().map(&trial) {
                [timid, bold] if timid == bold => settled.add(&bold),
                _ => close.push(trial),
            }
        }
        Self { settled, close, cost: Box::new(|rate| rate) }
    }

    /// About 1 if it is over, and steeply more towards the worst rate that any scene may have.
    fn of_scene(scene: &'a Scene, trials: usize, ends: &[Arc<Tuning>; 2]) -> Self {
        let (factor, worst) = (if scene.question == Question::Lost { 1.0 } else { FALSE_COST }, scene.question.worst());
        let cost = move |rate: f64| factor * (1.0 / (1.0 + (LIMIT / rate).powi(3)) + (1.5 * rate / worst).powi(3));
        Self { cost: Box::new(cost), ..Self::draw(trials, ends, |rng| scene.trial(rng)) }
    }

    fn of_case(case: &Case<'_>, link: &'a dyn Experiment, trials: usize, ends: &[Arc<Tuning>; 2]) -> Self {
        let sample = Self::draw(trials, ends, |rng| link.trial(case.snr_db, rng).expect("a PUCCH link has trials"));
        let limit = case.limit();
        let allowed = sample.rate(&Tuning::new(Weights::FITTED).into()).max(SCENARIO_ROOM * limit);
        let cost = move |rate: f64| SCENARIO_COST * ((rate - allowed).max(0.0) / limit / (1.0 - SCENARIO_ROOM)).powi(2);
        Self { cost: Box::new(cost), ..sample }
    }

    fn rate(&self, tuning: &Arc<Tuning>) -> f64 {
        let mut tally = self.settled;
        self.close.iter().for_each(|trial| tally.add(&trial(tuning)));
        tally.rate().unwrap_or(0.0)
    }
}

/// Moves the weights whose name has `part` until no step is better. `improved` hears of each step that is kept.
pub fn fit(
    kinds: &[Kind],
    seeds: Range<u64>,
    trials: usize,
    part: &str,
    mut improved: impl FnMut(&str, i64, f64),
) -> Result<Weights> {
    let all = Weights::STEPS.iter().enumerate();
    let free: Vec<_> =
        all.filter(|(_, (name, _))| name.contains(part)).map(|(place, &(_, step))| (place, step)).collect();
    let moved = |from: Weights, steps: &[(usize, i64)], times: i64| {
        steps.iter().fold(from, |weights, &(place, step)| weights.plus(place, step * times))
    };
    let ends = [-REACH, REACH].map(|times| Arc::new(Tuning::new(moved(Weights::FITTED, &free, times))));

    let asked = kinds.iter().flat_map(|&kind| Question::ALL.map(|question| (kind, question)));
    let scenes: Vec<Scene> = asked.flat_map(|(kind, question)| scenes(kind, question, seeds.clone())).collect();
    let tables: Vec<Scenario> = [Suite::Field, Suite::Sensitivity].into_iter().flat_map(Suite::scenarios).collect();
    let cases: Vec<Case<'_>> =
        tables.iter().flat_map(Scenario::cases).filter(|it| kinds.contains(&it.kind())).collect();
    let cores = cases.iter().map(Case::core).collect::<Result<Vec<_>>>()?;
    let links = cases.iter().zip(&cores).map(|(case, core)| Ok(case.link(core)?.0)).collect::<Result<Vec<_>>>()?;
    let mut samples: Vec<_> = scenes.par_iter().map(|scene| Sample::of_scene(scene, trials, &ends)).collect();
    let of_case = |n: usize| Sample::of_case(&cases[n], links[n].as_ref(), SCENARIO_TRIALS * trials, &ends);
    samples.par_extend((0..cases.len()).into_par_iter().map(of_case));

    let cost = |weights: Weights| {
        let tuning = Tuning::new(weights).into();
        let costs: Vec<f64> = samples.par_iter().map(|sample| (sample.cost)(sample.rate(&tuning))).collect();
        costs.iter().sum::<f64>()
    };
    let (mut weights, mut least, mut unchanged) = (Weights::FITTED, cost(Weights::FITTED), 0);
    for &(place, step) in free.iter().cycle() {
        let steps = [1, -1].into_iter().map(|times| moved(weights, &[(place, step)], times));
        unchanged += 1;
        if let Some(better) = steps.map(|tried| (tried, cost(tried))).find(|tried| tried.1 < least) {
            ((weights, least), unchanged) = (better, 0);
            improved(Weights::STEPS[place].0, weights.values()[place], least);
        }
        if unchanged == free.len() {
            break;
        }
    }
    Ok(weights)
}
