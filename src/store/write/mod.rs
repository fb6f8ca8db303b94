//! How every save and export makes or replaces a file. A live folder and the databases have their own ways.
//!
//! A [`Target`] is a path that has been inspected, and that may be written. Its [`Draft`] holds the
//! new bytes on disk beside it, and then takes its place. [`write_file`] does all of that for one
//! file; an export inspects all its targets before it writes any.

mod draft;
mod held;
mod target;
#[cfg(test)]
mod tests;

pub use draft::{Draft, copy_rights, flush_folder};
pub use held::retry_while_held;
pub use target::{Contents, Target};

use super::{Cause, FileError, Progress, Stamp, resolve, version_control};
use std::path::Path;

/// Which existing file a write may replace. One that is empty, or that holds the same bytes, is
/// never in the way; a store, or a file that is write-protected, always is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overwrite {
    Nothing,
    /// A file of the same kind that has these contents: those that were read, or agreed to.
    Only(Stamp),
    SameKind,
    AnyKind,
}

/// Makes the file at `path` hold `contents`, durably. After an error it is as it was, unless the
/// error says otherwise.
pub fn write_file(
    path: &Path,
    contents: Contents,
    overwrite: Overwrite,
    progress: &Progress,
) -> Result<Stamp, FileError> {
    let write = || {
        if path.metadata().is_ok_and(|found| is_stream(&found)) {
            return Ok(std::fs::write(path, contents.bytes)?);
        }
        let resolved = resolve(path)?;
        version_control::refuse_within(&resolved)?;
        let target = Target::inspect(resolved, contents, overwrite == Overwrite::AnyKind)?;
        if target.is_identical() {
            return Ok(());
        }
        match (overwrite, target.holds_other_bytes()) {
            (Overwrite::Nothing, true) => return Err(Cause::Exists(target.stamp()?)),
            (Overwrite::Only(known), true) => match target.stamp()? {
                found if found != known => return Err(Cause::Changed(found)),
                _ => {}
            },
            _ => {}
        }
        Draft::write(&target, contents, progress)?.commit()?;
        flush_folder(target.path())
    };
    write().map(|()| Stamp::of(contents.bytes)).map_err(FileError::at(path))
}

/// A terminal or a pipe is written to, never replaced.
#[cfg(unix)]
fn is_stream(found: &std::fs::Metadata) -> bool {
    use std::os::unix::fs::FileTypeExt;
    found.file_type().is_fifo() || found.file_type().is_char_device()
}

#[cfg(not(unix))]
fn is_stream(found: &std::fs::Metadata) -> bool {
    !found.is_file() && !found.is_dir()
}
