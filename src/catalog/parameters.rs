//! Build parameters, and the values chosen for them.

use crate::error::{Error, Result};
use crate::near::suggestion;
use std::fmt;

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: &'static str,
    /// Every allowed value, separated by spaces.
    pub values: &'static str,
    /// Part of the released interface, as is the order of a core's parameters: board images are named by both.
    /// `Outline::unnamed` keeps their names when a default changes.
    pub default: &'static str,
    pub about: &'static str,
}

pub const BANK: Parameter = Parameter {
    name: "bank",
    values: "2 4 8 16 32 64",
    default: "32",
    about: "Points of the Hadamard transform: twice the bank is half the clocks",
};

pub const SOFT_BITS: Parameter =
    Parameter { name: "soft_bits", values: "2 3 4 5 6 7 8", default: "6", about: "The width of a soft value" };

/// A value for each of a core's parameters.
#[derive(Clone, Debug, Default)]
pub struct Settings(Vec<(Parameter, &'static str)>);

impl Settings {
    /// The defaults, changed by `name=value` texts; the last one for a name wins.
    pub fn parse(parameters: &[Parameter], changes: &[&str]) -> Result<Self> {
        let mut chosen: Vec<_> = parameters.iter().map(|parameter| (*parameter, parameter.default)).collect();
        for change in changes {
            let Some((name, value)) = change.split_once('=').map(|(name, value)| (name.trim(), value.trim())) else {
                return Err(Error::usage(format!("the setting {change:?} is not of the form name=value")));
            };
            let Some((parameter, slot)) = chosen.iter_mut().find(|(parameter, _)| parameter.name == name) else {
                let names: Vec<_> = parameters.iter().map(|parameter| parameter.name).collect();
                let known = if names.is_empty() { "none".into() } else { names.join(", ") };
                let advice = suggestion(name, names, &format!("this core has {known}"));
                return Err(Error::usage(format!("there is no parameter {name:?}; {advice}")));
            };
            *slot = parameter.values.split(' ').find(|allowed| *allowed == value).ok_or_else(|| {
                Error::usage(format!(
                    "{name} cannot be {value:?}; it must be one of {}",
                    parameter.values.replace(' ', ", ")
                ))
            })?;
        }
        Ok(Self(chosen))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Parameter, &'static str)> {
        self.0.iter().map(|(parameter, value)| (parameter, *value))
    }

    /// Its default, where the core lacks the parameter.
    pub fn text(&self, parameter: &Parameter) -> &'static str {
        self.iter().find(|(own, _)| own.name == parameter.name).map_or(parameter.default, |(_, value)| value)
    }

    pub fn number(&self, parameter: &Parameter) -> usize {
        self.text(parameter).parse().expect("the parameter's values are numbers")
    }

    /// `meanings` has one for each of the parameter's values, in their order.
    pub fn choice<T, const N: usize>(&self, parameter: &Parameter, meanings: [T; N]) -> T {
        let chosen = parameter.values.split(' ').zip(meanings).find(|(value, _)| *value == self.text(parameter));
        chosen.expect("each value has a meaning").1
    }

    /// `name=value` for each value that is not the default.
    pub fn changed(&self) -> impl Iterator<Item = String> {
        let changed = self.iter().filter(|(parameter, value)| parameter.default != *value);
        changed.map(|(parameter, value)| format!("{}={value}", parameter.name))
    }
}

impl fmt::Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all: Vec<_> = self.iter().map(|(parameter, value)| format!("{}={value}", parameter.name)).collect();
        f.write_str(&all.join(" "))
    }
}
