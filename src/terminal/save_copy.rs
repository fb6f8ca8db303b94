//! Saving a copy of the open file from the terminal.

use crate::store::{Cause, Overwrite, Progress, TextFile, expand_typed_path};
use crate::sync::Client;
use std::path::PathBuf;

/// Where to write, and what the user has allowed so far.
#[derive(Clone)]
pub struct SaveCopy {
    path: PathBuf,
    overwrite: Overwrite,
    utf8: bool,
}

pub enum Saved {
    /// The save has ended, with this message.
    Message(String),
    /// A question, and what to try if the answer is yes.
    Question(String, SaveCopy),
}

impl SaveCopy {
    pub fn to(typed: &str) -> Self {
        Self { path: expand_typed_path(typed), overwrite: Overwrite::Nothing, utf8: false }
    }

    pub fn write(self, client: &Client) -> Saved {
        let text = TextFile::of(client.workspace(), client.open_file()).converted(self.utf8);
        match text.write(&self.path, self.overwrite, &Progress::default()) {
            Ok((_, Some(note))) => Saved::Message(format!("saved {note}")),
            Ok((_, None)) => Saved::Message(format!("saved {}", self.path.display())),
            Err(error) => match error.cause {
                Cause::Exists(found) | Cause::Changed(found) => Saved::Question(
                    format!("Replace it? {error}"),
                    Self { overwrite: Overwrite::Only(found), ..self },
                ),
                _ if error.cause.is_about_encoding() => Saved::Question(
                    format!("Write UTF-8? {}", error.cause),
                    Self { utf8: true, ..self },
                ),
                _ => Saved::Message(format!("not saved: {error}")),
            },
        }
    }
}
