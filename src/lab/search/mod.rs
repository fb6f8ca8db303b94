//! An exhaustive search of small scenarios, smallest first, for one in which a set fails.
//!
//! In a scenario, two to four peers make edits, before or after receiving some of the others'. Then
//! each receives the rest in every possible order. `shapes` lists who can have seen what, `explore`
//! makes all scenarios of one shape, `check` judges one, and [`search`] goes through each
//! [`ScenarioSize`] and gives a [`SearchResult`]. `finding` writes a failure as a script.

mod check;
mod explore;
mod finding;
mod shapes;

pub use finding::{Finding, Property};

use super::functions::{Cancel, FunctionSet};
use super::peers::{ClassicPeer, Peer, Soct2};
use crate::script::WorldError;
use check::Failure;
use explore::{Counterexample, Scenario, Site, Stop, Visitor};
use std::fmt;

const LETTERS: &str = "abc";

/// The most edits that a scenario can have.
pub const MAX_SEARCH_EDITS: u32 = 7;
pub const DEFAULT_SEARCH_EDITS: u32 = 5;

/// The sizes to search, smallest first. The more edits, the shorter the longest starting text.
fn sizes(most_edits: u32) -> Vec<ScenarioSize> {
    let mut sizes = Vec::new();
    for edits in 2..=most_edits.min(MAX_SEARCH_EDITS) {
        for commands in Commands::ALL {
            sizes.extend((0..=3).map(|len| ScenarioSize { edits, len, commands }));
        }
    }
    sizes.retain(|&ScenarioSize { edits, len, commands }| {
        let fits = edits + len <= most_edits;
        match commands {
            Commands::Characters => edits + len <= most_edits + 1,
            Commands::All => fits && edits < most_edits,
            Commands::AfterReceives => fits && edits > 2 && edits < most_edits,
            // Three inserts are the fewest with which a rule on letters can break TP2.
            Commands::Letters => fits && (edits < most_edits || edits == 3),
            Commands::LettersAfterReceives => edits > 2 && edits + len.max(1) < most_edits,
        }
    });
    sizes
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Commands {
    /// Inserts and deletes of one character. No two inserts write the same letter.
    Characters,
    /// Also strings, ranges, `type`, and under ttf update, undo and redo.
    All,
    /// As `Characters`, with some edits made after a receive.
    AfterReceives,
    /// As `Characters`, with letters that are equal, or in any alphabetical order.
    Letters,
    LettersAfterReceives,
}

impl Commands {
    const ALL: [Self; 5] = [
        Self::Characters,
        Self::All,
        Self::AfterReceives,
        Self::Letters,
        Self::LettersAfterReceives,
    ];

    fn varies_letters(self) -> bool {
        matches!(self, Self::Letters | Self::LettersAfterReceives)
    }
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
    /// Only two concurrent edits that give two texts.
    Tp1,
    /// Only an edit that is transformed in two ways, whether or not TP1 holds.
    Tp2,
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
    /// Whether the caller asked for fewer edits than the default.
    is_reduced: bool,
}

/// Tries scenarios of up to `most_edits` edits. Before each one it passes the number tried so far to
/// `keep_going`, and stops if that returns false.
pub fn search(
    set: &FunctionSet,
    goal: Goal,
    most_edits: u32,
    keep_going: impl FnMut(u64) -> bool,
) -> Result<SearchResult, WorldError> {
    let mut sizes = sizes(most_edits);
    if goal == Goal::Order {
        // The order is judged by letters, which must then differ.
        sizes.retain(|size| !size.commands.varies_letters());
    }
    let result = search_sizes(set, goal, &sizes, keep_going)?;
    Ok(SearchResult { is_reduced: most_edits < DEFAULT_SEARCH_EDITS, ..result })
}

fn search_sizes(
    set: &FunctionSet,
    goal: Goal,
    sizes: &[ScenarioSize],
    mut keep_going: impl FnMut(u64) -> bool,
) -> Result<SearchResult, WorldError> {
    let mut search =
        Search { goal, keep_going: &mut keep_going, tried: 0, best: None, covered: Vec::new() };
    let outcome = match set.classic(&Cancel::default()) {
        Some(classic) => {
            search.run(sizes, |text, count| Ok(ClassicPeer::sites(&classic, text, count)))
        }
        None => search.run(sizes, Soct2::sites),
    };
    if let Err(Stop::Failed(cause)) = outcome {
        return Err(cause);
    }
    Ok(SearchResult {
        set: set.clone(),
        goal,
        finding: search.best.map(|found| Finding::new(set, &found)).transpose()?,
        tried: search.tried,
        cut_short: matches!(outcome, Err(Stop::Cancelled)),
        covered: search.covered,
        is_reduced: false,
    })
}

/// A search under way.
struct Search<'a> {
    goal: Goal,
    keep_going: &'a mut dyn FnMut(u64) -> bool,
    tried: u64,
    /// The first failure of the highest rank so far.
    best: Option<Counterexample>,
    covered: Vec<ScenarioSize>,
}

/// How well a failure answers a search. Only one that was `Sought` ends it at once.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    WrongOrder,
    OutsideText,
    Sought,
}

