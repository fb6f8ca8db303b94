//! The puzzle lab: older transformation functions, integration between peers, the paper's storage
//! models, and the search for a violation of TP1 or TP2. The editor uses none of it.
//!
//! - A [`FunctionSet`] is ttf or one of the *classic* sets, which keep no tombstones.
//! - [`world`] makes the sites for a script: `Jupiter` (a server, classic), `LoggedSession` (a
//!   server, ttf) or `Peers`. Each can record what happens in an [`EventLog`].
//! - A `Plan` lists a script's actions one by one, a `Playback` is a plan run under one set, and a
//!   `Player` steps through playbacks side by side. `diagram` draws them.
//! - [`search()`] looks for a scenario that diverges, and `puzzle_of` writes a session as a script.

mod causality;
#[cfg(feature = "gui")]
pub mod diagram;
mod error;
mod events;
#[cfg(feature = "gui")]
mod export;
mod functions;
#[cfg(feature = "gui")]
mod gallery;
mod jupiter;
mod logged_session;
mod peers;
#[cfg(feature = "gui")]
mod plan;
#[cfg(feature = "gui")]
mod playback;
#[cfg(feature = "gui")]
mod player;
mod search;
#[cfg(feature = "gui")]
mod storage;
#[cfg(test)]
mod tests;

pub use functions::FunctionSet;
pub use search::{DEFAULT_SEARCH_EDITS, DEFAULT_SEARCH_TIME, MAX_SEARCH_EDITS, search};
#[cfg(feature = "gui")]
pub use {
    causality::Delivery,
    events::{Lane, Transformation},
    export::puzzle_of,
    gallery::{Category, gallery},
    playback::{Playback, Verdict},
    player::Player,
    search::SearchResult,
};

use crate::script::{Script, Step, Target, Topology, World, WorldError};
use events::EventLog;
use peers::{Adopted, Peers, Soct2};

/// The path of the one file that a lab's sites share.
const ONLY_FILE: &str = "/document.txt";

/// A world that records what happens at its sites.
trait LoggedWorld: World {
    #[cfg(feature = "gui")]
    fn event_log(&mut self) -> &mut EventLog;
}

/// The sites that `script` needs, each holding `text`, under the functions `set`.
pub fn world(set: FunctionSet, script: &Script, text: &str) -> Result<Box<dyn World>, WorldError> {
    Ok(logged_world(set, script, text, EventLog::default())?)
}

fn logged_world(
    set: FunctionSet,
    script: &Script,
    text: &str,
    event_log: EventLog,
) -> Result<Box<dyn LoggedWorld>, WorldError> {
    let count = script.client_count();
    let peers = count.max(1);
    Ok(match (set.classic(), script.topology) {
        (Some(classic), Topology::Server) => {
            Box::new(jupiter::Jupiter::new(classic, text, count, event_log))
        }
        (Some(classic), Topology::Peers) => {
            Box::new(Peers::new(Adopted::sites(classic, text, peers), event_log))
        }
        (None, Topology::Server) => {
            Box::new(logged_session::LoggedSession::new(text, script, event_log)?)
        }
        (None, Topology::Peers) => Box::new(Peers::new(Soct2::sites(text, peers)?, event_log)),
    })
}

/// Whether `target` names the only file.
fn is_only_file(target: Target<'_>) -> bool {
    match target {
        Target::Open | Target::First => true,
        Target::Path(path) => crate::files::split_path(path)
            .is_ok_and(|names| Ok(names) == crate::files::split_path(ONLY_FILE)),
    }
}

/// `header` with `steps`, each numbered by the line on which it is written out.
fn numbered(header: Script, steps: impl IntoIterator<Item = Step>) -> Script {
    let header = Script { steps: Vec::new(), ..header };
    let first = header.to_string().lines().count() + 1;
    Script { steps: (first..).zip(steps).collect(), ..header }
}
