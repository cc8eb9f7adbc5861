//! Ctrl-C: stops the running tools and removes what is half made.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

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

/// A file or folder of ours that Ctrl-C removes, for as long as this lives.
pub struct Unfinished(PathBuf);

impl Unfinished {
    pub fn new(path: &Path) -> Self {
        static HANDLER: Once = Once::new();
        if WANTED.load(SeqCst) {
            // Without a handler Ctrl-C still ends the program.
            HANDLER.call_once(|| drop(ctrlc::set_handler(stop)));
        }
        unfinished().push(path.to_owned());
        Self(path.to_owned())
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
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
