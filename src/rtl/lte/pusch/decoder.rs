//! Each field in turn: its sums are gathered by code bit, scaled and decoded on the correlator bank.

use super::allocation::{Allocation, Field, PERIODS};
use crate::rtl::correlator::{Detector, plan::Plan};
use crate::rtl::datapath::{Loop, walk};
use crate::rtl::prelude::*;
use crate::spec::lte::pusch::dtx::{NEVER, SPARE_BITS, least_bits};
use crate::spec::lte::pusch::{BLOCK_BITS, SUM_BITS, two_bit_code};
use crate::spec::reed_muller::rm32;

/// Four sums share each residue, by the row modulo 4, so that each has four clocks to be added to.
pub const PHASES: usize = 4;
/// From the end of one field until the next one's loops have settled.
pub const SWITCH: usize = 4;

pub fn plans() -> [Plan; 2] {
    [rm32(), two_bit_code()].map(|code| Plan { steady: true, ..Plan::new(&code, 4, SUM_BITS) })
}

pub struct Decoder {
    detectors: [Child; 2],
    begin: Val,
    start: Val,
    job: Val,
    field: Field,
    loops: [Loop; 4],
    /// Which of a symbol's three pairs of sums is wanted.
    lane: Val,
    /// The sums at `address` are wanted.
    pub reading: Val,
    pub address: Val,
    /// The last field is done.
    pub finished: Val,
}

/// A pair of a scheme's sums, or the decisions once all is finished.
pub struct Decoded {
    pub foreign: Val,
    pub number: Val,
    pub pair: [Val; 2],
    pub detected: Val,
    pub too_short: Val,
    pub messages: [Val; 3],
    pub threshold: Val,
    /// Clocks from a field's last read to its offer to the detectors.
    pub stages: usize,
}

impl Decoder {
    pub fn new(allocation: &Allocation, begin: Val, wrong: Val) -> Self {
        let detectors = ["detector", "two_bits"]
            .into_iter()
            .zip(plans())
            .map(|(name, plan)| Child::new(name, Detector::new(&plan)));
        let detectors: [Child; 2] = detectors.collect::<Vec<_>>().try_into().ok().expect("there are two plans");
        let (begin, found) = (begin.steady(), detectors[0].get("out_valid").with_reset());
        let wanted = allocation.fields.iter().rev().fold(Val::from(0), |all, field| all.above(!field.k.is(0), 1));
        let pending = State::new("pending", Span::unsigned(4), begin);
        let (job, any) = (pending.now.map(|it| it.trailing_zeros().min(3).into()).reg(), (!pending.now.is(0)).reg());
        let rest = found.select(pending.now.map(|it| (it & it.wrapping_sub(1)) as i64), pending.now);
        pending.set(begin.select(wrong.select(0, wanted).reg(), rest));
        let turn = (0..SWITCH).fold((begin | found).with_reset(), |flag, _| flag.reg());

        // Pair p of the word adds up the pairs p + period copy of the symbols that the residues stand for.
        let [k, short, foreign, period] =
            [|it: Field| it.k, |it: Field| it.short, |it: Field| it.foreign, |it: Field| it.period]
                .map(|property| allocation.of(job, property).reg());
        let of_short = |by_position: Val, one: i64, two: i64| foreign.select(by_position, k.bit(1).select(two, one));
        let last_pair = short.select(of_short(allocation.parts - 1, 0, 2), period.map(|it| PERIODS[it] as i64 - 1));
        let last_copy = short.select(of_short(0.into(), 11, 3), allocation.pairs.map(|it| it.saturating_sub(1) as i64));
        let (start, last_pair) = (turn & any, last_pair.within(0..=15).reg());
        let loops =
            [("pass", 1.into()), ("pair", last_pair), ("copy", last_copy.reg()), ("phase", (PHASES - 1).into())];
        let (valid, loops @ [_, pair, copy, phase]) = walk(start, loops);
        let n = (copy.index.times((last_pair + 1).reg()) + pair.index).within(0..=47).reg();
        let [residue, lane] =
            [|n, pairs| n / pairs % 16, |n, pairs| n % pairs].map(|part: fn(usize, usize) -> usize| {
                let options = [1, 1, 2, 3].map(|pairs| n.map(|n| part(n, pairs) as i64));
                short.select(1, allocation.pairs).reg().choose(&options).reg()
            });
        let address = job.above(residue, 4).above(phase.index, 2);
        let (field, finished) = (Field { k, short, foreign, period }, turn & !any);
        Self { detectors, begin, start, job, field, loops, lane, reading: valid.beside(address), address, finished }
    }

