//! Signs of life on standard error while a long step runs.

use std::io::{IsTerminal, Write, stderr};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

static SHOWN: AtomicBool = AtomicBool::new(false);

/// The library is silent; the command line turns this on.
pub fn show() {
    SHOWN.store(true, Ordering::Relaxed);
}

/// Runs `work` under a label: a line with a running clock on a terminal, and a line every 15 s in a log.
pub fn step<T>(label: &str, work: impl FnOnce() -> T) -> T {
    if !SHOWN.load(Ordering::Relaxed) {
        return work();
    }
    let (start, terminal) = (Instant::now(), stderr().is_terminal());
    // A closed standard error is no reason to stop a build.
    let say = |text: String| drop(stderr().write_all(text.as_bytes()));
    let elapsed = || format!("{label} ... {} s", start.elapsed().as_secs());
    say(format!("{label} ...{}", if terminal { "" } else { "\n" }));
    let (done, waiting) = channel::<()>();
    let result = std::thread::scope(|scope| {
        scope.spawn(move || {
            let period = Duration::from_secs(if terminal { 1 } else { 15 });
            while waiting.recv_timeout(period) == Err(RecvTimeoutError::Timeout) {
                say(if terminal { format!("\r{}", elapsed()) } else { elapsed() + "\n" });
            }
        });
        let _done = done;
        work()
    });
    if terminal {
        say(format!("\r{}\n", elapsed()));
    }
    result
}
