//! Everything that a user can ask of a client by name.

use super::{Client, EditError};
use crate::files::NodeKind;
use crate::text::Side;
use crate::ttf::ViewPos;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    Insert(String, ViewPos),
    Type(String, ViewPos),
    Delete(ViewPos, u32),
    Update(ViewPos, char),
    Undo,
    Redo,
    Create(String),
    Mkdir(String),
    Move(String, String),
    Remove(String),
    /// The index counts from 0.
    Reorder(String, u32),
    Open(String),
}

impl Command {
    /// Whether it is about files and folders, and not about text.
    #[cfg(feature = "gui")]
    pub fn is_on_tree(&self) -> bool {
        self.end().is_none() && !matches!(self, Self::Undo | Self::Redo)
    }

    /// Where the text that it changes ends, once it has been carried out.
    fn end(&self) -> Option<ViewPos> {
        match self {
            Self::Insert(text, at) | Self::Type(text, at) => {
                Some(*at + text.chars().count() as u32)
            }
            Self::Delete(at, _) => Some(*at),
            Self::Update(at, _) => Some(*at + 1),
            _ => None,
        }
    }
}

impl Client {
    pub(crate) fn execute(&mut self, command: &Command) -> Result<(), EditError> {
        match command {
            Command::Insert(text, at) => self.insert(*at, text)?,
            Command::Type(text, at) => self.type_text(*at, text)?,
            Command::Delete(at, len) => self.delete(*at, *len)?,
            Command::Update(at, value) => self.update(*at, *value)?,
            Command::Undo | Command::Redo => {
                let place = self.take_back(*command == Command::Redo)?;
                self.note_edit(place);
            }
            Command::Create(path) => _ = self.create(path, NodeKind::File)?,
            Command::Mkdir(path) => _ = self.create(path, NodeKind::Folder)?,
            Command::Move(from, to) => self.move_to(self.find(from)?, to, None)?,
            Command::Remove(path) => self.remove(self.find(path)?)?,
            Command::Reorder(path, index) => self.reorder(self.find(path)?, *index)?,
            Command::Open(path) => self.open(self.find(path)?)?,
        }
        if let (Some(end), Some(document)) = (command.end(), self.document()) {
            self.note_edit(Some((self.open_file(), document.anchor(end, Side::Left))));
        }
        Ok(())
    }
}
