//! `cqi_ack_encoder` and `cqi_ack_detector`, and the columns and fields that they share.

mod detector;
mod encoder;

pub use detector::DETECTOR;
pub use encoder::ENCODER;

use super::{BadCell, Column, Parameter, Rng, Row};
use crate::spec::beat::Beat;
use crate::spec::cqi_ack::{AckDesign, BlindNack, Escape, Format};
use crate::spec::layout::{Draft, Field, Layout};
use rand::seq::IteratorRandom;

const LENGTH: Parameter = Parameter { name: "n", values: "20 24", default: "24", about: "The bits of a codeword" };

const FORMAT_COLUMNS: [Column; 2] = [Column::optional("escape"), Column::optional("blind_nack")];

fn format_fields() -> [Field; 3] {
    [
        Field::unsigned("ack_design", 2, "0 variable, 1 first, 2 second, 3 each"),
        Field::unsigned("escape", 2, "For a fixed design's fifth state: 0 off, 1 CQI value 255, 2 delta 7"),
        Field::unsigned("blind_nack", 2, "A failed blind decode is sent 0 in any way, 1 as CQI alone, 2 as a NACK"),
    ]
}

fn state_field(about: &str) -> Field {
    Field::unsigned("state", 2, format!("Per codeword: 0 A, 1 N, 2 D, 3 U; {about}")).times(2)
}

fn read_format(row: &Row<'_>) -> Result<Format, BadCell> {
    Ok(Format {
        design: row.choice("design", AckDesign::WORDS)?,
        escape: row.or("escape", Escape::Off, |column| row.choice(column, Escape::WORDS))?,
        blind_nack: row.or("blind_nack", BlindNack::Any, |column| row.choice(column, BlindNack::WORDS))?,
    })
}

/// Starts a request.
fn with_format(request: &Layout, format: Format) -> Draft<'_> {
    let beat = request.beat().set("ack_design", format.design as usize).set("escape", format.escape as usize);
    beat.set("blind_nack", format.blind_nack as usize)
}

/// `None` for a bad request.
fn format_of(request: &Layout, beat: &Beat) -> Option<Format> {
    let value = |name| request.get::<usize>(beat, name);
    Some(Format {
        design: AckDesign::ALL[value("ack_design")],
        escape: *Escape::ALL.get(value("escape"))?,
        blind_nack: *BlindNack::ALL.get(value("blind_nack"))?,
    })
}

fn random_format(rng: &mut Rng) -> Format {
    Format::all().choose(rng).expect("there are formats")
}

/// A request whose format fields hold each of their values, good or bad.
fn every_format_field(request: &Layout) -> impl Iterator<Item = Draft<'_>> {
    (0..64_usize).map(|n| request.beat().set("ack_design", n & 3).set("escape", n >> 2 & 3).set("blind_nack", n >> 4))
}
