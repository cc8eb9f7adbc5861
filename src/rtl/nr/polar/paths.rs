//! The paths of the list, side by side. The stages that fit a word are in registers, and are copied when a path
//! forks; the others are in RAM, where each path writes its own place and keeps a pointer to the one that it reads.
//!
//! An item reads the RAMs at stage 1, computes at stage 3, and has its LLRs in the registers at stage 4.

use super::at;
use super::code::{Checks, Code};
use super::program::{Item, Pauses, VERDICT};
use crate::rtl::datapath::{Stores, sum_tree};
use crate::rtl::prelude::*;
use crate::spec::nr::polar::{Kind, MAGNITUDE_BITS, MAX_LLR, MAX_STAGES};

const PENALTY_BITS: usize = MAX_STAGES + MAGNITUDE_BITS;

/// An LLR is a sign above a magnitude.
fn parts(llr: Val) -> (Val, Val) {
    (llr.bit(MAGNITUDE_BITS), llr.bits(0..MAGNITUDE_BITS))
}

/// With `is_g`, b + a, or b - a if `flipped`; otherwise the min-sum f.
pub fn combine(a: Val, b: Val, is_g: Val, flipped: Val) -> Val {
    let ((first, x), (second, y)) = (parts(a), parts(b));
    let (first, is_less, sum) = (first ^ (is_g & flipped), (x - y).is_negative(), x + y);
    let apart = is_less.select((y - x).bits(0..MAGNITUDE_BITS), (x - y).bits(0..MAGNITUDE_BITS));
    let together = sum.bit(MAGNITUDE_BITS).select(MAX_LLR, sum.bits(0..MAGNITUDE_BITS));
    let size = is_g.select((first ^ second).select(apart, together), is_less.select(x, y));
    is_g.select(is_less.select(second, first), first ^ second).above(size, MAGNITUDE_BITS)
}

/// What it costs to decide for a bit against an LLR.
fn against(llr: Val, bit: Val) -> Val {
    (parts(llr).0 ^ bit).select(parts(llr).1, 0)
}

/// A register for each path.
struct Each(Vec<State>);

impl Each {
    fn new(name: &str, bits: usize, list: usize) -> Self {
        Self((0..list).map(|_| State::new(name, Span::unsigned(bits), 0.into())).collect())
    }

    fn now(&self) -> Vec<Val> {
        self.0.iter().map(|state| state.now).collect()
    }

    /// Each path has what `next` makes of its own value, or at a fork of its parent's.
    fn set(self, fork: &Fork, next: impl Fn(usize, Val) -> Val) {
        let now = self.now();
        for (n, state) in self.0.into_iter().enumerate() {
            state.set(next(n, fork.now.select(fork.parents[n].choose(&now), now[n])));
        }
    }
}

/// The paths after a leaf. All are steady, and good with `now`.
pub struct Fork {
    pub now: Val,
    pub kind: Val,
    pub parents: Vec<Val>,
    pub bits: Vec<Val>,
    place: Val,
    /// Above its bits, each has a flag for a place of the list that holds no path.
    penalties: Vec<Val>,
}

pub fn pauses(list: usize, lanes: usize) -> Pauses {
    if list == 1 {
        Pauses { lanes, frozen: 0, leaf: 1 }
    } else {
        Pauses { lanes, frozen: lanes.ilog2() as usize + 1, leaf: 5 }
    }
}

impl Fork {
    /// Of equal penalties, the earlier parent's comes first, and then that of bit 0.
    fn new(item: &Item, llrs: &[Val], penalties: &[Val], checks: &[Checks]) -> Self {
        let (list, is_leaf) = (llrs.len(), item.valid & item.closes & !item.kind.is(Kind::Frozen as usize));
        let place = item.place.map(|place| 1 << place).bits(0..Checks::BITS[1]).delayed_to(Some(4));
        let [is_check, is_verdict] = [Kind::Check as usize, VERDICT].map(|kind| item.kind.is(kind).delayed_to(Some(4)));
        let (mut parents, mut bits, mut chosen) = (vec![0.into()], Vec::new(), penalties.to_vec());
        let check_bit = |n: usize| checks[n].check_bit(place);
        if list == 1 {
            bits.push(is_check.select(check_bit(0), !against(llrs[0], false.into()).is(0)).steady());
        } else {
            let candidate = |n: usize, bit: Val| {
                let is_out = is_verdict.select(bit | !checks[n].crc.is(0), is_check & (check_bit(n) ^ bit));
                let sum = penalties[n].bits(0..PENALTY_BITS) + is_verdict.select(0, against(llrs[n], bit));
                (is_out | penalties[n].bit(PENALTY_BITS)).above(sum, PENALTY_BITS).reg()
            };
            let all: Vec<Val> = (0..2 * list).map(|n| candidate(n / 2, (n % 2).into())).collect();
            let precedes = |a: usize, b: usize| if a < b { !all[b].lt(all[a]).reg() } else { all[a].lt(all[b]).reg() };
            let rank = |b: usize| (0..all.len()).filter(|&a| a != b).fold(Val::from(0), |sum, a| sum + precedes(a, b));
            let ranked =
                |place: usize| (0..all.len()).fold(Val::from(0), |any, n| any | rank(n).is(place).select(n, 0)).reg();
            let picks: Vec<Val> = (0..list).map(ranked).collect();
            (parents, bits) = picks.iter().map(|pick| (pick.truncate(1).steady(), pick.bit(0).steady())).unzip();
            chosen = picks.iter().map(|pick| pick.choose(&all).steady()).collect();
        }
        let [now, kind, place] = [is_leaf, item.kind, place].map(|value| at(if list == 1 { 4 } else { 7 }, value));
        Self { now, kind, parents, bits, place, penalties: chosen }
    }
}

