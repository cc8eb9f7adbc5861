//! How well a word fits the values, and which candidate's fits best.

use super::Format;
use super::estimates::Estimates;
use super::program::Step::{Word, *};
use super::program::{Branch, Step};
use super::sums::Results;
use super::terms::Terms;
use crate::rtl::datapath::{Pace, Unit};
use crate::rtl::prelude::*;
use crate::rtl::pucch::receiver::Shared;
use crate::rtl::signal::log;
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::receiver::coded::*;
use crate::spec::receiver::{Weights, noise_margin};
use crate::spec::signal::{TOP_LEVEL, UNIT_LEVEL, level, whole_energy};

const WEIGHTS: Weights = Weights::FITTED;
/// The least clocks from one branch's last residual to the next one's.
const BRANCH_CLOCKS: usize = 12;

/// Sums over the branches, at the stage of the two flags that say whose they are.
pub struct Scores {
    pub of_signs: Val,
    pub of_word: Val,
    /// For the signs, less what their bits are worth.
    pub own: Val,
    pub block: Val,
    pub strength: Val,
}

/// The best candidate. All are steady from the stage of `done` on.
pub struct Best {
    pub done: Val,
    pub candidate: Val,
    pub message: Val,
    pub ack: Val,
    pub own: Val,
    pub block: Val,
    pub qpsk: Val,
    pub strength: Val,
}

/// The level of a sum of so many energies, from their levels, whether each counts, and the first one's flag.
fn energies(terms: usize) -> Unit<3, 1> {
    Unit::new("energy", [(0..=TOP_LEVEL).into(), Span::FLAG, Span::FLAG], |[level, counts, first]| {
        let energy = level.lookup("energies", "The energy at each level.", whole_energy);
        [log(counts.select(energy, 0).reg().accumulate(first, terms)).truncate(2)]
    })
}

/// The degrees of freedom in a branch's values.
fn freedom(branch: Branch<'_>) -> usize {
    branch.values().len() - if branch.spreading == Spreading::Dft { branch.pilots() } else { 0 }
}

fn above(level: Val) -> Val {
    (level + BELOW_ONE).reg().saturate(0..=255).reg()
}

