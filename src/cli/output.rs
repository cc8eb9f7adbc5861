//! Standard output and standard error, without the panic that `println!` has for a closed pipe.

use crate::error::{Error, Result};
use crate::interrupt;
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

/// A line of the command's result.
pub fn say(line: impl Display) -> Result<()> {
    writeln!(io::stdout(), "{line}").map_err(unwritable)
}

/// A line for the person at the terminal.
pub fn note(line: impl Display) {
    // There is nowhere left to report a failure to.
    let _ = writeln!(io::stderr(), "{line}");
}

pub fn unwritable(cause: io::Error) -> Error {
    // The reader, such as `head`, has all that it wants: end quietly, with the status of a death by SIGPIPE.
    if cause.kind() == ErrorKind::BrokenPipe {
        interrupt::stop(interrupt::SIGPIPE);
    }
    Error::new(crate::ErrorKind::Io, format!("cannot write to standard output: {cause}"))
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}
