//! Ctrl-C: stops the running tools and removes what is half made.

use crate::error::{Error, Result};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use tempfile::TempDir;

/// What a shell reports for a death by SIGINT.
pub const EXIT_STATUS: i32 = 130;
/// For the tools to be stopped, which takes milliseconds.
const PATIENCE: Duration = Duration::from_secs(3);

static WANTED: AtomicBool = AtomicBool::new(false);
static STOPPING: AtomicBool = AtomicBool::new(false);
static TOOLS: AtomicUsize = AtomicUsize::new(0);
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The library leaves signals alone; the command line turns this on.
pub fn catch() {
    WANTED.store(true, SeqCst);
}

#[cfg(feature = "cli")]
fn install_handler() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    // Without a handler Ctrl-C still ends the program.
    ONCE.call_once(|| drop(ctrlc::set_handler(stop)));
}

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether the program is about to end.
pub fn is_stopping() -> bool {
    STOPPING.load(SeqCst)
}

/// Ends the program as Ctrl-C does, if it catches that. The signal may reach a tool before it reaches us.
pub fn stop() {
    if !WANTED.load(SeqCst) {
        return;
    }
    STOPPING.store(true, SeqCst);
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
    std::process::exit(EXIT_STATUS);
}

/// Makes a file or folder that Ctrl-C removes, until it is released.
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

/// A folder to work in, which goes when this is dropped or at Ctrl-C.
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
