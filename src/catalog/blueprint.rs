//! From a name on the command line to the cores that it stands for.

use super::{Core, Design, ENTRIES, Parameter, Settings, file};
use crate::error::{Error, Result};
use std::path::Path;

type Build = Box<dyn Fn(&Settings) -> Box<dyn Design>>;

/// A core from the catalog or from a file, before its parameters are chosen.
pub struct Blueprint {
    pub name: String,
    pub summary: String,
    pub parameters: &'static [Parameter],
    /// The code or table of a core from a file; empty for the catalog's.
    pub contents: String,
    pub build: Build,
}

impl Blueprint {
    /// A name in the catalog, `FILE.toml`, or `FILE.toml:role`.
    fn find(text: &str) -> Result<Vec<Self>> {
        let is_file = |path: &str| Path::new(path).extension().is_some_and(|end| end.eq_ignore_ascii_case("toml"));
        if is_file(text) {
            return file::read(Path::new(text));
        }
        if let Some((path, role)) = text.rsplit_once(':').filter(|(path, _)| is_file(path)) {
            let (chosen, others): (Vec<_>, Vec<_>) =
                file::read(Path::new(path))?.into_iter().partition(|one| one.role() == role);
            if chosen.is_empty() {
                let roles: Vec<_> = others.iter().map(Self::role).collect();
                return Err(Error::usage(format!("{path} has no {role:?}; it has {}", roles.join(", "))));
            }
            return Ok(chosen);
        }
        let entry = ENTRIES.iter().find(|entry| entry.name == text).ok_or_else(|| {
            let names: Vec<_> = Core::names().collect();
            Error::usage(format!("there is no core {text:?}; the cores are {}, or a .toml file", names.join(", ")))
        })?;
        let (name, summary) = (entry.name.into(), entry.summary.into());
        Ok(vec![Self {
            name,
            summary,
            parameters: entry.parameters,
            contents: String::new(),
            build: Box::new(entry.build),
        }])
    }

    fn role(&self) -> &str {
        self.name.rsplit('_').next().unwrap_or_default()
    }

    fn has(&self, setting: &str) -> bool {
        self.parameters.iter().any(|parameter| setting.split('=').next().map(str::trim) == Some(parameter.name))
    }
}

/// Each setting goes to the cores that have its parameter, and one of them must.
pub fn cores(names: &[impl AsRef<str>], settings: &[&str]) -> Result<Vec<Core>> {
    let found: Vec<_> = names.iter().map(|name| Blueprint::find(name.as_ref())).collect::<Result<_>>()?;
    let all: Vec<Blueprint> = found.into_iter().flatten().collect();
    let build = |one: &Blueprint| {
        let is_its = |setting: &&str| one.has(setting) || !all.iter().any(|other| other.has(setting));
        let settings: Vec<&str> = settings.iter().copied().filter(is_its).collect();
        let settings = Settings::parse(one.parameters, &settings).map_err(|error| error.at(&one.name))?;
        let (name, summary, contents) = (one.name.clone(), one.summary.clone(), one.contents.clone());
        Ok(Core { name, summary, contents, design: (one.build)(&settings), settings })
    };
    all.iter().map(build).collect()
}

/// The error for a file that stands for two cores where one is needed.
pub fn ambiguous(file: &str, cores: &[Core]) -> Error {
    let names: Vec<_> =
        cores.iter().filter_map(|core| Some(format!("{file}:{}", core.name().rsplit_once('_')?.1))).collect();
    Error::usage(format!("{file} has two cores; name one as {}", names.join(" or ")))
}
