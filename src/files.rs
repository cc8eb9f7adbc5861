//! Files that appear whole or not at all.

use crate::error::{Error, Result};
use crate::interrupt;
use std::fs;
use std::io::Write;
use std::path::Path;
use tempfile::NamedTempFile;

/// A file beside `path` that [`commit`] renames to it; dropped or interrupted, it leaves nothing behind.
pub fn draft(path: &Path) -> Result<NamedTempFile> {
    let folder = path.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder).map_err(Error::io("create the folder", folder))?;
    let mut builder = tempfile::Builder::new();
    // The default of 0600 would hide results from the rest of the team; the umask still applies.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    interrupt::claim(|| builder.tempfile_in(folder)).map_err(Error::io("write", path))
}

pub fn commit(draft: NamedTempFile, path: &Path) -> Result<()> {
    interrupt::release(draft.path());
    draft.persist(path).map(drop).map_err(|e| Error::io("write", path)(e.error))
}

pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let mut file = draft(path)?;
    file.write_all(contents.as_ref()).map_err(Error::io("write", path))?;
    commit(file, path)
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).map_err(Error::io("read", path))
}

pub fn read_text(path: &Path) -> Result<String> {
    Ok(String::from_utf8_lossy(&read(path)?).into_owned())
}

pub fn copy(from: &Path, to: &Path) -> Result<()> {
    write(to, read(from)?)
}
