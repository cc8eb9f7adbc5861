//! Signs of life on standard error: a running line on a terminal, and a line every few seconds in a log.

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use std::io::{IsTerminal, Write, stderr, stdout};
use std::sync::OnceLock;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

const LOG_EVERY: Duration = Duration::from_secs(10);

static LINES: OnceLock<MultiProgress> = OnceLock::new();

/// The library is silent; the command line turns this on.
pub fn show() {
    LINES.get_or_init(MultiProgress::new);
}

/// Runs `work` under a label that stays.
pub fn step<T>(label: &str, work: impl FnOnce() -> T) -> T {
    let progress = Progress::passing(label);
    if progress.bar.is_hidden() {
        say(format!("{label} ..."));
        return work();
    }
    let result = work();
    say(format!("{label} ... {} s", progress.bar.elapsed().as_secs()));
    result
}

fn say(line: String) {
    // A closed standard error is no reason to stop a build.
    LINES.get().map(|lines| lines.suspend(|| writeln!(stderr(), "{line}")));
}

/// A line that goes when this is dropped. Short work leaves nothing in a log.
pub struct Progress {
    bar: ProgressBar,
    _logging: Sender<()>,
}

impl Progress {
    pub fn passing(label: &str) -> Self {
        Self::start(label, true)
    }

    /// For work that goes through a recording, and may print rows on the same terminal.
    pub fn through(label: &str) -> Self {
        Self::start(label, !stdout().is_terminal())
    }

    fn start(label: &str, may_draw: bool) -> Self {
        let style = ProgressStyle::with_template("{prefix} ... {elapsed}{msg}").expect("the template is good");
        let (bar, (sender, ended)) = (ProgressBar::hidden().with_style(style).with_prefix(label.to_owned()), channel());
        match LINES.get() {
            Some(lines) if may_draw && !lines.is_hidden() => {
                lines.add(bar.clone()).enable_steady_tick(Duration::from_millis(250));
            }
            // indicatif draws only on a terminal.
            Some(_) => {
                let bar = bar.clone();
                std::thread::spawn(move || {
                    while ended.recv_timeout(LOG_EVERY) == Err(RecvTimeoutError::Timeout) {
                        say(format!("{} ... {} s{}", bar.prefix(), bar.elapsed().as_secs(), bar.message()));
                    }
                });
            }
            None => {}
        }
        Self { bar, _logging: sender }
    }

    /// In subframes.
    pub fn reach(&self, done: u64, total: Option<u64>) {
        let total = total.map(|total| format!(" of {total}")).unwrap_or_default();
        self.bar.set_message(format!(", at {done}{total} ms"));
    }
}
