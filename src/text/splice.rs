//! What a change from the server does to the visible text.

use super::Anchor;
use super::document::{Document, shared};
use crate::ttf::{Change, ClientId, Component, ViewPos};

/// One replacement in a text. Its position counts the splices before it as made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Splice {
    /// Where it starts.
    pub at: ViewPos,
    /// How many characters it removes.
    pub deleted: u32,
    /// What it puts in their place.
    pub inserted: String,
}

impl Document {
    /// [`Self::apply`], which also adds to `splices` what becomes of the view.
    pub fn apply_noting(
        &mut self,
        change: &Change,
        author: ClientId,
        owner: ClientId,
        splices: &mut Vec<Splice>,
    ) -> Anchor {
        let mut end = Anchor::Start;
        for Component { at, op } in change.components() {
            let mut done = 0;
            while done < op.len() {
                // The characters of one run are all visible or all hidden, so a mark goes run by run.
                let (mut len, mut old) = (op.len() - done, String::new());
                if !op.is_insert() {
                    let piece = self.piece(self.tree.seek(shared, at.0 + done), len);
                    (len, old) = (piece.len, if piece.visible { piece.text.into() } else { old });
                }
                let Ok(part) = Change::single(*at + done, op.resized(len)) else { return end };
                end = self.apply(&part, author, owner);
                done += len;
                let (from, to) =
                    (self.model_to_view(self.resolve_model(end) - len), self.resolve(end));
                let (deleted, inserted) = (old.chars().count() as u32, self.slice(from..to));
                splices.extend((inserted != old).then_some(Splice { at: from, deleted, inserted }));
            }
        }
        end
    }
}
