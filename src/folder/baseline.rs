//! What a copy outside Cairn holds of a document: a file on disk, or an editor's buffer.
//!
//! Such a copy lags behind the document. Its baseline knows the id of each of its characters, so an edit
//! to it can be made on the document as it is now, whatever has arrived in between.

use crate::files::{Edit, Invalid, NodeId};
use crate::sync::Client;
use crate::text::{Anchor, CharId, Document, Replacement, Span, diff};
use crate::ttf::{Builder, ClientId, ModelPos, Op, ViewPos};
use std::ops::Range;
use str_indices::chars::{count, to_byte_idx};

#[derive(Clone, Default)]
pub struct Baseline {
    text: String,
    parts: Vec<Part>,
}

/// Characters with consecutive ids, or ones that have none in the document.
#[derive(Clone, Copy)]
struct Part {
    start: Option<CharId>,
    len: u32,
}

/// A replacement in a baseline, with the ids of what it inserts.
#[derive(Clone)]
pub struct Patch {
    pub replacement: Replacement,
    parts: Vec<Part>,
}

/// Characters of a baseline that lie side by side in the model.
struct Located {
    own: u32,
    at: ModelPos,
    len: u32,
}

/// Where a baseline and the view differ.
struct Gap {
    own: Range<u32>,
    own_bytes: Range<usize>,
    view: Range<ViewPos>,
}

impl Patch {
    /// For text that the document does not have.
    pub fn unplaced(replacement: Replacement) -> Self {
        let parts = vec![Part { start: None, len: count(&replacement.inserted) as u32 }];
        Self { replacement, parts }
    }
}

fn parts_of(document: &Document, view: Range<ViewPos>) -> Vec<Part> {
    let spans = document.pieces(view).flat_map(|piece| document.spans_at(piece.at, piece.len));
    spans.map(|Span { start, len }| Part { start: Some(start), len }).collect()
}

/// Finds the bytes of character positions that never go down.
#[derive(Default)]
struct ByteCursor {
    at: u32,
    byte: usize,
}

impl ByteCursor {
    fn seek(&mut self, text: &str, to: u32) -> usize {
        self.byte += to_byte_idx(&text[self.byte..], to.saturating_sub(self.at) as usize);
        self.at = self.at.max(to);
        self.byte
    }
}

impl Baseline {
    /// A copy that holds the present view.
    pub fn of_view(document: &Document) -> Self {
        let parts = parts_of(document, ViewPos(0)..ViewPos(document.len()));
        Self { text: document.text(), parts }
    }

    /// A copy of which only the text is known. A diff finds its characters in the document.
    pub fn of_text(document: &Document, text: &str) -> Self {
        let view = Self::of_view(document);
        let replacements = diff(&view.text, text);
        view.with(replacements)
    }

