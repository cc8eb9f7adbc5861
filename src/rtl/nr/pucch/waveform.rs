//! What the transmitter and the receiver derive alike from an allocation.

use super::sequences::Sequences;
use crate::rtl::datapath::enabled_by;
use crate::rtl::prelude::*;
use crate::rtl::pucch::pair;
use crate::rtl::signal::{Turn, gold_bit};
use crate::spec::nr::polar::{self, Sizes};
use crate::spec::nr::pucch::precoded::*;
use crate::spec::nr::pucch::words::{LONG, Precoding};
use crate::spec::nr::pucch::*;
use crate::spec::nr::uci::{MAX_K, MAX_SHORT_K};

pub struct Waveform {
    pub sequences: Child,
    /// A flag for each of formats 0, 1 and 2; and one for formats 3 and 4.
    pub is: [Val; 3],
    pub precoded: Val,
    /// The symbols, plus 16 with hopping. They tell format 0 from format 1.
    pub shape: Val,
    pub last_symbol: Val,
    pub n_prb: Val,
    pub last_block: Val,
    /// Formats 3 and 4: the shape, plus 32 with additional reference symbols; and log2 of the spreading factor.
    pub pilots: Val,
    pub spread: Val,
    pub bpsk: Val,
    /// From format 2 on: the coded bits, and their scrambler's seed.
    pub e: Val,
    pub seed: Val,
    pub bad: Val,
    formats: Formats,
    /// The slot, the hopping identity, and whether the second base sequences are used.
    second: [Val; 3],
}

/// An element of any format.
pub struct Carrier {
    /// The base sequence, on the cell's shift and a further one; and the same for each further lane.
    pub sequences: Vec<Turn>,
    /// On several blocks of format 3, the base sequence is this fine angle instead.
    pub base: Val,
    /// From format 2 on: it is of the reference signal.
    pub pilot: Val,
    /// Format 2: the reference signal's bits or those that scramble the data, and the number of the data's symbol.
    pub bits: Val,
    pub symbol: Val,
}

/// An allocation of format 0 or 1 with this shape.
pub fn shaped(shape: usize) -> Allocation {
    let n_symbols = shape % 16;
    Allocation { format: (n_symbols > 2).into(), n_symbols, hopping: shape >= 16, ..Allocation::default() }
}

fn with_pilots(shape: usize) -> Allocation {
    Allocation { add_dmrs: shape >= 32, ..shaped(shape % 32) }
}

