//! The app's small files, in RON. One that cannot be read counts as missing.

use super::{
    Contents, EncodingChoice, FileError, FileKind, Overwrite, Progress, private_folder, read_text,
    write_file,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::path::Path;

pub fn read<T: DeserializeOwned>(path: &Path) -> Option<T> {
    let (read, _) = read_text(path, EncodingChoice::Guess, &Progress::default()).ok()?;
    ron::from_str(&read.text).ok()
}

/// Its folder is made for its owner alone, if it is missing.
pub fn write(path: &Path, value: &impl Serialize) -> Result<(), FileError> {
    let text = ron::ser::to_string_pretty(value, Default::default()).map_err(std::io::Error::other);
    let text = text.map_err(FileError::at(path))?;
    path.parent().map(private_folder).transpose()?;
    let contents = Contents::new(FileKind::Text, text.as_bytes());
    write_file(path, contents, Overwrite::AnyKind, &Progress::default()).map(drop)
}
