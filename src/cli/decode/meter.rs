//! How far a command has come in a recording, on standard error.

use std::io::{IsTerminal, Write, stderr, stdout};
use std::time::{Duration, Instant};

/// A line that is rewritten on a terminal, and one every few seconds elsewhere. Short runs show nothing.
pub struct Meter {
    label: &'static str,
    subframes: Option<u64>,
    rewrites: bool,
    last: Instant,
    shown: bool,
}

impl Meter {
    pub fn new(label: &'static str, subframes: Option<u64>) -> Self {
        // Rows on the same terminal would run into a line that has no end.
        let rewrites = stderr().is_terminal() && !stdout().is_terminal();
        Self { label, subframes, rewrites, last: Instant::now(), shown: false }
    }

    pub fn show(&mut self, done: u64) {
        if self.last.elapsed() >= Duration::from_millis(if self.rewrites { 500 } else { 5000 }) {
            let total = self.subframes.map(|all| format!(" of {all}, {} %", 100 * done.min(all) / all.max(1)));
            let [before, after] = if self.rewrites { ["\r", ""] } else { ["", "\n"] };
            say(&format!("{before}{} ... {done} ms{}{after}", self.label, total.unwrap_or_default()));
            (self.last, self.shown) = (Instant::now(), true);
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        if self.rewrites && self.shown {
            say("\r\x1b[K");
        }
    }
}

fn say(text: &str) {
    // A closed standard error is no reason to stop.
    let _ = stderr().write_all(text.as_bytes());
}
