//! Brings a frame's soft values to their places among the mother code's LLRs, and adds up those that repeat.

use super::code::Code;
use super::paths::combine;
use super::program::Item;
use super::{at, flag};
use crate::rtl::datapath::walk;
use crate::rtl::prelude::*;
use crate::spec::nr::polar::{MAGNITUDE_BITS, MAX_E, MAX_LLR, MAX_STAGES, SOFT_BITS};

/// The clocks between two columns of the triangle if values repeat, so that no sum is read before it is written.
pub const COLUMN_PAUSE: usize = 2;

pub struct Intake {
    pub ready: Val,
    /// The frame has ended; and a few clocks later, it is stored, and its length was right.
    pub ends: Val,
    pub stored: Val,
    pub is_whole: Val,
    /// The sum of the LLRs' magnitudes, and the soft values' energy.
    pub magnitude: Val,
    pub energy: Val,
    /// The channel's LLRs for the decoder's item: the two halves of a word.
    pub channel: [Vec<Val>; 2],
    /// The last clock of a clearing.
    pub cleared: Val,
}

impl Intake {
    /// `clear` gives every LLR the value of a bit that is not sent, and `begin` opens the stream.
    pub fn new(
        [in_valid, in_last, soft]: [Val; 3],
        [clear, begin]: [Val; 2],
        code: &Code,
        item: &Item,
        lanes: usize,
    ) -> Self {
        let [open, ready, resting] = ["open", "ready", "resting"].map(flag);
        let (is_open, is_ready) = (open.now, ready.now);
        let (taken, ends) = ((in_valid & is_ready).at_stage(0), in_valid & is_ready & in_last);
        let is_past = flag("is_past");
        let valid = taken & !is_past.now;
        let [place, column_ends, is_last] = code.places(!is_open, taken);
        let rests = (taken & column_ends & code.repeats).steady();
        let is_whole = (is_last & !is_past.now).steady().hold(is_open);
        let next = is_open & (is_past.now | (taken & is_last).steady() | code.bad);
        is_past.set(next);
        ready.set(begin | (is_open & !ends & !rests & !resting.now));
        resting.set(rests);
        open.set(begin | (is_open & !ends));

        let (top, half) = (lanes.ilog2() as usize, code.last.truncate(1));
        let (clearing, [word]) = walk(clear, [("clearing", half.truncate(top))]);
        let (address, lane) = ((place & half).truncate(top).bits(0..MAX_STAGES - 1 - top), place.bits(0..top));
        let lane = (!(place & (half + 1).reg()).is(0)).above(lane, top).reg();
        let read = at(place.stage(), valid).select(address.steady(), at(1, item.word));
        let stores: Vec<Store<1>> =
            (0..2 * lanes).map(|_| Store::read("channel", [Span::unsigned(MAGNITUDE_BITS + 1)], read)).collect();
        let found: Vec<Val> = stores.iter().map(|store| store.values[0]).collect();
        let before = code
            .repeats
            .select(lane.choose(&Vec::from_iter(found.iter().map(|it| it.at_stage(lane.stage())))), 0)
            .reg();
        let size = soft.abs().reg();
        let sum = combine(soft.is_negative().above(size, MAGNITUDE_BITS), before, true.into(), false.into());
        let (clearing, stage) = (clearing.steady(), sum.stage());
        for (n, store) in stores.into_iter().enumerate() {
            let value = clearing.select(code.shortens.select(MAX_LLR, 0), sum.steady());
            store.write(
                clearing | at(stage, valid & lane.is(n)),
                clearing.select(word.index.steady(), at(stage, address)),
                [value],
            );
        }

        let total = |term: Val| valid.select(term, 0).reg().accumulate(begin.at_stage(0), MAX_E);
        let magnitude = total(sum.bits(0..MAGNITUDE_BITS).reg() - before.bits(0..MAGNITUDE_BITS));
        let energy = total(size.saturate(0..=1 << (SOFT_BITS - 1)).map(|size| (size * size) as i64).reg());
        let of_half = |half: usize| found[half * lanes..][..lanes].iter().map(|llr| llr.at_stage(2)).collect();
        Self {
            ready: is_ready,
            ends,
            stored: at(magnitude.stage(), ends.at_stage(0)),
            is_whole,
            magnitude: magnitude.within(Span::unsigned(MAX_STAGES + MAGNITUDE_BITS)).steady(),
            energy: energy.steady(),
            channel: [of_half(0), of_half(1)],
            cleared: clearing & word.last.steady(),
        }
    }
}
