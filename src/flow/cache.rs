//! Keeps what the tools made, by a hash of all that went into it. Any whole entry may be deleted.

use crate::error::{Error, Result};
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};

/// Part of every key. Raise it when an entry's contents change for the same inputs.
const VERSION: &[u8] = b"1";

fn root() -> PathBuf {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let user = || variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    variable("HARQ_CACHE").or_else(|| Some(user()?.join("harq-hdl"))).unwrap_or_else(|| "build/cache".into())
}

/// The folder that `fill` makes for these inputs. It appears only once complete; a failed one keeps its logs.
pub fn folder(kind: &str, inputs: &[&[u8]], fill: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
    let mut hash = Sha256::new_with_prefix(VERSION);
    for input in inputs {
        hash.update((input.len() as u64).to_le_bytes());
        hash.update(input);
    }
    let root = root();
    let root = std::path::absolute(&root).map_err(Error::io("find", &root))?;
    let entry = root.join(format!("{kind}-{:.24x}", hash.finalize()));
    if entry.is_dir() {
        return Ok(entry);
    }
    let advise =
        |cause| Error::failed(format!("cannot write to {}: {cause}; set HARQ_CACHE to another folder", root.display()));
    std::fs::create_dir_all(&root).map_err(advise)?;
    // A second process that wants the same entry waits for it. Without locks it merely makes it again.
    let turn = std::fs::File::create(entry.with_extension("lock")).map_err(advise)?;
    if turn.lock().is_ok() && entry.is_dir() {
        return Ok(entry);
    }
    let work = tempfile::Builder::new().prefix("unfinished-").tempdir_in(&root).map_err(advise)?;
    if let Err(error) = fill(work.path()) {
        let _ = work.keep();
        return Err(error);
    }
    match std::fs::rename(work.path(), &entry) {
        // Another process may have made the same entry meanwhile.
        Err(cause) if !entry.is_dir() => Err(advise(cause)),
        _ => Ok(entry),
    }
}
