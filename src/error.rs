//! The one error type, and the exit status that goes with it.

use std::fmt;
use std::path::Path;

/// What went wrong, in words for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// What a caller can do about an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The caller asked for something impossible, or gave bad input.
    Usage,
    /// Hardware differs from its model, breaks a rule of its streams, or misses a target.
    Check,
    /// A simulator or an FPGA tool is missing, or failed.
    Tool,
    /// The board or its serial port is missing, does not answer, or holds another core.
    Board,
    /// A file or a folder could not be read or written.
    Io,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    /// A check failed.
    pub(crate) fn failed(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Check, message)
    }

    pub(crate) fn tool(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Tool, message)
    }

    pub(crate) fn board(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Board, message)
    }

    /// For `map_err`: "cannot `action` `path`: cause".
    pub(crate) fn io<'a>(action: &'a str, path: &'a Path) -> impl Fn(std::io::Error) -> Self + 'a {
        move |cause| Self::new(ErrorKind::Io, format!("cannot {action} {}: {cause}", path.display()))
    }

    /// For `map_err`, where the file is the user's input.
    pub(crate) fn unreadable(path: &Path) -> impl Fn(std::io::Error) -> Self + '_ {
        move |cause| Self::usage(format!("cannot read {}: {cause}", path.display()))
    }

    /// Puts the place where it happened in front of the message.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        self.message = format!("{place}: {}", self.message);
        self
    }

    /// Which kind it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// 2 for bad usage or input, 1 for a failed check or tool.
    pub(crate) fn exit_status(&self) -> u8 {
        if self.kind == ErrorKind::Usage { 2 } else { 1 }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
