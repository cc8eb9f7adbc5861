//! `cqi_ack_encoder` and `cqi_ack_detector`, and the columns and fields that they share.

pub mod detector;
pub mod encoder;

pub use {detector::DETECTOR, encoder::ENCODER};

use crate::catalog::prelude::*;
use crate::spec::code::Code;
use crate::spec::schemes::cqi_ack::{AckDesign, BlindNack, Escape, Format, STATES, State, code, letter_values};
use rand::seq::IteratorRandom;

const LENGTH: Parameter = Parameter { name: "n", values: "20 24", default: "24", about: "The bits of a codeword" };

const CQI: Parameter = Parameter {
    name: "cqi_bits",
    values: "4 5 6 7 8",
    default: "8",
    about: "The bits of the CQI; the last 3 are its delta",
};

pub fn built_code(settings: &Settings) -> Code {
    code(settings.number(&LENGTH), settings.number(&CQI))
}

const PLAIN: Format = Format { design: AckDesign::Variable, escape: Escape::Off, blind_nack: BlindNack::Any };

fields! {
    /// What both ends agree on.
    #[derive(Copy)]
    pub struct Scheme {
        /// 0 variable, 1 first, 2 second, 3 each
        ack_design: usize = unsigned(2),
        /// For a fixed design's fifth state: 0 off, 1 the highest CQI, 2 delta 7
        escape: usize = unsigned(2),
        /// A failed blind decode is sent 0 in any way, 1 as CQI alone, 2 as a NACK
        blind_nack: usize = unsigned(2),
    }
}

impl Scheme {
    fn of(Format { design, escape, blind_nack }: Format) -> Self {
        Self { ack_design: design as usize, escape: escape as usize, blind_nack: blind_nack as usize }
    }

    /// `None` for a bad request.
    fn format(self) -> Option<Format> {
        let (escape, blind_nack) = (*Escape::ALL.get(self.escape)?, *BlindNack::ALL.get(self.blind_nack)?);
        Some(Format { design: AckDesign::ALL[self.ack_design], escape, blind_nack })
    }

    /// Each value of the fields, good or bad.
    fn all() -> impl Iterator<Item = Self> {
        (0..64).map(|n| Self { ack_design: n & 3, escape: n >> 2 & 3, blind_nack: n >> 4 })
    }
}

/// The state that a `state` field holds, if any.
pub fn state_of(letters: [u64; 2]) -> Option<State> {
    STATES.into_iter().find(|state| letter_values(state) == letters)
}

fn read_format(row: &Row<'_>) -> Result<Format, BadCell> {
    Ok(Format {
        design: row.choice("design", AckDesign::WORDS)?,
        escape: row.choice_or("escape", Escape::Off, Escape::WORDS)?,
        blind_nack: row.choice_or("blind_nack", BlindNack::Any, BlindNack::WORDS)?,
    })
}

fn random_format(rng: &mut Rng) -> Format {
    Format::all().choose(rng).expect("there are formats")
}
