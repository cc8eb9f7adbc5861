//! The multi-ACK indicator tables: which message stands for the answers to 2, 3 or 4 subframes.

use std::ops::RangeInclusive;

/// What a terminal says about one transmission. The number is its value on a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Answer {
    Ack = 0,
    Nack = 1,
    Dtx = 2,
}

impl Answer {
    pub const ALL: [Answer; 3] = [Answer::Ack, Answer::Nack, Answer::Dtx];

    pub fn letter(self) -> char {
        ['A', 'N', 'D'][self as usize]
    }

    pub fn from_letter(letter: char) -> Option<Self> {
        Self::ALL.into_iter().find(|answer| answer.letter() == letter)
    }

    /// Their numbers, and then zeros.
    pub fn digits<const N: usize>(answers: &[Self]) -> [usize; N] {
        std::array::from_fn(|i| answers.get(i).map_or(0, |&answer| answer as usize))
    }

    /// `None` if a number is no answer.
    pub fn from_digits(digits: &[usize]) -> Option<Vec<Self>> {
        digits.iter().map(|&digit| Self::ALL.get(digit).copied()).collect()
    }
}

/// The numbers of subframes that have a table.
pub const WINDOWS: RangeInclusive<usize> = 2..=4;

/// The states that are sent, in the order of their messages. Any other state is silence.
const STATES: [&str; 3] = [
    "AA NA DA AN NN DN AD ND",
    "AAA NAA DAA ANA NNA DNA ADA NDA DDA AAN NAN DAN ANN NNN DNN ADN NDN DDN AAD NAD DAD AND NND DND ADD NDD",
    "AAAA NAAA DAAA ANAA NNAA DNAA DDAA AANA NANA DANA ANNA NNNA DNNA DDNA DADA DNDA \
     ADDA NDDA DDDA AAAN NAAN DAAN ANAN NNAN DNAN DDAN AANN NANN DANN ANNN NNNN DNNN \
     DDNN DADN DNDN ADDN NDDN DDDN AAAD NAAD DAAD ANAD NNAD DNAD ADAD NDAD DDAD AAND \
     NAND DAND ANND NNND DNND ADND NDND DDND AADD NADD DADD ANDD NNDD DNDD ADDD NDDD",
];

/// The length of a window's messages.
pub fn message_bits(window: usize) -> usize {
    [3, 5, 6][window - WINDOWS.start()]
}

/// Each state that a window sends, with its message (first bit lowest).
pub fn messages(window: usize) -> impl Iterator<Item = (Vec<Answer>, u64)> {
    STATES[window - WINDOWS.start()].split(' ').zip(0u64..).map(move |(letters, rank)| {
        let state = letters.chars().filter_map(Answer::from_letter).collect();
        // The rank is sent most significant bit first.
        (state, rank.reverse_bits() >> (64 - message_bits(window)))
    })
}
