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
    step_after(Duration::ZERO, label, work)
}

/// As `step`, for work that is usually over at once: nothing is shown unless it is not.
pub fn step_if_slow<T>(label: &str, work: impl FnOnce() -> T) -> T {
    step_after(Duration::from_secs(5), label, work)
}

fn step_after<T>(delay: Duration, label: &str, work: impl FnOnce() -> T) -> T {
    if !SHOWN.load(Ordering::Relaxed) {
        return work();
    }
    let (start, terminal) = (Instant::now(), stderr().is_terminal());
    // A closed standard error is no reason to stop a build.
    let say = |text: String| drop(stderr().write_all(text.as_bytes()));
    let elapsed = || format!("{label} ... {} s", start.elapsed().as_secs());
    let open = || say(format!("{label} ...{}", if terminal { "" } else { "\n" }));
    if delay.is_zero() {
        open();
    }
    let (done, waiting) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let lasts = |time| waiting.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if !delay.is_zero() {
                if !lasts(delay) {
                    return;
                }
                open();
            }
            while lasts(Duration::from_secs(if terminal { 1 } else { 15 })) {
                say(if terminal { format!("\r{}", elapsed()) } else { elapsed() + "\n" });
            }
            if terminal {
                say(format!("\r{}\n", elapsed()));
            }
        });
        let _done = done;
        work()
    })
}
