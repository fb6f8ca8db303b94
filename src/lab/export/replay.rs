//! Making each commit again, at the version at which its author made it.

use super::Recorder;
use super::schedule::{PlannedOp, schedule_all};
use super::undoing::undoing;
use crate::files::{Edit, NodeKind, TreeOp};
use crate::script::{SiteAction, Step};
use crate::sync::{Command, History, Server, Session, explain};
use crate::text::Layer;
use crate::ttf::{ClientId, Version};
use std::collections::{BTreeMap, VecDeque};

/// What a client did between two of its commits, or has done since its last.
struct Batch {
    base: Version,
    /// The edit, with its positions at version `base`.
    edit: Edit,
    /// Whether it is known to end with an undo. In the log, an undone insert looks like a delete.
    ends_with_undo: bool,
}

/// What is left to do of a batch.
struct BatchInProgress {
    base: Version,
    undoing: Vec<Command>,
    tree: Vec<TreeOp>,
    ops: Vec<PlannedOp>,
}

/// The steps that take `replica` from the starting state of `original` to its present state.
pub fn replay(original: &Session, replica: Session) -> Option<Vec<Step>> {
    let server = &original.server;
    let versions = (server.floor().0..=server.version().0).map(Version);
    let mut batches = BTreeMap::<ClientId, VecDeque<Batch>>::new();
    for version in versions.clone().skip(1) {
        let commit = explain(server, version, 0)?;
        batches.entry(commit.author).or_default().push_back(Batch {
            base: commit.base,
            edit: commit.sent?,
            ends_with_undo: false,
        });
    }
    for (&id, client) in &original.clients {
        let edit = client.pending_edit(Layer::Waiting);
        let own = batches.entry(id).or_default();
        own.push_back(Batch { base: client.version(), edit, ends_with_undo: false });
        if let Some(last) = own.iter_mut().rfind(|batch| !batch.edit.is_empty()) {
            last.ends_with_undo = client.can_redo();
        }
    }

    let mut recorder = Recorder { session: replica, steps: Vec::new() };
    let (mut history, mut in_progress) = (History::new(server), BTreeMap::new());
    for version in versions {
        if let Some(record) = server.record(version) {
            recorder.act(record.author, SiteAction::Commit)?;
            (recorder.session.server.version() == version).then_some(())?;
            in_progress.remove(&record.author);
        }
        for (&id, batches) in &mut batches {
            if !in_progress.contains_key(&id)
                && let Some(batch) = batches.pop_front()
            {
                in_progress.insert(
                    id,
                    BatchInProgress::plan(&recorder.session, id, batch, server, &mut history)?,
                );
            }
            in_progress
                .get_mut(&id)
                .map_or(Some(()), |work| work.advance(&mut recorder, id, version))?;
        }
    }
    Some(recorder.steps)
}

impl BatchInProgress {
    fn plan(
        session: &Session,
        id: ClientId,
        batch: Batch,
        server: &Server,
        history: &mut History,
    ) -> Option<Self> {
        let (client, base) = (session.clients.get(&id)?, batch.base);
        let (undoing, tree, rest) =
            undoing(client, server, base, batch.edit, batch.ends_with_undo)?;
        let ops = schedule_all(rest, id, client.version()..=base, server, history);
        Some(Self { base, undoing, tree, ops })
    }

    /// Does what is due while the server is at `now`.
    fn advance(&mut self, recorder: &mut Recorder, id: ClientId, now: Version) -> Option<()> {
        if now != self.base && self.ops.iter().all(|planned| planned.when != now) {
            return Some(());
        }
        recorder.refresh(id)?;
        self.undoing.drain(..).try_for_each(|command| recorder.edit(id, command))?;
        for op in self.tree.extract_if(.., |_| now == self.base) {
            // A file must be written to before it is removed, and after it is made.
            if matches!(op, TreeOp::Remove(_)) {
                make_due_ops(&mut self.ops, recorder, id, now)?;
            }
            make_tree_op(recorder, id, &op)?;
        }
        make_due_ops(&mut self.ops, recorder, id, now)
    }
}

/// Makes the operations that are due at version `now`, in the files that client `id` has.
fn make_due_ops(
    ops: &mut [PlannedOp],
    recorder: &mut Recorder,
    id: ClientId,
    now: Version,
) -> Option<()> {
    for index in 0..ops.len() {
        let (planned, workspace) = (&ops[index], recorder.workspace(id)?);
        let Some(document) =
            workspace.document(planned.file).filter(|_| planned.when == now && !planned.made)
        else {
            continue;
        };
        for command in planned.commands(ops, document)? {
            recorder.open(id, planned.file)?;
            recorder.edit(id, command)?;
        }
        ops[index].made = true;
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
        // A script has no command for these, and they change no text.
        TreeOp::SetExecutable(..) | TreeOp::SetFormat(..) => Vec::new(),
        TreeOp::Restore(_) => return None,
    };
    commands.into_iter().try_for_each(|command| recorder.edit(id, command))
}
