//! Ctrl-C, `kill` or a closed terminal: stops the running tools and removes what is half made.

use crate::error::{Error, Result};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use tempfile::TempDir;

pub const SIGINT: usize = 2;
pub const SIGPIPE: usize = 13;
/// A shell reports a death by a signal as this plus its number.
pub const KILLED: usize = 128;
/// For the tools to be stopped, which takes milliseconds.
const PATIENCE: Duration = Duration::from_secs(3);

static WANTED: AtomicBool = AtomicBool::new(false);
/// The signal that ends the program, or 0.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static TOOLS: AtomicUsize = AtomicUsize::new(0);
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The library leaves signals alone; the command line turns this on.
pub fn catch() {
    WANTED.store(true, SeqCst);
}

#[cfg(feature = "cli")]
fn install_handler() {
    use signal_hook::consts::signal;
    use std::io::IsTerminal;
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| {
        let signals = [
            Some(signal::SIGINT),
            Some(signal::SIGTERM),
            // `nohup` leaves no terminal, and a handler would undo its work.
            #[cfg(unix)]
            io::stderr().is_terminal().then_some(signal::SIGHUP),
        ];
        for number in signals.into_iter().flatten() {
            // Without a handler the signal still ends the program.
            let _ = signal_hook::flag::register_usize(number, SIGNAL.clone(), number as usize);
        }
        std::thread::spawn(|| {
            while !is_stopping() {
                std::thread::sleep(Duration::from_millis(20));
            }
            stop(SIGINT);
        });
    });
}

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether the program is about to end.
pub fn is_stopping() -> bool {
    SIGNAL.load(SeqCst) != 0
}

/// Ends the program, if it catches signals, with the status of the one that came or else of this one.
pub fn stop(signal: usize) {
    if !WANTED.load(SeqCst) {
        return;
    }
    let signal = SIGNAL.compare_exchange(0, signal, SeqCst, SeqCst).err().unwrap_or(signal);
    let start = Instant::now();
    while TOOLS.load(SeqCst) > 0 && start.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(5));
    }
    // The lock is held to the end, so no other thread gets on to its next file.
    let paths = unfinished();
    for path in paths.iter() {
        // A compiler under a stopped tool may add a last file while its folder is emptied.
        let remove = || std::fs::remove_file(path).or_else(|_| std::fs::remove_dir_all(path));
        let _ = remove().or_else(|_| remove());
    }
    std::process::exit((KILLED + signal) as i32);
}

/// Makes a file or folder that a signal removes, until it is released.
pub fn claim<T: AsRef<Path>>(make: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    if !WANTED.load(SeqCst) {
        return make();
    }
    #[cfg(feature = "cli")]
    install_handler();
    let mut paths = unfinished();
    make().inspect(|made| paths.push(made.as_ref().to_owned()))
}

pub fn release(path: &Path) {
    unfinished().retain(|claimed| claimed != path);
}

/// A folder to work in, which goes when this is dropped or at a signal.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new(make: impl FnOnce() -> io::Result<TempDir>) -> io::Result<Self> {
        claim(make).map(Self)
    }

    /// In the system's temporary folder.
    pub fn temporary() -> Result<Self> {
        Self::new(tempfile::tempdir).map_err(Error::io("write to", &std::env::temp_dir()))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// Does the work in the folder, and keeps that for its logs if the work fails.
    pub fn keep_on_failure<T>(&mut self, work: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
        work(self.0.path()).inspect_err(|_| self.0.disable_cleanup(true))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        release(self.0.path());
    }
}

/// A tool at work. Its owner must stop it, and drop this, once [`is_stopping`].
pub struct Running(());

impl Running {
    pub fn start() -> Self {
        TOOLS.fetch_add(1, SeqCst);
        Self(())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        TOOLS.fetch_sub(1, SeqCst);
    }
}
