//! Text files.

use super::encoding::{Decoded, MAX_TEXT_BYTES, decode, encode};
use super::executable::is_executable;
use super::read::read_file;
use super::{
    Contents, EncodingChoice, FileError, FileKind, Note, Overwrite, Progress, Stamp, write_file,
};
use crate::files::{Attributes, NodeId, TextFormat, Workspace};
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

/// The attributes that the file at `path` starts with in a workspace.
pub fn attributes_of(path: &Path) -> Attributes {
    let executable = path.metadata().is_ok_and(|file| file.is_file() && is_executable(&file));
    Attributes { executable, format: None }
}

/// One file of a workspace, taken out to be written.
#[derive(Clone)]
pub struct TextFile {
    text: String,
    pub format: TextFormat,
    executable: bool,
}

impl TextFile {
    pub fn of(workspace: &Workspace, file: NodeId) -> Self {
        let (format, executable) = (workspace.format(file), workspace.is_executable(file));
        Self { text: workspace.text(file), format, executable }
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

    /// `bytes` are those from [`Self::encode`].
    pub(super) fn contents<'a>(&self, bytes: &'a [u8]) -> Contents<'a> {
        Contents { executable: self.executable, ..Contents::new(FileKind::Text, bytes) }
    }

    pub fn write(
        &self,
        path: &Path,
        overwrite: Overwrite,
        progress: &Progress,
    ) -> Result<(Stamp, Option<Note>), FileError> {
        let (bytes, note) = self.encode(path)?;
        Ok((write_file(path, self.contents(&bytes), overwrite, progress)?, note))
    }
}
