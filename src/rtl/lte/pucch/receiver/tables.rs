//! The contents of the receiver's ROMs.

use crate::rtl::lte::pucch::tables::{numbers, words};
use crate::spec::lte::pucch::receiver::{
    DATA_ROWS, GIVEN_BITS, PILOT_ROW, Purpose, ROWS, Survey, Witness, combined, given_level, limit, owner, witnesses,
};
use crate::spec::lte::pucch::{ACK_QUARTERS, SUBCARRIERS, data_symbols, pilot_symbols};
use crate::spec::signal::{FOUR_ORDER, THREE_ORDER};
use crate::spec::table::Table;
use crate::spec::word::word;

word! {
    /// One of the clocks that a subcarrier takes, or one of the rows that it gives.
    pub struct StepKey {
        pub step: usize = 0..3,
        pub extended: bool = 3..4,
        pub short: bool = 4..5,
        /// No covers are applied.
        pub symbols: bool = 5..6,
    }
}

word! {
    /// What the cover transform takes on that clock.
    pub struct Step {
        pub symbol: usize = 0..3,
        pub muted: bool = 3..4,
        /// A group of 3 starts, or one of 4.
        pub three: bool = 4..5,
        pub four: bool = 5..6,
    }
}

/// The symbol that each step reads, if any, and the row that its output fills; past the rows, it is dropped.
fn script(key: StepKey) -> [(Option<usize>, usize); 8] {
    let (pilots, data) = (pilot_symbols(key.symbols, key.extended), data_symbols(key.symbols, key.extended));
    let mut steps = [(None, ROWS); 8];
    if key.symbols {
        let rows = DATA_ROWS.into_iter().chain([PILOT_ROW, PILOT_ROW + 1]);
        let symbols = data.iter().chain([&pilots[0], &pilots[pilots.len() - 1]]);
        steps.iter_mut().zip(symbols.zip(rows)).for_each(|(step, (&symbol, row))| *step = (Some(symbol), row));
        return steps;
    }
    let order = |three: bool| if three { &THREE_ORDER[..] } else { &FOUR_ORDER[..] };
    for i in 0..4 {
        let data_rows = if key.short { [3, 2, 1, 0] } else { [3, 2, 0, 1] };
        steps[i] = (order(key.short).get(i).map(|&n| data[n]), data_rows[i]);
        steps[4 + i] = (order(!key.extended).get(i).and_then(|&n| pilots.get(n).copied()), PILOT_ROW + i);
    }
    steps
}

pub fn steps() -> Table {
    words(|key: StepKey| {
        let (symbol, starts) = (script(key)[key.step].0, key.step.is_multiple_of(4));
        let three = if key.step == 0 { key.short } else { !key.extended };
        Step { symbol: symbol.unwrap_or(0), muted: symbol.is_none(), three: starts && three, four: starts && !three }
    })
}

pub fn rows() -> Table {
    numbers(3, |key: StepKey| script(key)[key.step].1)
}

word! {
    /// What a row holds.
    pub struct Holding {
        pub present: bool = 0..1,
        /// A terminal may fill it, and with which cover.
        pub owned: bool = 1..2,
        pub cover: usize = 2..4,
    }
}

pub fn contents() -> Table {
    words(|StepKey { step: row, extended, short, symbols }| {
        let purpose = if symbols { Purpose::Symbols } else { Purpose::Whole };
        let (survey, cover) = (Survey { purpose, extended, short, delta_shift: 1, n_cs: 0 }, owner(row, extended));
        Holding { present: row < ROWS && survey.length(row) > 0, owned: cover.is_some(), cover: cover.unwrap_or(0) }
    })
}

word! {
    /// A sum of samples of the noise.
    pub struct SurveyKey {
        /// That of all samples, and not of the unused cover alone.
        pub all: bool = 0..1,
        pub extended: bool = 1..2,
        pub short: bool = 2..3,
        /// 0 for format 2.
        pub delta_shift: usize = 3..5,
        /// 0 outside the mixed block. For format 2, 1 if its word is decoded, and 2 more if it has ACK bits.
        pub n_cs: usize = 5..8,
    }
}

