//! From a name on the command line to the cores that it stands for.

use super::core::Core;
use super::entry::Blueprint;
use super::file;
use super::groups::entries;
use crate::error::{Error, Result};
use crate::near::suggestion;
use std::path::Path;
use std::sync::LazyLock;

impl Core {
    /// The core of this name, with `settings` such as `"bank=4"` in place of its defaults.
    /// A core from a file of your own is named as `golay24.toml:detector`.
    ///
    /// # Errors
    /// If the name, a parameter or a value is unknown, or the file is bad. The message says what is allowed.
    pub fn new(name: &str, settings: &[&str]) -> Result<Self> {
        let mut cores = cores(&[name], settings)?;
        if cores.len() == 1 { Ok(cores.remove(0)) } else { Err(ambiguous(name, &cores)) }
    }

    /// The names of all cores.
    pub fn names() -> impl Iterator<Item = &'static str> {
        entries().map(|entry| entry.name)
    }
}

/// The parts of `FILE.toml` or `FILE.toml:role`.
pub fn file_and_role(name: &str) -> Option<(&str, Option<&str>)> {
    let is_file = |name: &str| Path::new(name).extension().is_some_and(|end| end.eq_ignore_ascii_case("toml"));
    let with_role = || name.rsplit_once(':').filter(|(path, _)| is_file(path)).map(|(path, role)| (path, Some(role)));
    is_file(name).then_some((name, None)).or_else(with_role)
}

/// Whether some core reads or prints this column. It takes 15 ms to learn.
pub fn is_column(name: &str) -> bool {
    static COLUMNS: LazyLock<Vec<&str>> = LazyLock::new(|| {
        let mut names = Vec::new();
        for core in entries().filter_map(|entry| Core::build(&entry.into(), &[]).ok()) {
            let interface = core.design().interface();
            names.extend(interface.inputs.iter().map(|column| column.name).chain(interface.outputs.iter().copied()));
        }
        names
    });
    COLUMNS.contains(&name)
}

fn find(text: &str) -> Result<Vec<Blueprint>> {
    if let Some((path, wanted)) = file_and_role(text) {
        let (chosen, others): (Vec<_>, Vec<_>) =
            file::read(Path::new(path))?.into_iter().partition(|one| wanted.is_none_or(|it| role(&one.name) == it));
        if let (Some(wanted), []) = (wanted, &chosen[..]) {
            let roles: Vec<_> = others.iter().map(|one| role(&one.name)).collect();
            return Err(Error::usage(format!("{path} has no {wanted:?}; it has {}", roles.join(", "))));
        }
        return Ok(chosen);
    }
    let entry = entries().find(|entry| entry.name == text).ok_or_else(|| {
        let advice = suggestion(text, Core::names(), "`harq-hdl list` shows them all, and a .toml file makes your own");
        Error::usage(format!("there is no core {text:?}; {advice}"))
    })?;
    Ok(vec![entry.into()])
}

fn role(name: &str) -> &str {
    name.rsplit('_').next().unwrap_or_default()
}

fn has(one: &Blueprint, setting: &str) -> bool {
    one.parameters.iter().any(|parameter| setting.split('=').next().map(str::trim) == Some(parameter.name))
}

/// Each setting goes to the cores that have its parameter, and one of them must.
pub fn cores(names: &[impl AsRef<str>], settings: &[&str]) -> Result<Vec<Core>> {
    let found: Vec<_> = names.iter().map(|name| find(name.as_ref())).collect::<Result<_>>()?;
    let all: Vec<Blueprint> = found.into_iter().flatten().collect();
    let build = |one: &Blueprint| {
        let is_its = |setting: &&str| has(one, setting) || !all.iter().any(|other| has(other, setting));
        Core::build(one, &settings.iter().copied().filter(is_its).collect::<Vec<_>>())
    };
    all.iter().map(build).collect()
}

/// The error for a file that stands for several cores where one is needed.
pub fn ambiguous(file: &str, cores: &[Core]) -> Error {
    let names: Vec<_> = cores.iter().map(|core| format!("{file}:{}", role(core.name()))).collect();
    Error::usage(format!("{file} has several cores; name one as {}", names.join(" or ")))
}

/// Every core at its defaults and in each of its variants.
#[cfg(test)]
pub fn all_builds() -> impl Iterator<Item = Core> {
    entries().flat_map(|entry| {
        let build = |variant: &&str| Core::new(entry.name, &variant.split_whitespace().collect::<Vec<_>>()).unwrap();
        [""].iter().chain(entry.variants).map(build)
    })
}
