//! A failure that the search found: which property it violates, and a narrated script of it.

use super::explore::Counterexample;
use crate::lab::functions::{Cancel, FunctionSet};
use crate::lab::properties::{History, survey};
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
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Tp1 => "TP1",
            Self::Tp2 => "TP2",
            Self::Order => "order",
        })
    }
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub property: Property,
    pub script: Script,
}

impl Finding {
    pub(super) fn new(
        set: &FunctionSet,
        text: &str,
        found: &Counterexample,
    ) -> Result<Self, WorldError> {
        let history = History { text: text.into(), edits: found.edits.clone() };
        let square_fails = survey(set, &history, &Cancel::default())?
            .is_some_and(|(choice, fails)| fails && choice.edits.len() == 2);
        let (property, why) = match &found.swapped {
            Some(_) => (
                Property::Order,
                "The copies agree, but on an order that contradicts what the sites saw",
            ),
            None if square_fails => (
                Property::Tp1,
                "Two concurrent edits give two texts, by the order in which they run",
            ),
            None => (Property::Tp2, "An edit comes out in two ways, by the order of two others"),
        };
        let mut steps = vec![
            Step::Note(format!("{why}. The search found no smaller case of that under {set}.")),
            Step::Note("First the sites make their edits.".into()),
        ];
        steps.extend(found.acts.iter().cloned().map(|(site, action)| Step::Act(site, action)));
        for ending in found.endings.iter().filter(|ending| !ending.order.is_empty()) {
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
        let header = Script {
            title: Some(format!("Found by search: {set} violates {property}")),
            text: Some(text.into()),
            clients: found.edits.first().map(|(timestamp, _)| timestamp.seen.sites()),
            functions: Some(set.to_string()),
            topology: Topology::Peers,
            ..Script::default()
        };
        if found.swapped.is_none() {
            steps.push(Step::Note(format!("{why}. The TP1, TP2 tab shows both paths.")));
        }
        if let Some(swapped) = &found.swapped {
            let intended = under_ttf(&numbered(header.clone(), steps.clone()), text);
            let intended = intended.filter(|text| *text != found.endings[0].text);
            steps.extend(intended.map(|text| Step::Expect(None, Expectation { path: None, text })));
            steps.push(Step::Note(format!("The order is wrong: {}.", order::describe(swapped))));
        }
        Ok(Self { property, script: numbered(header, steps) })
    }
}

fn under_ttf(script: &Script, text: &str) -> Option<String> {
    let mut world = world(&FunctionSet::Ttf, script, text).ok()?;
    script::run(script, world.as_mut()).ok()?;
    world.settle().ok()?;
    Some(Report::of(world.as_ref()).text)
}
