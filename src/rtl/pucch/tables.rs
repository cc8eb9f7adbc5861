//! The contents of the ROMs that place a resource and give its phases.

use crate::rtl::parts::rom::Rom;
use crate::spec::pucch::{
    Place, SUBCARRIERS, TURN, UNUSED_COVER, base_phase, cover_phase, data_symbols, pilot_symbols,
};

/// The place table starts with each cover on shift 0. From this entry on it has the unused cover on each shift.
pub const UNUSED_SHIFTS: usize = 8;
pub const ENTRY_BITS: usize = 9;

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
    let zone = |key: usize| {
        let (n_cs, delta, extended, cqi) = (key & 7, key >> 3 & 3, key & 32 != 0, key & 64 != 0);
        if n_cs.checked_rem(delta) != Some(0) {
            return 0;
        }
        let [whole, mixed] = match cqi {
            true => [cqi_places(0, 11), cqi_places(n_cs + 1, 10)],
            false => [SUBCARRIERS, n_cs].map(|shifts| ack_places(extended, delta, shifts)),
        };
        let before = if cqi { 0 } else { mixed.len() };
        (before | whole.len() << 5 | start_of(&whole) << 11 | start_of(&mixed) << (11 + ENTRY_BITS)) as u64
    };
    ((0..128).map(zone).collect(), places)
}

/// From n_cs (3 bits), delta_shift (2), extended and format 2: the resources before the first whole block (5 bits),
/// those in a whole block (6), and the first entries of a whole and of the mixed block.
pub fn zones() -> Rom {
    Rom::new(11 + 2 * ENTRY_BITS, zones_and_places().0)
}

/// From slot and entry: the cover (2 bits), whether n' is odd, and the shift (4).
pub fn places() -> Rom {
    let word = |place: &Place| (place.cover | usize::from(place.odd) << 2 | place.shift << 3) as u64;
    Rom::new(7, zones_and_places().1.iter().flatten().map(word).collect())
}

/// Format 1. From symbol (3 bits), cover (2), odd n', short slot and extended: a phase (6), and whether it is data.
pub fn covers() -> Rom {
    rom(8, 7, |key| {
        let (symbol, extended) = (key & 7, key & 128 != 0);
        let place = Place { shift: 0, cover: key >> 3 & 3, odd: key & 32 != 0 };
        let data = data_symbols(false, extended).contains(&symbol);
        cover_phase(place, symbol, extended, key & 64 != 0).unwrap_or(0) | usize::from(data) << 6
    })
}

/// Format 2. From symbol (3 bits), slot and extended: the number of its QPSK symbol (4), whether it has one, and
/// whether it carries the ACK bits.
pub fn roles() -> Rom {
    rom(5, 6, |key| {
        let (symbol, slot, extended) = (key & 7, key >> 3 & 1, key & 16 != 0);
        let data = data_symbols(true, extended);
        match data.iter().position(|&data| data == symbol) {
            Some(i) => (slot * data.len() + i) | 16,
            None => usize::from(pilot_symbols(true, extended).get(1) == Some(&symbol)) << 5,
        }
    })
}

/// A phase for each subcarrier (4 bits) and each value of the bits above it.
fn by_subcarrier(bits_above: usize, phase: impl Fn(usize, usize) -> usize) -> Rom {
    rom(4 + bits_above, 6, |key| if key & 15 < SUBCARRIERS { phase(key & 15, key >> 4) % TURN } else { 0 })
}

/// From subcarrier and sequence group.
pub fn bases() -> Rom {
    by_subcarrier(5, |k, group| base_phase(group % 30, k))
}

/// From subcarrier and cyclic shift.
pub fn ramps() -> Rom {
    by_subcarrier(5, |k, shift| TURN / SUBCARRIERS * shift * k)
}

/// From subcarrier and delay, in four bits of two's complement.
pub fn tilts() -> Rom {
    by_subcarrier(4, |k, delay| (if delay < 8 { TURN } else { 16 } - delay) * k)
}
