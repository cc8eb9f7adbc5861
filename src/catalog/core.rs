//! One build of a core.

use super::design::Design;
use super::entry::Blueprint;
use super::parameters::Settings;
use crate::error::Result;
use crate::rtl::axis::Axis;
use crc::{CRC_32_ISO_HDLC, Crc};
use std::fmt;

/// A core from the catalog, with its build parameters chosen.
pub struct Core {
    name: String,
    summary: String,
    contents: String,
    settings: Settings,
    design: Box<dyn Design>,
}

impl Core {
    pub(crate) fn build(blueprint: &Blueprint, settings: &[&str]) -> Result<Self> {
        let Blueprint { name, summary, parameters, contents, build } = blueprint;
        let settings = Settings::parse(parameters, settings).map_err(|error| error.at(name))?;
        let (name, summary, contents) = (name.clone(), summary.clone(), contents.clone());
        Ok(Self { name, summary, contents, design: build(&settings), settings })
    }

    /// Its name in the catalog.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it does, in a line.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// Tells this build from all others, in a board image or behind a bus.
    pub(crate) fn identity(&self) -> u32 {
        self.identity_with(|_| true, self.design.interface().first_bytes.map_or("", |_| " 2"))
    }

    /// That of the same build from before its result grew, and the bytes of a beat there.
    pub(crate) fn first_identity(&self) -> Option<(u32, usize)> {
        Some((self.identity_with(|_| true, ""), self.design.interface().first_bytes?))
    }

    /// That of the build which differs only by having the [unnamed](Interface::unnamed) value, and that setting.
    pub(crate) fn earlier_default(&self) -> Option<(u32, String)> {
        let (name, value) = self.design.interface().unnamed?;
        Some((self.identity_with(|parameter| parameter != name, ""), format!("{name}={value}")))
    }

    fn identity_with(&self, counts: impl Fn(&str) -> bool, version: &str) -> u32 {
        let mut text = self.name.clone();
        for (parameter, value) in self.settings.iter() {
            let unnamed = self.design.interface().unnamed.filter(|(name, _)| *name == parameter.name);
            if value != unnamed.map_or(parameter.default, |(_, value)| value) && counts(parameter.name) {
                text += &format!(" {}={value}", parameter.name);
            }
        }
        Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum((text + &self.contents + version).as_bytes())
    }

    pub(crate) fn is_from_file(&self) -> bool {
        !self.contents.is_empty()
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(crate) fn design(&self) -> &dyn Design {
        self.design.as_ref()
    }

    pub(crate) fn hardware(&self) -> Axis {
        let interface = self.design.interface();
        Axis::new(self.design.hardware(), &interface.request, &interface.result)
    }

    /// A core that is not in the catalog.
    #[cfg(test)]
    pub(crate) fn custom(name: &str, design: Box<dyn Design>) -> Self {
        Self {
            name: name.into(),
            summary: String::new(),
            contents: String::new(),
            settings: Settings::default(),
            design,
        }
    }
}

/// The name, and the settings that differ from the defaults.
impl fmt::Display for Core {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        self.settings.changed().try_for_each(|setting| write!(f, " {setting}"))
    }
}
