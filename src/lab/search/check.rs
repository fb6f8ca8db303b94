//! Whether one scenario fails: by its sites' own endings, or by TP1 or TP2 alone.

use super::Goal;
use super::explore::{Scenario, Site};
use crate::lab::causality::sites;
use crate::lab::error::fault_in_functions;
use crate::lab::listener::{History, Listener};
use crate::lab::order;
use crate::lab::peers::Peer;
use crate::lab::properties::{Choice, failed_cube, failed_square};
use crate::script::WorldError;
use crate::ttf::ClientId;
use std::collections::BTreeSet;

/// A site's text after it has received edits from the sites in `order`.
#[derive(Clone, Default)]
pub struct Ending {
    pub site: ClientId,
    pub order: Vec<ClientId>,
    pub text: String,
    has_overrun: bool,
    /// Every two letters that have been neighbours at this site.
    neighbours: BTreeSet<[char; 2]>,
}

/// How a scenario fails.
pub enum Failure {
    /// Two sites end with different texts.
    Diverged,
    /// The copies agree, but these letters show two of them to be in the wrong order.
    Swapped(Vec<char>),
    /// Two sites that only listen go round a square, and reach different texts.
    Square,
    /// They go round a cube, and run its last edit in these two forms.
    Cube([String; 2]),
    /// The copies agree only because an edit that reached past the end of the text was clamped.
    Overrun,
    /// A call of the user's functions gave a position that no text has, as this error says.
    OutOfRange(String),
}

/// A failure, and the endings that show it.
pub type Evidence = (Failure, Vec<Ending>);

/// The failure of the kind that `goal` looks for, if `scenario` has one.
pub fn check<P: Peer>(
    scenario: &Scenario<'_, P>,
    goal: Goal,
) -> Result<Option<Evidence>, WorldError> {
    match goal {
        Goal::Any | Goal::Order => check_endings(scenario, goal),
        Goal::Tp1 | Goal::Tp2 => check_paths(scenario, goal).or_else(|cause| {
            let failure = out_of_range(cause)?;
            // A script can replay the failure only with an order of delivery that leads to it.
            match check_endings(scenario, Goal::Order)? {
                found @ Some((Failure::OutOfRange(_), _)) => Ok(found),
                _ => Ok(Some((failure, Vec::new()))),
            }
        }),
    }
}

/// The failure that `cause` stands for, if it is a position out of range. Any other error stays one.
pub fn out_of_range(cause: WorldError) -> Result<Failure, WorldError> {
    match fault_in_functions(&cause) {
        Some(fault) if fault.is_out_of_range() => Ok(Failure::OutOfRange(fault.to_string())),
        _ => Err(cause),
    }
}

fn check_endings<P: Peer>(
    scenario: &Scenario<'_, P>,
    goal: Goal,
) -> Result<Option<Evidence>, WorldError> {
    let mut endings = Vec::new();
    for (id, site) in sites(scenario.sites.len() as u32).zip(&scenario.sites) {
        let mut order = Vec::new();
        if let Err(cause) = deliver(scenario, id, site.clone(), &mut order, &mut endings) {
            let stuck = Ending { site: id, order, ..Ending::default() };
            return Ok(Some((out_of_range(cause)?, vec![stuck])));
        }
    }
    if endings.iter().any(|ending| ending.text != endings[0].text) {
        let mut pairs = endings.iter().flat_map(|a| endings.iter().map(move |b| [a, b]));
        let pair = pairs.find(|[a, b]| goal == Goal::Any && a.site < b.site && a.text != b.text);
        return Ok(pair.map(|[a, b]| (Failure::Diverged, vec![a.clone(), b.clone()])));
    }
    if goal == Goal::Any
        && let Some(ending) = endings.iter().find(|ending| ending.has_overrun)
    {
        return Ok(Some((Failure::Overrun, vec![ending.clone()])));
    }
    // Letters stand for characters only while no two are equal.
    Ok(if scenario.commands.varies_letters() { None } else { misordered(&endings) })
}

/// Gives `site`, which has received edits from `order`, the remaining edits in every order. After an
/// error, `order` leads to it.
fn deliver<P: Peer>(
    scenario: &Scenario<'_, P>,
    id: ClientId,
    site: Site<P>,
    order: &mut Vec<ClientId>,
    endings: &mut Vec<Ending>,
) -> Result<(), WorldError> {
    let waiting: Vec<_> =
        scenario.messages.iter().filter(|it| site.held.is_ready_for(&it.timestamp)).collect();
    if waiting.is_empty() {
        endings.push(Ending {
            site: id,
            order: order.clone(),
            text: site.peer.text(),
            has_overrun: site.peer.has_overrun(),
            neighbours: site.neighbours,
        });
        return Ok(());
    }
    for (mut site, message) in std::iter::repeat_n(site, waiting.len()).zip(waiting) {
        order.push(message.timestamp.author);
        site.receive(message)?;
        deliver(scenario, id, site, order, endings)?;
        order.pop();
    }
    Ok(())
}

/// An ending for each site such that their common text contradicts what they saw.
fn misordered(endings: &[Ending]) -> Option<Evidence> {
    let all: BTreeSet<_> = endings.iter().flat_map(|ending| &ending.neighbours).copied().collect();
    let text: Vec<_> = endings[0].text.chars().collect();
    order::swapped(all, &text)?;
    // Those letters may join two endings of one site, which no single run has.
    let mut runs = vec![Vec::new()];
    for of_site in endings.chunk_by(|a, b| a.site == b.site) {
        let longer = runs
            .iter()
            .flat_map(|run| of_site.iter().map(move |ending| [&run[..], &[ending]].concat()));
        runs = longer.collect();
    }
    runs.into_iter().find_map(|run: Vec<&Ending>| {
        let pairs = run.iter().flat_map(|ending| &ending.neighbours).copied();
        let swapped = order::swapped(pairs, &text)?;
        Some((Failure::Swapped(swapped), run.into_iter().cloned().collect()))
    })
}

/// Checks every square or every cube. The sites' own endings would not do: where one property fails,
/// they diverge whether or not the other holds.
fn check_paths<P: Peer>(
    scenario: &Scenario<'_, P>,
    goal: Goal,
) -> Result<Option<Evidence>, WorldError> {
    // One site's edits follow each other, so a cube takes three sites.
    if goal == Goal::Tp2 && scenario.sites.len() < 3 {
        return Ok(None);
    }
    let history = scenario.history();
    let start = Listener::new(&history, scenario.with_listener.clone())?;
    let failed = if goal == Goal::Tp1 { failed_square } else { failed_cube };
    let Some(Choice { before, mut edits }) = failed(start.clone())? else { return Ok(None) };
    let start = start.after(&before)?;
    let one = start.after(&edits)?;
    edits.swap(0, 1);
    let other = start.after(&edits)?;
    let first_listener = history.sites_with_listener();
    let endings = vec![
        ending_of(&one, ClientId(first_listener), &history),
        ending_of(&other, ClientId(first_listener + 1), &history),
    ];
    let failure = if goal == Goal::Tp2 {
        Failure::Cube([one.last_edit(), other.last_edit()])
    } else if endings[0].text == endings[1].text {
        Failure::Overrun
    } else {
        Failure::Square
    };
    Ok(Some((failure, endings)))
}

fn ending_of<P: Peer>(listener: &Listener<P>, site: ClientId, history: &History) -> Ending {
    Ending {
        site,
        order: listener.order.iter().map(|&place| history.edits[place].0.author).collect(),
        text: listener.peer.text(),
        has_overrun: listener.peer.has_overrun(),
        neighbours: BTreeSet::new(),
    }
}
