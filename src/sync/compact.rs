//! Compaction: dropping the log and the deleted text that no client needs any more.
//!
//! Model positions never change, so the rest of the log and all pending edits stay as they are.

use super::undo::UndoOp;
use super::{Client, Inconsistent, SavedSession, Session};
use crate::files::{Content, Edit, NodeId, Workspace};
use crate::text::{CharId, Document, Span};
use crate::ttf::Version;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt;
use std::sync::Arc;

/// What a compaction gives up.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Compaction {
    /// The oldest version that can still be shown.
    pub floor: Version,
    pub versions: u64,
    /// Deleted characters, and the former values of updated ones.
    pub characters: u64,
    /// Removed files and folders.
    pub nodes: usize,
    pub undo_steps: u64,
}

impl fmt::Display for Compaction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "versions of history: {} (all before version {})", self.versions, self.floor)?;
        writeln!(f, "deleted or overwritten characters: {}", self.characters)?;
        writeln!(f, "removed files and folders: {}", self.nodes)?;
        write!(f, "undo and redo steps: {}", self.undo_steps)
    }
}

/// What edits after the floor touch, pending ones included. None of it may be dropped.
#[derive(Default)]
struct Needs {
    nodes: HashSet<NodeId>,
    spans: HashMap<NodeId, Vec<Span>>,
}

impl Needs {
    /// Notes what `edit` touches. It must be the latest that was applied to `workspace`.
    fn note(&mut self, edit: &Edit, workspace: &Workspace) {
        self.nodes
            .extend(edit.tree.iter().flat_map(|op| op.parent().into_iter().chain([op.node()])));
        for (file, change) in &edit.texts {
            self.nodes.insert(*file);
            let Some(document) = workspace.document(*file) else { continue };
            for mark in change.components().iter().filter(|part| !part.op.is_insert()) {
                let spans = document.spans_at(mark.at, mark.op.len());
                self.spans.entry(*file).or_default().extend(spans);
            }
        }
    }
}

/// `session` without the history before the oldest version that its clients need, or before
/// `keep_from` if that is older: the need of clients elsewhere.
pub fn compact(
    session: &Session,
    keep_from: Version,
) -> Result<(SavedSession, Compaction), Inconsistent> {
    let server = &session.server;
    let need = |client: &Client| client.in_flight().map_or(client.version(), |sent| sent.base);
    let floor = session.clients.values().map(need).fold(keep_from, Version::min);
    let floor = floor.clamp(server.floor(), server.version());

    // Every workspace below is cloned from this one, so they all give its characters the same ids.
    let mut history = super::History::new(server);
    history.seek(server, floor);
    let mut saved = session.save();
    saved.start = Arc::new(history.workspace().snapshot(floor));
    saved.log = server.log.lines(floor);
    let start = Workspace::restore(&saved.start).map_err(Inconsistent::Start)?;
    let clients = Session::restore(saved.clone())?.clients;

    let needs = needs(session, &start, floor);
    let kept = kept_nodes(&start, &needs);
    let mut report = Compaction {
        floor,
        versions: floor - server.floor(),
        nodes: start.tree.len() - kept.len(),
        ..Compaction::default()
    };
    let mut lost: HashMap<NodeId, BTreeMap<CharId, CharId>> = HashMap::new();
    let compacted = |file, document: &Document| {
        let (text, spans) = document.compacted(needs.spans.get(&file).map_or(&[], |spans| spans));
        report.characters += spans.iter().map(|span| u64::from(span.len)).sum::<u64>();
        lost.insert(file, spans.iter().map(|span| (span.start, span.end())).collect());
        text
    };
    let mut snapshot = start.snapshot_with(floor, |id| kept.contains(&id), compacted);
    for node in &mut snapshot.nodes {
        if let (
            Content::File(text, Some(format)) | Content::FileWith(text, Some(format), _),
            Some(whole),
        ) = (&mut node.content, start.document(node.id))
        {
            *format = format.for_compacted(whole, text);
        }
    }
    saved.start = Arc::new(snapshot);

    let dropped = |id| id != NodeId::ROOT && start.tree.node(id).is_some() && !kept.contains(&id);
    let is_lost = |op: &UndoOp| match (op, op.span()) {
        (UndoOp::Tree(op), _) => dropped(op.node()) || op.parent().is_some_and(dropped),
        (_, Some((file, span))) => {
            let nearest = lost.get(&file).and_then(|lost| lost.range(..span.end()).next_back());
            dropped(file) || nearest.is_some_and(|(_, &end)| end > span.start)
        }
        (_, None) => false,
    };
    saved.clients.clear();
    for mut client in clients.into_values() {
        report.undo_steps += client.forget_steps(is_lost);
        saved.clients.push(client.save());
    }
    Ok((saved, report))
}

fn needs(session: &Session, start: &Workspace, floor: Version) -> Needs {
    let (mut needs, mut workspace, mut reached) = (Needs::default(), start.clone(), floor);
    let mut clients: Vec<_> = session.clients.values().collect();
    clients.sort_by_key(|client| client.version());
    for client in clients.into_iter().map(Some).chain([None]) {
        let version = client.map_or(session.server.version(), Client::version);
        for record in session.server.log.between(reached, version) {
            workspace.apply(&record.edit, record.author);
            needs.note(&record.edit, &workspace);
        }
        reached = version;
        let Some(client) = client.filter(|client| client.pending() > 0) else { continue };
        let mut own = workspace.clone();
        for layer in [crate::text::Layer::Sent, crate::text::Layer::Waiting] {
            let edit = client.pending_edit(layer);
            own.apply(&edit, client.id());
            needs.note(&edit, &own);
        }
    }
    needs
}

/// The nodes that are live or needed, the folders around those, and what would come back with them.
fn kept_nodes(start: &Workspace, needs: &Needs) -> HashSet<NodeId> {
    let tree = &start.tree;
    let around = needs.nodes.iter().flat_map(|&id| tree.lineage(id));
    let needed: HashSet<_> = around.map(|(id, _)| id).collect();
    let kept = tree.walk(|id, node| node.removed_by.is_empty() || needed.contains(&id));
    kept.map(|(id, ..)| id).collect()
}
