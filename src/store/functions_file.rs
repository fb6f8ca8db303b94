//! Reading a user's own transformation functions.

use super::read::read_file;
use super::{Cause, EncodingChoice, FileError, Progress, decode};
use crate::lab::{FunctionSet, MAX_SOURCE_BYTES};
use std::path::{Path, PathBuf};

/// The text of the file of functions at `path`.
pub fn read_functions(path: &Path, progress: &Progress) -> Result<String, FileError> {
    // UTF-16 takes two bytes for each that the limit counts.
    let bytes = match read_file(path, 2 * MAX_SOURCE_BYTES as u64 + 2, progress) {
        Err(Cause::TooLarge(_)) => Err(Cause::invalid(crate::lab::FunctionFault::TooLarge)),
        read => read,
    };
    let decoded = bytes.and_then(|bytes| decode(bytes, EncodingChoice::exactly(None)));
    Ok(decoded.map_err(FileError::at(path))?.text)
}

/// The file of functions that the script at `script` means by `name`: the one beside the script or, if
/// only that exists, the one in the current folder.
pub fn functions_path(name: &str, script: &Path) -> PathBuf {
    let beside = script.parent().unwrap_or(Path::new("")).join(name);
    if !beside.exists() && Path::new(name).exists() { name.into() } else { beside }
}

/// The functions in the file at `path`, which go by `name`.
pub fn load_functions(name: &str, path: &Path) -> Result<FunctionSet, FileError> {
    let source = read_functions(path, &Progress::default())?;
    FunctionSet::compile(name, &source).map_err(Cause::invalid).map_err(FileError::at(path))
}
