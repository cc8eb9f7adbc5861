//! Files that appear whole or not at all, and never in the place of an input.

use crate::error::{Error, Result};
use crate::interrupt;
use same_file::Handle;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use tempfile::TempPath;

static INPUTS: Mutex<Vec<Handle>> = Mutex::new(Vec::new());

/// What a regular file is known by under any name. To open a pipe would wait for its other end.
fn handle(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok()).flatten()
}

/// Keeps the program from writing to a file that it reads; `None` is standard input.
pub fn protect(input: Option<&Path>) -> Result<()> {
    let found = input.map_or_else(|| Handle::stdin().ok(), handle);
    let Some(found) = found.filter(|it| it.as_file().metadata().is_ok_and(|facts| facts.is_file())) else {
        return Ok(());
    };
    if Handle::stdout().is_ok_and(|stdout| stdout == found) {
        return Err(Error::usage("standard output goes to a file that is also an input; send it to another"));
    }
    INPUTS.lock().unwrap_or_else(PoisonError::into_inner).push(found);
    Ok(())
}

/// For a name that the program made up: a file that has it must be an earlier one of the kind, with this mark in it.
pub fn check_replaceable(path: &Path, mark: &str, kind: &str) -> Result<()> {
    let mut start = Vec::new();
    if path.is_file() {
        File::open(path)
            .and_then(|file| file.take(1 << 20).read_to_end(&mut start))
            .map_err(Error::io("read", path))?;
    }
    if start.is_empty() || String::from_utf8_lossy(&start).contains(mark) {
        return Ok(());
    }
    Err(Error::usage(format!("{} exists and is not {kind}; move it, or give another --out", path.display())))
}

/// A file that takes its place at [`Draft::commit`]; dropped or interrupted, it leaves nothing behind. A pipe, a device
/// or a file that the shell has opened is written to as it is.
pub struct Draft {
    pub file: File,
    pub path: PathBuf,
    /// Its own name, and the one to take.
    rename: Option<(TempPath, PathBuf)>,
}

impl Draft {
    pub fn new(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(Error::usage(format!("{} is a folder", path.display())));
        }
        let old = handle(path);
        if old.as_ref().is_some_and(|old| INPUTS.lock().unwrap_or_else(PoisonError::into_inner).contains(old)) {
            return Err(Error::usage(format!(
                "{} is an input, and would be lost; write to another file",
                path.display()
            )));
        }
        let stream = [Handle::stdout(), Handle::stderr()].into_iter().flatten().find(|it| Some(it) == old.as_ref());
        let is_descriptor = path.starts_with("/dev/fd") || path.starts_with("/proc");
        let opened = match stream {
            Some(stream) => stream.as_file().try_clone().map(|file| (file, None)),
            None if is_descriptor || (path.exists() && !path.is_file()) => {
                File::options().append(true).open(path).map(|file| (file, None))
            }
            None => {
                // A link is followed, so that the file is replaced and not the link.
                let target = path.canonicalize().unwrap_or(path.into());
                let folder = target.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
                fs::create_dir_all(folder).map_err(Error::io("create the folder", folder))?;
                stand_in(folder, &target).map(|(file, own)| (file, Some((own, target))))
            }
        };
        opened.map(|(file, rename)| Self { file, path: path.into(), rename }).map_err(Error::io("write", path))
    }

    pub fn commit(self) -> Result<()> {
        let Some((own, target)) = self.rename else { return Ok(()) };
        // Ctrl-C also ends the command that feeds this one, which looks like the end of its rows.
        if interrupt::is_stopping() {
            interrupt::stop(interrupt::SIGINT);
        }
        let claimed = own.to_path_buf();
        own.persist(target).map_err(|failure| Error::io("write", &self.path)(failure.error))?;
        interrupt::release(&claimed);
        Ok(())
    }

    /// Writes the rest, and commits.
    pub fn finish(mut self, contents: impl AsRef<[u8]>) -> Result<()> {
        self.write_all(contents.as_ref()).map_err(Error::io("write", &self.path))?;
        self.commit()
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// A new file in the folder, with the target's mode if it exists.
fn stand_in(folder: &Path, target: &Path) -> io::Result<(File, TempPath)> {
    let mode = target.metadata().ok().map(|facts| facts.permissions());
    if mode.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::Error::other("it is read-only"));
    }
    let mut builder = tempfile::Builder::new();
    // The default of 0600 would hide results from the rest of the team; the umask still applies.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let (file, own) = interrupt::claim(|| builder.tempfile_in(folder))?.into_parts();
    mode.map_or(Ok(()), |mode| file.set_permissions(mode))?;
    Ok((file, own))
}

pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    Draft::new(path)?.finish(contents)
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
