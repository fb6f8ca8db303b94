//! Playing again the commands that the clients recorded.

use super::Recorder;
use crate::files::Workspace;
use crate::script::{Script, SiteAction};
use crate::sync::{Recorded, Recording, Session};
use crate::ttf::{ClientId, Version};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

/// What an export needs besides the recordings of the clients that are still in the session.
#[derive(Clone)]
pub struct Recordings {
    /// The session as it was when they began.
    pub origin: Arc<Mutex<Session>>,
    /// The commands that led to the origin, if they were saved with it.
    pub earlier: Option<Arc<Script>>,
    /// The recordings of the clients that have left.
    pub left: BTreeMap<ClientId, Recording>,
}

impl From<&Session> for Recordings {
    /// For recordings that begin at `origin`.
    fn from(origin: &Session) -> Self {
        Self { origin: Arc::new(origin.clone().into()), earlier: None, left: BTreeMap::new() }
    }
}

impl Recordings {
    /// Whether they reach back to the session's first command.
    pub(super) fn are_whole(&self) -> bool {
        let is_unused = |origin: &Session| {
            origin.server.version() == origin.server.floor()
                && origin.clients.values().all(|client| client.pending() == 0)
        };
        self.earlier.is_some() || self.origin.lock().is_ok_and(|origin| is_unused(&origin))
    }
}

/// Takes `recorder` from the origin to the state of `session`. `None` if the recordings do not give that
/// state: they lack guests and the tree.
pub fn play(recorder: &mut Recorder, recordings: &Recordings, session: &Session) -> Option<()> {
    let mut entries = BTreeMap::new();
    for (&id, Recording { entries: all, .. }) in &recordings.left {
        let committed =
            all.iter().rposition(|entry| *entry == Recorded::Commit).map_or(0, |last| last + 1);
        entries.insert(id, all[..committed].iter().peekable());
    }
    for (&id, client) in &session.clients {
        entries.insert(id, client.recording()?.entries.iter().peekable());
    }
    let (first, last) = (recordings.origin.lock().ok()?.server.version(), session.server.version());
    for version in (first.0..=last.0).map(Version) {
        if version > first {
            let author = session.server.record(version)?.author;
            let own = entries.get_mut(&author)?;
            own.next_if_eq(&&Recorded::Commit)?;
            // A commit is in flight until its client reaches a later version.
            let is_in_flight = match own.peek() {
                Some(next) => matches!(next, Recorded::Edit(..)),
                None => session.clients.contains_key(&author),
            };
            recorder
                .act(author, if is_in_flight { SiteAction::Send } else { SiteAction::Commit })?;
        }
        for (&id, entries) in &mut entries {
            let is_due = |entry: &&Recorded| match entry {
                Recorded::Edit(..) => true,
                Recorded::Reached(reached) => *reached <= version,
                // After the last version, this is a commit that has not arrived.
                Recorded::Commit => version == last,
            };
            while let Some(entry) = entries.next_if(is_due) {
                match entry {
                    Recorded::Edit(file, command) => {
                        recorder.open(id, *file)?;
                        recorder.edit(id, command.clone())?;
                    }
                    // A client that goes on at once to a later version needs no step for this one.
                    Recorded::Reached(reached)
                        if *reached == version
                            && !matches!(entries.peek(), Some(Recorded::Reached(_))) =>
                    {
                        recorder.refresh(id)?;
                    }
                    Recorded::Reached(_) | Recorded::Commit => {}
                }
            }
        }
    }
    let texts = |workspace: &Workspace| workspace.listing().into_iter().map(|(_, text)| text);
    let agrees = |(&id, client): (_, &crate::sync::Client)| {
        recorder.workspace(id).is_some_and(|played| texts(played).eq(texts(client.workspace())))
    };
    session.clients.iter().all(agrees).then_some(())
}