word! {
    /// What that sum means.
    pub struct Meaning {
        /// What takes its level to that of the noise, if it says anything.
        pub scale: i64 = 0..8,
        pub counts: bool = 8..9,
        pub class: usize = 9..12,
    }
}

pub fn meanings() -> Table {
    words(|SurveyKey { all, extended, short, delta_shift, n_cs }| {
        let purpose = match (delta_shift, n_cs) {
            (0, 1) => Purpose::Decoded,
            (0, 3) => Purpose::DecodedWithAck,
            (0, _) => Purpose::Symbols,
            (_, 0) => Purpose::Whole,
            _ => Purpose::Mixed,
        };
        let survey = Survey { purpose, extended, short, delta_shift: delta_shift.max(1), n_cs };
        let scale = if all { Some(survey.mean()) } else { survey.cap() };
        Meaning { scale: scale.unwrap_or(0), counts: scale.is_some(), class: survey.class() }
    })
}

word! {
    /// The leading bits of a given noise.
    pub struct GivenKey {
        pub mantissa: usize = 0..GIVEN_BITS,
        pub extended: bool = GIVEN_BITS..GIVEN_BITS + 1,
    }
}

/// As 8 bits of two's complement.
pub fn given_levels() -> Table {
    numbers(8, |key: GivenKey| usize::from(given_level(key.mantissa, key.extended) as u8))
}

word! {
    /// A cyclic shift, which may lie two below the first or one above the last, or a neighbour of it.
    pub struct ShiftKey {
        pub shift: usize = 0..4,
        pub below: bool = 4..5,
        pub above: bool = 5..6,
    }
}

pub fn shifts() -> Table {
    numbers(4, |ShiftKey { shift, below, above }| {
        let shift = if shift > SUBCARRIERS + 1 { shift + SUBCARRIERS - 16 } else { shift };
        (shift + SUBCARRIERS + usize::from(above) - usize::from(below)) % SUBCARRIERS
    })
}

word! {
    /// One of a terminal's four witnesses.
    pub struct WitnessKey {
        pub number: usize = 0..2,
        pub cover: usize = 2..4,
        /// 0 for a decoded word.
        pub delta_shift: usize = 4..6,
        pub extended: bool = 6..7,
        pub short: bool = 7..8,
    }
}

word! {
    /// A [`Witness`].
    pub struct Called {
        pub row: usize = 0..3,
        pub rival: bool = 3..4,
        pub margin: i64 = 4..12,
    }
}

/// Where there are fewer than four, they repeat.
pub fn called() -> Table {
    words(|WitnessKey { number, cover, delta_shift, extended, short }| {
        let all = witnesses(cover % pilot_symbols(false, extended).len(), delta_shift, extended, short);
        let Witness { row, rival, margin } = all[number % all.len()];
        Called { row, rival, margin }
    })
}

word! {
    /// Two values: how far their sizes and their angles lie apart.
    pub struct Pair {
        pub gap: usize = 0..5,
        pub spread: usize = 5..9,
    }
}

/// As 8 bits of two's complement.
pub fn sums() -> Table {
    numbers(8, |pair: Pair| usize::from(combined(pair.gap, pair.spread) as u8))
}

word! {
    /// Which threshold holds.
    pub struct LimitKey {
        pub rank: usize = 0..5,
        pub two_antennas: bool = 5..6,
        pub class: usize = 6..9,
    }
}

pub fn limits(given: bool) -> Table {
    numbers(8, |key: LimitKey| {
        limit(key.rank, 1 + usize::from(key.two_antennas), (!given).then_some(key.class)) as usize
    })
}

word! {
    /// An ACK symbol, by its place in the order in which they are tried.
    pub struct Trial {
        pub number: usize = 0..2,
        /// The bits of the first.
        pub first: usize = 2..4,
    }
}

/// The order is 0, 2, 1 and 3 quarter turns, so that one ACK bit needs only the first two.
pub fn trials() -> Table {
    numbers(2, |trial: Trial| ACK_QUARTERS[(ACK_QUARTERS[trial.first] + [0, 2, 1, 3][trial.number]) % 4])
}
