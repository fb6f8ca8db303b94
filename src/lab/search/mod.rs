//! An exhaustive search of small scenarios, smallest first, for one in which a set fails.
//!
//! In a scenario, two to four peers make edits, before or after receiving some of the others'. Then
//! each receives the rest in every possible order. `shapes` lists who can have seen what, an
//! [`Explorer`] tries all scenarios of one shape, and [`search`] goes through each [`ScenarioSize`]
//! and gives a [`SearchResult`]. `finding` writes a failure as a script.

mod explore;
mod finding;
mod shapes;

pub use finding::{Finding, Property};

use super::functions::{Cancel, FunctionSet};
use super::peers::{ClassicPeer, Peer, Soct2};
use crate::script::WorldError;
use explore::{Counterexample, Explorer, Stop};
use std::fmt;
use std::ops::ControlFlow;

const LETTERS: &str = "abc";

/// The most edits that a scenario can have.
pub const MAX_SEARCH_EDITS: u32 = 7;
pub const DEFAULT_SEARCH_EDITS: u32 = 5;

/// The sizes to search, smallest first. The more edits, the shorter the longest starting text.
fn sizes(most_edits: u32) -> impl Iterator<Item = ScenarioSize> {
    let all = (2..=most_edits.min(MAX_SEARCH_EDITS)).flat_map(|edits| {
        let lengths = move |commands| (0..=3).map(move |len| ScenarioSize { edits, len, commands });
        [Commands::Characters, Commands::All, Commands::AfterReceives].into_iter().flat_map(lengths)
    });
    all.filter(move |size| match size.commands {
        Commands::Characters => size.edits + size.len <= most_edits + 1,
        Commands::AfterReceives => {
            size.edits + size.len <= most_edits && size.edits > 2 && size.edits < most_edits
        }
        Commands::All => size.edits + size.len <= most_edits && size.edits < most_edits,
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Commands {
    /// Inserts and deletes of one character.
    Characters,
    /// The same, some of them made after a receive.
    AfterReceives,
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

/// What to look for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Goal {
    /// Copies that diverge or, if there are none, a wrong order.
    #[default]
    Any,
    /// Only copies that agree, but on a wrong order.
    Order,
}

/// What a search found. It displays as a report of a few lines.
#[derive(Clone, Debug)]
pub struct SearchResult {
    pub set: FunctionSet,
    goal: Goal,
    /// The smallest scenario that fails.
    pub finding: Option<Finding>,
    pub tried: u64,
    /// Whether the caller stopped the search.
    pub cut_short: bool,
    /// The sizes of which every scenario was tried.
    covered: Vec<ScenarioSize>,
}

/// Tries scenarios of up to `most_edits` edits. Before each one it passes the number tried so far to
/// `keep_going`, and stops if that returns false.
pub fn search(
    set: &FunctionSet,
    goal: Goal,
    most_edits: u32,
    keep_going: impl FnMut(u64) -> bool,
) -> Result<SearchResult, WorldError> {
    search_sizes(set, goal, sizes(most_edits), keep_going)
}

fn search_sizes(
    set: &FunctionSet,
    goal: Goal,
    sizes: impl Iterator<Item = ScenarioSize>,
    keep_going: impl FnMut(u64) -> bool,
) -> Result<SearchResult, WorldError> {
    let result = SearchResult {
        set: set.clone(),
        goal,
        finding: None,
        tried: 0,
        cut_short: false,
        covered: Vec::new(),
    };
    match set.classic(&Cancel::default()) {
        Some(classic) => result
            .fill(sizes, keep_going, |text, count| Ok(ClassicPeer::sites(&classic, text, count))),
        None => result.fill(sizes, keep_going, Soct2::sites),
    }
}

impl SearchResult {
    fn fill<P: Peer>(
        mut self,
        sizes: impl Iterator<Item = ScenarioSize>,
        mut keep_going: impl FnMut(u64) -> bool,
        sites: impl Fn(&str, u32) -> Result<Vec<P>, WorldError>,
    ) -> Result<Self, WorldError> {
        let (goal, is_ttf, mut smallest) = (self.goal, self.set == FunctionSet::Ttf, None);
        for size in sizes {
            let text = &LETTERS[..size.len as usize];
            let mut visit = |found: Option<Counterexample>| {
                match (found, goal) {
                    (None, _) if keep_going(self.tried) => self.tried += 1,
                    (None, _) => return ControlFlow::Break(Stop::Cancelled),
                    (Some(found), Goal::Any) if found.swapped.is_some() => {
                        _ = smallest.get_or_insert((text, found))
                    }
                    (Some(found), Goal::Order) if found.swapped.is_none() => {}
                    (Some(found), _) => return ControlFlow::Break(Stop::Found(found.into())),
                }
                ControlFlow::Continue(())
            };
            let shapes = match size.commands {
                Commands::AfterReceives => shapes::after_a_receive(size.edits),
                _ => shapes::before_any_receive(size.edits),
            };
            let outcome = shapes.iter().try_for_each(|shape| {
                Explorer::new(sites(text, shape[0].seen.sites())?, shape, size.commands, is_ttf)
                    .run(&mut visit)
            });
            match outcome {
                Ok(()) => self.covered.push(size),
                Err(Stop::Failed(cause)) => return Err(cause),
                Err(Stop::Cancelled) => {
                    self.cut_short = true;
                    break;
                }
                Err(Stop::Found(found)) => {
                    smallest = Some((text, *found));
                    break;
                }
            }
        }
        self.finding =
            smallest.map(|(text, found)| Finding::new(&self.set, text, &found)).transpose()?;
        Ok(self)
    }
}

impl fmt::Display for SearchResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { set, tried, .. } = self;
        match (self.finding.as_ref().map(|finding| finding.property), self.goal) {
            (Some(Property::Order), _) => {
                return write!(
                    f,
                    "{set} violates order, though the copies agree: {tried} scenarios tried, smallest first"
                );
            }
            (Some(property), _) => {
                return write!(
                    f,
                    "{set} diverges, as it violates {property}: found at scenario {tried}, smallest first"
                );
            }
            (None, Goal::Any) => writeln!(
                f,
                "{set}: no violation of TP1 or TP2 in {tried} scenarios, and none of order"
            )?,
            (None, Goal::Order) => {
                writeln!(f, "{set}: no copies agree on a wrong order in {tried} scenarios")?
            }
        }
        write!(f, "Bounds: 2 or 3 sites, each with a series of edits, delivered in every order")?;
        let all = match set {
            FunctionSet::Ttf => "with strings, ranges, type, update, undo and redo",
            _ => "with strings and ranges",
        };
        for (commands, name) in [
            (Commands::Characters, "with single characters"),
            (
                Commands::AfterReceives,
                "with single characters, up to 4 sites, and edits after a receive",
            ),
            (Commands::All, all),
        ] {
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

#[cfg(test)]
mod tests {
    use super::*;

    /// ACE's figure 2.24 is such a history, cut down to the one character that matters.
    #[test]
    fn an_edit_after_a_receive_breaks_goto() {
        let size = ScenarioSize { edits: 4, len: 1, commands: Commands::AfterReceives };
        assert!(sizes(DEFAULT_SEARCH_EDITS).any(|default| default == size));
        let result = search_sizes(&FunctionSet::Goto, Goal::Any, [size].into_iter(), |_| true);
        let Finding { property, script } = result.unwrap().finding.unwrap();
        let source = script.to_string();
        assert_eq!(property, Property::Tp2);
        assert!(source.find("receive") < source.rfind("insert"), "{source}");
    }
}