impl Search<'_> {
    fn run<P: Peer>(
        &mut self,
        sizes: &[ScenarioSize],
        peers: impl Fn(&str, u32) -> Result<Vec<P>, WorldError>,
    ) -> Result<(), Stop> {
        for same_edits in sizes.chunk_by(|a, b| a.edits == b.edits) {
            for &size in same_edits {
                self.try_size(size, &peers)?;
                self.covered.push(size);
            }
            // An edit that cannot be applied breaks TP1 too. A divergence would have shown that
            // better, but there is none as small.
            let rank = self.best.as_ref().map(|best| self.rank(best));
            if rank == Some(Rank::OutsideText) && matches!(self.goal, Goal::Any | Goal::Tp1) {
                return Err(Stop::Found);
            }
        }
        Ok(())
    }

    fn try_size<P: Peer>(
        &mut self,
        ScenarioSize { edits, len, commands }: ScenarioSize,
        peers: impl Fn(&str, u32) -> Result<Vec<P>, WorldError>,
    ) -> Result<(), Stop> {
        let text = &LETTERS[..len as usize];
        let shapes = match commands {
            Commands::AfterReceives | Commands::LettersAfterReceives => {
                shapes::after_a_receive(edits)
            }
            _ => shapes::before_any_receive(edits),
        };
        for shape in &shapes {
            let count = shape[0].seen.sites();
            let authors = peers(text, count).map_err(Stop::Failed)?;
            let mut scenario = Scenario {
                text,
                shape,
                commands,
                sites: authors.into_iter().map(|peer| Site::new(peer, count)).collect(),
                with_listener: peers(text, count + 1).map_err(Stop::Failed)?,
                messages: Vec::new(),
                acts: Vec::new(),
            };
            scenario.explore(self.goal, self)?;
        }
        Ok(())
    }

    fn rank(&self, found: &Counterexample) -> Rank {
        match found.failure {
            Failure::Swapped(_) if self.goal == Goal::Any => Rank::WrongOrder,
            Failure::Overrun | Failure::OutOfRange(_) => Rank::OutsideText,
            _ => Rank::Sought,
        }
    }
}

impl Visitor for Search<'_> {
    fn before_scenario(&mut self) -> Result<(), Stop> {
        if !(self.keep_going)(self.tried) {
            return Err(Stop::Cancelled);
        }
        self.tried += 1;
        Ok(())
    }

    fn found(&mut self, found: Counterexample) -> Result<(), Stop> {
        let rank = self.rank(&found);
        if self.best.as_ref().is_none_or(|best| self.rank(best) < rank) {
            self.best = Some(found);
        }
        if rank == Rank::Sought { Err(Stop::Found) } else { Ok(()) }
    }
}

impl fmt::Display for SearchResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { set, tried, .. } = self;
        match (self.finding.as_ref().map(|finding| finding.property), self.goal) {
            (Some(Property::Order), _) => write!(
                f,
                "{set} violates order, though the copies agree: {tried} scenarios tried, smallest first"
            )?,
            (Some(Property::Range), _) => write!(
                f,
                "{set} gives an edit a position outside the text: {tried} scenarios tried, smallest first"
            )?,
            (Some(property), Goal::Any) => write!(
                f,
                "{set} diverges, as it violates {property}: found at scenario {tried}, smallest first"
            )?,
            (Some(property), _) => {
                write!(f, "{set} violates {property}: found at scenario {tried}, smallest first")?
            }
            (None, _) => {
                self.write_nothing_found(f)?;
                self.write_bounds(f)?;
                if self.is_reduced {
                    write!(
                        f,
                        "\nThis is a SMALLER search than the default, with fewer edits and shorter \
                         starting texts, so the default may still find a violation"
                    )?;
                }
            }
        }
        if self.cut_short {
            write!(f, "\nIt was stopped before it had tried all that was asked")?;
        }
        Ok(())
    }
}

impl SearchResult {
    fn write_nothing_found(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { set, tried, .. } = self;
        match self.goal {
            Goal::Any => write!(
                f,
                "{set}: no violation of TP1 or TP2 in {tried} scenarios, and none of order"
            ),
            Goal::Order => {
                write!(f, "{set}: no copies agree on a wrong order in {tried} scenarios")
            }
            Goal::Tp1 => write!(f, "{set}: no violation of TP1 in {tried} scenarios"),
            Goal::Tp2 => write!(f, "{set}: no violation of TP2 in {tried} scenarios"),
        }?;
        writeln!(f, "{}", if self.cut_short { ", but the search is INCOMPLETE" } else { "" })
    }

    fn write_bounds(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Bounds: 2 or 3 sites, each with a series of edits, delivered in every order")?;
        let all = match self.set {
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
            (Commands::Letters, "with equal letters, and letters in every order"),
            (Commands::LettersAfterReceives, "with such letters, and edits after a receive"),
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
        assert!(sizes(DEFAULT_SEARCH_EDITS).contains(&size));
        let result = search_sizes(&FunctionSet::Goto, Goal::Any, &[size], |_| true);
        let Finding { property, script } = result.unwrap().finding.unwrap();
        let source = script.to_string();
        assert_eq!(property, Property::Tp2);
        assert!(source.find("receive") < source.rfind("insert"), "{source}");
    }
}
