//! Running a script's steps, and reporting what the copies hold afterwards.

use super::{Action, Expectation, Script, ScriptError, Step};
use crate::files::{Workspace, split_path};
use crate::sync::Session;
use crate::ttf::{ClientId, Version};
use serde::{Serialize, Serializer};

/// Which file of a copy to read.
#[derive(Clone, Copy, Debug)]
pub enum Target<'a> {
    Open,
    First,
    Path(&'a str),
}

/// Sites that a script can drive. A site of `None` is the server. Errors are messages for the user.
pub trait World {
    fn act(&mut self, site: ClientId, action: &Action) -> Result<(), String>;
    fn settle(&mut self) -> Result<(), String>;
    /// Every copy. The first is the one that is reported.
    fn sites(&self) -> Vec<Option<ClientId>>;
    /// `None` if that copy has no such file.
    fn read(&self, site: Option<ClientId>, target: Target<'_>) -> Option<String>;
    /// The path and text of each file of a copy, in tree order.
    fn listing(&self, site: Option<ClientId>) -> Vec<(String, String)>;
    fn version(&self) -> Version;
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    /// An `expect` did not hold.
    #[error(transparent)]
    Unexpected(ScriptError),
    /// A step could not be taken.
    #[error(transparent)]
    Impossible(ScriptError),
}

/// Takes every step, up to the first that fails. It leaves the final settling to the caller.
pub fn run(script: &Script, world: &mut dyn World) -> Result<(), Failure> {
    script.steps.iter().try_for_each(|(line, step)| step.take(*line, world))
}

impl Step {
    pub fn take(&self, line: usize, world: &mut dyn World) -> Result<(), Failure> {
        let impossible = |cause| Failure::Impossible(ScriptError { line, cause });
        let checked = match self {
            Self::Act(site, action) => return world.act(*site, action).map_err(impossible),
            Self::Note(_) => Ok(()),
            Self::Expect(Some(site), wanted) => wanted.check(world, Some(*site), Target::Open),
            Self::Expect(None, wanted) => {
                world.settle().map_err(impossible)?;
                (world.sites().into_iter())
                    .try_for_each(|site| wanted.check(world, site, Target::First))
            }
        };
        checked.map_err(|cause| Failure::Unexpected(ScriptError { line, cause }))
    }
}

impl Expectation {
    fn check(
        &self,
        world: &dyn World,
        site: Option<ClientId>,
        usual: Target<'_>,
    ) -> Result<(), String> {
        let who = site.map_or("the server".into(), |site| format!("client {site}"));
        let found = match &self.path {
            Some(path) => (world.read(site, Target::Path(path)))
                .ok_or(format!("{who} has no file {path:?}"))?,
            None => world.read(site, usual).unwrap_or_default(),
        };
        if found == self.text {
            return Ok(());
        }
        let same = found.chars().zip(self.text.chars()).take_while(|(a, b)| a == b).count();
        let around = |text: &str| {
            let skipped = same.saturating_sub(60);
            let part: String = text.chars().skip(skipped).take(120).collect();
            let dots = |cut| if cut { "…" } else { "" };
            format!("{}{part:?}{}", dots(skipped > 0), dots(text.chars().count() > skipped + 120))
        };
        let (wanted, found) = (around(&self.text), around(&found));
        Err(format!(
            "expected {wanted}, but {who} has {found} (they differ at position {})",
            same + 1
        ))
    }
}

/// What the copies hold. This is the shape of `cairn run --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Report {
    pub text: String,
    pub version: Version,
    pub converged: bool,
    #[serde(serialize_with = "ordered_map")]
    pub clients: Vec<(ClientId, String)>,
    #[serde(serialize_with = "ordered_map")]
    pub files: Vec<(String, String)>,
}

fn ordered_map<K: Serialize, S: Serializer>(
    pairs: &[(K, String)],
    to: S,
) -> Result<S::Ok, S::Error> {
    to.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

impl Report {
    pub fn of(world: &dyn World) -> Self {
        let sites = world.sites();
        let first = sites.first().copied().flatten();
        let text_of = |site| world.read(site, Target::First).unwrap_or_default();
        let files = world.listing(first);
        Self {
            text: text_of(first),
            version: world.version(),
            converged: sites.iter().skip(1).all(|&site| world.listing(site) == files),
            clients: sites.iter().flatten().map(|&id| (id, text_of(Some(id)))).collect(),
            files,
        }
    }
}

impl Target<'_> {
    /// Its text in `workspace`, of which `open` is the open file.
    pub fn read(self, workspace: &Workspace, open: Option<crate::files::NodeId>) -> Option<String> {
        let file = match self {
            Self::Open => open,
            Self::First => workspace.tree.first_file(),
            Self::Path(path) => workspace.tree.find(&split_path(path).ok()?),
        };
        Some(workspace.document(file?)?.text())
    }
}

/// Adds the clients that `script` needs and `session` lacks, at the server's version.
pub fn seat_clients(session: &mut Session, script: &Script) {
    while session.server.members().keys().next_back().map_or(0, |id| id.0) < script.client_count() {
        session.join();
    }
    for id in script.steps.iter().flat_map(|(_, step)| step.clients()) {
        session.rejoin(id);
    }
}

impl Session {
    fn copy(&self, site: Option<ClientId>) -> (&Workspace, Option<crate::files::NodeId>) {
        match site.and_then(|site| self.clients.get(&site)) {
            Some(client) => (client.workspace(), Some(client.open_file())),
            None => (self.server.workspace(), None),
        }
    }
}

impl World for Session {
    fn act(&mut self, site: ClientId, action: &Action) -> Result<(), String> {
        let client =
            self.clients.get_mut(&site).ok_or_else(|| format!("there is no client {site}"))?;
        match action {
            Action::Edit(command) => client.execute(command).map_err(|cause| cause.to_string()),
            Action::Commit => self.commit(site).map_err(|cause| cause.to_string()),
            Action::Refresh => self.refresh(site).map_err(|cause| cause.to_string()),
            Action::Receive(_) => Err("only peers receive from each other".into()),
        }
    }

    fn settle(&mut self) -> Result<(), String> {
        Session::settle(self).map_err(|cause| cause.to_string())
    }

    fn sites(&self) -> Vec<Option<ClientId>> {
        [None].into_iter().chain(self.clients.keys().copied().map(Some)).collect()
    }

    fn read(&self, site: Option<ClientId>, target: Target<'_>) -> Option<String> {
        let (workspace, open) = self.copy(site);
        target.read(workspace, open)
    }

    fn listing(&self, site: Option<ClientId>) -> Vec<(String, String)> {
        self.copy(site).0.listing()
    }

    fn version(&self) -> Version {
        self.server.version()
    }
}
