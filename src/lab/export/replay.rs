//! Making each commit again, at the version at which its author made it.

use super::Recorder;
use super::pieces::{Piece, schedule_all};
use super::undoing::undoing;
use crate::files::{Edit, NodeKind, TreeOp};
use crate::script::{Action, Step};
use crate::sync::{Command, History, Server, Session, explain};
use crate::text::Layer;
use crate::ttf::{ClientId, Version};
use std::collections::{BTreeMap, VecDeque};

/// What a client did between two of its commits, or has done since its last.
pub struct Batch {
    pub base: Version,
    /// As it would run at `base`.
    pub edit: Edit,
    /// Whether it is known to end with an undo. In the log, an undone insert looks like a delete.
    pub undoes: bool,
}

/// What is left to do of a batch.
struct Work {
    base: Version,
    undoing: Vec<Command>,
    tree: Vec<TreeOp>,
    pieces: Vec<Piece>,
}

/// The steps that take `stand_in`, which is at the start of `original`, to where that is now.
pub fn replay(original: &Session, stand_in: Session) -> Option<Vec<Step>> {
    let server = &original.server;
    let versions = (server.floor().0..=server.version().0).map(Version);
    let mut batches = BTreeMap::<ClientId, VecDeque<Batch>>::new();
    for version in versions.clone().skip(1) {
        let commit = explain(server, version, 0)?;
        batches.entry(commit.author).or_default().push_back(Batch {
            base: commit.base,
            edit: commit.sent?,
            undoes: false,
        });
    }
    for (&id, client) in &original.clients {
        let edit = client.pending_edit(Layer::Waiting);
        let own = batches.entry(id).or_default();
        own.push_back(Batch { base: client.version(), edit, undoes: false });
        if let Some(last) = own.iter_mut().rfind(|batch| !batch.edit.is_empty()) {
            last.undoes = client.can_redo();
        }
    }

    let mut recorder = Recorder { session: stand_in, steps: Vec::new() };
    let (mut history, mut works) = (History::new(server), BTreeMap::new());
    for version in versions {
        if let Some(record) = server.record(version) {
            recorder.act(record.author, Action::Commit)?;
            (recorder.session.server.version() == version).then_some(())?;
            works.remove(&record.author);
        }
        for (&id, batches) in &mut batches {
            if !works.contains_key(&id)
                && let Some(batch) = batches.pop_front()
            {
                works.insert(id, Work::plan(&recorder.session, id, batch, server, &mut history)?);
            }
            works.get_mut(&id).map_or(Some(()), |work| work.advance(&mut recorder, id, version))?;
        }
    }
    Some(recorder.steps)
}

impl Work {
    fn plan(
        session: &Session,
        id: ClientId,
        batch: Batch,
        server: &Server,
        history: &mut History,
    ) -> Option<Self> {
        let (client, base) = (session.clients.get(&id)?, batch.base);
        let (undoing, tree, rest) = undoing(client, server, batch)?;
        let pieces = schedule_all(rest, id, client.version()..=base, server, history);
        Some(Self { base, undoing, tree, pieces })
    }

    /// Does what is due while the server is at `now`.
    fn advance(&mut self, recorder: &mut Recorder, id: ClientId, now: Version) -> Option<()> {
        if now != self.base && self.pieces.iter().all(|piece| piece.when != now) {
            return Some(());
        }
        recorder.refresh(id)?;
        self.undoing.drain(..).try_for_each(|command| recorder.edit(id, command))?;
        for op in self.tree.extract_if(.., |_| now == self.base) {
            // A file must be written to before it is removed, and after it is made.
            if matches!(op, TreeOp::Remove(_)) {
                make_pieces(&mut self.pieces, recorder, id, now)?;
            }
            make_tree_op(recorder, id, &op)?;
        }
        make_pieces(&mut self.pieces, recorder, id, now)
    }
}

/// Makes the pieces that are due, in the files that `id` has.
fn make_pieces(
    pieces: &mut [Piece],
    recorder: &mut Recorder,
    id: ClientId,
    now: Version,
) -> Option<()> {
    for index in 0..pieces.len() {
        let (piece, workspace) = (&pieces[index], recorder.workspace(id)?);
        let Some(document) =
            workspace.document(piece.file).filter(|_| piece.when == now && !piece.made)
        else {
            continue;
        };
        for command in piece.commands(pieces, document)? {
            recorder.open(id, piece.file)?;
            recorder.edit(id, command)?;
        }
        pieces[index].made = true;
    }
    Some(())
}

fn make_tree_op(recorder: &mut Recorder, id: ClientId, op: &TreeOp) -> Option<()> {
    let tree = &recorder.workspace(id)?.tree;
    let within = |parent, name| format!("{}/{name}", tree.path(parent).trim_end_matches('/'));
    let path = tree.path(op.node());
    let commands = match op {
        TreeOp::Create { kind: NodeKind::File, parent, name, .. } => {
            vec![Command::Create(within(*parent, name))]
        }
        TreeOp::Create { parent, name, .. } => vec![Command::Mkdir(within(*parent, name))],
        TreeOp::Move { parent, name, index, .. } => {
            let to = within(*parent, name);
            let reorder = index.map(|index| Command::Reorder(to.clone(), index));
            (to != path).then_some(Command::Move(path, to)).into_iter().chain(reorder).collect()
        }
        TreeOp::Reorder(_, index) => vec![Command::Reorder(path, *index)],
        TreeOp::Remove(_) => vec![Command::Remove(path)],
        TreeOp::Restore(_) => return None,
    };
    commands.into_iter().try_for_each(|command| recorder.edit(id, command))
}
