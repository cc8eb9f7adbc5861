//! The contents of the ROMs that place a resource and give its phases.

use crate::rtl::parts::rom::Rom;
use crate::spec::lte::pucch::{Place, SUBCARRIERS, TURN, base_phase, cover_phase, data_symbols, pilot_symbols};
use crate::spec::table::Table;
use crate::spec::word::{Fields, word};

pub const ENTRY_BITS: usize = 9;
/// The bits of a phase within one turn.
const TURN_BITS: usize = 6;

word! {
    /// What decides where the resources lie.
    pub struct ZoneKey {
        pub n_cs: usize = 0..3,
        pub delta_shift: usize = 3..5,
        pub extended: bool = 5..6,
        pub cqi: bool = 6..7,
    }
}

word! {
    /// How the resources fill the blocks.
    pub struct Zone {
        /// The resources before the first whole block.
        pub before: usize = 0..5,
        pub per_block: usize = 5..11,
        /// The first entries of a whole and of the mixed block in the table of places.
        pub whole: usize = 11..20,
        pub mixed: usize = 20..29,
    }
}

word! {
    /// A [`Place`].
    pub struct Spot {
        pub cover: usize = 0..2,
        pub odd: bool = 2..3,
        pub shift: usize = 3..7,
    }
}

word! {
    /// A resource's [`Spot`] in each slot.
    pub struct Spots {
        pub first: usize = 0..7,
        pub second: usize = 7..14,
    }
}

word! {
    /// A symbol of the subframe.
    pub struct Position {
        pub symbol: usize = 0..3,
        pub slot: bool = 3..4,
    }
}

word! {
    /// A symbol of format 1.
    pub struct CoverKey {
        pub symbol: usize = 0..3,
        pub cover: usize = 3..5,
        pub odd: bool = 5..6,
        pub short: bool = 6..7,
        pub extended: bool = 7..8,
    }
}

word! {
    /// What its cover does to it.
    pub struct Cover {
        pub phase: usize = 0..6,
        pub data: bool = 6..7,
    }
}

word! {
    /// A symbol of format 2.
    pub struct RoleKey {
        pub symbol: usize = 0..3,
        pub slot: bool = 3..4,
        pub extended: bool = 4..5,
    }
}

word! {
    /// What it carries.
    pub struct Role {
        /// The number of its QPSK symbol, if it has one.
        pub pair: usize = 0..4,
        pub has_pair: bool = 4..5,
        pub has_ack: bool = 5..6,
    }
}

word! {
    /// A subcarrier, and the sequence group, cyclic shift or delay that turns it.
    pub struct Turned {
        pub subcarrier: usize = 0..4,
        pub by: usize = 4..9,
    }
}

/// A word for each key.
pub fn words<K: Fields, V: Fields>(value: impl Fn(K) -> V) -> Table {
    numbers(V::BITS, |key| value(key).pack() as usize)
}

/// A number for each key.
pub fn numbers<K: Fields>(bits: usize, value: impl Fn(K) -> usize) -> Table {
    Table::new(K::BITS, bits, (0..1 << K::BITS).map(|key| (key, value(K::unpack(key)) as u64)))
}

/// A ROM with a word for each value of its address.
pub fn rom(address_bits: usize, bits: usize, word: impl Fn(usize) -> usize) -> Rom {
    Rom::new(bits, (0..1 << address_bits).map(|address| word(address) as u64).collect())
}

/// The places of format 1 on some cyclic shifts. The divisions of TS 36.211 5.4.1 become rows and columns here:
/// the second slot reads by column what the first reads by row.
fn ack_places(extended: bool, delta: usize, shifts: usize) -> Vec<[Place; 2]> {
    let (covers, columns) = (pilot_symbols(false, extended).len(), shifts / delta);
    let place = |index: usize| {
        let (cover, column) = (index / columns, index % columns);
        let stagger = if extended { cover } else { cover % delta };
        Place { shift: (column * delta + stagger) % shifts, cover, odd: index % 2 == 1 }
    };
    let second = |index: usize| {
        if shifts == SUBCARRIERS {
            return covers * (index % columns + 1) - 1 - index / columns;
        }
        let moved = (index + if extended { 0 } else { 2 }) % (covers * columns);
        moved % covers * columns + moved / covers
    };
    (0..covers * columns).map(|index| [place(index), place(second(index))]).collect()
}

/// The places of format 2, from shift `first` upwards in the first slot and from `last` downwards in the second.
fn cqi_places(first: usize, last: usize) -> Vec<[Place; 2]> {
    let place = |shift: usize| Place { shift: shift % SUBCARRIERS, ..Place::default() };
    (0..SUBCARRIERS).map(|index| [place(first + index), place(SUBCARRIERS + last - index)]).collect()
}

/// The zones, and the places that they point into. Zones share runs of places where they can.
pub fn zones_and_places() -> (Table, Table) {
    let mut places: Vec<[Place; 2]> = Vec::new();
    let mut start_of = |run: &[[Place; 2]]| {
        (0..=places.len()).find(|&start| places[start..].starts_with(run)).unwrap_or_else(|| {
            places.extend(run);
            places.len() - run.len()
        })
    };
    let zone = |key: ZoneKey| {
        if key.n_cs.checked_rem(key.delta_shift) != Some(0) {
            return (key, Zone::default());
        }
        let [whole, mixed] = match key.cqi {
            true => [cqi_places(0, 11), cqi_places(key.n_cs + 1, 10)],
            false => [SUBCARRIERS, key.n_cs].map(|shifts| ack_places(key.extended, key.delta_shift, shifts)),
        };
        let before = if key.cqi { 0 } else { mixed.len() };
        (key, Zone { before, per_block: whole.len(), whole: start_of(&whole), mixed: start_of(&mixed) })
    };
    let zones = Table::of((0..1 << ZoneKey::BITS).map(ZoneKey::unpack).map(zone));
    let spot = |Place { shift, cover, odd }| Spot { cover, odd, shift }.pack() as usize;
    let spots = places.iter().map(|&[first, second]| Spots { first: spot(first), second: spot(second) }.pack());
    (zones, Table::new(ENTRY_BITS, Spots::BITS, (0..).zip(spots)))
}

pub fn covers() -> Table {
    words(|CoverKey { symbol, cover, odd, short, extended }| Cover {
        phase: cover_phase(Place { shift: 0, cover, odd }, symbol, extended, short).unwrap_or(0),
        data: data_symbols(false, extended).contains(&symbol),
    })
}

pub fn roles() -> Table {
    words(|RoleKey { symbol, slot, extended }| {
        let data = data_symbols(true, extended);
        let pair = data.iter().position(|&data| data == symbol).map(|i| usize::from(slot) * data.len() + i);
        let has_ack = pilot_symbols(true, extended).get(1) == Some(&symbol);
        Role { pair: pair.unwrap_or(0), has_pair: pair.is_some(), has_ack }
    })
}

fn by_subcarrier(phase: impl Fn(usize, usize) -> usize) -> Table {
    numbers(
        TURN_BITS,
        |Turned { subcarrier, by }| if subcarrier < SUBCARRIERS { phase(subcarrier, by) % TURN } else { 0 },
    )
}

/// By sequence group.
pub fn bases() -> Table {
    by_subcarrier(|k, group| base_phase(group % 30, k))
}

/// By cyclic shift.
pub fn ramps() -> Table {
    by_subcarrier(|k, shift| TURN / SUBCARRIERS * shift * k)
}

/// By delay, in five bits of two's complement.
pub fn tilts() -> Table {
    by_subcarrier(|k, delay| (if delay < 16 { TURN } else { 32 } - delay) * k)
}
