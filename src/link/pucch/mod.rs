//! A random search for the scenes in which the PUCCH receiver's model is wrong, and a fit of its weights to them.

mod fit;
mod scene;
mod terminal;

pub use fit::fit;
pub use scene::{Question, Scene};
pub use terminal::Kind;

use super::statistics::Tally;
use crate::model::random::seeded;
use crate::model::receiver::shift::Tuning;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// A scene is *over* if it is wrong more often than this.
pub const LIMIT: f64 = 0.03;
const FIRST_TRIALS: usize = 100;

pub fn scenes(kind: Kind, question: Question, seeds: Range<u64>) -> Vec<Scene> {
    seeds.map(|seed| Scene::draw(kind, question, seed)).collect()
}

/// The wrong ACK bits. The trials double until the rate is plainly on one side of `limit`, or are `most`.
pub fn errors(scene: &Scene, tuning: &Arc<Tuning>, limit: f64, most: usize) -> Tally {
    let (mut rng, mut tally) = (seeded(0), Tally::default());
    for trial in 1..=most {
        tally.add(&scene.trial(&mut rng)(tuning));
        let looks = trial % FIRST_TRIALS == 0 && (trial / FIRST_TRIALS).is_power_of_two();
        if looks
            && (tally.events == 0 && limit >= LIMIT || tally.interval().1 < limit || tally.interval().0 > 5.0 * limit)
        {
            break;
        }
    }
    tally
}

/// Each scene's errors, worst first.
pub fn search(scenes: Vec<Scene>, tuning: &Arc<Tuning>, most_trials: usize) -> Vec<(Tally, Scene)> {
    let mut found: Vec<_> =
        scenes.into_par_iter().map(|scene| (errors(&scene, tuning, LIMIT, most_trials), scene)).collect();
    found.sort_by(|a, b| b.0.rate().unwrap_or(0.0).total_cmp(&a.0.rate().unwrap_or(0.0)));
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::receiver::shift::FITTED;
    use crate::spec::receiver::Weights;

    #[test]
    fn no_scene_of_a_short_search_has_15_percent_of_false_acks_or_30_of_lost_ones() {
        for ((name, kind), question) in Kind::NAMES.into_iter().flat_map(|kind| Question::ALL.map(|it| (kind, it))) {
            let (worst, scene) = search(scenes(kind, question, 9000..9008), &FITTED, 800).swap_remove(0);
            assert!(worst.interval().1 < question.worst(), "{name}, {question:?}: {worst:?} in {scene}");
        }
    }

    #[test]
    fn the_search_finds_a_receiver_that_ignores_the_next_shifts() {
        let careless = Weights {
            next_shift: -200,
            previous_shift: -200,
            any_shift: -200,
            long_any_shift: -200,
            ..Weights::FITTED
        };
        let found = search(scenes(Kind::Nr1, Question::Idle, 0..30), &Tuning::new(careless).into(), 200);
        assert!(found[0].0.interval().0 > 0.15, "{:?}", found[0].0);
    }
}
