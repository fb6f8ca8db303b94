//! The same change, made on two disks at one moment, as when both machines run a formatter or update a lock
//! file. Each side sends it before it hears of the other's. The side that the host puts second finds its
//! own still unacknowledged when the first arrives, and takes its own back.

use super::Mirror;
use super::entries::edit_tree;
use super::records::{Entry, SharedFile};
use crate::files::{Edit, Name, NodeId, NodeKind, TreeOp};
use crate::folder::{Baseline, RelPath, make_edit};
use crate::store::{Cause, Remark};
use crate::sync::{Applied, Client};
use crate::text::{CharId, Document, Span};
use crate::ttf::{Builder, ModelPos, Op, ViewPos};
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

/// What changes on this disk have added, until all of it is acknowledged.
#[derive(Default)]
pub struct Additions {
    /// Each stretch that a save has inserted.
    pub texts: HashMap<NodeId, Vec<Span>>,
    /// Each node that was made, with the folder and the name that it was to have.
    pub nodes: BTreeMap<NodeId, (NodeId, Name)>,
    /// For the files in `texts` that the arriving version edits, their next ids before it.
    next_ids: Vec<(NodeId, CharId)>,
}

/// Where `own` lies, if it is unacknowledged and the same text has `arrived` right beside it.
fn find_duplicate(document: &Document, own: Span, arrived: &Range<CharId>) -> Option<ModelPos> {
    let [(at, len)] = document.ranges_of(own)[..] else { return None };
    let is_pending = document.model_pieces(at..at + len).all(|it| it.visible && it.pending);
    let start = is_pending.then(|| document.model_to_view(at).0)?;
    let view = |from: u32| ViewPos(from)..ViewPos(from + len);
    let is_twin = |from: u32| {
        let mut spans = document.pieces(view(from)).flat_map(|it| document.spans_at(it.at, it.len));
        from + len <= document.len()
            && spans.all(|span| arrived.contains(&span.start))
            && document.slice(view(from)) == document.slice(view(start))
    };
    start.checked_sub(len).into_iter().chain([start + len]).any(is_twin).then_some(at)
}

impl Additions {
    pub fn before_receive(&mut self, client: &Client, applied: &Applied) {
        let files = applied.edit.texts.iter().map(|(file, _)| *file);
        let next_id = |file| Some((file, client.workspace().document(file)?.next_id()));
        self.next_ids =
            files.filter(|file| self.texts.contains_key(file)).filter_map(next_id).collect();
    }
}

impl Mirror {
    /// Call it after `client` has taken a version.
    pub fn after_receive(&mut self, client: &mut Client) {
        for (file, first) in std::mem::take(&mut self.additions.next_ids) {
            let Some(document) = client.workspace().document(file) else { continue };
            let (arrived, own) = (first..document.next_id(), &self.additions.texts[&file]);
            let twin = |&span: &Span| Some((find_duplicate(document, span, &arrived)?, span.len));
            let mut doubled: Vec<_> = own.iter().filter_map(twin).collect();
            doubled.sort_unstable();
            let mut change = Builder::default();
            doubled.iter().for_each(|&(at, len)| change.push(at, &Op::Hide(len)));
            if !doubled.is_empty()
                && make_edit(client, Edit::of_text(file, change.finish())).is_ok()
            {
                let on_disk = self.records.take_baseline(file);
                self.follow_text(client, file, on_disk.as_ref().map(Baseline::text));
            }
        }
    }

    /// Notes that the disk holds `text` of `file`, under whichever ids the document has for it now.
    pub(super) fn follow_text(&mut self, client: &Client, file: NodeId, text: Option<&str>) {
        if let Some((document, text)) = client.workspace().document(file).zip(text) {
            self.records.fall_behind(file, || Baseline::of_text(document, text));
            self.queue.add(file);
        }
    }

    /// Joins each new node that the tree has numbered with the one that has its name, if the two are
    /// folders, or files with the same text.
    pub(super) fn merge_namesakes(&mut self, client: &mut Client) {
        let is_checked = self.layout.is_of(client);
        let mut nodes =
            Vec::from_iter(self.additions.nodes.keys().copied().filter(|_| !is_checked));
        while let Some(own) = nodes.pop() {
            let (tree, wanted) = (&client.workspace().tree, self.additions.nodes.get(&own));
            let Some((node, (parent, name))) = tree.node(own).zip(wanted) else { continue };
            let is_numbered = tree.is_live(own) && node.parent == *parent && node.name != *name;
            let Some(other) = tree.child(*parent, name).filter(|_| is_numbered) else { continue };
            let [at, now] =
                [other, own].map(|it| RelPath::new(&tree.path(it)[1..]).unwrap_or_default());
            let merged = match (node.kind, tree.node(other).map(|other| other.kind)) {
                (NodeKind::File, Some(NodeKind::File)) => self.merge_files(client, own, other),
                (NodeKind::Folder, Some(NodeKind::Folder)) => {
                    nodes.extend(tree.children(own));
                    self.merge_folders(client, own, other).map(|()| true)
                }
                _ => Ok(false),
            };
            self.additions.nodes.remove(&own);
            if !matches!(merged, Ok(true)) {
                let remark = format!("someone else has made that too, so yours is now {now}");
                self.notes.tell(&at, Remark::Other(remark));
            }
        }
        if client.pending() == 0 {
            self.additions = Additions::default();
        }
    }

    fn merge_files(
        &mut self,
        client: &mut Client,
        own: NodeId,
        other: NodeId,
    ) -> Result<bool, Cause> {
        let (text, path) = (client.workspace().text(own), self.records.path_of(own).cloned());
        let is_same =
            self.records.path_of(other).is_none() && client.workspace().text(other) == text;
        let file = path.as_ref().and_then(|path| self.records.file(path)).cloned();
        let Some((path, file)) = path.zip(file).filter(|_| is_same) else { return Ok(false) };
        edit_tree(client, TreeOp::Remove(own))?;
        let on_disk = self.records.take_baseline(own);
        self.records.set(&path, Entry::File(SharedFile { node: other, ..file }));
        self.follow_text(client, other, Some(on_disk.as_ref().map_or(&text, Baseline::text)));
        Ok(true)
    }

    fn merge_folders(
        &mut self,
        client: &mut Client,
        own: NodeId,
        parent: NodeId,
    ) -> Result<(), Cause> {
        let tree = &client.workspace().tree;
        let named = |child| Some((child, tree.node(child)?.name.clone()));
        for (node, name) in Vec::from_iter(tree.children(own).filter_map(named)) {
            self.additions.nodes.insert(node, (parent, name.clone()));
            edit_tree(client, TreeOp::Move { node, parent, name, index: None })?;
        }
        edit_tree(client, TreeOp::Remove(own))
    }
}
