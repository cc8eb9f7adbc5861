//! A query: the score of every resource, delay and message, and the best of them against the limit.

use super::{Bank, Block, Tuning};
use crate::model::receiver::{Measures, Samples, limit};
use crate::model::signal::add_levels;
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::receiver::SHIFT_PARTS;
use crate::spec::receiver::shift::{ALIKE, Basis, SEARCH_RARITY, is_long, straightened};

/// Where a message lies in one hop.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub shift: usize,
    pub cover: usize,
    pub quarter: usize,
}

pub struct Query {
    /// By resource, message and hop.
    pub places: Vec<Vec<[Place; 2]>>,
    /// The half shifts to search on each side.
    pub reach: usize,
    pub strictness: usize,
    /// The level of the noise in one real value, if it is given.
    pub noise: Option<i64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Heard {
    pub resource: usize,
    pub message: u64,
    pub measures: Measures,
}

#[derive(Default)]
struct Evidence {
    score: i64,
    strength: i64,
    lean: i64,
}

impl Block {
    /// For a signal so many half shifts late. At another frequency any message will do, and the leak is the plain one.
    fn weigh(
        &self,
        samples: &Samples,
        noises: &[(i64, Basis)],
        places: [Place; 2],
        late: i64,
        offset: i64,
    ) -> Evidence {
        let (tuning, weights, bank) = (&self.tuning, &self.tuning.weights, Bank::at(late));
        let (plain, tried) = (self.surveys(samples, bank), self.surveys(samples, Bank { offset, ..bank }));
        let disturbances = &tuning.disturbances[usize::from(self.layout.spacing > 1)];
        let (mut sum, mut clearest) = (Evidence::default(), i64::MIN / 2);
        for (b, &(noise, basis)) in noises.iter().enumerate() {
            let Place { shift, cover, quarter } = places[b % self.layout.hops.len()];
            let s = (shift as i64 - (late >> 1)).rem_euclid(SUBCARRIERS as i64) as usize;
            let bin = &plain[b].bins[cover][s];
            let own = if offset == 0 { bin.level(quarter) } else { tried[b].bins[cover][s].best };
            let doubt = if offset == 0 && quarter != bin.quarter { bin.best + weights.better_message } else { 0 };
            let (crowd, covers) = (tried[b].crowds[s], plain[b].bins.len());
            let explained = is_long(&self.layout.hops, self.layout.offsets) && crowd.explains(bin, cover, covers);
            let crowd = crowd.level + if explained { weights.drifting_rival } else { 0 };
            let interference = add_levels(bin.leak, crowd.max(doubt));

            let ratio = own - noise - Tuning::at(disturbances, interference - noise);
            sum.score += Tuning::at(&tuning.scores[basis as usize], ratio);
            sum.strength += tuning.strengths[(own - noise).clamp(0, 127) as usize];
            sum.lean = match ratio - clearest {
                ALIKE.. => bin.lean,
                lead if lead < -ALIKE => sum.lean,
                _ => (sum.lean + bin.lean) >> 1,
            };
            clearest = clearest.max(ratio);
        }
        sum
    }

    /// `None` is DTX. Where hypotheses tie, only what all of them acknowledge counts.
    pub fn ask(&self, samples: &Samples, query: &Query) -> Option<Heard> {
        let reach = query.reach as i64;
        let noises: Vec<_> = (0..=reach.min(1)).map(|late| self.noises(samples, Bank::at(late), query.noise)).collect();
        let (mut best, mut heard, mut veto) = (-1, Heard::default(), 0);
        for (resource, messages) in query.places.iter().enumerate() {
            for late in -reach..=reach {
                let noises = &noises[late as usize % 2];
                for (message, &places) in (0..).zip(messages) {
                    let Evidence { score, strength, lean } = self.weigh(samples, noises, places, late, 0);
                    if score > best {
                        let delay = late * SHIFT_PARTS / 2 + straightened(lean);
                        let measures = Measures::new(delay, strength, samples.elements());
                        (best, heard) = (score, Heard { resource, message, measures });
                    }
                    heard.message &= if score == best { message } else { !0 };
                }
                for offset in [1, -1].into_iter().filter(|_| self.layout.offsets.is_some()) {
                    veto = veto.max(self.weigh(samples, noises, messages[0], late, offset).score);
                }
            }
        }
        let hypotheses = query.places.len().next_power_of_two() * (query.places[0].len() / 2).max(1);
        let (rarity, weights) = (hypotheses.ilog2() as usize + SEARCH_RARITY[query.reach], self.weights());
        let limit = limit(samples, rarity, query.strictness, weights.shift_relief, weights);
        let odds = weights.offset_odds + weights.branch_odds * samples.branches.len() as i64;
        (best > limit && veto - odds <= best).then_some(heard)
    }
}
