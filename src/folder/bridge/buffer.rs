//! One file that an editor has open.
//!
//! Each side counts the edits that it has taken from the other. The editor drops an edit that crossed with
//! one of its own, so Cairn learns what the editor holds only from the count in its next edit.

use super::Context;
use super::messages::{Lines, Refusal, TextEdit, TextRange, notification};
use crate::files::NodeId;
use crate::folder::baseline::Patch;
use crate::folder::{Baseline, RelPath};
use crate::store::Cause;
use crate::sync::{Client, Selection};
use crate::text::Replacement;
use serde_json::{Value, json};

pub struct Buffer {
    pub file: NodeId,
    path: RelPath,
    /// What the editor held after its last edit.
    known: Baseline,
    /// The edits that were sent since, and what the editor holds if it takes them all.
    sent: Vec<Vec<Patch>>,
    latest: Baseline,
    /// How many edits the editor has made, and how many of Cairn's are in `known`.
    made: usize,
    taken: usize,
    /// The client's revision when `latest` was last compared with its document.
    compared: Option<u64>,
    /// The ids in `known` and `sent` are those of another document.
    has_stale_ids: bool,
    /// The editor holds the text with CRLF, as VS Code does, and must be sent the same.
    pub uses_crlf: bool,
}

impl Buffer {
    pub fn new(file: NodeId, path: RelPath, known: Baseline) -> Self {
        let latest = known.clone();
        Self {
            file,
            path,
            known,
            sent: Vec::new(),
            latest,
            made: 0,
            taken: 0,
            compared: None,
            has_stale_ids: false,
            uses_crlf: false,
        }
    }

    /// An edit that is refused is taken back in the editor by the next [`Self::update`].
    pub fn edit(
        &mut self,
        revision: usize,
        delta: Vec<TextEdit>,
        context: &mut Context,
    ) -> Result<(), Refusal> {
        let taken = revision.checked_sub(self.taken).and_then(|count| self.sent.get(..count));
        taken
            .ok_or(Refusal::Revision(revision))?
            .iter()
            .for_each(|patches| self.known.apply(patches));
        self.sent.clear();
        (self.taken, self.made, self.compared) = (revision, self.made + 1, None);
        let outcome = Lines::new(self.known.text()).replacements(delta).and_then(|replacements| {
            let made = self.make(replacements.clone(), context);
            made.inspect_err(|_| self.known = std::mem::take(&mut self.known).with(replacements))
        });
        self.latest = self.known.clone();
        context.mirror.editor_texts.note(self.file, Some(self.known.text()), context.now);
        outcome
    }

    fn make(
        &mut self,
        replacements: Vec<Replacement>,
        context: &mut Context,
    ) -> Result<(), Refusal> {
        if context.state.read_only {
            return Err(Cause::ReadOnlyFolder.into());
        } else if context.mirror.ignores(self.file) {
            return Err(Cause::Ignored.into());
        }
        let workspace = context.state.client.workspace();
        if !workspace.tree.is_live(self.file) {
            // Typing in a file that was deleted makes it again, as saving it would.
            (self.file, self.known) = super::open(&self.path, self.known.text(), context)?;
        } else if let Some(document) = workspace.document(self.file).filter(|_| self.has_stale_ids)
        {
            self.known = Baseline::of_text(document, self.known.text());
        }
        self.has_stale_ids = false;
        let client = &mut context.state.client;
        context.mirror.before_edit(client, self.file);
        Ok(self.known.edit(client, self.file, replacements).map(drop)?)
    }

    /// The `edit` message that brings the editor up to date, if it needs one.
    pub fn update(&mut self, uri: &str, context: &mut Context) -> Option<Value> {
        let client = &context.state.client;
        // Switching branches can put another node at the same path.
        if !client.workspace().tree.is_live(self.file)
            && let Some(file) = context.mirror.file_at(&self.path).filter(|&file| file != self.file)
        {
            self.file = file;
            self.reload(client);
        }
        if self.compared.replace(client.revision()) == Some(client.revision()) {
            return None;
        }
        let patches = self.latest.patches(client.workspace().document(self.file)?);
        let lines = (!patches.is_empty()).then(|| Lines::new(self.latest.text()))?;
        let mut delta: Vec<_> =
            patches.iter().map(|patch| lines.to_delta(&patch.replacement)).collect();
        for edit in delta.iter_mut().filter(|_| self.uses_crlf) {
            edit.replacement = edit.replacement.replace('\n', "\r\n");
        }
        self.latest.apply(&patches);
        self.sent.push(patches);
        context.mirror.editor_texts.note(self.file, Some(self.latest.text()), context.now);
        Some(notification("edit", json!({ "uri": uri, "revision": self.made, "delta": delta })))
    }

    pub fn reload(&mut self, client: &Client) {
        if let Some(document) = client.workspace().document(self.file) {
            self.latest = Baseline::of_text(document, self.latest.text());
        }
        (self.has_stale_ids, self.compared) = (true, None);
    }

    /// A cursor has no count, so it is taken to refer to the newest text.
    pub fn selection(&self, range: TextRange) -> Selection {
        let lines = Lines::new(self.latest.text());
        let [tail, head] =
            [range.start, range.end].map(|end| self.latest.anchor(lines.offset(end)));
        Selection { file: self.file, tail, head }
    }
}
