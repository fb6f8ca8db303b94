//! Text files.

use super::encoding::{Decoded, MAX_TEXT_BYTES, decode, encode};
use super::read::read_file;
use super::{
    Contents, EncodingChoice, FileError, FileKind, Note, Overwrite, Progress, Stamp, write_file,
};
use crate::files::{NodeId, TextFormat, Workspace};
use std::path::Path;

pub fn read_text(
    path: &Path,
    choice: EncodingChoice,
    progress: &Progress,
) -> Result<(Decoded, Stamp), FileError> {
    let bytes = read_file(path, MAX_TEXT_BYTES, progress).map_err(FileError::at(path))?;
    let stamp = Stamp::of(&bytes);
    Ok((decode(bytes, choice).map_err(FileError::at(path))?, stamp))
}

/// One file of a workspace, taken out to be written.
#[derive(Clone)]
pub struct TextFile {
    text: String,
    pub format: TextFormat,
}

impl TextFile {
    pub fn of(workspace: &Workspace, file: NodeId) -> Self {
        Self { text: workspace.text(file), format: workspace.format(file) }
    }

    /// With `utf8`, it keeps its line ends but not its encoding.
    pub fn converted(self, utf8: bool) -> Self {
        if utf8 { Self { format: self.format.as_utf8(), ..self } } else { self }
    }

    /// Its bytes, and what the user must be told once they are written at `path`.
    pub(super) fn encode(&self, path: &Path) -> Result<(Vec<u8>, Option<Note>), FileError> {
        let encoded = encode(&self.text, &self.format).map_err(FileError::at(path))?;
        Ok((encoded.bytes, encoded.remark.map(|remark| Note::new(path, remark))))
    }

    pub fn write(
        &self,
        path: &Path,
        overwrite: Overwrite,
        progress: &Progress,
    ) -> Result<(Stamp, Option<Note>), FileError> {
        let (bytes, note) = self.encode(path)?;
        Ok((write_file(path, Contents::new(FileKind::Text, &bytes), overwrite, progress)?, note))
    }
}
