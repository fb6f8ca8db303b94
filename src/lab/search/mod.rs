//! An exhaustive search of small scenarios, smallest first, for one in which peers diverge.
//!
//! In a scenario, two or three sites each make a series of edits before they receive any. Then each
//! site receives the others' edits in every possible order. An [`Explorer`] tries all scenarios of
//! one [`ScenarioSize`], and [`search`] goes through the sizes and gives a [`SearchResult`].

mod explore;

use super::FunctionSet;
use super::peers::{Adopted, Peer, Soct2};
use crate::script::{Script, SiteAction, Step, Topology, WorldError, quote};
use crate::ttf::ClientId;
use explore::{Counterexample, Explorer, Stop};
use std::fmt;
use std::time::Duration;

const LETTERS: &str = "abc";

/// The most edits that a scenario can have.
pub const MAX_SEARCH_EDITS: u32 = 7;
pub const DEFAULT_SEARCH_EDITS: u32 = 5;
/// How long a front end lets a search run, unless its user says otherwise.
pub const DEFAULT_SEARCH_TIME: Duration = Duration::from_secs(15);

/// The sizes to search, smallest first. The more edits, the shorter the longest starting text.
fn sizes(most_edits: u32) -> impl Iterator<Item = ScenarioSize> {
    let all = (2..=most_edits.min(MAX_SEARCH_EDITS)).flat_map(|edits| {
        let lengths = move |commands| (0..=3).map(move |len| ScenarioSize { edits, len, commands });
        lengths(Commands::Characters).chain(lengths(Commands::All))
    });
    all.filter(move |size| match size.commands {
        Commands::Characters => size.edits + size.len <= most_edits + 1,
        Commands::All => size.edits + size.len <= most_edits && size.edits < most_edits,
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Commands {
    /// Inserts and deletes of one character.
    Characters,
    /// Also strings, ranges, `type`, and under ttf update, undo and redo.
    All,
}

/// Every scenario with this many edits on a starting text of this length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct ScenarioSize {
    edits: u32,
    len: u32,
    commands: Commands,
}

/// What a search found. It displays as a report of a few lines.
#[derive(Clone, Debug)]
pub struct SearchResult {
    pub set: FunctionSet,
    /// The smallest scenario that diverges.
    pub script: Option<Script>,
    pub tried: u64,
    /// Whether the caller stopped the search.
    pub cut_short: bool,
    /// The sizes of which every scenario was tried.
    covered: Vec<ScenarioSize>,
}

/// Tries scenarios of up to `most_edits` edits. Before each one it passes the number tried so far to
/// `keep_going`, and stops if that returns false.
pub fn search(
    set: FunctionSet,
    most_edits: u32,
    keep_going: impl FnMut(u64) -> bool,
) -> Result<SearchResult, WorldError> {
    match set.classic() {
        Some(classic) => search_with(set, most_edits, keep_going, |text, count| {
            Ok(Adopted::sites(classic, text, count))
        }),
        None => search_with(set, most_edits, keep_going, Soct2::sites),
    }
}

fn search_with<P: Peer>(
    set: FunctionSet,
    most_edits: u32,
    mut keep_going: impl FnMut(u64) -> bool,
    sites: impl Fn(&str, u32) -> Result<Vec<P>, WorldError>,
) -> Result<SearchResult, WorldError> {
    let mut tried = 0;
    let mut keep_going = || {
        let wanted = keep_going(tried);
        tried += u64::from(wanted);
        wanted
    };
    let mut result =
        SearchResult { set, script: None, tried: 0, cut_short: false, covered: Vec::new() };
    for size in sizes(most_edits) {
        let text = &LETTERS[..size.len as usize];
        let outcome = distributions(size.edits).try_for_each(|edit_counts| {
            let peers = sites(text, edit_counts.len() as u32).map_err(Stop::Failed)?;
            Explorer::new(peers, &edit_counts, size.commands, set == FunctionSet::Ttf)
                .run(&mut keep_going)
        });
        match outcome {
            Ok(()) => result.covered.push(size),
            Err(Stop::Found(counterexample)) => {
                result.script = Some(script_of(set, text, &counterexample))
            }
            Err(Stop::Cancelled) => result.cut_short = true,
            Err(Stop::Failed(cause)) => return Err(cause),
        }
        if result.script.is_some() || result.cut_short {
            break;
        }
    }
    Ok(SearchResult { tried, ..result })
}

/// Every way to distribute `edits` among two sites, then among three.
fn distributions(edits: u32) -> impl Iterator<Item = Vec<u32>> {
    let two = (1..edits).map(move |a| vec![edits - a, a]);
    let three =
        (1..edits).flat_map(move |c| (1..edits - c).map(move |b| vec![edits - b - c, b, c]));
    two.chain(three)
}

fn script_of(set: FunctionSet, text: &str, counterexample: &Counterexample) -> Script {
    let sites = counterexample.edits.last().map_or(0, |(site, _)| site.0);
    let (property, why) = match sites {
        2 => ("TP1", "Two sites apply the same edits, each its own first"),
        _ => ("TP2", "Three sites apply the same edits in different orders"),
    };
    let mut steps =
        vec![Step::Note(format!("{why}. This is the smallest case in which {set} then diverges."))];
    steps.push(Step::Note("Each site edits before it hears from any other.".into()));
    let edits = counterexample.edits.iter().cloned();
    steps.extend(edits.map(|(site, command)| Step::Act(site, SiteAction::Edit(command))));
    for ending in &counterexample.endings {
        let senders: Vec<_> = ending.order.iter().map(ClientId::to_string).collect();
        steps.push(Step::Note(format!(
            "Site {} hears from site {}. Under {set} it ends with {}.",
            ending.site,
            senders.join(", then "),
            quote(&ending.text)
        )));
        steps.extend(
            ending.order.iter().map(|&from| Step::Act(ending.site, SiteAction::Receive(from))),
        );
    }
    let script = Script {
        title: Some(format!("Found by search: {set} violates {property}")),
        text: Some(text.into()),
        clients: Some(sites),
        functions: Some(set.name().into()),
        topology: Topology::Peers,
        steps: Vec::new(),
    };
    super::numbered(script, steps)
}

impl fmt::Display for SearchResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { set, tried, .. } = self;
        if self.script.is_some() {
            return write!(f, "{set} diverges: found at scenario {tried}, smallest first");
        }
        writeln!(f, "{set}: no violation of TP1 or TP2 in {tried} scenarios")?;
        write!(f, "Bounds: 2 or 3 sites, each with a series of edits, delivered in every order")?;
        let all = match set {
            FunctionSet::Ttf => "with strings, ranges, type, update, undo and redo",
            _ => "with strings and ranges",
        };
        for (commands, name) in
            [(Commands::Characters, "with single characters"), (Commands::All, all)]
        {
            let sizes: Vec<_> =
                self.covered.iter().filter(|size| size.commands == commands).collect();
            let longest = sizes.chunk_by(|a, b| a.edits == b.edits).filter_map(|same| same.last());
            let parts: Vec<_> =
                longest.map(|t| format!("{} edits on up to {}", t.edits, t.len)).collect();
            if !parts.is_empty() {
                write!(f, "\n  {name}: {} starting characters", parts.join(", "))?;
            }
        }
        if self.cut_short {
            write!(f, "\nIt was stopped before it had tried all that was asked")?;
        }
        Ok(())
    }
}
