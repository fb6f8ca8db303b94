//! A failure that the search found: which property it violates, and a narrated script of it.

use super::check::{Ending, Failure};
use super::explore::Counterexample;
use crate::lab::error::fault_in_functions;
use crate::lab::functions::{Cancel, FunctionSet};
use crate::lab::properties::survey;
use crate::lab::{numbered, order, world};
use crate::script::{
    self, Expectation, Report, Script, SiteAction, Step, Topology, WorldError, quote,
};
use crate::ttf::ClientId;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    Tp1,
    Tp2,
    /// The copies agree, but have two characters in an order that contradicts what the sites saw.
    Order,
    /// An edit is transformed to a position that the text does not have.
    Range,
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Tp1 => "TP1",
            Self::Tp2 => "TP2",
            Self::Order => "order",
            Self::Range => "the range of positions",
        })
    }
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub property: Property,
    pub script: Script,
}

impl Property {
    fn meaning(self) -> &'static str {
        match self {
            Self::Tp1 => "Two concurrent edits give two texts, by the order in which they run",
            Self::Tp2 => "An edit comes out in two ways, by the order of two others",
            Self::Order => "The copies agree, but on an order that contradicts what the sites saw",
            Self::Range => "An edit is transformed to a position outside the text",
        }
    }

    fn violated_by(set: &FunctionSet, found: &Counterexample) -> Result<Self, WorldError> {
        Ok(match found.failure {
            Failure::Square => Self::Tp1,
            Failure::Cube(_) => Self::Tp2,
            Failure::Swapped(_) => Self::Order,
            Failure::Overrun | Failure::OutOfRange(_) => Self::Range,
            Failure::Diverged => match survey(set, &found.history, &Cancel::default()) {
                Ok(Some((choice, true))) if choice.edits.len() == 2 => Self::Tp1,
                Ok(_) => Self::Tp2,
                // An edit that cannot be applied leaves its square open.
                Err(cause) if fault_in_functions(&cause).is_some_and(|it| it.is_out_of_range()) => {
                    Self::Tp1
                }
                Err(cause) => return Err(cause),
            },
        })
    }
}

impl Finding {
    pub(super) fn new(set: &FunctionSet, found: &Counterexample) -> Result<Self, WorldError> {
        let property = Property::violated_by(set, found)?;
        let why = property.meaning();
        let text = &found.history.text;
        let header = Script {
            title: Some(format!("Found by search: {set} violates {property}")),
            text: Some(text.clone()),
            clients: found.endings.iter().map(|ending| ending.site.0).chain([found.sites]).max(),
            functions: Some(set.to_string()),
            topology: Topology::Peers,
            ..Script::default()
        };
        let mut steps = vec![
            Step::Note(format!("{why}. The search found no smaller case of that under {set}.")),
            Step::Note("First the sites make their edits.".into()),
        ];
        steps.extend(found.acts.iter().cloned().map(|(site, action)| Step::Act(site, action)));
        for ending in found.endings.iter().filter(|ending| !ending.order.is_empty()) {
            steps.extend(steps_to(ending, &found.failure, set));
        }
        let conclusion = match &found.failure {
            Failure::Diverged | Failure::Square => {
                format!("{why}. The TP1, TP2 tab shows both paths.")
            }
            Failure::Cube([one, other]) => format!("{why}: as {one}, and as {other}."),
            Failure::Overrun => {
                format!("{why}. The copies agree only because it is cut back to the end.")
            }
            Failure::OutOfRange(error) => format!("{why}, so it cannot be applied: {error}."),
            Failure::Swapped(swapped) => {
                let intended = under_ttf(&numbered(header.clone(), steps.clone()), text);
                if let Some(text) = intended.filter(|text| *text != found.endings[0].text) {
                    steps.push(Step::Expect(None, Expectation { path: None, text }));
                }
                format!("The order is wrong: {}.", order::describe(swapped))
            }
        };
        steps.push(Step::Note(conclusion));
        Ok(Self { property, script: numbered(header, steps) })
    }
}

/// The receives that lead to `ending`, after a note that tells of them.
fn steps_to(ending: &Ending, failure: &Failure, set: &FunctionSet) -> Vec<Step> {
    let senders: Vec<_> = ending.order.iter().map(ClientId::to_string).collect();
    let outcome = match failure {
        Failure::OutOfRange(_) => "it cannot go on".into(),
        _ => format!("it ends with {}", quote(&ending.text)),
    };
    let senders = senders.join(", then ");
    let note = format!("Site {} hears from site {senders}. Under {set} {outcome}.", ending.site);
    let mut steps = vec![Step::Note(note)];
    for &from in &ending.order {
        steps.push(Step::Act(ending.site, SiteAction::Receive(from)));
    }
    steps
}

fn under_ttf(script: &Script, text: &str) -> Option<String> {
    let mut world = world(&FunctionSet::Ttf, script, text).ok()?;
    script::run(script, world.as_mut()).ok()?;
    world.settle().ok()?;
    Some(Report::of(world.as_ref()).text)
}
