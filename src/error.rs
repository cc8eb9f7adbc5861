//! The one error type, and the exit status that goes with it.

use std::fmt;
use std::path::Path;

/// What went wrong, in words for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    usage: bool,
    message: String,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The caller asked for something impossible, or gave bad input.
    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self { usage: true, message: message.into() }
    }

    /// A check or a tool failed.
    pub(crate) fn failed(message: impl Into<String>) -> Self {
        Self { usage: false, message: message.into() }
    }

    /// For `map_err`: "cannot `action` `path`: cause".
    pub(crate) fn io<'a>(action: &'a str, path: &'a Path) -> impl Fn(std::io::Error) -> Self + 'a {
        move |cause| Self::failed(format!("cannot {action} {}: {cause}", path.display()))
    }

    /// Puts the place where it happened in front of the message.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        self.message = format!("{place}: {}", self.message);
        self
    }

    /// 2 for bad usage or input, 1 for a failed check or tool.
    pub fn exit_status(&self) -> u8 {
        if self.usage { 2 } else { 1 }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
