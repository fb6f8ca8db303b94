//! The puzzle lab: older transformation functions, integration between peers, the paper's storage
//! models, and the search for a violation of TP1 or TP2. The editor uses none of it.

mod clock;
pub mod diagram;
mod export;
mod functions;
mod gallery;
mod journal;
mod jupiter;
mod peers;
mod plan;
mod playback;
mod player;
mod search;
mod storage;
#[cfg(test)]
mod tests;
mod watched;

pub use clock::Delivery;
pub use export::puzzle_of;
pub use functions::FunctionSet;
pub use gallery::{Shelf, gallery};
pub use journal::{Lane, Transformation};
pub use playback::{Playback, Verdict};
pub use player::Player;
pub use search::{Bounds, Finding, Progress, search};

use crate::script::{Script, Step, Target, Topology, World};
use journal::Journal;
use peers::{Adopted, Peers, Soct2};

/// The path of the one file that a lab's sites share.
const ONLY_FILE: &str = "/document.txt";

/// Sites that keep a journal of what happens to them.
trait Stage: World {
    fn journal(&mut self) -> &mut Journal;
}

/// The sites that `script` needs, each holding `text`, under the functions `set`.
pub fn world(set: FunctionSet, script: &Script, text: &str) -> Result<Box<dyn World>, String> {
    Ok(stage(set, script, text, Journal::off())?)
}

fn stage(
    set: FunctionSet,
    script: &Script,
    text: &str,
    journal: Journal,
) -> Result<Box<dyn Stage>, String> {
    let count = script.client_count();
    let peers = count.max(1);
    Ok(match (set.classic(), script.topology) {
        (Some(classic), Topology::Server) => {
            Box::new(jupiter::Jupiter::new(classic, text, count, journal))
        }
        (Some(classic), Topology::Peers) => {
            Box::new(Peers::new(Adopted::sites(classic, text, peers), journal))
        }
        (None, Topology::Server) => Box::new(watched::Watched::new(text, script, journal)?),
        (None, Topology::Peers) => Box::new(Peers::new(Soct2::sites(text, peers)?, journal)),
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
