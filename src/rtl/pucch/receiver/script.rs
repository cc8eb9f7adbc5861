//! The kinds of pass over the stored block: which symbols of a slot each reads, and where its sums end.

use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::{Fields, Word, word};
use crate::spec::pucch::{SUBCARRIERS, data_symbols, pilot_symbols, slot_symbols};

#[derive(Clone, Copy, PartialEq)]
pub enum Script {
    /// The unused cover, and another, on each subcarrier by itself.
    Noise,
    Energy,
    /// The unused cover on one cyclic shift.
    Unused,
    /// Format 1: reference symbols against data.
    Ack,
    /// Format 2: one reference symbol against the other.
    Pilots,
    /// Format 2: each symbol by itself.
    Spread,
    /// Format 2: the first reference symbol and the data against the second.
    Confirm,
    /// Format 2, in one slot: the reference symbols against a data symbol, whose number is added to this.
    Soft = 8,
}

/// Symbols that are added up; `None` reads as zero, which makes a pass as long for either cyclic prefix.
type Group = Vec<Option<usize>>;

impl Script {
    const ALL: [Self; 8] =
        [Self::Noise, Self::Energy, Self::Unused, Self::Ack, Self::Pilots, Self::Spread, Self::Confirm, Self::Soft];

    /// The elements that a pass reads from each antenna.
    pub fn elements(self) -> usize {
        self.symbols() * SUBCARRIERS * if self == Self::Soft { 1 } else { 2 }
    }

    fn symbols(self) -> usize {
        self.groups(0, false, false).concat().len()
    }

    fn groups(self, number: usize, extended: bool, short: bool) -> Vec<Group> {
        let padded = |symbols: &[usize], length| (0..length).map(|i| symbols.get(i).copied()).collect::<Group>();
        let cqi = matches!(self, Self::Pilots | Self::Spread | Self::Confirm | Self::Soft);
        let (pilots, data) = (pilot_symbols(cqi, extended), data_symbols(cqi, extended));
        let (sent, pair) = (&data[..4 - usize::from(short)], [pilots[0], pilots[pilots.len() - 1]].map(Some));
        match self {
            Self::Noise | Self::Unused if short => vec![padded(&[], 4)],
            Self::Noise | Self::Unused | Self::Energy => vec![padded(sent, 4)],
            Self::Ack => vec![padded(pilots, 3), padded(sent, 4)],
            Self::Pilots => pair.map(|symbol| vec![symbol]).into(),
            Self::Spread => (0..7).map(|symbol| vec![(symbol < slot_symbols(extended)).then_some(symbol)]).collect(),
            Self::Confirm => vec![padded(&[&pilots[..1], &data].concat(), 6), padded(&pilots[1..], 1)],
            Self::Soft => vec![pair.into(), vec![data.get(number).copied()]],
        }
    }

    /// The script and the data symbol that a number stands for.
    fn numbered(number: usize) -> (Self, usize) {
        (Self::ALL[number.min(7)], number & 7)
    }
}

word! {
    /// The outline of a pass.
    pub struct Outline {
        /// Its symbols less two.
        pub last: usize = 0..3,
        /// It sums each subcarrier by itself.
        pub across: bool = 3..4,
    }
}

word! {
    /// A place in a pass.
    pub struct StepKey {
        pub position: usize = 0..3,
        pub script: usize = 3..7,
        pub extended: bool = 7..8,
        pub short: bool = 8..9,
    }
}

word! {
    /// What is done there.
    pub struct Step {
        pub symbol: usize = 0..3,
        /// It reads as zero.
        pub muted: bool = 3..4,
        /// It ends a sum.
        pub ends: bool = 4..5,
        /// It belongs to the second of two sums.
        pub second: bool = 5..6,
    }
}

pub fn shapes() -> Rom<Word, Outline> {
    let outline = |number| {
        let (script, _) = Script::numbered(number);
        Outline { last: script.symbols() - 2, across: matches!(script, Script::Noise | Script::Energy) }.pack()
    };
    Rom::new(Outline::BITS, (0..16).map(outline).collect())
}

pub fn steps() -> Rom<StepKey, Step> {
    Rom::of(Step::BITS, |StepKey { position, script, extended, short }| {
        let (script, number) = Script::numbered(script);
        let groups = script.groups(number, extended, short);
        let mut steps = Vec::new();
        for (g, group) in groups.iter().enumerate() {
            steps.extend(group.iter().enumerate().map(|(i, symbol)| Step {
                symbol: symbol.unwrap_or(0),
                muted: symbol.is_none(),
                ends: i + 1 == group.len(),
                second: groups.len() == 2 && g == 1,
            }));
        }
        steps.get(position).copied().unwrap_or_default()
    })
}
