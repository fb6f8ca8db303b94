//! The editor's own server and clients, with a journal of what they do.

use super::Stage;
use super::journal::{Arrival, Effect, Glimpse, Journal, Lane, Transformation, Working};
use super::peers::edit_alone;
use crate::files::{Edit, FileTree, NodeId, TreeOp, Workspace};
use crate::script::{Action, Script, Target, World, seat_clients};
use crate::sync::{Command, Server, Session, explain};
use crate::text::Layer;
use crate::ttf::{Change, ClientId, Version, rules_fired, transform};

pub struct Watched {
    session: Session,
    /// The server's event for each version from 1.
    versions: Vec<usize>,
    journal: Journal,
}

/// The session in which `script` starts.
pub fn session_for(script: &Script, text: &str) -> Result<Session, String> {
    let mut session = Session::new(Server::new(text).map_err(|cause| cause.to_string())?);
    seat_clients(&mut session, script);
    Ok(session)
}

/// `T(a, b)`, with a note of the rules that decide it.
pub fn transform_noting(
    a: (ClientId, &Change),
    b: (ClientId, &Change),
    working: &mut Working,
) -> Change {
    let result = transform(a.1, a.0, b.1, b.0);
    working.note(|| Transformation {
        inverse: false,
        op: (a.0, a.1.to_string()),
        over: (b.0, b.1.to_string()),
        result: result.to_string(),
        rules: rules_fired(a.1, a.0, b.1, b.0).iter().map(ToString::to_string).collect(),
    });
    result
}

/// `edit`, rewritten to run after the concurrent `over`.
fn pass(
    edit: (ClientId, &Edit),
    over: (ClientId, &Edit),
    tree: &FileTree,
    working: &mut Working,
) -> Edit {
    let (mut result, mut shared) = (edit.1.clone(), false);
    for (file, change) in &mut result.texts {
        if let Some(other) = over.1.change_of(*file) {
            *change = transform_noting((edit.0, change), (over.0, other), working);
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
        working.note(|| Transformation {
            inverse: false,
            op: (edit.0, describe(edit.1, tree)),
            over: (over.0, describe(over.1, tree)),
            result: describe(edit.1, tree),
            rules: vec![rule.into()],
        });
    }
    result
}

/// An edit in one line. A move names only its folder, since a whole path may not outlast the move.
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
    Effect { label, copy: Glimpse::of_workspace(workspace, change), change: change.cloned() }
}

impl Watched {
    pub fn new(text: &str, script: &Script, journal: Journal) -> Result<Self, String> {
        Ok(Self { session: session_for(script, text)?, versions: Vec::new(), journal })
    }

    fn edit(&mut self, id: ClientId, command: &Command, action: &Action) -> Result<(), String> {
        // The client composes its pending edits, so a copy of it tells what this one does alone.
        let alone = self.session.clients.get(&id).cloned().map(|mut c| edit_alone(&mut c, command));
        self.session.act(id, action)?;
        if let Some(Ok(edit)) = alone.filter(|_| !matches!(command, Command::Open(_))) {
            let workspace = self.session.clients[&id].workspace();
            let label = describe(&edit, &workspace.tree);
            self.journal.edited(id, || effect(label, &edit, workspace));
        }
        Ok(())
    }

    fn commit(&mut self, author: ClientId) -> Result<(), String> {
        let Session { server, clients } = &mut self.session;
        let Some(client) = clients.get_mut(&author) else { return Ok(()) };
        let Some(commit) = client.commit() else { return Ok(()) };
        let (sent, own_tree) = (commit.edit.clone(), &client.workspace().tree);
        let version = server.treat_exp(author, commit).map_err(|cause| cause.to_string())?;
        let explanation = explain(server, version, usize::MAX).ok_or("the log lacks the commit")?;
        let (mut edit, mut working) = (sent.clone(), self.journal.working());
        for step in &explanation.steps {
            edit = pass((author, &edit), (step.author, &step.over), own_tree, &mut working);
        }
        let (from, workspace) = (self.journal.latest(Some(author)), server.workspace());
        self.versions.push(self.journal.received(None, author, || {
            let label = describe(&explanation.applied, &workspace.tree);
            let arrival = Arrival { from, sent: describe(&sent, own_tree), working };
            (arrival, effect(label, &explanation.applied, workspace))
        }));
        Ok(())
    }

    fn refresh(&mut self, id: ClientId) -> Result<(), String> {
        let Session { server, clients } = &mut self.session;
        let Some(client) = clients.get_mut(&id) else { return Ok(()) };
        for applied in server.updates(id, client.version()) {
            let layer = if client.in_flight().is_some() { Layer::Sent } else { Layer::Waiting };
            let pending = client.pending_edit(layer);
            client.receive(&applied).map_err(|cause| cause.to_string())?;
            if applied.author != id {
                let (workspace, mut working) = (client.workspace(), self.journal.working());
                let edit = (applied.author, &applied.edit);
                let edit = pass(edit, (id, &pending), &workspace.tree, &mut working);
                let from = self.versions[applied.version.0 as usize - 1];
                let sent = describe(&applied.edit, &workspace.tree);
                self.journal.received(Some(id), applied.author, || {
                    let label = describe(&edit, &workspace.tree);
                    (Arrival { from, sent, working }, effect(label, &edit, workspace))
                });
            }
            for notice in client.take_notices() {
                self.journal
                    .notices
                    .push((self.journal.step, format!("Client {id} is told: {notice}.")));
            }
        }
        Ok(())
    }
}

impl World for Watched {
    fn act(&mut self, site: ClientId, action: &Action) -> Result<(), String> {
        match action {
            Action::Edit(command) => self.edit(site, command, action),
            Action::Commit => self.commit(site).and_then(|()| self.refresh(site)),
            Action::Refresh => self.refresh(site),
            Action::Receive(_) => self.session.act(site, action),
        }
    }

    fn settle(&mut self) -> Result<(), String> {
        let ids: Vec<_> = self.session.clients.keys().copied().collect();
        let mut steps = [Action::Commit, Action::Refresh].into_iter();
        steps.try_for_each(|action| ids.iter().try_for_each(|&id| self.act(id, &action)))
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

impl Stage for Watched {
    fn journal(&mut self) -> &mut Journal {
        &mut self.journal
    }
}
