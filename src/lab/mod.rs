//! The puzzle lab: older transformation functions, integration between peers, the paper's storage
//! models, and the search for a violation of TP1, TP2 or order. The editor uses none of it.
//!
//! - A [`FunctionSet`] is ttf or a *classic* set: an older one, or a user's own.
//! - [`world`] makes the sites for a script: `Jupiter` (a server, classic), `LoggedSession` (a
//!   server, ttf) or `Peers`. Each can record what happens in an [`EventLog`]. Classic sites keep
//!   an `InteractionModel`.
//! - A `Plan` lists a script's actions one by one, a `Playback` is a plan run under one set, and a
//!   `Player` steps through playbacks side by side. `building` changes a plan, and `diagram` draws it.
//! - A `Listener` takes one history's edits in any order. With it `properties` checks TP1 and TP2, and
//!   `inner_states` fills a state space. `order` checks the order of the characters.
//! - [`search()`] looks for a scenario that fails, and `puzzle_of` writes a session as a script.
//! - A `Guide` leads people through a plan in the editor's own clients.
//! - `causality` has the state vectors, `storage` the three models, `gallery` the built-in puzzles,
//!   and `permalink` a puzzle as a web address.

#[cfg(feature = "gui")]
mod building;
mod causality;
#[cfg(feature = "gui")]
pub mod diagram;
mod error;
mod events;
#[cfg(feature = "gui")]
mod export;
mod functions;
mod gallery;
#[cfg(feature = "gui")]
mod guide;
#[cfg(feature = "gui")]
mod inner_states;
mod interaction;
mod jupiter;
mod listener;
mod logged_session;
mod order;
mod peers;
#[cfg(all(feature = "gui", any(test, target_family = "wasm")))]
pub mod permalink;
mod plan;
mod playback;
#[cfg(feature = "gui")]
mod player;
mod properties;
mod search;
#[cfg(feature = "gui")]
mod storage;
#[cfg(test)]
mod tests;

pub use functions::{Cancel, FunctionFault, FunctionSet, MAX_SOURCE_BYTES};
pub use gallery::playbacks_under;
pub use playback::Verdict;
pub use search::{DEFAULT_SEARCH_EDITS, Goal, MAX_SEARCH_EDITS, search};
#[cfg(feature = "gui")]
pub use {
    building::{commands_between, new_puzzle},
    events::{Lane, Transformation},
    export::{ExportError, Provenance, Recordings, commands_of, master_text_under, puzzle_of},
    functions::{FunctionError, RuleRow, TEMPLATES, UnknownSet},
    gallery::{Category, gallery, verdicts_under},
    guide::{Guide, Progress, Standing},
    plan::Act,
    playback::Playback,
    player::{Player, PlayerError},
};

use crate::script::{Script, Step, Target, Topology, World, WorldError};
use events::EventLog;
use peers::{ClassicPeer, Peers, Soct2};

/// The path of the one file that a lab's sites share.
const ONLY_FILE: &str = "/document.txt";

/// A world that records what happens at its sites.
trait LoggedWorld: World {
    fn event_log(&mut self) -> &mut EventLog;

    /// Every copy in the order of [`World::sites`], if the set is a classic one.
    fn plain_copies(&self) -> Vec<&functions::PlainCopy> {
        Vec::new()
    }
}

/// The sites that `script` needs, each holding `text`, under the functions `set`.
pub fn world(set: &FunctionSet, script: &Script, text: &str) -> Result<Box<dyn World>, WorldError> {
    Ok(logged_world(set, script, text, EventLog::default(), &Default::default())?)
}

fn logged_world(
    set: &FunctionSet,
    script: &Script,
    text: &str,
    event_log: EventLog,
    cancel: &functions::Cancel,
) -> Result<Box<dyn LoggedWorld>, WorldError> {
    let count = script.client_count();
    let peers = count.max(1);
    Ok(match (set.classic(cancel), script.topology) {
        (Some(classic), Topology::Server) => {
            Box::new(jupiter::Jupiter::new(&classic, text, count, event_log))
        }
        (Some(classic), Topology::Peers) => {
            Box::new(Peers::new(ClassicPeer::sites(&classic, text, peers), event_log))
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
