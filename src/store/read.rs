//! Reading a file within a limit.

use super::{Cause, Progress, database};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// How much is read or written between two reports of progress.
pub const CHUNK: usize = 1 << 20;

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
    if database::is_open_here(path) {
        return Err(Cause::Binary);
    }
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > limit {
        return Err(Cause::TooLarge(limit));
    }
    progress.start(size);
    read_all(file, limit, progress)
}
