//! The score of every hypothesis, and the best of them against the limit.

use super::Layout;
use super::search::Search;
use super::survey::Survey;
use crate::rtl::prelude::*;
use crate::rtl::pucch::answer::{Found, limit};
use crate::rtl::pucch::receiver::Shared;
use crate::rtl::signal::add_levels;
use crate::spec::receiver::shift::*;
use crate::spec::receiver::{Weights, signal_to_noise};
use crate::spec::signal::UNIT_LEVEL;

const WEIGHTS: Weights = Weights::FITTED;

/// The branch's noise at the stage of `beside`, and whether it is the given one.
fn noise(search: &Search, survey: &Survey, layout: &Layout, shared: &Shared<'_>, beside: Val) -> (Val, Val) {
    let Some(given) = search.noise else {
        return ((survey.noise)(search.row.noise().ahead_of(beside, 2)).reg(), false.into());
    };
    let row = search.row.map(|index| index.ahead_of(beside, 5));
    let gain = |hop: usize| layout.of(|hops| (bin_gain(&hops[hop % hops.len()]) - UNIT_LEVEL) as usize);
    let given = ((given + row.hop.select(gain(1), gain(0))).reg() + (shared.gain)(row.antenna, row.hop)).reg();
    let margin = layout.of(|hops| Basis::of(hops).margin() as usize);
    let measured = (survey.noise)(row.noise().reg()).reg();
    let stands = measured.le((given + margin).reg()).reg();
    let bites = margin.span().high > GIVEN_SLACK;
    let given = if bites { given.max((measured - GIVEN_SLACK).reg()).reg() } else { given };
    (stands.select(given.saturate(given.span().low..=255).reg(), measured).reg(), stands)
}

/// The bin is just what a frequency error of the strongest cover would leave there.
fn explains(Survey { bin, crowd, .. }: &Survey, search: &Search, layout: &Layout) -> Val {
    let (own, last) = (search.row.cover.ahead_of(crowd.cover, 1), layout.last_cover());
    let after = crowd.cover.is(own.is(0).select(last, own - 1).reg()).reg();
    let before = crowd.cover.is(own.is(last).select(0, own + 1).reg()).reg();
    let key = after.above(before, 1).above((bin.eighths - crowd.eighths).bits(0..3).reg(), 3);
    let is_weaker = (bin.best + crowd.level.inverted()).reg().lt(DRIFT_LEVEL);
    is_weaker & key.map(|key| drifts(key >= 16, key & 8 > 0, key % 8).into()) & crowd.quarter.is(bin.quarter).reg()
}

/// A branch's ratio to all that disturbs it, its score, and its energy over the noise.
fn weigh(search: &Search, survey: &Survey, layout: &Layout, shared: &Shared<'_>) -> [Val; 3] {
    let (bin, veto) = (survey.bin, search.veto);
    let on = (search.quarter - bin.quarter).bits(0..2).reg();
    let [ahead, behind] = [!bin.back, bin.back].map(|nearer| nearer.select(bin.second, FAR_DROP).reg());
    let drop = (on & veto.select(0, 3)).choose(&[0.into(), ahead, OPPOSITE_DROP.into(), behind]).reg();
    let own = (veto.select(survey.tried, bin.best).reg() - drop).reg();
    let doubt = (veto | on.is(0)).select(0, (bin.best + WEIGHTS.better_message).reg()).reg();
    let (crowd, long) = (survey.crowd.level, layout.is_long());
    let crowd = match long.constant() {
        Some(0) => crowd,
        _ => (long & explains(survey, search, layout)).select((crowd + WEIGHTS.drifting_rival).reg(), crowd).reg(),
    };
    let interference = add_levels(survey.leak, crowd.max(doubt).reg());

    let (noise, given) = noise(search, survey, layout, shared, interference);
    let over = |level: Val| (level + BELOW_NOISE).saturate(0..=127);
    let key = layout.spacing.gt(1).above(over((interference - noise).reg()).reg(), 7);
    let contents = "All that disturbs over the noise, by the interference.";
    let disturbed = key.lookup("disturbances", contents, |key| disturbance(key % 128, key >= 128, &WEIGHTS));
    let clear = (own - noise).reg();
    let ratio = (clear - disturbed).reg().named("ratio");

    let mut bases: Vec<Basis> = layout.shapes.iter().map(|shape| Basis::of(&shape.hops)).collect();
    bases.sort_by_key(|&basis| basis as usize);
    bases.dedup();
    let basis = layout.of(|hops| bases.iter().position(|&basis| basis == Basis::of(hops)).unwrap_or(0));
    let key = given.select(bases.len(), basis).above(over(ratio).reg(), 7);
    let score = |key: usize| bases.get(key / 128).unwrap_or(&Basis::Given).score(key % 128, &WEIGHTS);
    let score = key.lookup("scores", "The score of each ratio, by what the noise rests on.", score);
    let key = clear.saturate(0..=127).ahead_of(score, 1);
    [ratio, score, key.lookup("strengths", "The signal over the noise.", |level| signal_to_noise(level as i64))]
}

