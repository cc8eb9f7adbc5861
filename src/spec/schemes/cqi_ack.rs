//! Joint CQI and ACK (US 2008/0253318): the codes, the states, and the ACK bits of each design.
//!
//! A message is the CQI (5 base bits, then 3 delta bits, most significant first), two ACK bits and a coset bit.

use crate::spec::code::Code;

/// An 11-row subcode of the extended Golay code. The five base rows give each position its own pattern, which
/// spares the bank its bin adders.
const ROWS_24: [&str; 11] = [
    "101111111100010111110001",
    "011100101011111101011110",
    "101101110001001100101100",
    "011000010001101111110001",
    "011011100010011011100100",
    "000010111010010100001000",
    "100000000000010101110110",
    "011101000111100101000110",
    "011101100001001011101001",
    "001101100111001101111111",
    "100010111011001100010011",
];

/// The Golay code shortened and punctured, so that the first 8, 9, 10 and 11 rows have distance 8, 7, 6 and 5.
const ROWS_20: [&str; 11] = [
    "01001100111101100111",
    "10011001110101101110",
    "00000011001110110010",
    "11001011100110100111",
    "11111111100000101010",
    "00100001010111001010",
    "10010000001111101000",
    "00100111110000010010",
    "00000000010110111001",
    "00000000101101110001",
    "00000000011011100011",
];

/// The code of 24 or 20 bits. A shorter CQI leaves out the first rows, and so loses no distance.
pub fn code(n: usize, cqi_bits: usize) -> Code {
    Code::from_text(n, if n == 24 { ROWS_24 } else { ROWS_20 }.into_iter().skip(CQI_BITS - cqi_bits))
}

/// Those of the CQI in such a code.
pub fn cqi_bits(code: &Code) -> usize {
    code.max_k() - 3
}

/// The longest CQI.
pub const CQI_BITS: usize = 8;

/// A letter per codeword: `A`, `N` or `U` (not allocated); `DD` is no assignment seen.
pub type State = &'static str;

pub const STATES: [State; 9] = ["DD", "AU", "NU", "UA", "UN", "AA", "AN", "NA", "NN"];

/// The letters, in the order of their values on a stream.
pub const LETTERS: &str = "ANDU";

pub fn letter_values(state: State) -> [u64; 2] {
    [0, 1].map(|i| LETTERS.find(&state[i..=i]).expect("a state has two known letters") as u64)
}

/// What can follow the CQI, first bit lowest: the coset, then the ACK bits 00, 01, 10 and 11.
/// The words of each are a group, and a tie goes to the earliest group.
pub const ENDINGS: [u64; 5] = [0b100, 0b000, 0b010, 0b001, 0b011];

/// An enumeration whose number is its value on a stream, with its word in a CSV cell.
macro_rules! choices {
    ($(#[$about:meta])* $name:ident: $($value:ident $word:literal),+) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $($value),+
        }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$value),+];
            pub const WORDS: &[(&str, Self)] = &[$(($word, Self::$value)),+];
        }
    };
}

choices! {
    /// The variable design, or one of the three fixed ones.
    AckDesign: Variable "variable", First "first", Second "second", Each "each"
}

choices! {
    /// What the base station sent.
    Schedule: None "none", First "first", Second "second", Both "both", Blind "blind"
}

choices! {
    /// The CQI values that a fixed design gives up to send its fifth state.
    Escape: Off "off", Value "value", Delta "delta"
}

choices! {
    /// How a failed blind decode is sent. With `Any` the terminal sends its state as it is.
    BlindNack: Any "any", Cqi "cqi", Explicit "explicit"
}

/// What both ends agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub design: AckDesign,
    pub escape: Escape,
    pub blind_nack: BlindNack,
}

impl AckDesign {
    /// The states sent with each of [`ENDINGS`]. Of those that a schedule allows, the first is the one reported.
    pub fn groups(self) -> [&'static [State]; 5] {
        match self {
            Self::Variable => [&["DD"], &["NN", "NU", "UN"], &["NA"], &["AN", "AU", "UA"], &["AA"]],
            Self::First => [&[], &["DD"], &["AA", "NU"], &["AN", "UN"], &["NN", "NA", "AU", "UA"]],
            Self::Second => [&[], &["DD"], &["AA", "NU"], &["NA", "UN"], &["NN", "AN", "AU", "UA"]],
            Self::Each => [&[], &["NN", "DD"], &["NA", "NU"], &["AN", "UN"], &["AA", "AU", "UA"]],
        }
    }

    /// A state's place in [`ENDINGS`].
    pub fn group(self, state: State) -> usize {
        self.groups().iter().position(|states| states.contains(&state)).expect("every design has every state")
    }

    /// The state that two ACK bits have no room for.
    pub fn fifth_state(self) -> Option<State> {
        [None, Some("NA"), Some("AN"), Some("NN")][self as usize]
    }
}

impl Schedule {
    /// Which of the two codewords were sent.
    pub fn codewords(self) -> [bool; 2] {
        [matches!(self, Self::First | Self::Both | Self::Blind), matches!(self, Self::Second | Self::Both)]
    }

    /// The states that the terminal can send in answer.
    pub fn states(self, blind_nack: BlindNack) -> &'static [State] {
        match (self, blind_nack) {
            (Self::None, _) => &["DD"],
            (Self::Blind, BlindNack::Cqi) => &["DD", "AU"],
            (Self::Blind, BlindNack::Explicit) => &["NU", "AU"],
            (Self::First | Self::Blind, _) => &["DD", "NU", "AU"],
            (Self::Second, _) => &["DD", "UN", "UA"],
            (Self::Both, _) => &["DD", "NN", "NA", "AN", "AA"],
        }
    }
}

impl Format {
    pub fn all() -> impl Iterator<Item = Self> {
        let with = |design, escape| BlindNack::ALL.iter().map(move |&blind_nack| Self { design, escape, blind_nack });
        AckDesign::ALL.iter().flat_map(move |&design| Escape::ALL.iter().flat_map(move |&escape| with(design, escape)))
    }

    /// The escape in force: the variable design has all five states and needs none.
    pub fn escape(self) -> Escape {
        if self.design == AckDesign::Variable { Escape::Off } else { self.escape }
    }

    /// The state that goes on the air; `None` for one that a blind decode cannot give.
    pub fn sent_state(self, state: State) -> Option<State> {
        match (self.blind_nack, state) {
            (BlindNack::Any, _) | (_, "AU") => Some(state),
            (BlindNack::Cqi, "NU" | "DD") => Some("DD"),
            (BlindNack::Explicit, "NU" | "DD") => Some("NU"),
            _ => None,
        }
    }
}
