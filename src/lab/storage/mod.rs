//! The three ways in which the TTF paper and its slides store a document.
//!
//! [`Uncompacted`], [`Compacted`] and [`Delta`] each implement [`Storage`]. [`Models`] keeps one
//! document in all three.

mod compacted;
mod delta;
mod uncompacted;

pub use compacted::Compacted;
pub use delta::Delta;
pub use uncompacted::Uncompacted;

use super::events::cells_of;
use crate::sync::{Refusal, Server};
use crate::text::Document;
use crate::ttf::{Change, ClientId, ModelPos, ViewPos};

/// One stored item, for drawing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    /// `None` for the delta model's end marker.
    pub value: Option<char>,
    pub visible: bool,
    /// The position or the offset that is stored with it, counted from 1.
    pub number: Option<u32>,
}

pub trait Storage {
    /// Where the visible character `at` lies in the model. Past the last, it is the model's end.
    fn view_to_model(&self, at: ViewPos) -> ModelPos;
    fn insert(&mut self, at: ModelPos, value: char);
    /// Makes `at` a tombstone. It may be one already.
    fn delete(&mut self, at: ModelPos);
    /// Makes `at` show `value`. The paper has no such operation: undo and update need it.
    fn write(&mut self, at: ModelPos, value: char);
    fn entries(&self) -> Vec<Entry>;

    fn text(&self) -> String {
        self.entries()
            .iter()
            .filter(|entry| entry.visible)
            .filter_map(|entry| entry.value)
            .collect()
    }
}

/// One document in all three models, beside the editor's own.
pub struct Models {
    pub uncompacted: Uncompacted,
    pub compacted: Compacted,
    pub delta: Delta,
    /// The editor's document. It decides which characters show, and with which value, since the
    /// paper's models have no undo or update.
    pub document: Document,
}

impl Models {
    pub fn new(text: &str) -> Result<Self, Refusal> {
        let server = Server::new(text)?;
        let document =
            server.workspace().document(server.first_file()).cloned().unwrap_or_default();
        let (uncompacted, compacted, delta) = Default::default();
        let mut models = Self { uncompacted, compacted, delta, document };
        for storage in models.each() {
            (0..).zip(text.chars()).for_each(|(at, value)| storage.insert(ModelPos(at), value));
        }
        Ok(models)
    }

    fn each(&mut self) -> [&mut dyn Storage; 3] {
        [&mut self.uncompacted, &mut self.compacted, &mut self.delta]
    }

    pub fn apply(&mut self, change: &Change, author: ClientId) {
        self.document.apply(change, author, ClientId::NOBODY);
        for part in change.components() {
            let cells = cells_of(&self.document, part.at..part.at + part.op.len());
            for storage in self.each() {
                for (at, cell) in (part.at.0..).map(ModelPos).zip(&cells) {
                    match (part.op.is_insert(), cell.visible) {
                        (true, _) => storage.insert(at, cell.value),
                        (false, true) => storage.write(at, cell.value),
                        (false, false) => storage.delete(at),
                    }
                }
            }
        }
    }
}
