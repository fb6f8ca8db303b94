//! Text files.

use super::disk::read_file;
use super::encoding::{decode, encode};
use super::{FileError, Progress, write_atomically};
use crate::files::{Content, Name, NodeId, Snapshot, TextFormat};
use std::path::Path;

pub const MAX_TEXT_BYTES: u64 = 256 << 20;

pub fn read_text(path: &Path, progress: &Progress) -> Result<(String, TextFormat), FileError> {
    read_file(path, MAX_TEXT_BYTES, progress).and_then(decode).map_err(FileError::at(path))
}

/// A new workspace whose one file, called `name`, holds the text at `path`.
pub fn import_text(
    path: &Path,
    name: Name,
    progress: &Progress,
) -> Result<(Snapshot, TextFormat), FileError> {
    let (text, format) = read_text(path, progress)?;
    let mut snapshot = Snapshot::default();
    snapshot.add(NodeId::ROOT, name, Content::text(text, format.clone()));
    Ok((snapshot, format))
}

pub fn write_text(
    path: &Path,
    text: &str,
    format: &TextFormat,
    progress: &Progress,
) -> Result<(), FileError> {
    write_atomically(path, &encode(text, format).map_err(FileError::at(path))?, progress)
}
