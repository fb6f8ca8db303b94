//! The editor's own server and clients, with an event log of what they do.

use super::LoggedWorld;
use super::events::{
    CopyExcerpt, Effect, EventLog, Lane, ReceivedMessage, TransformLog, Transformation,
};
use super::peers::edit_alone;
use crate::files::{Edit, FileTree, NodeId, TreeOp, Workspace};
use crate::script::{Script, Target, World, WorldError, session_for};
use crate::sync::{Applied, Client, Command, Observer, Server, Session, explain, tree_rules};
use crate::text::Layer;
use crate::ttf::{ClientId, Version};

pub struct LoggedSession {
    session: Session,
    logger: Logger,
}

/// Observes a session, and turns what it sees into events.
struct Logger {
    event_log: EventLog,
    /// For each version from 1, the index of the event in which the server applied it.
    versions: Vec<usize>,
    /// What the client that is receiving a version had in flight just before, and what waited behind that.
    pending: [Edit; 2],
}

/// `edit`, rewritten to run after the concurrent `over`.
fn transform_edit(
    edit: (ClientId, &Edit),
    over: (ClientId, &Edit),
    tree: &FileTree,
    transforms: &mut TransformLog,
) -> Edit {
    let mut result = edit.1.clone();
    for (file, change) in &mut result.texts {
        if let Some(other) = over.1.change_of(*file) {
            *change = transforms.transform((edit.0, change), (over.0, other));
        }
    }
    let rules = tree_rules(edit.1, over.1, tree);
    if !rules.is_empty() {
        transforms.record(|| Transformation {
            inverse: false,
            op: (edit.0, describe(edit.1, tree)),
            over: (over.0, describe(over.1, tree)),
            result: describe(&result, tree),
            rules: rules.iter().map(ToString::to_string).collect(),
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
            (TreeOp::Move { name, .. }, _) => format!("move to /{name}"),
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

impl Observer for Logger {
    fn committed(&mut self, server: &Server, client: &Client) {
        let explained = explain(server, server.version(), usize::MAX).zip(client.in_flight());
        let Some((explanation, commit)) = explained else { return };
        let (author, own_tree) = (client.id(), &client.workspace().tree);
        let (mut edit, mut transforms) = (commit.edit.clone(), self.event_log.new_transform_log());
        for step in &explanation.steps {
            let over = (step.author, &step.over);
            edit = transform_edit((author, &edit), over, own_tree, &mut transforms);
        }
        let (from, workspace) = (self.event_log.latest(Some(author)), server.workspace());
        self.versions.push(self.event_log.received(None, author, || {
            let label = describe(&explanation.applied, &workspace.tree);
            let sent = describe(&commit.edit, own_tree);
            let message = ReceivedMessage { from, sent, transforms };
            (message, effect(label, &explanation.applied, workspace))
        }));
    }

    fn before_receive(&mut self, client: &Client, _: &Applied) {
        self.pending = [Layer::Sent, Layer::Waiting].map(|layer| client.pending_edit(layer));
    }

    fn after_receive(&mut self, client: &mut Client, applied: &Applied) {
        let (id, log) = (client.id(), &mut self.event_log);
        if applied.author != id {
            let (workspace, mut transforms) = (client.workspace(), log.new_transform_log());
            let mut edit = applied.edit.clone();
            for pending in &self.pending {
                let arriving = (applied.author, &edit);
                edit = transform_edit(arriving, (id, pending), &workspace.tree, &mut transforms);
            }
            let from = self.versions[applied.version.0 as usize - 1];
            let sent = describe(&applied.edit, &workspace.tree);
            log.received(Some(id), applied.author, || {
                let label = describe(&edit, &workspace.tree);
                (ReceivedMessage { from, sent, transforms }, effect(label, &edit, workspace))
            });
        }
        for notice in client.take_notices() {
            log.notices.push((log.step, format!("Client {id} is told: {notice}.")));
        }
    }
}

impl LoggedSession {
    pub fn new(text: &str, script: &Script, event_log: EventLog) -> Result<Self, WorldError> {
        let logger = Logger { event_log, versions: Vec::new(), pending: Default::default() };
        Ok(Self { session: session_for(script, text)?, logger })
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
            self.logger.event_log.edited(id, || effect(label, &edit, workspace));
        }
        Ok(())
    }

    fn commit(&mut self, id: ClientId) -> Result<(), WorldError> {
        Ok(self.session.sync(id, true, &mut self.logger)?)
    }

    fn send(&mut self, id: ClientId) -> Result<(), WorldError> {
        Ok(self.session.send(id, &mut self.logger)?)
    }

    fn refresh(&mut self, id: ClientId) -> Result<(), WorldError> {
        Ok(self.session.sync(id, false, &mut self.logger)?)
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
    fn event_log(&mut self) -> &mut EventLog {
        &mut self.logger.event_log
    }
}
