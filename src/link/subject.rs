//! What a sweep measures, and what it is measured on.

use super::channel::Fading;
use super::statistics::Tally;
use crate::catalog::{BadCell, Core, Rng, Row, SOFT_BITS, Settings};
use crate::catalog::{dtx, received};
use crate::engine::Runner;
use crate::error::Result;
use crate::model::receiver::shift::Tuning;
use crate::spec::dtx::Rule;
use crate::spec::schemes::selection::Selection;
use std::sync::Arc;

/// The x axis of a link.
pub const SNR_DB: &str = "snr_db";

/// An option of most links.
pub const ANTENNAS: (&str, &str, &str) = ("antennas", "1", "Receive antennas, 1 to 4");

pub struct Subject {
    /// A core's name, or that of a study which uses only models.
    pub name: &'static str,
    pub summary: &'static str,
    /// The quantity that is swept, and its default points as `first:last:step`.
    pub x: (&'static str, &'static str),
    /// What `--with` can set: name, default and meaning.
    pub options: &'static [(&'static str, &'static str, &'static str)],
    pub build: Build,
}

pub type Build = for<'a> fn(&Setup<'a>) -> Built<'a>;
pub type Built<'a> = std::result::Result<Box<dyn Experiment + 'a>, BadCell>;

/// What one curve is measured on.
pub struct Setup<'a> {
    /// Present if the subject is a core.
    pub core: Option<&'a Core>,
    /// Every one of the subject's options, as the cells of a row.
    pub options: Row<'a>,
    pub fading: Fading,
    /// Present if the core is the detector of a user's own table.
    pub table: Option<&'a Selection>,
}

impl Setup<'_> {
    /// Those of the subject, which must be a core.
    pub fn settings(&self) -> &Settings {
        self.core.expect("the subject is a core").settings()
    }

    /// The DTX rule that the core is built with; off in a study.
    pub fn rule(&self) -> Rule {
        self.core.map(|core| dtx::rule(core.settings())).unwrap_or_default()
    }

    /// The most antennas that a receiver of resource elements is built for.
    pub fn most_antennas(&self) -> usize {
        self.settings().number(&received::ANTENNAS)
    }

    /// The width of the core's soft values.
    pub fn soft_bits(&self) -> usize {
        self.settings().number(&SOFT_BITS)
    }

    /// The value of [`ANTENNAS`].
    pub fn antennas(&self) -> std::result::Result<usize, BadCell> {
        self.options.number(ANTENNAS.0, 1..=4)
    }
}

/// What decides.
pub enum Receiver<'a, 'b> {
    /// Floating-point arithmetic.
    Reference,
    /// The fixed-point model, for which an experiment may have a faster equal.
    Model(&'a mut (dyn Runner + 'b)),
    Hardware(&'a mut (dyn Runner + 'b)),
}

/// One draw of a signal, which a PUCCH receiver with any weights can be scored on.
pub type Trial<'a> = Box<dyn Fn(&Arc<Tuning>) -> Tally + Send + Sync + 'a>;

/// Random trials that each count some events among some chances.
pub trait Experiment: Sync {
    /// The rates measured; the first is the main one.
    fn measures(&self) -> &'static [&'static str];

    /// A tally for each measure. It must depend on nothing but the arguments, whatever the core did before.
    fn batch(&self, x: f64, trials: u64, rng: &mut Rng, receiver: Receiver<'_, '_>) -> Result<Vec<Tally>>;

    /// Only this measure is wanted, so trials that cannot count for it may be left out.
    fn focus(&mut self, _measure: usize) {}

    /// For the measure in focus, if the experiment is of a PUCCH receiver.
    fn trial(&self, _x: f64, _rng: &mut Rng) -> Option<Trial<'_>> {
        None
    }

    /// The trials in a point's batch number `index`.
    fn batch_size(&self, _index: u64) -> u64 {
        200
    }
}