/// The end of a frame: its flag, that a path has a good CRC, and the best such one's penalty.
pub struct Outcome {
    pub done: Val,
    pub is_good: Val,
    pub penalty: Val,
}

/// `channel` gives the two halves of the channel's LLRs for a word, a stage after its address.
pub fn decode(
    code: &Code,
    item: &Item,
    start: Val,
    [list, lanes]: [usize; 2],
    channel: &[Vec<Val>; 2],
) -> (Fork, Outcome) {
    let (top, paths) = (lanes.ilog2() as usize, || 0..list);
    let each = |name: &str, bits: usize| Each::new(name, bits, list);
    let llrs: Vec<Vec<Each>> =
        (0..=top).map(|s| (0..1 << s).map(|_| each("llr", MAGNITUDE_BITS + 1)).collect()).collect();
    let words: Vec<Each> = (0..=top).map(|stage| each("left_word", 1 << stage)).collect();
    let pointers = || Vec::from_iter((top + 1..MAX_STAGES).map(|_| each("pointer", list.ilog2() as usize)));
    let (llr_places, word_places) = (pointers(), pointers());
    let [bit, penalty, crc, sums] =
        [("bit", 1), ("penalty", PENALTY_BITS + 1), ("crc", Checks::BITS[0]), ("sums", Checks::BITS[1])]
            .map(|(name, bits)| each(name, bits));
    let checks: Vec<Checks> = crc.now().into_iter().zip(sums.now()).map(|(crc, sums)| Checks { crc, sums }).collect();
    let (leaves, penalties) = (Vec::from_iter(llrs[0][0].now().iter().map(|it| it.at_stage(4))), penalty.now());
    let fork = Fork::new(item, &leaves, &penalties, &checks);

    // A stage of 2^s LLRs has its halves side by side, from the address of its half's words on.
    let half = item.stage.map(|stage| 1 << stage >> top);
    let (read, written) = (
        (half | item.word).bits(0..MAX_STAGES - 1 - top).reg(),
        (half.truncate(1) | (item.word & (half.truncate(1) - 1))).reg(),
    );
    let (is_top, in_ram) = (item.stage.is((code.growth + 4).reg()).reg(), item.valid & item.stage.gt(top));
    let is_upper = !(item.word & half.truncate(1)).is(0).reg();
    let outputs: Vec<Val> = paths().flat_map(|n| llrs[top].iter().map(move |llr| llr.now()[n].at_stage(4))).collect();
    let pointer = |places: &[Each], n: usize| {
        item.stage
            .map(|stage| stage.saturating_sub(top) as i64)
            .choose(&Vec::from_iter(places.iter().map(|it| it.now()[n].at_stage(2))))
    };
    let halves = [!is_upper, is_upper].into_iter().zip(channel).map(|(is_own, channel)| {
        let store = Stores::read("llrs", &outputs, true, read);
        let of = |n: usize, lane: usize| {
            pointer(&llr_places, n).choose(&Vec::from_iter(paths().map(|it| store.values[it * lanes + lane])))
        };
        let found: Vec<Vec<Val>> = paths()
            .map(|n| (0..lanes).map(|lane| is_top.select(channel[lane], of(n, lane)).reg().steady()).collect())
            .collect();
        store.write(in_ram & is_own, written.bits(0..read.span().bits()), &outputs);
        found
    });
    let halves: Vec<_> = halves.collect();

    // The left child's codeword is the last bit, plus each word below that has a part in the place.
    let counts = |stage: usize| item.before.le(stage + 1) & item.stage.gt(stage);
    let like = vec![words[top].now()[0]; list];
    let stores: Vec<Stores> = (top + 1..MAX_STAGES)
        .map(|s| Stores::read("left_words", &like, true, item.word.bits(0..s - top).reg()))
        .collect();
    let left_word = |n: usize, stage: usize| {
        let share = |s: usize| (stores[s - top - 1].values.as_slice(), word_places[s - top - 1].now()[n].at_stage(2));
        let has_part = |s: usize| (counts(s) & !item.word.truncate(s - top).bit(0)).reg();
        let of_rams = (top + 1..MAX_STAGES).map(|s| has_part(s).select(share(s).1.choose(share(s).0), 0));
        let mut word = at(3, item.before.is(0)).select(bit.now()[n], 0);
        for (s, own) in words.iter().enumerate().take(stage) {
            word = word.above(word ^ at(3, counts(s)).select(own.now()[n], 0), 1 << s);
        }
        let more = at(3, of_rams.fold(Val::from(0), |sum, it| sum ^ it).reg())
            ^ at(3, has_part(top)).select(words[top].now()[n], 0);
        if stage == top { word ^ more } else { word }
    };
    let lefts: Vec<Vec<Val>> = paths().map(|n| (0..=top).map(|stage| left_word(n, stage)).collect()).collect();
    let is_at = |stage: usize| at(3, item.valid & item.stage.is(stage));
    let is_g = at(3, item.is_g);
    for (store, stage) in stores.into_iter().zip(top + 1..) {
        let words: Vec<Val> = lefts.iter().map(|lefts| lefts[top].reg()).collect();
        store.write((is_at(stage) & is_g).reg(), at(4, item.word.bits(0..stage - top)), &words);
    }

    let now: Vec<Vec<Vec<Val>>> = llrs.iter().map(|stage| stage.iter().map(Each::now).collect()).collect();
    for (stage, (registers, word)) in llrs.into_iter().zip(words).enumerate() {
        let computes = if stage == top { at(3, item.valid & item.stage.ge(top)) } else { is_at(stage) };
        for (j, register) in registers.into_iter().enumerate() {
            let operand = |n: usize, half: usize| {
                if stage == top { halves[half][n][j] } else { now[stage + 1][j + (half << stage)][n] }
            };
            register.set(&fork, |n, kept| {
                computes.select(combine(operand(n, 0), operand(n, 1), is_g, lefts[n][stage].bit(j)), kept)
            });
        }
        word.set(&fork, |n, kept| (is_at(stage) & is_g).select(lefts[n][stage], kept));
    }
    for (stage, (of_llrs, of_words)) in (top + 1..).zip(llr_places.into_iter().zip(word_places)) {
        of_llrs.set(&fork, |n, kept| is_at(stage).select(n, kept));
        of_words.set(&fork, |n, kept| (is_at(stage) & is_g).select(n, kept));
    }

    // With one path, a parity check costs what a frozen bit does.
    let is_frozen = item.valid & item.closes & item.kind.is(Kind::Frozen as usize);
    let is_check = item.valid & item.closes & item.kind.is(Kind::Check as usize) & (list == 1);
    let cost = |n: usize| {
        let of_lane = |lane: usize| {
            let of_stage = |stage: usize| {
                let is_own = is_frozen & if stage == top { item.stage.ge(top) } else { item.stage.is(stage) };
                let (counts, bit) = (is_own | (is_check & (stage == 0)), at(4, is_check) & fork.bits[n] & (stage == 0));
                now[stage].get(lane).map_or(0.into(), |llr| at(4, counts).select(against(llr[n], bit), 0))
            };
            (0..=top).map(of_stage).fold(Val::from(0), |any, cost| any | cost).reg()
        };
        sum_tree(&Vec::from_iter((0..lanes).map(of_lane)))
    };
    let (learns, after) = (fork.now & fork.kind.is(Kind::Information as usize), |n: usize, it: Checks| {
        it.after(fork.bits[n], fork.place, code.has_crc_6)
    });
    crc.set(&fork, |n, crc| start.select(0, learns.select(after(n, Checks { crc, ..checks[n] }).crc, crc)));
    sums.set(&fork, |n, sums| start.select(0, learns.select(after(n, Checks { sums, ..checks[n] }).sums, sums)));
    bit.set(&fork, |n, kept| fork.now.select(fork.bits[n], kept));
    for (n, state) in penalty.0.into_iter().enumerate() {
        let sum = state.now.bit(PENALTY_BITS).above(state.now + cost(n), PENALTY_BITS);
        let next = (fork.now & (list > 1)).select(fork.penalties[n], sum);
        state.set(start.select(usize::from(n > 0) << PENALTY_BITS, next));
    }
    let done = (0..if list == 1 { top + 1 } else { 1 }).fold(fork.now & fork.kind.is(VERDICT), |flag, _| flag.reg());
    let is_good = if list == 1 { checks[0].crc.is(0) } else { !penalties[0].bit(PENALTY_BITS) };
    (fork, Outcome { done, is_good, penalty: penalties[0].bits(0..PENALTY_BITS) })
}
