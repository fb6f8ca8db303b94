//! A session, written as a script that plays it again.
//!
//! `recorded` plays the commands that the clients were given. A guest's edits, the tree's, and those of a
//! session that was saved without its commands must be worked out from the log.
//!
//! The log says what each commit did and which version its author had seen. From that, `replay`
//! makes each edit again on a replica of the session, while a [`Recorder`] writes down the steps.
//! `schedule` finds the version at which to make each operation, and `undoing` finds the undos. If
//! no commands give the exact history, `retell` makes each version in turn with nothing concurrent.
//! In every case, the script is run as a check before it is returned. `older` plays it under another set.

mod older;
mod recorded;
mod replay;
mod retell;
mod schedule;
mod undoing;

pub use older::{commands_of, master_text_under};
pub use recorded::Recordings;

use super::causality::sites;
use crate::files::{NodeId, Workspace};
use crate::script::{
    self, Expectation, MAX_CLIENTS, Script, SiteAction, Step, World, WorldError, session_for,
};
use crate::sync::{Command, History, Server, Session};
use crate::ttf::ClientId;

/// The limit exists because `retell` reads the whole text at each version.
const MAX_VERSIONS: u64 = 20_000;
const MAX_EXPECTED_FILES: usize = 20;

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error("a script has at most {MAX_CLIENTS} clients, and this session has had {0}")]
    TooManyClients(u32),
    #[error(
        "a puzzle holds at most {MAX_VERSIONS} versions; compact the session to drop the older ones"
    )]
    TooManyVersions,
    #[error("no script could be found that gives this session's files")]
    NoScript,
    #[error("the commands that led to this text are not known")]
    CommandsUnknown,
    #[error("an older set has one text, and this session has files and folders")]
    SeveralFiles,
    #[error(transparent)]
    World(#[from] WorldError),
}

/// Where the commands of a script come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    /// They are the ones that the clients were given.
    Given,
    /// They give the same history under ttf, but others might too.
    WorkedOut,
    /// They make each version in turn, with nothing concurrent.
    Retold,
}

/// A session, and the steps that have been taken in it.
struct Recorder {
    session: Session,
    steps: Vec<Step>,
}

impl Recorder {
    fn act(&mut self, site: ClientId, action: SiteAction) -> Option<()> {
        self.session.act(site, &action).ok()?;
        self.steps.push(Step::Act(site, action));
        Some(())
    }

    fn act_out(&mut self, steps: impl IntoIterator<Item = Step>) -> Option<()> {
        for step in steps {
            if let Step::Act(site, action) = step {
                self.act(site, action)?;
            }
        }
        Some(())
    }

    fn edit(&mut self, site: ClientId, command: Command) -> Option<()> {
        self.act(site, SiteAction::Edit(command))
    }

    /// Refreshes `site`, if it is behind.
    fn refresh(&mut self, site: ClientId) -> Option<()> {
        match self.session.clients.get(&site)?.version() < self.session.server.version() {
            true => self.act(site, SiteAction::Refresh),
            false => Some(()),
        }
    }

    /// Opens `file` at `site`, unless it is open.
    fn open(&mut self, site: ClientId, file: NodeId) -> Option<()> {
        let client = self.session.clients.get(&site)?;
        let tree = &client.workspace().tree;
        match client.open_file() == file {
            true => Some(()),
            false if tree.is_live(file) => self.edit(site, Command::Open(tree.path(file))),
            false => None,
        }
    }

    fn workspace(&self, site: ClientId) -> Option<&Workspace> {
        Some(self.session.clients.get(&site)?.workspace())
    }
}

/// A script that gives the text of `session`, with its pending edits still pending if it can.
pub fn puzzle_of(
    session: &Session,
    recordings: Option<&Recordings>,
) -> Result<Script, ExportError> {
    Ok(script_of(session, recordings)?.0)
}

