//! Keeps what the tools made, by a hash of all that went into it. Any whole entry may be deleted.

use crate::error::{Error, Result};
use crate::interrupt::Scratch;
use sha2::{Digest, Sha256};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

/// Part of every key. Raise it when an entry's contents change for the same inputs.
const VERSION: &[u8] = b"1";

fn root() -> PathBuf {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let user = || variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    variable("HARQ_CACHE").or_else(|| Some(user()?.join("harq-hdl"))).unwrap_or_else(|| "build/cache".into())
}

/// The folder that `fill` makes for these inputs. It appears only once complete; a failed one keeps its logs until
/// the next attempt.
pub fn folder(kind: &str, inputs: &[&[u8]], fill: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
    let mut hash = Sha256::new_with_prefix(VERSION);
    for input in inputs {
        hash.update((input.len() as u64).to_le_bytes());
        hash.update(input);
    }
    let root = root();
    let root = std::path::absolute(&root).map_err(Error::io("find", &root))?;
    let name = format!("{kind}-{:.24x}", hash.finalize());
    let entry = root.join(&name);
    if entry.is_dir() {
        return Ok(entry);
    }
    let advise = |cause| {
        Error::new(
            crate::ErrorKind::Io,
            format!("cannot write to {}: {cause}; set HARQ_CACHE to another folder", root.display()),
        )
    };
    std::fs::create_dir_all(&root).map_err(advise)?;
    // A second process that wants the same entry waits for it. Without locks it merely makes it again.
    let turn = std::fs::File::create(entry.with_extension("lock")).map_err(advise)?;
    let alone = turn.lock().is_ok();
    if alone && entry.is_dir() {
        return Ok(entry);
    }
    // Under the lock, a folder of this name is what a failed or killed attempt left.
    let name = format!("unfinished-{name}");
    let fixed =
        alone && std::fs::remove_dir_all(root.join(&name)).err().is_none_or(|e| e.kind() == ErrorKind::NotFound);
    let make = || tempfile::Builder::new().prefix(&name).rand_bytes(if fixed { 0 } else { 6 }).tempdir_in(&root);
    let mut work = Scratch::new(make).map_err(advise)?;
    work.keep_on_failure(fill)?;
    match std::fs::rename(work.path(), &entry) {
        // Another process may have made the same entry meanwhile.
        Err(cause) if !entry.is_dir() => Err(advise(cause)),
        _ => Ok(entry),
    }
}