/// The lean of the clearest branches.
fn lean(lean: Val, ratio: Val, first: Val) -> Val {
    let lead = (ratio - ratio.running_max(true.into(), first).at_stage(ratio.stage())).reg();
    let (clearer, duller) = ((first | lead.ge(ALIKE)).reg(), lead.lt(-ALIKE).reg());
    let sum = State::new("lean", lean.span(), clearer);
    let next = clearer.select(lean, duller.select(sum.now, (sum.now + lean).truncate(1)));
    sum.set(next)
}

/// What a hypothesis has, with its last branch.
#[derive(Clone, Copy)]
pub struct Evidence {
    pub score: Val,
    strength: Val,
    lean: Val,
    ack: Val,
}

impl Evidence {
    pub fn new(search: &Search, survey: &Survey, layout: &Layout, shared: &Shared<'_>) -> Self {
        let [ratio, score, strength] = weigh(search, survey, layout, shared);
        let branches = (shared.build.antennas as i64 * (layout.last_hop().span().high + 1)) as usize;
        let [score, strength] = [score, strength].map(|term| term.reg().accumulate(search.first, branches));
        Self { score, strength, lean: lean(survey.lean, ratio, search.first), ack: search.ack }
    }

    /// Or a later one, if that `counts` and is better.
    pub fn or(self, later: Self, counts: Val) -> Self {
        let [better, tied] = [later.score.gt(self.score), later.score.is(self.score)].map(|it| (counts & it).reg());
        let pick = |own: Val, later: Val| better.select(later, own).reg();
        let (score, strength) = (pick(self.score, later.score), pick(self.strength, later.strength));
        let ack = pick(tied.select(self.ack & later.ack, self.ack), later.ack);
        Self { score, strength, lean: pick(self.lean, later.lean), ack }
    }
}

/// The best of a query's hypotheses against the limit. `veto` is the score at a frequency error.
pub fn decide(search: &Search, evidence: Evidence, veto: Val, layout: &Layout, shared: &Shared<'_>) -> Found {
    let (Evidence { score, strength, lean, ack: said }, size, last_hop) = (evidence, &shared.size, layout.last_hop());
    let (ends, last) = (search.ends.beside(score), search.last.beside(score));
    let begun = State::new("begun", 0..=1, ends).with_reset();
    let fresh = !begun.now;
    begun.set(ends.select(!last, !fresh));
    let (best, counts) = (State::new("best", score.span(), score), ends & !search.veto);
    let (better, tied) = (counts & (fresh | score.gt(best.now)), (counts & score.is(best.now)).reg());
    let next = better.select(score, best.now);
    let (best, better) = (best.set(next), better.reg());
    let ack = State::new("ack", said.span().full(), better);
    let next = better.select(said, tied.select(ack.now & said, ack.now));
    let veto = veto.reg().running_max(ends, fresh);

    let rarity = search.rarity.ahead_of(best, 4);
    let strictness = search.strictness.beside(rarity);
    let limit = limit(size, shared.alike, (last_hop, |hop| hop + 1), rarity, strictness, WEIGHTS.shift_relief);
    let odds = |doublings: usize| WEIGHTS.offset_odds + (WEIGHTS.branch_odds << doublings);
    let odds = (size.antenna_bits + last_hop).map(odds).reg();
    let outdone =
        if layout.offsets().constant() == Some(0) { false.into() } else { (veto - odds).reg().gt(best).reg() };
    let detected = (best.gt(limit).reg() & !outdone & shared.stored & !search.spoilt).reg();
    let lean = lean.hold(better).bits(0..7);
    let delay = lean.lookup("delays", "The delay of each lean.", |lean| straightened((lean as i64 + 64) % 128 - 64));
    Found {
        valid: last.beside(better).reg(),
        last: true.into(),
        error: search.spoilt,
        soft: [0.into(); 2],
        detected,
        resource: search.resource.hold(better),
        message: 0.into(),
        ack: ack.set(next),
        delay: (delay + (search.late.hold(better) << 5)).reg(),
        strength: strength.hold(better),
    }
}