impl Waveform {
    /// From the five words of a header. `clear` stops the sequences, and `start` has them made.
    pub fn new(header: [Val; 5], formats: Formats, clear: Val, start: Val) -> Self {
        let (place, n_prb) = (header[0], header[3].field("n_prb"));
        let (format, n_symbols) = (place.field("format"), place.field("n_symbols"));
        let built = [formats.has[0], formats.has[1], formats.has[2], formats.precoded()];
        let only = built.iter().filter(|&&built| built).count() == 1;
        let [is @ .., precoded] =
            [0, 1, 2, 3].map(|each| if only { built[each].into() } else { (format.is(each) & built[each]).reg() });
        // A copy of its own, as the word has another meaning in format 2.
        let precoding = header[4].bits(0..Precoding::BITS).shaped::<Precoding>();
        let n_id = (format.is(3) & built[3]).select(precoding.field("n_id_hop"), header[1]);
        let sequences = Child::new("sequences", Sequences::new(built[2])).set("reset", clear).set("start", start);
        sequences.set("format2", is[2]);
        for (port, word) in ["place", "identity", "hops", "terminal", "pilots"].into_iter().zip(header) {
            sequences.set(port, if port == "identity" { n_id } else { word });
        }

        let shape = place.field("hopping").above(n_symbols, 4);
        let known =
            |key: usize| (Allocation { format: key >> 5, ..shaped(key % 32) }.fits_slot() && built[key >> 5]).into();
        let known = format.above(shape, 5).lookup_in_logic("shapes", "Whether a format has a length.", known);
        let overruns =
            (place.field("start_symbol") + n_symbols).reg().gt(SLOT_SYMBOLS) | place.field("slot").gt(MAX_SLOT);
        let too_wide = is[2] & n_prb.map(|n_prb| (!(1..=MAX_WIDTH).contains(&n_prb)).into());
        let longest = if built[1] || built[3] { SLOT_SYMBOLS as i64 } else { 2 };

        let spread = precoding.field("spread");
        let has_width = |n_prb| {
            (WIDTHS.contains(&n_prb) && formats.allows(&Allocation { format: 3, n_prb, ..Allocation::default() }, 0))
                .into()
        };
        let is_shaped =
            spread.choose(&[n_prb.map(has_width), formats.has[4].into(), formats.has[4].into(), false.into()]);
        let is_wide = is[2] | (precoded & spread.is(0) & (formats.has[3] && formats.long));
        let last_block = is_wide.select((n_prb - 1).bits(0..4), 0).reg();
        let (spread, bpsk) =
            ((precoded & formats.has[4]).select(spread.within(0..=2), 0), precoded & precoding.field("pi2_bpsk"));
        let pilots = (precoded & precoding.field("add_dmrs")).above(shape, 5);
        let per_block = pilots.map(|shape| (2 * SUBCARRIERS * with_pilots(shape).data_symbols().len()) as i64).reg();
        let per_block =
            precoded.select(per_block.shift_down(spread + bpsk), n_symbols.bit(0).select(PRB_BITS, 2 * PRB_BITS)).reg();
        let may_hop = precoding.field("sequence_hopping") & last_block.ge(TWO_SEQUENCES - 1);
        Self {
            sequences,
            is,
            precoded,
            shape,
            last_symbol: (n_symbols - 1).within(0..=longest - 1).reg(),
            n_prb,
            last_block,
            pilots,
            spread,
            bpsk,
            e: per_block.times((last_block + 1).reg()).within(0..=polar::MAX_E as i64 - 1).reg(),
            seed: header[3].field("rnti").above(header[1].field("n_id"), 15),
            bad: (!known | overruns.reg() | too_wide | (precoded & !is_shaped)).reg(),
            formats,
            second: [place.field("slot"), precoding.field("n_id_hop"), may_hop],
        }
    }

    /// Anything that follows from the shape of format 0 or 1.
    pub fn of(&self, number: impl Fn(Allocation) -> usize) -> Val {
        self.shape.map(|shape| if shaped(shape).fits_slot() { number(shaped(shape)) as i64 } else { 0 }).reg()
    }

    /// The format has such a resource, with so many bits or with [`LONG`].
    pub fn fits(&self, [shift, cover, n_bits]: [Val; 3]) -> Val {
        let is_coded = |n: usize| (MAX_SHORT_K + 1..=MAX_K).contains(&n) || (n == LONG && self.formats.polar());
        let covered = !self.is[1] | cover.lt(self.of(|allocation| allocation.covers()));
        let of_coded = n_bits.map(|n| is_coded(n).into()) & (self.spread.is(0) | cover.shift_down(self.spread).is(0));
        (self.is[2] | self.precoded)
            .select(of_coded, n_bits.map(|n| (n <= MAX_SHORT_K).into()) & shift.lt(SUBCARRIERS) & covered)
    }

    /// The polar code has a message of that length, a clock later.
    pub fn holds(&self, n_bits: Val) -> Val {
        let spare = [polar::MAX_CHECKED, polar::MAX_CHECKED + 1].map(|n_bits| Sizes { n_bits, e: 0 });
        let [of_short, of_long] = spare.map(|it| (self.e - (it.k() + it.checks() - it.n_bits)).reg());
        let most = n_bits.le(polar::MAX_CHECKED).select(of_short, of_long);
        (n_bits.ge(*polar::LENGTHS.start()) & n_bits.le(*polar::LENGTHS.end()) & n_bits.le(most)).reg()
    }