    /// This baseline after `replacements` that were not made on the document.
    pub fn with(mut self, replacements: Vec<Replacement>) -> Self {
        self.apply(&replacements.into_iter().map(Patch::unplaced).collect::<Vec<_>>());
        self
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn apply(&mut self, patches: &[Patch]) {
        if patches.is_empty() {
            return;
        }
        let (old, mut bytes) = (std::mem::take(self), ByteCursor::default());
        let mut rest: Vec<_> = old.parts.into_iter().rev().collect();
        for Patch { replacement: Replacement { at, deleted, inserted }, parts } in patches {
            let (from, kept) = (bytes.byte, at.0.saturating_sub(bytes.at));
            self.text.extend([&old.text[from..bytes.seek(&old.text, at.0)], inserted]);
            bytes.seek(&old.text, at.0.saturating_add(*deleted));
            take_parts(&mut rest, kept, |part| self.push(part));
            take_parts(&mut rest, *deleted, drop);
            parts.iter().for_each(|&part| self.push(part));
        }
        self.text.push_str(&old.text[bytes.byte..]);
        take_parts(&mut rest, u32::MAX, |part| self.push(part));
    }

    fn push(&mut self, part: Part) {
        match self.parts.last_mut() {
            _ if part.len == 0 => {}
            Some(last) if last.start.map(|id| CharId(id.0 + last.len)) == part.start => {
                last.len += part.len;
            }
            _ => self.parts.push(part),
        }
    }

    fn locate(&self, document: &Document) -> Vec<Located> {
        let (mut located, mut next) = (Vec::new(), 0);
        for &Part { start, len } in &self.parts {
            let mut own = next;
            for (at, len) in
                start.map(|start| document.ranges_of(Span { start, len })).unwrap_or_default()
            {
                located.push(Located { own, at, len });
                own += len;
            }
            next += len;
        }
        located
    }

    fn gaps(&self, document: &Document) -> Vec<Gap> {
        let (mut gaps, mut bytes) = (Vec::new(), ByteCursor::default());
        let mut matched = (0, 0, ViewPos(0));
        let mut close_gap = |from: (u32, usize, ViewPos), to: (u32, usize, ViewPos)| {
            let gap = Gap { own: from.0..to.0, own_bytes: from.1..to.1, view: from.2..to.2 };
            gaps.extend((from != to).then_some(gap));
        };
        for Located { own, at, len } in self.locate(document) {
            for piece in document.model_pieces(at..at + len).filter(|piece| piece.visible) {
                let own = own + (piece.at - at);
                let (start, end) =
                    (bytes.seek(&self.text, own), bytes.seek(&self.text, own + piece.len));
                // An updated character has its old id and another value.
                if self.text[start..end] == *piece.text {
                    close_gap(matched, (own, start, piece.view));
                    matched = (own + piece.len, end, piece.view + piece.len);
                }
            }
        }
        let len = self.parts.iter().map(|part| part.len).sum();
        close_gap(matched, (len, self.text.len(), ViewPos(document.len())));
        gaps
    }

    /// What brings this copy up to the present view.
    pub fn patches(&self, document: &Document) -> Vec<Patch> {
        let patch = |Gap { own, view, .. }| {
            let (at, deleted) = (ViewPos(own.start), own.end - own.start);
            let replacement = Replacement { at, deleted, inserted: document.slice(view.clone()) };
            Patch { replacement, parts: parts_of(document, view) }
        };
        self.gaps(document).into_iter().map(patch).collect()
    }

    /// What turns the present view into this copy. It is short, so a baseline is stored in this form.
    pub fn difference(&self, document: &Document) -> Vec<Replacement> {
        let replacement = |Gap { own_bytes, view, .. }| Replacement {
            at: view.start,
            deleted: view.end - view.start,
            inserted: self.text[own_bytes].into(),
        };
        self.gaps(document).into_iter().map(replacement).collect()
    }

    /// The gap in the document that a position in this copy stands for.
    pub fn anchor(&self, at: ViewPos) -> Anchor {
        let (mut anchor, mut left) = (Anchor::Start, at.0);
        for part in &self.parts {
            let len = part.len.min(left);
            if let Some(start) = part.start.filter(|_| len > 0) {
                anchor = Anchor::After(Span { start, len }.last());
            }
            left -= len;
        }
        anchor
    }

    /// Makes `replacements`, which count in this copy, on it and on `file` as `client`'s own edit.
    /// Returns the characters that this deleted from the document, with their authors.
    pub fn edit(
        &mut self,
        client: &mut Client,
        file: NodeId,
        replacements: Vec<Replacement>,
    ) -> Result<Vec<(Span, ClientId)>, Invalid> {
        let document = client.workspace().document(file).ok_or(Invalid::NoSuchNode)?;
        let (located, mut bytes) = (self.locate(document), ByteCursor::default());
        let (mut change, mut patches, mut deleted) = (Builder::default(), Vec::new(), Vec::new());
        let (mut inserted, mut reached) = (0, ModelPos(0));
        for replacement in replacements {
            let (from, to) = (replacement.at.0, replacement.at.0 + replacement.deleted);
            let (before, after) =
                located.split_at(located.partition_point(|it| it.own + it.len <= from));
            let start_of = |it: &Located| it.at + from.saturating_sub(it.own);
            let right = after.first().map_or(ModelPos(document.model_len()), start_of);
            let left = match after.first() {
                Some(around) if around.own < from => right,
                _ => before.last().map_or(ModelPos(0), |it| it.at + it.len),
            };
            let earlier = &self.text[..bytes.seek(&self.text, from)];
            let starts_line = earlier.is_empty() || earlier.ends_with('\n');
            reached =
                reached.max(if starts_line { after_lines(document, left..right) } else { left });

            let len = count(&replacement.inserted) as u32;
            if len > 0 {
                change.insert(reached + inserted, &replacement.inserted, len);
            }
            let start = Some(CharId(document.next_id().0 + inserted));
            inserted += len;
            for it in after.iter().take_while(|it| it.own < to) {
                let range = start_of(it)..it.at + it.len.min(to - it.own);
                for piece in document.model_pieces(range).filter(|piece| piece.visible) {
                    change.push(piece.at + inserted, &Op::Hide(piece.len));
                    let spans = document.spans_at(piece.at, piece.len);
                    deleted.extend(spans.into_iter().map(|span| (span, piece.author)));
                }
            }
            patches.push(Patch { replacement, parts: vec![Part { start, len }] });
        }
        let change = change.finish();
        if !change.is_empty() {
            make_edit(client, Edit::of_text(file, change))?;
        }
        self.apply(&patches);
        Ok(deleted)
    }
}

/// Makes `edit` wait for the next commit, if the server would take it. It cannot be undone.
pub fn make_edit(client: &mut Client, edit: Edit) -> Result<(), Invalid> {
    client.workspace().check(&edit, client.id())?;
    client.apply_own(edit, 1)
}

/// Passes the first `len` characters of `parts`, which is in reverse order, to `take`.
fn take_parts(parts: &mut Vec<Part>, mut len: u32, mut take: impl FnMut(Part)) {
    while let Some(next) = parts.last_mut().filter(|_| len > 0) {
        let taken = Part { len: next.len.min(len), ..*next };
        *next = Part {
            start: next.start.map(|id| CharId(id.0 + taken.len)),
            len: next.len - taken.len,
        };
        parts.pop_if(|part| part.len == 0);
        len -= taken.len;
        take(taken);
    }
}

/// The end of the whole lines that have arrived in `gap`. Text that was put at the start of a line goes
/// there, so that it still starts a line and lines that are appended keep their order.
fn after_lines(document: &Document, gap: Range<ModelPos>) -> ModelPos {
    let pieces = document.model_pieces(gap.clone()).filter(|piece| piece.visible);
    let ends =
        pieces.filter_map(|it| Some(it.at + count(&it.text[..=it.text.rfind('\n')?]) as u32));
    ends.last().unwrap_or(gap.start)
}
