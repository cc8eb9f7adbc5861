//! A core before its parameters are chosen.

use super::design::Design;
use super::parameters::{Parameter, Settings};

/// One of the catalog's.
pub struct Entry {
    pub name: &'static str,
    pub summary: &'static str,
    pub parameters: &'static [Parameter],
    /// Settings that the tests verify besides the defaults, as `name=value name=value`.
    #[cfg_attr(not(test), allow(dead_code))]
    pub variants: &'static [&'static str],
    pub build: fn(&Settings) -> Box<dyn Design>,
}

impl Entry {
    pub const fn new(name: &'static str, summary: &'static str, build: fn(&Settings) -> Box<dyn Design>) -> Self {
        Self { name, summary, parameters: &[], variants: &[], build }
    }

    /// Adds build parameters, and the settings of them that are verified.
    pub const fn with(self, parameters: &'static [Parameter], variants: &'static [&'static str]) -> Self {
        Self { parameters, variants, ..self }
    }
}

pub type Build = Box<dyn Fn(&Settings) -> Box<dyn Design>>;

/// One from the catalog or of a user's own.
pub struct Blueprint {
    pub name: String,
    pub summary: String,
    pub parameters: &'static [Parameter],
    /// A user's code or table; empty for the catalog's cores.
    pub contents: String,
    pub build: Build,
}

impl From<&Entry> for Blueprint {
    fn from(entry: &Entry) -> Self {
        let Entry { name, summary, parameters, build, .. } = *entry;
        Self { name: name.into(), summary: summary.into(), parameters, contents: String::new(), build: Box::new(build) }
    }
}
