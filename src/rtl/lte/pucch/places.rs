//! The tables that place a resource.

use crate::spec::lte::pucch::{Place, SUBCARRIERS, pilot_symbols};
use crate::spec::table::Table;
use crate::spec::word::{Fields, word};

pub const ENTRY_BITS: usize = 9;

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
