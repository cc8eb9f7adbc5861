//! The contents of the ROMs that place a resource and give its phases.

use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::{Fields, Word, word};
use crate::spec::pucch::{
    Place, SUBCARRIERS, TURN, UNUSED_COVER, base_phase, cover_phase, data_symbols, pilot_symbols,
};

/// The place table starts with each cover on shift 0. From this entry on it has the unused cover on each shift.
pub const UNUSED_SHIFTS: usize = 8;
pub const ENTRY_BITS: usize = 9;

word! {
    /// The settings that decide where resources lie.
    pub struct ZoneKey {
        pub n_cs: usize = 0..3,
        pub delta_shift: usize = 3..5,
        pub extended: bool = 5..6,
        pub cqi: bool = 6..7,
    }
}

word! {
    /// Where they lie.
    pub struct Zone {
        /// The resources before the first whole block.
        pub before: usize = 0..5,
        pub per_block: usize = 5..11,
        /// The first entries of a whole block and of the mixed one.
        pub whole_start: usize = 11..11 + ENTRY_BITS,
        pub mixed_start: usize = 20..20 + ENTRY_BITS,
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
    pub struct Covered {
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
        /// The number of its QPSK symbol.
        pub pair: usize = 0..4,
        pub has_pair: bool = 4..5,
        pub has_ack: bool = 5..6,
    }
}

word! {
    /// A subcarrier, and a sequence group, cyclic shift or delay.
    pub struct PhaseKey {
        pub subcarrier: usize = 0..4,
        pub choice: usize = 4..9,
    }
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

/// The zone words and the places that they point into.
fn zones_and_places() -> (Vec<u64>, Vec<[Place; 2]>) {
    let survey = |entry: usize| match entry.checked_sub(UNUSED_SHIFTS) {
        None => Place { cover: entry % 4, ..Place::default() },
        Some(shift) => Place { shift, cover: UNUSED_COVER, odd: false },
    };
    let mut places: Vec<[Place; 2]> = (0..2 * UNUSED_SHIFTS).map(|entry| [survey(entry); 2]).collect();
    let mut start_of = |run: &[[Place; 2]]| {
        (0..places.len()).find(|&start| places[start..].starts_with(run)).unwrap_or_else(|| {
            places.extend(run);
            places.len() - run.len()
        })
    };
    let zone = |key: u64| {
        let ZoneKey { n_cs, delta_shift: delta, extended, cqi } = ZoneKey::unpack(key);
        if n_cs.checked_rem(delta) != Some(0) {
            return 0;
        }
        let [whole, mixed] = match cqi {
            true => [cqi_places(0, 11), cqi_places(n_cs + 1, 10)],
            false => [SUBCARRIERS, n_cs].map(|shifts| ack_places(extended, delta, shifts)),
        };
        let before = if cqi { 0 } else { mixed.len() };
        Zone { before, per_block: whole.len(), whole_start: start_of(&whole), mixed_start: start_of(&mixed) }.pack()
    };
    ((0..1 << ZoneKey::BITS).map(zone).collect(), places)
}

pub fn zones() -> Rom<ZoneKey, Zone> {
    Rom::new(Zone::BITS, zones_and_places().0)
}

/// Each entry's two slots follow each other.
pub fn places() -> Rom<Word, Spot> {
    let word = |&Place { cover, odd, shift }: &Place| Spot { cover, odd, shift }.pack();
    Rom::new(Spot::BITS, zones_and_places().1.iter().flatten().map(word).collect())
}

pub fn covers() -> Rom<CoverKey, Covered> {
    Rom::of(Covered::BITS, |CoverKey { symbol, cover, odd, short, extended }| Covered {
        phase: cover_phase(Place { shift: 0, cover, odd }, symbol, extended, short).unwrap_or(0),
        data: data_symbols(false, extended).contains(&symbol),
    })
}

pub fn roles() -> Rom<RoleKey, Role> {
    Rom::of(Role::BITS, |RoleKey { symbol, slot, extended }| {
        let data = data_symbols(true, extended);
        match data.iter().position(|&data| data == symbol) {
            Some(i) => Role { pair: usize::from(slot) * data.len() + i, has_pair: true, has_ack: false },
            None => Role { has_ack: pilot_symbols(true, extended).get(1) == Some(&symbol), ..Role::default() },
        }
    })
}

fn by_subcarrier(choices: usize, phase: impl Fn(usize, usize) -> usize) -> Rom<PhaseKey> {
    let keys = (0..).map(PhaseKey::unpack).take(choices * SUBCARRIERS.next_power_of_two());
    let word = |PhaseKey { subcarrier: k, choice }| if k < SUBCARRIERS { phase(k, choice) % TURN } else { 0 } as u64;
    Rom::new(6, keys.map(word).collect())
}

pub fn bases() -> Rom<PhaseKey> {
    by_subcarrier(32, |k, group| base_phase(group % 30, k))
}

pub fn ramps() -> Rom<PhaseKey> {
    by_subcarrier(32, |k, shift| TURN / SUBCARRIERS * shift * k)
}

/// A delay has four bits of two's complement.
pub fn tilts() -> Rom<PhaseKey> {
    by_subcarrier(16, |k, delay| (if delay < 8 { TURN } else { 16 } - delay) * k)
}
