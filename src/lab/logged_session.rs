//! The editor's own server and clients, with an event log of what they do.

use super::LoggedWorld;
use super::events::{
    CopyExcerpt, Effect, EventLog, Lane, ReceivedMessage, TransformLog, Transformation,
};
use super::peers::edit_alone;
use crate::files::{Edit, FileTree, NodeId, TreeOp, Workspace};
use crate::script::{Script, Target, World, WorldError, session_for};
use crate::sync::{Command, Session, SyncError, explain};
use crate::text::Layer;
use crate::ttf::{ClientId, Version};

pub struct LoggedSession {
    session: Session,
    /// For each version from 1, the index of the event in which the server applied it.
    versions: Vec<usize>,
    event_log: EventLog,
}

/// `edit`, rewritten to run after the concurrent `over`.
fn transform_edit(
    edit: (ClientId, &Edit),
    over: (ClientId, &Edit),
    tree: &FileTree,
    transforms: &mut TransformLog,
) -> Edit {
    let (mut result, mut shared) = (edit.1.clone(), false);
    for (file, change) in &mut result.texts {
        if let Some(other) = over.1.change_of(*file) {
            *change = transforms.transform((edit.0, change), (over.0, other));
            shared = true;
        }
    }
    if !shared && !over.1.is_empty() {
        let rule = match (edit.1.tree.is_empty(), over.1.tree.is_empty()) {
            (true, true) => "they are in different files: it stays",
            (false, false) => {
                "tree edits are not transformed: every copy applies them in the server's order"
            }
            _ => "an edit names its file by an id, not by a path: it stays",
        };
        transforms.record(|| Transformation {
            inverse: false,
            op: (edit.0, describe(edit.1, tree)),
            over: (over.0, describe(over.1, tree)),
            result: describe(edit.1, tree),
            rules: vec![rule.into()],
        });
    }
    result
}

/// An edit in one line. A move names only the folder that it goes to, because the move itself may
/// have changed that folder's path.
fn describe(edit: &Edit, tree: &FileTree) -> String {
    let alone = |edit| crate::sync::describe(&edit, tree);
    let tree_parts =
        edit.tree.iter().map(|op| match (op, op.parent().and_then(|id| tree.node(id))) {
            (TreeOp::Move { name, parent, .. }, Some(folder)) if *parent != NodeId::ROOT => {
                format!("move {name} into {}", folder.name)
            }
            _ => alone(Edit { tree: vec![op.clone()], ..Edit::default() }),
        });
    let has_text_part = !edit.texts.is_empty() || edit.is_empty();
    let text_part =
        has_text_part.then(|| alone(Edit { texts: edit.texts.clone(), ..Edit::default() }));
    tree_parts.take(4).chain(text_part).collect::<Vec<_>>().join(", ")
}

fn effect(label: String, edit: &Edit, workspace: &Workspace) -> Effect {
    let change = edit.change_of(NodeId::FIRST);
    Effect { label, copy: CopyExcerpt::of_workspace(workspace, change), change: change.cloned() }
}

impl LoggedSession {
    pub fn new(text: &str, script: &Script, event_log: EventLog) -> Result<Self, WorldError> {
        Ok(Self { session: session_for(script, text)?, versions: Vec::new(), event_log })
    }
}

impl World for LoggedSession {
    fn edit(&mut self, id: ClientId, command: &Command) -> Result<(), WorldError> {
        // The client merges this edit with its other pending ones. To show the edit by itself, run
        // it on a clone that has nothing pending.
        let alone = self.session.clients.get(&id).cloned().map(|mut c| edit_alone(&mut c, command));
        self.session.edit(id, command)?;
        if let Some(Ok(edit)) = alone.filter(|_| !matches!(command, Command::Open(_))) {
            let workspace = self.session.clients[&id].workspace();
            let label = describe(&edit, &workspace.tree);
            self.event_log.edited(id, || effect(label, &edit, workspace));
        }
        Ok(())
    }

    fn commit(&mut self, author: ClientId) -> Result<(), WorldError> {
        let Session { server, clients } = &mut self.session;
        let Some(client) = clients.get_mut(&author) else { return Ok(()) };
        let Some(commit) = client.commit() else { return self.refresh(author) };
        let (sent, own_tree) = (commit.edit.clone(), &client.workspace().tree);
        let version = server.treat_exp(author, commit)?;
        let explanation =
            explain(server, version, usize::MAX).ok_or(SyncError::Missing(version))?;
        let (mut edit, mut transforms) = (sent.clone(), self.event_log.new_transform_log());
        for step in &explanation.steps {
            edit = transform_edit(
                (author, &edit),
                (step.author, &step.over),
                own_tree,
                &mut transforms,
            );
        }
        let (from, workspace) = (self.event_log.latest(Some(author)), server.workspace());
        self.versions.push(self.event_log.received(None, author, || {
            let label = describe(&explanation.applied, &workspace.tree);
            let arrival = ReceivedMessage { from, sent: describe(&sent, own_tree), transforms };
            (arrival, effect(label, &explanation.applied, workspace))
        }));
        self.refresh(author)
    }

    fn refresh(&mut self, id: ClientId) -> Result<(), WorldError> {
        let Session { server, clients } = &mut self.session;
        let Some(client) = clients.get_mut(&id) else { return Ok(()) };
        for applied in server.updates(id, client.version()) {
            let layer = if client.in_flight().is_some() { Layer::Sent } else { Layer::Waiting };
            let pending = client.pending_edit(layer);
            client.receive(&applied)?;
            if applied.author != id {
                let (workspace, mut transforms) =
                    (client.workspace(), self.event_log.new_transform_log());
                let edit = (applied.author, &applied.edit);
                let edit = transform_edit(edit, (id, &pending), &workspace.tree, &mut transforms);
                let from = self.versions[applied.version.0 as usize - 1];
                let sent = describe(&applied.edit, &workspace.tree);
                self.event_log.received(Some(id), applied.author, || {
                    let label = describe(&edit, &workspace.tree);
                    (ReceivedMessage { from, sent, transforms }, effect(label, &edit, workspace))
                });
            }
            for notice in client.take_notices() {
                self.event_log
                    .notices
                    .push((self.event_log.step, format!("Client {id} is told: {notice}.")));
            }
        }
        Ok(())
    }

    fn sites(&self) -> Vec<Lane> {
        self.session.sites()
    }

    fn read(&self, site: Lane, target: Target<'_>) -> Option<String> {
        self.session.read(site, target)
    }

    fn listing(&self, site: Lane) -> Vec<(String, String)> {
        self.session.listing(site)
    }

    fn version(&self) -> Version {
        self.session.server.version()
    }
}

impl LoggedWorld for LoggedSession {
    #[cfg(feature = "gui")]
    fn event_log(&mut self) -> &mut EventLog {
        &mut self.event_log
    }
}