    /// What format 4's cover adds to the cyclic shift.
    pub fn cover_shift(&self, cover: Val) -> Val {
        self.spread.is(0).select(0, cover.bits(0..2).map(|cover| COVER_SHIFTS[cover] as i64))
    }

    /// The fine angle of a base sequence on several blocks of format 3, and otherwise 0.
    fn wide_base(&self, hop: Val, group: Val, n: Val) -> Val {
        let ([slot, id, may_hop], last_block) = (self.second, self.last_block);
        // The identity over 30 is (id / 2 + 1) x 273 / 4096.
        let seed = (id + ((id.truncate(1) + 1).reg().times(273.into()).truncate(12) << 1)).reg();
        let second = may_hop & gold_bit(seed, slot.above(hop, 1));
        let halves = last_block
            .above(group, 5)
            .lookup("roots", "Twice each group's root.", |key| zc_halves(key / 32 + 1, key % 32) as i64);
        let root =
            ((halves + 1).truncate(1).reg() + second.select(halves.bit(0).select(-1, 1), 0).reg()).bits(0..8).reg();
        let of_length = |number: fn(usize) -> i64| last_block.map(|last| number(zc_length(last.max(2) + 1))).reg();
        let step = of_length(|length| reciprocal(length, ROOT_BITS + 8)).times(root).bits(8..8 + ROOT_BITS);
        let beyond = (n - of_length(|length| length as i64)).reg();
        let m = beyond.is_negative().select(n, beyond).bits(0..8).reg();
        let sums = m.lookup("triangles", "m (m + 1) / 2.", |m| (m * (m + 1) / 2) as i64).reg();
        let of_root = (-step.times(sums).bits(ROOT_BITS - FINE_BITS..ROOT_BITS)).bits(0..FINE_BITS).reg();
        let of_two =
            |key: usize| wide_base(2, key / 32 % GROUPS, false, key % 32 % (2 * SUBCARRIERS)) >> (FINE_BITS - 2);
        let of_two =
            group.above(n, 5).lookup("bases_24", "The base sequences of two blocks, in quarter turns.", of_two);
        last_block.is(1).select(of_two.above(1.into(), 1) << (FINE_BITS - 3), of_root).reg()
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
        let [first, second] = ["groups$0", "groups$1"].map(|port| self.sequences.get(port));
        let is_wide = (self.precoded & !self.last_block.is(0) & (self.formats.has[3] && self.formats.long)).reg();
        let sequence = |&k: &Val| {
            let ramp = (own + shift).reg().times(k).reg();
            let group = hop.ahead_of(ramp.eighths, 2).select(second, first).reg();
            let quarters = |key: usize| (base_phase(key / 16 % GROUPS, key % 16 % SUBCARRIERS) / 2) as i64;
            let base = group.above(k, 4).lookup_in_ram("bases", "The base sequences, in quarter turns.", quarters);
            (Turn::eighths(base.above(1.into(), 1)).only(!is_wide) + ramp).reg()
        };
        let sequences = [&[k], more].concat().iter().map(sequence).collect();
        let n = (((block << 3) + (block << 2)).reg() + k).reg();
        let base = if is_wide.constant().is_some() {
            is_wide
        } else {
            is_wide.select(self.wide_base(hop, hop.select(second, first).reg(), n), 0)
        };
        let is_known = |key: usize| with_pilots(key / 16).pilot_symbols().contains(&(key % 16)).into();
        let is_known = self.pilots.above(symbol, 4).lookup("pilots", "Which symbols are reference symbols.", is_known);
        let (bits, symbol) = (pair(byte, place.bits(0..2)), passed.bit(0).above(place, 3));
        Carrier { sequences, base, pilot: self.precoded.select(is_known, pilot), bits, symbol }
    }
}
