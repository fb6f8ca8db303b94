//! A puzzle that is being stepped through, under one set of functions or two.

use super::causality::Delivery;
use super::events::{Event, Lane};
use super::functions::{FunctionSet, UnknownSet};
use super::plan::{Plan, TooLarge};
use super::playback::Playback;
use crate::script::{Script, SiteAction, Step, World, WorldError, session_for};
use crate::sync::Session;
use std::sync::Arc;

#[derive(Debug, thiserror::Error)]
pub enum PlayerError {
    #[error(transparent)]
    UnknownSet(#[from] UnknownSet),
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
    #[error(transparent)]
    World(#[from] WorldError),
    #[error("the client windows need a server, and this puzzle is between peers")]
    NeedsServer,
}

pub struct Player {
    plan: Plan,
    /// The script as it was opened. Set only once the user has chosen another order of delivery.
    original: Option<Script>,
    ttf: Arc<Playback>,
    panes: Vec<Arc<Playback>>,
    step: usize,
    /// The message that the user clicked.
    picked: Option<Event>,
}

impl Player {
    /// At the start of `script`: under the functions that it names, beside ttf.
    pub fn new(script: Script) -> Result<Self, PlayerError> {
        let mut sets = vec![FunctionSet::named(script.functions.as_deref())?, FunctionSet::Ttf];
        sets.dedup();
        Self::showing(script, &sets)
    }

    fn showing(script: Script, sets: &[FunctionSet]) -> Result<Self, PlayerError> {
        let plan = Plan::new(script)?;
        let ttf = Arc::new(Playback::new(&plan, FunctionSet::Ttf, None)?);
        let mut player =
            Self { plan, original: None, ttf, panes: Vec::new(), step: 0, picked: None };
        player.show_sets(sets)?;
        Ok(player)
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn ttf(&self) -> &Playback {
        &self.ttf
    }

    pub fn panes(&self) -> &[Arc<Playback>] {
        &self.panes
    }

    pub fn sets(&self) -> Vec<FunctionSet> {
        self.panes.iter().map(|pane| pane.set).collect()
    }

    pub fn show_sets(&mut self, sets: &[FunctionSet]) -> Result<(), PlayerError> {
        let play = |&set| match self.panes.iter().chain([&self.ttf]).find(|known| known.set == set)
        {
            Some(known) => Ok(known.clone()),
            None => Playback::new(&self.plan, set, Some(&self.ttf)).map(Arc::new),
        };
        self.panes = sets.iter().map(play).collect::<Result<_, _>>()?;
        Ok(())
    }

    pub fn step(&self) -> usize {
        self.step
    }

    pub fn at_end(&self) -> bool {
        self.step == self.plan.last_step()
    }

    pub fn seek(&mut self, step: usize) {
        (self.step, self.picked) = (step.min(self.plan.last_step()), None);
    }

    /// The action of the current step, as a script has it.
    pub fn action(&self) -> Option<String> {
        let entry = &self.plan.entries[self.step];
        let step = entry.act.clone().map(|(site, action)| Step::Act(site, action))?;
        Some(format!("{step}{}", if entry.settling { "  # settling" } else { "" }))
    }

    pub fn pick(&mut self, event: &Event) {
        self.picked = Some(event.clone());
    }

    /// The message to explain in `pane`: the one that was picked, or the one that has just arrived.
    pub fn message(&self, pane: &Playback) -> Option<usize> {
        match &self.picked {
            Some(picked) => pane.counterpart(picked),
            None => pane.arrival_at(self.step),
        }
    }

    /// The client whose copy needed the most transformations, and so has the most to show.
    pub fn busiest_client(&self) -> Lane {
        let transformed = |lane: &Lane| {
            let arrivals = self
                .ttf
                .events
                .iter()
                .filter(|event| event.lane == *lane)
                .flat_map(|event| &event.arrival);
            arrivals.filter(|arrival| !arrival.transforms.shown.is_empty()).count()
        };
        self.plan
            .lanes()
            .into_iter()
            .filter(Option::is_some)
            .rev()
            .max_by_key(transformed)
            .flatten()
    }

    pub fn waiting(&self) -> Vec<Delivery> {
        self.plan.waiting(self.step)
    }

    /// Makes `delivery` the next step, and takes it.
    pub fn deliver(&mut self, delivery: Delivery) -> Result<(), PlayerError> {
        // `self.step` cannot be a closing entry that has only a note, since nothing is waiting by
        // then. So the delivery becomes entry `next` of the new plan too.
        let (next, chosen) = (self.step + 1, (delivery.to, SiteAction::Receive(delivery.from)));
        if self.plan.entries.get(next).is_none_or(|entry| entry.act.as_ref() != Some(&chosen)) {
            let changed =
                Self::showing(self.plan.with_delivery(self.step, delivery), &self.sets())?;
            let old = std::mem::replace(self, changed);
            self.original = old.original.or(Some(old.plan.script));
        }
        self.seek(next);
        Ok(())
    }

    pub fn is_reordered(&self) -> bool {
        self.original.is_some()
    }

    /// Goes back to the script's own order of delivery.
    pub fn restore_order(&mut self) -> Result<(), PlayerError> {
        if let Some(original) = self.original.clone() {
            *self = Self::showing(original, &self.sets())?;
        }
        Ok(())
    }

    /// The editor's own server and clients, after the current step.
    pub fn session(&self) -> Result<Session, PlayerError> {
        if !self.plan.has_server() {
            return Err(PlayerError::NeedsServer);
        }
        let mut session =
            session_for(&self.plan.script, self.plan.text()).map_err(WorldError::from)?;
        self.plan.acts(self.step).try_for_each(|(site, action)| session.act(*site, action))?;
        Ok(session)
    }
}
