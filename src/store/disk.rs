//! Reading a file within a limit, and writing one so that a failure leaves the old one whole.

use super::Progress;
use crate::sync::Inconsistent;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

const CHUNK: usize = 1 << 20;

#[derive(Debug, thiserror::Error)]
pub enum Cause {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("it is larger than the limit of {} MB", .0 >> 20)]
    TooLarge(u64),
    #[error("it is a binary file, not text")]
    Binary,
    #[error("it is marked as {0}, but is cut short or damaged")]
    Damaged(&'static str),
    #[error("{value:?} on line {line} does not exist in its encoding, {encoding}")]
    Unencodable { value: char, line: usize, encoding: &'static str },
    #[error("it is cut short: the session's end is missing")]
    Cut,
    #[error("it is not a session file that Cairn can read: {0}")]
    Syntax(String),
    #[error("it has session format version {0}, from a newer Cairn; this one reads version {1}")]
    Newer(u32, u32),
    #[error("the session is inconsistent: {0}")]
    Inconsistent(#[from] Inconsistent),
    #[error("{0}")]
    Other(String),
}

/// What went wrong, and with which file.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct FileError {
    pub path: PathBuf,
    pub cause: Cause,
}

impl FileError {
    /// For `map_err`.
    pub fn at<C: Into<Cause>>(path: &Path) -> impl Fn(C) -> Self {
        move |cause| Self { path: path.into(), cause: cause.into() }
    }
}

pub fn read_all(mut source: impl Read, limit: u64, progress: &Progress) -> Result<Vec<u8>, Cause> {
    let mut bytes = Vec::new();
    loop {
        match source.by_ref().take(CHUNK as u64).read_to_end(&mut bytes)? {
            0 => return Ok(bytes),
            _ if bytes.len() as u64 > limit => return Err(Cause::TooLarge(limit)),
            read => progress.advance(read as u64),
        }
    }
}

pub fn read_file(path: &Path, limit: u64, progress: &Progress) -> Result<Vec<u8>, Cause> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > limit {
        return Err(Cause::TooLarge(limit));
    }
    progress.start(size);
    read_all(file, limit, progress)
}

/// Writes beside `path`, flushes, and renames. An existing file keeps its permissions, and a link
/// keeps pointing where it did.
pub fn write_atomically(path: &Path, bytes: &[u8], progress: &Progress) -> Result<(), FileError> {
    replace(path, bytes, progress, true).map_err(FileError::at(path))
}

/// Without `durable`, the system flushes when it likes: far faster for thousands of files.
pub(super) fn replace(
    path: &Path,
    bytes: &[u8],
    progress: &Progress,
    durable: bool,
) -> io::Result<()> {
    let path = &fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe is written to, never replaced. A folder gives its own error.
        return fs::write(path, bytes);
    }
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new()
        .prefix(".cairn-")
        .make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    progress.start(bytes.len() as u64);
    for chunk in bytes.chunks(CHUNK) {
        draft.as_file_mut().write_all(chunk)?;
        progress.advance(chunk.len() as u64);
    }
    if durable {
        draft.as_file().sync_all()?;
    }
    draft.persist(path)?;
    if durable && cfg!(unix) {
        File::open(folder)?.sync_all()?;
    }
    Ok(())
}
