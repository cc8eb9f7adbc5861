//! What every LTE format takes from its cell: the sequences, the scrambling, and the size of a block.

use super::hopping::Hopping;
use crate::rtl::datapath::{Loop, enabled};
use crate::rtl::prelude::*;
use crate::rtl::pucch::coded::Format;
use crate::rtl::pucch::{Geometry, Stream};
use crate::rtl::signal::{Turn, gold_bits};
use crate::spec::lte::pucch::words::CellWord;
use crate::spec::lte::pucch::{
    self, BANDWIDTHS, CELL_IDS, SUBCARRIERS, SUBFRAMES, TURN, base_phase, pilot_symbols, slot_symbols,
};
use crate::spec::receiver::coded::Spreading;
use crate::spec::signal::Phase;

pub struct Cell {
    hopping: Child,
    pub extended: Val,
    pub shortened: Val,
    /// The standard has no such cell.
    pub bad: Val,
}

impl Cell {
    /// Clocks from `tune` to `tuned`. They are fewer than the elements of a block.
    pub fn clocks(cell: &pucch::Cell) -> u64 {
        Hopping::latency(cell)
    }

    pub fn new([id, subframe, extended, group_hopping, shortened]: [Val; 5], tune: Val) -> Self {
        let hopping = Child::new("hopping", Hopping::new()).set("start", tune).set("cell_id", id);
        hopping.set("subframe", subframe).set("extended", extended).set("group_hopping", group_hopping);
        Self { hopping, extended, shortened, bad: (id.ge(CELL_IDS) | subframe.ge(SUBFRAMES)).reg() }
    }

    /// A receiver's, and its word. With no block stored it is a plain one, so that a query still comes to an end.
    pub fn received(stream: &Stream) -> (Self, Val) {
        let word = State::new("cell", stream.word.span(), 0.into());
        let plain = CellWord::new(&pucch::Cell::PLAIN, 1).pack() as i64;
        let next = stream.is_header(0).select(stream.word, stream.blank.select(plain, word.now));
        let word = word.set(next).shaped::<CellWord>();
        let fields = ["cell_id", "subframe", "extended_cp", "group_hopping", "shortened"].map(|name| word.field(name));
        (Self::new(fields, stream.prepare), word)
    }

    pub fn tuned(&self) -> Val {
        self.hopping.get("done")
    }

    /// For a receiver. With one lane the samples take longer than the sequences.
    pub fn sequenced(&self, stream: &Stream) -> Val {
        if stream.is_wide() { self.tuned() } else { true.into() }
    }

    pub fn last_symbol(&self) -> Val {
        self.extended.map(|extended| slot_symbols(extended == 1) as i64 - 1)
    }

    pub fn scrambling(&self, rnti: Val, length: usize) -> Val {
        gold_bits(self.hopping.get("salt").above(rnti, 16), length).reg().named("scrambling")
    }

    /// A symbol's cyclic shift, and the quarter turns that format 3's data has with it. There is one port for this.
    pub fn hop(&self, slot: Val, symbol: Val) -> (Turn, Val) {
        let address = slot.above(symbol, 3);
        self.hopping.set("address", address).set("read", enabled());
        let [shift, quarters] = ["shift", "quarters"].map(|port| self.hopping.get(port).at_stage(address.stage() + 1));
        (Turn::twelfths(shift), quarters)
    }

    /// The base sequence, at the stage of `beside`.
    pub fn base(&self, slot: Val, k: Val, beside: Val) -> Turn {
        let group = slot.ahead_of(beside, 2).select(self.hopping.get("groups$1"), self.hopping.get("groups$0")).reg();
        let quarters =
            |key: usize| (Phase::of(base_phase(key / 16 % 30, key % 16 % SUBCARRIERS), TURN).eighths / 2) as i64;
        Turn::eighths(
            group
                .above(k, 4)
                .lookup_in_ram("bases", "The base sequences, in quarter turns.", quarters)
                .above(1.into(), 1),
        )
    }

    pub fn geometry(&self, word: Val, antennas: usize) -> Geometry {
        let antenna_bits = (word.field("four_antennas") & (antennas == 4)).select(2, word.field("two_antennas"));
        let rows = self.extended.map(|extended| 2 * slot_symbols(extended == 1) as i64);
        Geometry { antenna_bits, last_slot: 1.into(), last_symbol: self.last_symbol(), last_block: 0.into(), rows }
    }

    /// A slot is a branch, and the second one's rows start at 8.
    pub fn place(slot: Loop, symbol: Loop) -> [Val; 3] {
        [slot.index, slot.index.above(symbol.index, 3), symbol.ending]
    }

    /// Which symbols of a coded format's slot are reference symbols.
    pub fn pilot_rows(extended: bool) -> Vec<bool> {
        (0..slot_symbols(extended)).map(|row| pilot_symbols(true, extended).contains(&row)).collect()
    }

    /// All but the query's part.
    pub fn format(&self, spreading: Spreading) -> Format {
        Format {
            shape: self.extended,
            last_stretch: 1.into(),
            ..Format::new(spreading, [false, true].map(Self::pilot_rows))
        }
    }
}

/// Where block `m` of TS 36.211 5.4.3 lies in a band.
pub struct Band {
    block: Val,
    /// Counted from the top.
    upper: Val,
    pub bad: Val,
}

impl Band {
    pub fn new(block: Val, n_prb: Val) -> Self {
        let upper = (n_prb + block.truncate(1).inverted()).reg();
        let bad = (n_prb.lt(*BANDWIDTHS.start()) | n_prb.gt(*BANDWIDTHS.end())).reg() | upper.is_negative();
        Self { block, upper, bad }
    }

    /// The resource block of a slot, at the stage of `beside`; 0 if the request is `bad`.
    pub fn prb(&self, slot: Val, bad: Val, beside: Val) -> Val {
        let upper = (slot ^ self.block.bit(0)).beside(beside);
        bad.select(0, upper.select(self.upper.bits(0..7), self.block.bits(1..8)))
    }
}
