//! Leading people through a puzzle in the editor's own clients.
//!
//! A guide keeps no place of its own. It works out how far the puzzle has come from what the clients
//! hold, so it is still right after a step back, and in a session that was saved half way.

use super::plan::Plan;
use super::player::PlayerError;
use crate::script::{Script, SiteAction, World, WorldError, session_for};
use crate::sync::{Client, Session};
use crate::ttf::{ClientId, Version};
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

pub struct Guide {
    plan: Plan,
    start: Session,
    moves: Vec<Move>,
}

/// One action of the puzzle.
struct Move {
    /// Its index among the plan's entries.
    entry: usize,
    client: ClientId,
    action: SiteAction,
    /// The server's version when it is to be taken.
    server_version: Version,
    /// What its client holds afterwards.
    result: Fingerprint,
}

/// It is equal for two clients that are at the same point of a puzzle.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Fingerprint(u64);

impl Fingerprint {
    fn of(client: &Client) -> Self {
        let mut hasher = DefaultHasher::new();
        let workspace = client.workspace();
        (client.version(), client.pending(), client.in_flight().is_some()).hash(&mut hasher);
        (workspace.tree.path(client.open_file()), workspace.listing()).hash(&mut hasher);
        Self(hasher.finish())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Standing {
    /// This client is to take this action next. With `commits`, the edit can be committed at once.
    Turn {
        client: ClientId,
        action: SiteAction,
        commits: bool,
    },
    /// This client has done something that the puzzle does not, or has missed its turn.
    Strayed(ClientId),
    Finished,
}

/// How far the clients have come.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Progress {
    pub standing: Standing,
    /// How many of the puzzle's actions have been taken, and how many there are.
    pub taken: usize,
    pub total: usize,
    pub narration: Option<String>,
    /// The next action of each client that has not strayed.
    pub upcoming: BTreeMap<ClientId, SiteAction>,
}

impl Guide {
    pub fn new(script: Script) -> Result<Self, PlayerError> {
        let plan = Plan::new(script)?;
        if !plan.has_server() {
            return Err(PlayerError::NeedsServer);
        }
        let start = session_for(&plan.script, plan.text()).map_err(WorldError::from)?;
        let mut session = start.clone();
        let mut moves = Vec::new();
        for (entry, planned) in plan.entries.iter().enumerate() {
            let Some((client, action)) = planned.act.clone() else { continue };
            let server_version = session.server.version();
            session.act(client, &action)?;
            let result = Fingerprint::of(&session.clients[&client]);
            moves.push(Move { entry, client, action, server_version, result });
        }
        Ok(Self { plan, start, moves })
    }

    pub fn script(&self) -> &Script {
        &self.plan.script
    }

    /// The session before the first action.
    pub fn start(&self) -> Session {
        self.start.clone()
    }

    /// Whether the puzzle has more than its one file, at any time.
    pub fn uses_tree(&self) -> bool {
        let is_on_tree = |action: &SiteAction| match action {
            SiteAction::Edit(command) => command.is_on_tree(),
            _ => false,
        };
        self.moves.iter().any(|planned| is_on_tree(&planned.action))
    }

    /// The index of the first move that `client` has yet to take, or that would follow its last. `None` if
    /// it holds something that it never does in the puzzle.
    fn place_of(&self, client: &Client) -> Option<usize> {
        let id = client.id();
        let held = Fingerprint::of(client);
        match self.moves.iter().rposition(|it| it.client == id && it.result == held) {
            Some(taken) => Some(taken + 1),
            None => (held == Fingerprint::of(self.start.clients.get(&id)?)).then_some(0),
        }
    }

    /// Clients need not keep the puzzle's order where it makes no difference: an edit can be made at any
    /// time before its commit.
    pub fn progress(&self, server_version: Version, clients: &[&Client]) -> Progress {
        let places: BTreeMap<_, _> =
            clients.iter().filter_map(|it| Some((it.id(), self.place_of(it)?))).collect();
        let mut waiting = Vec::new();
        let mut latest_entry = 0;
        for (index, planned) in self.moves.iter().enumerate() {
            match places.get(&planned.client) {
                Some(&place) if index < place => latest_entry = planned.entry,
                _ => waiting.push(planned),
            }
        }
        let mut upcoming = BTreeMap::new();
        for planned in waiting.iter().filter(|planned| places.contains_key(&planned.client)) {
            upcoming.entry(planned.client).or_insert_with(|| planned.action.clone());
        }
        let standing = match self.start.clients.keys().find(|id| !places.contains_key(id)) {
            Some(&strayed) => Standing::Strayed(strayed),
            None => next_turn(&waiting, server_version),
        };
        let narration = match standing {
            Standing::Turn { .. } => self.plan.narration(latest_entry),
            Standing::Finished => self.plan.narration(self.plan.last_step()),
            Standing::Strayed(_) => None,
        };
        let total = self.moves.len();
        let taken = total - waiting.len();
        Progress { standing, taken, total, narration: narration.map(Into::into), upcoming }
    }
}

fn next_turn(waiting: &[&Move], server_version: Version) -> Standing {
    let is_edit = |planned: &Move| matches!(planned.action, SiteAction::Edit(_));
    let Some((next, later)) = waiting.split_first() else { return Standing::Finished };
    let exchange = waiting.iter().find(|planned| !is_edit(planned));
    if let Some(missed) = exchange.filter(|planned| planned.server_version < server_version) {
        return Standing::Strayed(missed.client);
    }
    // An edit can be committed with its own key if only other clients' edits lie between the two.
    let follower = later.iter().find(|it| it.client == next.client || !is_edit(it));
    let is_own_commit = |it: &&&Move| it.client == next.client && it.action == SiteAction::Commit;
    let commits = is_edit(next) && follower.filter(is_own_commit).is_some();
    Standing::Turn { client: next.client, action: next.action.clone(), commits }
}
