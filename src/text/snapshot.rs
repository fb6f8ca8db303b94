//! A document as plain data, for files and for clients that join.

use super::document::{Document, RunState, model};
use super::hiders::Hiders;
use super::updates::{CharUpdates, Write};
use super::{ChangeError, CharId, Span};
use crate::ttf::{ClientId, Inserted, ModelPos};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Part of a model. The first field is its author.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stretch {
    Text(ClientId, Inserted),
    /// Deleted text, and the clients that hide it.
    Hidden(ClientId, Inserted, Vec<ClientId>),
    /// One character as it was first written, the clients that hide it, and its updates.
    Updated(ClientId, char, Vec<ClientId>, Vec<Write>),
    /// This many tombstones, whose text was dropped.
    Gone(u32),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct TextSnapshot(pub Vec<Stretch>);

impl TextSnapshot {
    /// A starting text.
    pub fn plain(text: String) -> Self {
        let stretch = (!text.is_empty()).then(|| Stretch::Text(ClientId::NOBODY, text.into()));
        Self(stretch.into_iter().collect())
    }

    /// What is left of the starting text: each character, deleted or not, as it was first written.
    pub fn starting_text(&self) -> impl Iterator<Item = (ModelPos, char)> {
        let mut at = ModelPos(0);
        self.0.iter().flat_map(move |stretch| {
            let (author, text, updated, gone) = match stretch {
                Stretch::Text(author, text) | Stretch::Hidden(author, text, _) => {
                    (*author, text.as_str(), None, 0)
                }
                Stretch::Updated(author, value, ..) => (*author, "", Some(*value), 0),
                Stretch::Gone(len) => (ClientId::NOBODY, "", None, *len),
            };
            let (start, chars) = (at, text.chars().chain(updated));
            at = at + gone + chars.clone().count() as u32;
            (start.0..).map(ModelPos).zip(chars).take_while(move |_| author == ClientId::NOBODY)
        })
    }

    fn push(&mut self, next: Stretch) {
        use Stretch::{Gone, Hidden, Text};
        match (self.0.last_mut(), &next) {
            (Some(Text(a, text)), Text(b, more)) if a == b => text.push(more.as_str(), more.len()),
            (Some(Hidden(a, text, x)), Hidden(b, more, y)) if a == b && x == y => {
                text.push(more.as_str(), more.len());
            }
            (Some(Gone(len)), Gone(more)) => *len += more,
            _ => self.0.push(next),
        }
    }
}

impl Document {
    /// The document that `snapshot` describes. Each character's id is its model position.
    pub fn restore(snapshot: &TextSnapshot) -> Result<Self, ChangeError> {
        let mut document = Self::default();
        for stretch in &snapshot.0 {
            match stretch {
                Stretch::Text(author, text) => document.append(*author, text, &[])?,
                Stretch::Hidden(author, text, by) => document.append(*author, text, by)?,
                Stretch::Updated(author, value, by, writes) => {
                    document.append(*author, &(*value).into(), by)?;
                    let place = document.tree.seek(model, document.model_len() - 1);
                    document.change_updates(place, 0, |all| {
                        *all = CharUpdates::from_writes(writes.clone())
                    });
                }
                Stretch::Gone(len) => document.append_compacted(*len)?,
            }
        }
        Ok(document)
    }

    fn append(
        &mut self,
        author: ClientId,
        text: &Inserted,
        by: &[ClientId],
    ) -> Result<(), ChangeError> {
        if !self.has_room_for(text.as_str()) {
            return Err(ChangeError::OutOfRange);
        }
        let (hiders, flags) = (self.hiders.intern(by.to_vec()), 0);
        let end = self.after(model, self.model_len());
        self.insert_shared(end, text, RunState { author, hiders, flags });
        Ok(())
    }

    fn append_compacted(&mut self, len: u32) -> Result<(), ChangeError> {
        if len == 0 || len as usize > self.room() {
            return Err(ChangeError::OutOfRange);
        }
        let (pos, offset) = self.after(model, self.model_len());
        let (author, hiders, flags) = (ClientId::NOBODY, Hiders::COMPACTED, 0);
        let run = self.next_run(RunState { author, hiders, flags }, len, (self.buffer.end(), 0), 0);
        self.tree.insert(pos, offset, run, &self.buffer);
        Ok(())
    }

    /// The whole model. Pending edits are included, and are not marked as pending. O(n).
    pub fn snapshot(&self) -> TextSnapshot {
        let is_unedited = self.len() == self.model_len() && self.updates.is_empty();
        if let Some(text) =
            self.buffer.only_first().filter(|text| is_unedited && text.len() == self.len())
        {
            let author = self.tree.run(self.tree.seek(model, 0).0).author;
            return TextSnapshot(vec![Stretch::Text(author, text.clone())]);
        }
        self.compacted(&[Span::new(0, self.next_id)]).0
    }

    /// A snapshot without deleted text or old updates, except those of the characters in `needed`.
    /// Also returns the characters that lost something.
    pub fn compacted(&self, needed: &[Span]) -> (TextSnapshot, Vec<Span>) {
        let needed = merged(needed);
        let (mut snapshot, mut lost) = (TextSnapshot::default(), Vec::new());
        let mut at = 0;
        while at < self.model_len() {
            let (pos, offset) = self.tree.seek(model, at);
            let mut run = *self.tree.run(pos);
            if offset > 0 {
                run = run.split(offset, &self.buffer).1;
            }
            let id = CharId(run.id);
            let covering = needed.range(..=id).next_back().filter(|(_, end)| id < **end);
            let next = needed.range(id..).next().map(|(start, _)| start);
            let edge = covering.map(|(_, end)| end).or(next);
            if let Some(len) = edge.map(|edge| edge.0 - id.0).filter(|&len| len < run.len) {
                run = run.split(len, &self.buffer).0;
            }
            at += run.len;

            let writes = self.updates.get(&run.id).map(|all| &all.writes);
            let writes = writes.filter(|writes| !writes.is_empty());
            let keep = covering.is_some();
            let compacted = run.hiders == Hiders::COMPACTED;
            if !keep && !compacted && (!run.is_visible() || writes.is_some()) {
                lost.push(Span::new(run.id, run.len));
            }
            let by = || self.hiders.members(run.hiders).collect();
            let (author, text) = self.shown(&run, 0);
            snapshot.push(match (writes, run.text(&self.buffer).chars().next()) {
                (Some(all), Some(first)) if keep => {
                    Stretch::Updated(run.author, first, by(), all.clone())
                }
                _ if run.is_visible() => Stretch::Text(author, text.into()),
                _ if keep && !compacted => Stretch::Hidden(author, text.into(), by()),
                _ => Stretch::Gone(run.len),
            });
        }
        (snapshot, lost)
    }
}

/// The starts and ends of the union of `spans`.
fn merged(spans: &[Span]) -> BTreeMap<CharId, CharId> {
    let mut spans = spans.to_vec();
    spans.sort_unstable_by_key(|span| span.start);
    let mut union: BTreeMap<CharId, CharId> = BTreeMap::new();
    for span in spans.into_iter().filter(|span| span.len > 0) {
        match union.last_entry().filter(|last| span.start <= *last.get()) {
            Some(mut last) => *last.get_mut() = span.end().max(*last.get()),
            None => _ = union.insert(span.start, span.end()),
        }
    }
    union
}
