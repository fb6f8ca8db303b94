//! A session, written as a script that plays it again.
//!
//! The log says what each commit did and which version its author had seen. From that, each edit is
//! made again on a stand-in for the session, and the steps are noted. A history that no commands
//! can give exactly is retold more plainly. Either way the script is run before it is handed out.

mod pieces;
mod replay;
mod retell;
mod undoing;

use super::clock::sites;
use super::watched::session_for;
use crate::files::{NodeId, Workspace};
use crate::script::{self, Action, Expectation, MAX_CLIENTS, Script, Step, World};
use crate::sync::{Command, History, Server, Session};
use crate::ttf::ClientId;

/// Retelling reads the whole text at each version.
const MAX_VERSIONS: u64 = 20_000;
const MAX_EXPECTED_FILES: usize = 20;

/// A session that is driven by steps, and those steps.
struct Recorder {
    session: Session,
    steps: Vec<Step>,
}

impl Recorder {
    fn act(&mut self, site: ClientId, action: Action) -> Option<()> {
        self.session.act(site, &action).ok()?;
        self.steps.push(Step::Act(site, action));
        Some(())
    }

    fn edit(&mut self, site: ClientId, command: Command) -> Option<()> {
        self.act(site, Action::Edit(command))
    }

    /// Refreshes `site`, if it is behind.
    fn refresh(&mut self, site: ClientId) -> Option<()> {
        match self.session.clients.get(&site)?.version() < self.session.server.version() {
            true => self.act(site, Action::Refresh),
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
pub fn puzzle_of(session: &Session) -> Result<Script, String> {
    let clients = session.server.members().keys().next_back().map_or(0, |id| id.0);
    if clients > MAX_CLIENTS {
        return Err(format!(
            "a script has at most {MAX_CLIENTS} clients, and this session has had {clients}"
        ));
    } else if session.server.version() - session.server.floor() > MAX_VERSIONS {
        return Err(format!(
            "a puzzle holds at most {MAX_VERSIONS} versions; compact the session to drop the older ones"
        ));
    }
    let (mut landed, mut settled) = (session.clone(), session.clone());
    land_commits_in_flight(&mut landed)
        .and_then(|()| settled.settle().map_err(|cause| cause.to_string()))?;
    let mut history = History::new(&session.server);
    history.seek(&session.server, session.server.floor());
    let start = history.workspace();
    let header = Script {
        title: Some("A session played by hand".into()),
        text: Some(start.first_text()),
        clients: Some(clients.max(1)),
        ..Script::default()
    };
    // The name of a lone file is left out, so that the puzzle can be played under every set.
    let end = settled.server.workspace();
    let lone = start.tree.len() == 1 && start.tree == end.tree && !touches_tree(&settled.server);

    let finish = |tell: &dyn Fn(&mut Recorder) -> Option<()>| {
        let mut recorder = Recorder {
            session: session_for(&header, &start.first_text()).ok()?,
            steps: Vec::new(),
        };
        if !lone {
            retell::set_up(&mut recorder, start)?;
        }
        tell(&mut recorder)?;
        let script = super::numbered(
            header.clone(),
            recorder.steps.into_iter().chain(expectations(end, lone)),
        );
        reproduces(&script, end, lone).then_some(script)
    };
    let exact = |recorder: &mut Recorder| {
        let mut stand_in =
            Session::new(Server::starting_from(start.snapshot(history.version())).ok()?);
        sites(clients).for_each(|id| stand_in.rejoin(id));
        recorder.steps.extend(replay::replay(&landed, stand_in)?);
        Some(())
    };
    (finish(&exact).or_else(|| finish(&|recorder| retell::retell(recorder, &settled.server, lone))))
        .ok_or_else(|| "no script could be found that gives this session's files".into())
}

/// A script has no commit in flight, so each is taken to have arrived and been acknowledged.
fn land_commits_in_flight(Session { server, clients }: &mut Session) -> Result<(), String> {
    for (&id, client) in clients {
        let Some(commit) = client.in_flight().cloned() else { continue };
        let version = server.treat_exp(id, commit).map_err(|cause| cause.to_string())?;
        for applied in
            server.updates(id, client.version()).take_while(|applied| applied.version <= version)
        {
            client.receive(&applied).map_err(|cause| cause.to_string())?;
        }
    }
    Ok(())
}

fn touches_tree(server: &Server) -> bool {
    server.updates(ClientId::NOBODY, server.floor()).any(|applied| !applied.edit.tree.is_empty())
}

fn expectations(end: &Workspace, lone: bool) -> Vec<Step> {
    let files = end.listing().into_iter().take(MAX_EXPECTED_FILES);
    files
        .map(|(path, text)| Step::Expect(None, Expectation { path: (!lone).then_some(path), text }))
        .collect()
}

/// Whether `script`, written out and read back, settles on the files of `end`.
fn reproduces(script: &Script, end: &Workspace, lone: bool) -> bool {
    let Ok(script) = Script::parse(&script.to_string()) else { return false };
    session_for(&script, script.text.as_deref().unwrap_or("")).is_ok_and(|mut session| {
        let ran = script::run(&script, &mut session).is_ok() && session.settle().is_ok();
        ran && (lone || session.server.workspace().listing() == end.listing())
    })
}
