//! The kinds of pass over the stored block: which symbols of a slot each reads, and where its sums end.

use crate::rtl::parts::rom::Rom;
use crate::rtl::pucch::tables::rom;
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

/// From a script's number: its symbols less two (3 bits), and whether it sums each subcarrier by itself.
pub fn shapes() -> Rom {
    rom(4, 4, |number| {
        let (script, _) = Script::numbered(number);
        (script.symbols() - 2) | usize::from(matches!(script, Script::Noise | Script::Energy)) << 3
    })
}

/// From position (3 bits), script (4), extended and short slot: the symbol (3), and whether it reads as zero, ends a
/// sum, and belongs to the second of two sums.
pub fn steps() -> Rom {
    rom(9, 6, |key| {
        let (script, number) = Script::numbered(key >> 3 & 15);
        let groups = script.groups(number, key & 128 != 0, key & 256 != 0);
        let mut words = Vec::new();
        for (g, group) in groups.iter().enumerate() {
            let second = usize::from(groups.len() == 2 && g == 1) << 5;
            let ends = |i| usize::from(i + 1 == group.len()) << 4;
            words.extend(group.iter().enumerate().map(|(i, symbol)| symbol.unwrap_or(8) | ends(i) | second));
        }
        words.get(key & 7).copied().unwrap_or(0)
    })
}
