//! What the transmitter and the receiver derive alike from an allocation.

use super::sequences::Sequences;
use crate::rtl::datapath::enabled_by;
use crate::rtl::prelude::*;
use crate::rtl::pucch::pair;
use crate::rtl::signal::Turn;
use crate::spec::nr::pucch::*;

pub struct Waveform {
    pub sequences: Child,
    /// A flag for each format.
    pub is: [Val; 3],
    /// The symbols, plus 16 with hopping. They tell format 0 from format 1.
    pub shape: Val,
    pub last_symbol: Val,
    pub n_prb: Val,
    pub last_block: Val,
    pub bad: Val,
}

/// An element of any format.
pub struct Carrier {
    /// Formats 0 and 1: the base sequence, on the cell's shift and a further one; and the same for each further lane.
    pub sequences: Vec<Turn>,
    /// Format 2: the reference signal's bits or those that scramble the data, and the number of the data's symbol.
    pub pilot: Val,
    pub bits: Val,
    pub symbol: Val,
}

/// An allocation of format 0 or 1 with this shape.
pub fn shaped(shape: usize) -> Allocation {
    let n_symbols = shape % 16;
    Allocation { format: (n_symbols > 2).into(), n_symbols, hopping: shape >= 16, ..Allocation::default() }
}

impl Waveform {
    /// From the five words of a header. `clear` stops the sequences, and `start` has them made.
    pub fn new(header: [Val; 5], formats: [bool; 3], clear: Val, start: Val) -> Self {
        let (place, n_prb) = (header[0], header[3].field("n_prb"));
        let (format, n_symbols) = (place.field("format"), place.field("n_symbols"));
        let only = formats.iter().filter(|&&built| built).count() == 1;
        let is =
            [0, 1, 2].map(|each| if only { formats[each].into() } else { (format.is(each) & formats[each]).reg() });
        let sequences = Child::new("sequences", Sequences::new(formats[2])).set("reset", clear).set("start", start);
        sequences.set("format2", is[2]);
        for (port, word) in ["place", "identity", "hops", "terminal", "pilots"].into_iter().zip(header) {
            sequences.set(port, word);
        }

        let shape = place.field("hopping").above(n_symbols, 4);
        let known =
            |key: usize| (Allocation { format: key >> 5, ..shaped(key % 32) }.fits_slot() && formats[key >> 5]).into();
        let known = format.above(shape, 5).lookup_in_logic("shapes", "Whether a format has a length.", known);
        let overruns =
            (place.field("start_symbol") + n_symbols).reg().gt(SLOT_SYMBOLS) | place.field("slot").gt(MAX_SLOT);
        let too_wide = is[2] & n_prb.map(|n_prb| (!(1..=MAX_WIDTH).contains(&n_prb)).into());
        let longest = if formats[1] { SLOT_SYMBOLS as i64 } else { 2 };
        Self {
            sequences,
            is,
            shape,
            last_symbol: (n_symbols - 1).within(0..=longest - 1).reg(),
            n_prb,
            last_block: is[2].select((n_prb - 1).bits(0..4), 0).reg(),
            bad: (!known | overruns.reg() | too_wide).reg(),
        }
    }

    /// Anything that follows from the shape of format 0 or 1.
    pub fn of(&self, number: impl Fn(Allocation) -> usize) -> Val {
        self.shape.map(|shape| if shaped(shape).fits_slot() { number(shaped(shape)) as i64 } else { 0 }).reg()
    }

    /// The format has such a resource, with so many bits.
    pub fn fits(&self, [shift, cover, n_bits]: [Val; 3]) -> Val {
        let allowed =
            |format| n_bits.map(|n| Allocation { format, ..Default::default() }.message_lengths().contains(&n).into());
        let covered = !self.is[1] | cover.lt(self.of(|allocation| allocation.covers()));
        self.is[2].select(allowed(2), allowed(0) & shift.lt(SUBCARRIERS) & covered)
    }

    pub fn carrier(&self, [hop, symbol, block, k]: [Val; 4], shift: Turn, more: &[Val]) -> Carrier {
        let place = |k: usize| PILOTS.iter().position(|&each| each == k).or(DATA.iter().position(|&each| each == k));
        let (pilot, place) =
            (k.map(|k| PILOTS.contains(&k).into()).reg(), k.map(|k| place(k).unwrap_or(0) as i64).reg());
        let passed = (symbol.bit(0).select(self.n_prb, 0) + block).bits(0..5).reg();
        let of_format2 = pilot.select((symbol.bit(0) + 1).above(block, 6), passed.above(place.bit(2), 1));
        let address = self.is[2].select(of_format2.reg(), symbol);
        let store = Store::read("bytes", [Span::unsigned(8)], address);
        let ([byte], entry) = (store.values, self.sequences.get("entry"));
        let (written, room) = (entry.field("run").above(entry.field("index"), 6), address.span().bits());
        let fits = entry.field("valid") & written.truncate(room).is(0);
        enabled_by(true, || store.write(fits, written.bits(0..room), [entry.field("byte")]));

        // 16 is 1 modulo 3, so the two halves of a byte give its thirds.
        let [low, high] = [0, 4].map(|at| Turn::twelfths(byte.bits(at..at + 4)).reg());
        let own = (low + Turn { eighths: 0.into(), ..high }).reg();
        let sequence = |&k: &Val| {
            let ramp = (own + shift).reg().times(k).reg();
            let [first, second] = ["groups$0", "groups$1"].map(|port| self.sequences.get(port));
            let group = hop.ahead_of(ramp.eighths, 2).select(second, first).reg();
            let quarters = |key: usize| (base_phase(key / 16 % GROUPS, key % 16 % SUBCARRIERS) / 2) as i64;
            let base = group.above(k, 4).lookup_in_ram("bases", "The base sequences, in quarter turns.", quarters);
            (Turn::eighths(base.above(1.into(), 1)) + ramp).reg()
        };
        let sequences = [&[k], more].concat().iter().map(sequence).collect();
        Carrier { sequences, pilot, bits: pair(byte, place.bits(0..2)), symbol: passed.bit(0).above(place, 3) }
    }
}
