//! Everything that a user can ask of a client by name.

use super::{Client, EditError};
use crate::files::NodeKind;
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

impl Client {
    pub(crate) fn execute(&mut self, command: &Command) -> Result<(), EditError> {
        match command {
            Command::Insert(text, at) => self.insert(*at, text),
            Command::Type(text, at) => self.type_text(*at, text),
            Command::Delete(at, len) => self.delete(*at, *len),
            Command::Update(at, value) => self.update(*at, *value),
            Command::Undo => self.undo(),
            Command::Redo => self.redo(),
            Command::Create(path) => self.create(path, NodeKind::File).map(drop),
            Command::Mkdir(path) => self.create(path, NodeKind::Folder).map(drop),
            Command::Move(from, to) => self.move_to(self.find(from)?, to, None),
            Command::Remove(path) => self.remove(self.find(path)?),
            Command::Reorder(path, index) => self.reorder(self.find(path)?, *index),
            Command::Open(path) => self.open(self.find(path)?),
        }
    }
}
