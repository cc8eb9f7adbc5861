//! A coordinate search for the receiver's weights.

use super::{Kind, LIMIT, Question, Scene, errors, scenes};
use crate::model::receiver::shift::Tuning;
use crate::spec::receiver::Weights;
use rayon::prelude::*;
use std::ops::Range;

/// A false ACK loses data, and a lost one costs a resend.
const FALSE_COST: f64 = 3.0;
/// The rate that noise and a weak terminal may have.
const PLAIN_LIMIT: f64 = 0.01;
/// Each of those two counts as so many times all the random scenes of its kind, and has so many times their trials.
const PLAIN_WEIGHT: usize = 10;
const STEPS: [i64; 4] = [4, -4, 1, -1];

/// What each scene's rate exceeds a third of its limit by; for the plain scenes, the limit itself.
fn cost(weights: Weights, kinds: &[Kind], seeds: &Range<u64>, trials: usize) -> f64 {
    let tuning = Tuning::new(weights).into();
    let excess = |scene: &Scene, limit: f64, trials: usize| {
        let factor = if scene.question == Question::Lost { 1.0 } else { FALSE_COST };
        factor * (errors(scene, &tuning, limit.min(LIMIT), trials).rate().unwrap_or(0.0) - PLAIN_LIMIT).max(0.0)
    };
    let of_kind = |&kind: &Kind| {
        let random: Vec<Scene> = Question::ALL.iter().flat_map(|&it| scenes(kind, it, seeds.clone())).collect();
        let (terminal, db) = kind.weakest();
        let plain = [None, Some(db)].map(|db| Scene::plain(terminal, db));
        let random: Vec<f64> = random.par_iter().map(|scene| excess(scene, LIMIT, trials)).collect();
        let plain: Vec<f64> = plain.par_iter().map(|scene| excess(scene, PLAIN_LIMIT, PLAIN_WEIGHT * trials)).collect();
        random.iter().sum::<f64>() / random.len() as f64 + plain.iter().sum::<f64>() / PLAIN_WEIGHT as f64
    };
    kinds.iter().map(of_kind).sum()
}

/// One round over the weights whose name has `part`, from those in use. `improved` hears of each step that is kept.
pub fn fit(
    kinds: &[Kind],
    seeds: Range<u64>,
    trials: usize,
    part: &str,
    mut improved: impl FnMut(&str, i64, f64),
) -> Weights {
    let mut weights = Weights::FITTED;
    let mut least = cost(weights, kinds, &seeds, trials);
    let names: Vec<&str> = weights.each().into_iter().map(|weight| weight.0).collect();
    for (place, name) in names.into_iter().enumerate().filter(|(_, name)| name.contains(part)) {
        for step in STEPS {
            let mut tried = weights;
            *tried.each()[place].1 += step;
            let cost = cost(tried, kinds, &seeds, trials);
            if cost < least {
                (weights, least) = (tried, cost);
                improved(name, *weights.each()[place].1, least);
            }
        }
    }
    weights
}