pub fn scores(
    terms: &Terms,
    results: &Results,
    peak: Val,
    noise: Option<Val>,
    format: &Format,
    shared: &Shared<'_>,
) -> Scores {
    let (Results { value, valid, at, .. }, sample) = (*results, &shared.sample);
    let spread = format.spreading != Spreading::None;
    let unit = energies(if spread { 7 * SUBCARRIERS } else { FLAT_BLOCKS * SUBCARRIERS });
    let left = (value.level - RESIDUAL_FLOOR).saturate(0..=TOP_LEVEL);
    let [residual] = unit.call(valid, [left, !terms.absent, terms.first].map(|value| value.beside(left)));
    let ends = valid & terms.residual;
    let pace = Pace::new(ends, BRANCH_CLOCKS);
    let keep = |value: Val, beside: Val| pace.carry(value, beside.stage());
    let mean = value.level.hold(valid & !terms.residual).at_stage(ends.stage());
    let (mean, short) = (keep(mean, residual), keep(at.short, residual));

    let fitted = mean + format.per_branch(short, |it| level(it.values().len() as f64) - RESIDUAL_FLOOR);
    let fitted = fitted.reg();
    let mut freedoms: Vec<usize> = format.branches().map(freedom).collect();
    freedoms.sort_unstable();
    let kind =
        format.per_branch(short, |branch| freedoms.iter().position(|&n| n == freedom(branch)).unwrap_or(0) as i64);
    let entry = |key: usize| [own_score, strength].map(|table| table(freedoms[key / 256], key % 256));
    let key = kind.above(above((fitted - residual).reg()), 8);
    let [own, strength] = key.lookup_all("fits", "The score and the strength of each fit.", entry).map(Val::reg);

    // The same energies, as the elements have them.
    let (mut signal, mut whole, mut block) = (fitted, residual, own);
    let freedom = |branch: Branch<'_>| if spread { 83 } else { branch.values().len() - 1 };
    if spread {
        let despread = terms.valid & terms.is(&[Despread], sample.muted);
        let [energy] =
            unit.call(despread, [sample.muted.select(0, sample.value.level), !terms.absent, terms.branch_starts]);
        let store = Store::read("wholes", [energy.span()], keep(at.branch, residual)).in_block();
        [whole] = store.values;
        assert!(energy.stage() <= at.branch.stage(), "a branch's energy must come before its last result");
        store.write(despread & terms.branch_ends, at.branch.steady(), [energy]);
        let gain = format.per_branch(short, |branch| block_gain(SUBCARRIERS * branch.rows.len()) - 80 - UNIT_LEVEL);
        signal = ((mean + gain).reg() + peak).reg();
        block = above((signal - whole).reg()).lookup(
            "block_scores",
            "The score of a fit against the whole slot.",
            block_score,
        );
    }
    unit.close();
    if let Some(noise) = noise {
        let gain = (shared.gain)(keep(at.antenna, residual), keep(at.own, residual));
        let given = (gain + (noise + 24).reg()).reg();
        let margin = format.per_branch(short, |it| level(freedom(it) as f64) + noise_margin(freedom(it)));
        let contents = "The score of a fit over a given noise.";
        let score = above((signal - given).reg()).lookup("given_scores", contents, |it| given_score(it, &WEIGHTS));
        block = whole.le((given + margin).reg()).reg().select(score, block).reg();
    }

    let of = |step: Step| keep(terms.is(&[step], ends), own);
    let free = format.per_branch(short, |it| bits_score(2 * it.data()));
    let own = (own - of(Signs).select(free, 0)).reg().saturate(0..=own.span().high).reg();
    let branches = shared.build.antennas * format.most_branches();
    let sum = |(name, term): (&str, Val)| {
        let sum = State::new(name, 0..=term.span().high * branches as i64, term);
        let next = keep(at.first, term).select(term, (sum.now + term).within(sum.now.span()));
        let next = pace.at(term.stage()).select(next, sum.now);
        sum.set(next)
    };
    // Each stays until the next step's first branch.
    let [own, block, strength] = [("own", own), ("block", block), ("strength", strength)].map(sum);
    let (own, block) = (own.at_stage(own.stage().max(block.stage())), block.at_stage(own.stage().max(block.stage())));
    let last = pace.at(own.stage()) & keep(at.last, own);
    Scores { of_signs: last & of(Signs), of_word: last & !of(Signs), own, block, strength }
}

pub fn best(terms: &Terms, scores: &Scores, found: &Estimates, message: Val) -> Best {
    let (scored, sums) = (scores.of_word, [scores.own, scores.block, scores.strength].map(Val::steady));
    if found.last_candidate.constant().is_some() {
        let ([own, block, strength], qpsk) = (sums, scores.own.hold(scores.of_signs).steady());
        return Best { done: scored, candidate: 0.into(), message, ack: 0.into(), own, block, qpsk, strength };
    }
    // The next candidate's terms have begun by the time that this one's are scored.
    let tried = [terms.sequencer.get("candidate"), found.ack, found.last_candidate];
    let [number, bits, last] = tried.map(|it| it.hold(terms.running(&[Word])));
    let first = number.is(0).reg();
    let rank = ((scores.own + scores.block).reg() + first.select(WEIGHTS.turn_odds, 0)).reg();
    let best = rank.running_max(scored, first);
    let better = scored & (first | rank.gt(best.at_stage(rank.stage()))).reg();
    let [candidate, message, own, block, strength] =
        [number, message, sums[0], sums[1], sums[2]].map(|it| it.hold(better).steady());

    // A bit is ACK only if the best candidate leads every one in which it is not.
    let [low, high] = [0, 1].map(|bit| {
        let rival = bits.bit(bit).select(0, rank + WEIGHTS.ack_lead).reg().running_max(scored, first);
        best.steady().gt(rival.steady()).reg()
    });
    let has_signs = scores.of_signs.steady().hold(scores.of_signs.steady() | terms.running(&[Tilt]));
    let qpsk = scores.own.running_max(scores.of_signs, !has_signs).steady();
    Best {
        done: (scored & last).beside(better),
        candidate,
        message,
        ack: high.above(low, 1),
        own,
        block,
        qpsk,
        strength,
    }
}