    /// The first pass finds the largest sum, and the second gives the pairs. Last come the bits that they lost.
    fn scaled(&self, stored: &[Val], most: i64) -> (Val, [Val; 2], Val) {
        let [pass, _, copy, _] = self.loops;
        let [a, b] = [0, 1].map(|bit| {
            let term = self.lane.choose(&[0, 2, 4].map(|lane| stored[lane + bit])).reg();
            term.accumulate(copy.first, 12 * PHASES).within(-most..=most)
        });
        // The points of QPSK are turned on to the axes, where `position_detector` looks for them.
        let turned = (self.field.short & self.field.foreign).reg();
        let sums = [turned.select(a + b, a), turned.select(b - a, b)].map(Val::reg);
        let valid = self.reading & copy.last;
        let size = sums.map(|sum| sum.inverted_if(sum.is_negative()).bits(SUM_BITS - 1..sum.span().bits() - 1));
        let sizes = State::new("sizes", size[0].span(), size[0]);
        let next = self.start.select(0, (valid & !pass.index).select(sizes.now | size[0] | size[1], sizes.now));
        let sizes = sizes.set(next).steady();
        let length = |low: usize| {
            sizes.bits(low..low + 4).map(|four| four.checked_ilog2().map_or(0, |top| top + 1) as i64).reg()
        };
        let top = |lower: Val, low: usize| {
            (!sizes.bits(low..low + 4).is(0)).reg().select(length(low).map(|n| (n + low) as i64), lower)
        };
        let shift =
            (0..sizes.span().bits()).step_by(4).fold(Val::from(0), top).within(0..=sizes.span().bits() as i64).reg();
        let round = |sum: Val| {
            let step = |value: Val, bit: usize| shift.bit(bit).select(value.round_to_odd(1 << bit), value);
            let quarters = (0..shift.span().bits()).rev().fold(sum << 2, step).within(Span::signed(SUM_BITS + 2)).reg();
            // A half goes to the even side. Always up, it would cost an ACK 0.2 dB.
            let up = quarters.bit(1) & (quarters.bit(0) | quarters.bit(2));
            (quarters.truncate(2) + up).saturate(Span::signed(SUM_BITS)).reg()
        };
        let pair = sums.map(round);
        ((valid & pass.index).beside(pair[0]), pair, shift)
    }

    /// Whether the word's field is too short for any rule; that the limit may be used; and that the signs' test may.
    /// Last comes the metric of a word that has every sign. All are steady by the time that the search ends.
    fn tests(&self, allocation: &Allocation, valid: Val, pair: [Val; 2]) -> [Val; 4] {
        let total = |terms: [Val; 2]| {
            let term = valid.select(terms[0] + terms[1], 0).reg();
            let sum = State::new("total", 0..=16 * term.span().high, term);
            let next = self.start.select(0, (sum.now + term).within(sum.now.span()));
            sum.set(next)
        };
        let (magnitude, signs) = (total(pair.map(|it| it.abs().reg())), total(pair.map(|it| (!it.is(0)).reg())));
        let Field { k, short, foreign, .. } = self.field;
        let size = self.job.bit(0).select(allocation.sizes[0].truncate(1), allocation.part_size);
        let bits = size.saturate(0..=31).reg().times(allocation.pairs) << 1;
        let least = |key: usize| least_bits((key % 16).min(BLOCK_BITS), key >= 16) as i64;
        let least = allocation.dual.above(allocation.by_position.select(4, k), 4).reg().map(least).reg();
        let is_block = !short & !foreign;
        let signs_only = is_block & !allocation.dual & bits.is((k + SPARE_BITS).reg()).reg();
        let too_short = (bits.lt(least).reg() & !self.job.bit(1)).reg();
        [too_short, (!signs_only).reg(), (is_block & signs.is(bits).reg()).reg(), magnitude].map(Val::steady)
    }

    /// `stored` are the six sums at `address`, and no sum of a code bit is over `most`.
    pub fn decode(self, allocation: &Allocation, stored: &[Val], most: i64, limit: Val, out_ready: Val) -> Decoded {
        let (valid, pair, shift) = self.scaled(stored, most);
        let [too_short, by_energy, by_signs, magnitude] = self.tests(allocation, valid, pair);
        let limit = limit.shift_down(shift).reg().saturate(0..=NEVER).reg();
        let [pass, number, ..] = self.loops;
        for n in 0..32 {
            let held = State::new(&format!("frame_{n}"), pair[0].span(), pair[0]);
            let next = self.start.select(0, (valid & number.index.is(n / 2)).select(pair[n % 2], held.now));
            let held = held.set(next);
            self.detectors.iter().take(if n < 6 { 2 } else { 1 }).for_each(|it| _ = it.set(&format!("soft${n}"), held));
        }
        let (offer, Field { k, short, foreign, .. }) = ((self.reading & pass.last).beside(pair[0]), self.field);
        for (detector, k) in self.detectors.into_iter().zip([foreign.select(1, k).reg(), 2.into()]) {
            detector.set("in_valid", offer).set("k", k).set("threshold", 0).set("out_ready", out_ready);
        }

        // The smaller detector is done first.
        let [block, two] = self.detectors.map(|it| it.get("metric").bits(0..11).above(it.get("decoded"), BLOCK_BITS));
        let best = (short & k.bit(1)).select(two.hold(self.detectors[1].get("out_valid")), block).reg();
        let (message, metric) = (best.bits(0..BLOCK_BITS), best.truncate(BLOCK_BITS));
        let heard = (by_energy & metric.gt(limit).reg()) | (by_signs & metric.is(magnitude).reg());
        let found = self.detectors[0].get("out_valid").with_reset().reg();
        let keep = |value: Val, load: Val| {
            let kept = State::new("result", value.span().or(Span::default()), self.begin);
            let next = self.begin.select(0, load.select(value, kept.now));
            kept.set(next)
        };
        let loads = [0, 1, 2, 3].map(|n| found & self.job.is(n) & !foreign);
        let [first, second, ri, cqi] = loads.map(|load| keep(message, load));
        let heard = [0, 1].map(|n| keep(heard & !too_short, loads[n].reg()));
        let merged = (0..BLOCK_BITS).fold(Val::from(0), |all, i| all | second.bit(i).above(first.bit(i), 1) << (2 * i));
        let detected = heard[0] & (heard[1] | !allocation.dual);
        let ack = detected.select(allocation.dual.select(merged, first), 0);
        Decoded {
            foreign: valid & foreign,
            number: number.index.beside(valid),
            pair,
            detected,
            too_short: keep(true.into(), found & too_short),
            messages: [ack, ri, cqi],
            threshold: keep(too_short.select(NEVER, limit), found & foreign & self.job.is(0)),
            stages: offer.stage(),
        }
    }
}