fn script_of(
    session: &Session,
    recordings: Option<&Recordings>,
) -> Result<(Script, Provenance), ExportError> {
    let clients = session.server.members().keys().next_back().map_or(0, |id| id.0);
    if clients > MAX_CLIENTS {
        return Err(ExportError::TooManyClients(clients));
    } else if session.server.version() - session.server.floor() > MAX_VERSIONS {
        return Err(ExportError::TooManyVersions);
    }
    let mut settled = session.clone();
    settled.settle()?;
    let mut history = History::new(&session.server);
    history.seek(&session.server, session.server.floor());
    let start = history.workspace();
    let header = Script {
        title: Some("A session played by hand".into()),
        text: Some(start.first_text()),
        clients: Some(clients.max(1)),
        ..Script::default()
    };
    // The name of a single file is left out, so that the classic sets, which have no tree, can play
    // the puzzle too.
    let end = settled.server.workspace();
    let single_file =
        start.tree.len() == 1 && start.tree == end.tree && !touches_tree(&settled.server);

    let finish = |tell: &dyn Fn(&mut Recorder) -> Option<()>| {
        let mut recorder = Recorder {
            session: session_for(&header, &start.first_text()).ok()?,
            steps: Vec::new(),
        };
        if !single_file {
            retell::set_up(&mut recorder, start)?;
        }
        tell(&mut recorder)?;
        let script = super::numbered(
            header.clone(),
            recorder.steps.into_iter().chain(expectations(end, single_file)),
        );
        reproduces(&script, end, single_file).then_some(script)
    };
    let exact = |recorder: &mut Recorder, session: &Session| {
        let mut delivered = session.clone();
        deliver_commits_in_flight(&mut delivered).ok()?;
        let mut replica =
            Session::new(Server::starting_from(start.snapshot(history.version())).ok()?);
        sites(clients).for_each(|id| replica.rejoin(id));
        recorder.act_out(replay::replay(&delivered, replica)?)
    };
    let recorded = |recorder: &mut Recorder, recordings: &Recordings| {
        match &recordings.earlier {
            Some(script) => recorder.act_out(script.steps.iter().map(|(_, step)| step.clone()))?,
            None => exact(recorder, &*recordings.origin.lock().ok()?)?,
        }
        recorded::play(recorder, recordings, session)
    };
    if let Some(recordings) = recordings
        && let Some(script) = finish(&|recorder| recorded(recorder, recordings))
    {
        let provenance =
            if recordings.are_whole() { Provenance::Given } else { Provenance::WorkedOut };
        return Ok((script, provenance));
    }
    if let Some(script) = finish(&|recorder| exact(recorder, session)) {
        return Ok((script, Provenance::WorkedOut));
    }
    let retold = finish(&|recorder| retell::retell(recorder, &settled.server, single_file));
    Ok((retold.ok_or(ExportError::NoScript)?, Provenance::Retold))
}

/// The log does not say when a commit was acknowledged, so each that is in flight is delivered and
/// acknowledged first.
fn deliver_commits_in_flight(Session { server, clients }: &mut Session) -> Result<(), WorldError> {
    for (&id, client) in clients {
        let Some(commit) = client.in_flight().cloned() else { continue };
        let version = server.treat_exp(id, commit)?;
        for applied in
            server.updates(id, client.version()).take_while(|applied| applied.version <= version)
        {
            client.receive(&applied)?;
        }
    }
    Ok(())
}

fn touches_tree(server: &Server) -> bool {
    server.updates(ClientId::NOBODY, server.floor()).any(|applied| !applied.edit.tree.is_empty())
}

fn expectations(end: &Workspace, single_file: bool) -> Vec<Step> {
    let files = end.listing().into_iter().take(MAX_EXPECTED_FILES);
    files
        .map(|(path, text)| {
            Step::Expect(None, Expectation { path: (!single_file).then_some(path), text })
        })
        .collect()
}

/// Whether `script`, written out and read back, settles on the files of `end`.
fn reproduces(script: &Script, end: &Workspace, single_file: bool) -> bool {
    let Ok(script) = Script::parse(&script.to_string()) else { return false };
    session_for(&script, script.text.as_deref().unwrap_or("")).is_ok_and(|mut session| {
        let ran = script::run(&script, &mut session).is_ok() && session.settle().is_ok();
        ran && (single_file || session.server.workspace().listing() == end.listing())
    })
}
