//! An exhaustive search of small scenarios, smallest first, for one in which peers diverge.
//!
//! In a scenario, two or three sites each make a series of edits before they hear of the others'.
//! Then each site takes the others' edits in every possible order.

mod explore;

use super::FunctionSet;
use super::peers::{Adopted, Peer, Soct2};
use crate::script::{Action, Script, Step, Topology, quote};
use crate::ttf::ClientId;
use explore::{Explorer, Stop, Witness};
use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

const LETTERS: &str = "abc";

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// The most edits in a scenario, from 2 to [`Bounds::MOST_EDITS`].
    pub edits: u32,
    pub time: Duration,
}

impl Bounds {
    pub const MOST_EDITS: u32 = 7;
    pub const USUAL: Self = Self { edits: 5, time: Duration::from_secs(15) };

    /// Smallest first. The more edits there are, the shorter is the longest starting text.
    fn tiers(self) -> impl Iterator<Item = Tier> {
        let all = (2..=self.edits.min(Self::MOST_EDITS)).flat_map(|edits| {
            let lengths = move |commands| (0..=3).map(move |len| Tier { edits, len, commands });
            lengths(Commands::Characters).chain(lengths(Commands::All))
        });
        all.filter(move |tier| match tier.commands {
            Commands::Characters => tier.edits + tier.len <= self.edits + 1,
            Commands::All => tier.edits + tier.len <= self.edits && tier.edits < self.edits,
        })
    }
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
struct Tier {
    edits: u32,
    len: u32,
    commands: Commands,
}

/// Shared with whoever watches a search from another thread.
#[derive(Default)]
pub struct Progress {
    tried: AtomicU64,
    cancelled: AtomicBool,
}

impl Progress {
    pub fn tried(&self) -> u64 {
        self.tried.load(Relaxed)
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }
}

/// What a search found. It displays as a report of a few lines.
#[derive(Clone, Debug)]
pub struct Finding {
    pub set: FunctionSet,
    /// The smallest scenario that diverges.
    pub script: Option<Script>,
    pub tried: u64,
    /// Whether it ran out of time, or was cancelled.
    pub cut_short: bool,
    /// Those that it tried in full.
    covered: Vec<Tier>,
}

pub fn search(set: FunctionSet, bounds: Bounds, progress: &Progress) -> Result<Finding, String> {
    match set.classic() {
        Some(classic) => search_with(set, bounds, progress, |text, count| {
            Ok(Adopted::sites(classic, text, count))
        }),
        None => search_with(set, bounds, progress, Soct2::sites),
    }
}

fn search_with<P: Peer>(
    set: FunctionSet,
    bounds: Bounds,
    progress: &Progress,
    sites: impl Fn(&str, u32) -> Result<Vec<P>, String>,
) -> Result<Finding, String> {
    let started = Instant::now();
    let mut go_on = || {
        let wanted = !progress.cancelled.load(Relaxed) && started.elapsed() < bounds.time;
        progress.tried.fetch_add(wanted.into(), Relaxed);
        wanted
    };
    let mut finding =
        Finding { set, script: None, tried: 0, cut_short: false, covered: Vec::new() };
    for tier in bounds.tiers() {
        let text = &LETTERS[..tier.len as usize];
        let outcome = shares(tier.edits).try_for_each(|share| {
            let peers = sites(text, share.len() as u32).map_err(Stop::Failed)?;
            Explorer::new(peers, &share, tier.commands, set == FunctionSet::Ttf).run(&mut go_on)
        });
        match outcome {
            Ok(()) => finding.covered.push(tier),
            Err(Stop::Found(witness)) => finding.script = Some(script_of(set, text, &witness)),
            Err(Stop::Halted) => finding.cut_short = true,
            Err(Stop::Failed(cause)) => return Err(cause),
        }
        if finding.script.is_some() || finding.cut_short {
            break;
        }
    }
    Ok(Finding { tried: progress.tried(), ..finding })
}

/// Every way to share `edits` among two sites, then among three.
fn shares(edits: u32) -> impl Iterator<Item = Vec<u32>> {
    let two = (1..edits).map(move |a| vec![edits - a, a]);
    let three =
        (1..edits).flat_map(move |c| (1..edits - c).map(move |b| vec![edits - b - c, b, c]));
    two.chain(three)
}

fn script_of(set: FunctionSet, text: &str, witness: &Witness) -> Script {
    let sites = witness.edits.last().map_or(0, |(site, _)| site.0);
    let (property, why) = match sites {
        2 => ("TP1", "Two sites apply the same edits, each its own first"),
        _ => ("TP2", "Three sites apply the same edits in different orders"),
    };
    let mut steps =
        vec![Step::Note(format!("{why}. This is the smallest case in which {set} then diverges."))];
    steps.push(Step::Note("Each site edits before it hears from any other.".into()));
    let edits = witness.edits.iter().cloned();
    steps.extend(edits.map(|(site, command)| Step::Act(site, Action::Edit(command))));
    for ending in &witness.endings {
        let senders: Vec<_> = ending.order.iter().map(ClientId::to_string).collect();
        steps.push(Step::Note(format!(
            "Site {} hears from site {}. Under {set} it ends with {}.",
            ending.site,
            senders.join(", then "),
            quote(&ending.text)
        )));
        steps
            .extend(ending.order.iter().map(|&from| Step::Act(ending.site, Action::Receive(from))));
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

impl fmt::Display for Finding {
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
            let tiers: Vec<_> =
                self.covered.iter().filter(|tier| tier.commands == commands).collect();
            let longest = tiers.chunk_by(|a, b| a.edits == b.edits).filter_map(|same| same.last());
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
