//! A puzzle that is being stepped through, under one set of functions or two.

use super::events::{Event, Lane};
use super::functions::{Cancel, FunctionSet, UnknownSet};
use super::listener::History;
use super::plan::{Act, Plan, TooLarge};
use super::playback::Playback;
use super::properties::{Paths, paths};
use crate::script::{Script, SiteAction, Step, World, WorldError, session_for};
use crate::sync::{Command, Session};
use crate::ttf::ClientId;
use std::sync::Arc;

/// The most changes that can be taken back.
const MAX_EARLIER: usize = 200;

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

#[derive(Clone)]
pub struct Player {
    plan: Arc<Plan>,
    /// The script and the step before each change by hand.
    earlier: Vec<(Arc<Plan>, usize)>,
    ttf: Arc<Playback>,
    history: Option<History>,
    panes: Vec<Arc<Playback>>,
    /// For each pane, the paths through one square or cube that they all show.
    paths: Vec<Option<Arc<Paths>>>,
    step: usize,
    /// The message that the user clicked.
    picked: Option<Event>,
    /// Ends whatever it is working out.
    pub cancel: Cancel,
}

impl Player {
    /// At the start of `script`: under the built-in functions that it names, beside ttf.
    pub fn new(script: Script) -> Result<Self, PlayerError> {
        let sets = FunctionSet::named(script.functions.as_deref())?.beside_ttf();
        Self::showing(script, &sets, &Cancel::default())
    }

    pub fn showing(
        script: Script,
        sets: &[FunctionSet],
        cancel: &Cancel,
    ) -> Result<Self, PlayerError> {
        let plan = Arc::new(Plan::new(script)?);
        let ttf = Playback::new(&plan, &FunctionSet::Ttf, None, cancel)?;
        let history = ttf.history(&plan);
        let ttf = Arc::new(ttf.surveyed(&plan, history.as_ref(), cancel));
        let (earlier, panes, paths, cancel) = (Vec::new(), Vec::new(), Vec::new(), cancel.clone());
        let mut player =
            Self { plan, earlier, ttf, history, panes, paths, step: 0, picked: None, cancel };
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
        self.panes.iter().map(|pane| pane.set.clone()).collect()
    }

    pub fn show_sets(&mut self, sets: &[FunctionSet]) -> Result<(), PlayerError> {
        let (history, cancel) = (self.history.as_ref(), &self.cancel);
        let play = |set: &FunctionSet| match self
            .panes
            .iter()
            .chain([&self.ttf])
            .find(|known| known.set == *set)
        {
            Some(known) => Ok(known.clone()),
            None => Playback::new(&self.plan, set, Some(&self.ttf), cancel)
                .map(|playback| Arc::new(playback.surveyed(&self.plan, history, cancel))),
        };
        self.panes = sets.iter().map(play).collect::<Result<_, _>>()?;
        let surveys = self.panes.iter().filter_map(|pane| pane.survey.as_ref());
        let choice = surveys.min_by_key(|(_, fails)| !fails).map(|(choice, _)| choice);
        let walk = |set| paths(set, history?, choice?, cancel).ok().map(Arc::new);
        self.paths = sets.iter().map(walk).collect();
        Ok(())
    }

    /// The square or the cube under the set of `pane`.
    pub fn paths(&self, pane: &Playback) -> Option<&Paths> {
        self.paths[self.panes.iter().position(|own| own.set == pane.set)?].as_deref()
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
        Some(format!("{step}{}", if entry.line.is_none() { "  # settling" } else { "" }))
    }

    pub fn pick(&mut self, event: &Event) {
        self.picked = Some(event.clone());
    }

    pub fn has_pick(&self) -> bool {
        self.picked.is_some()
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

    pub fn waiting(&self) -> Vec<Act> {
        self.plan.waiting(self.step)
    }

    /// Goes to `step` of `script`, in place of the present one.
    pub fn rewrite(&mut self, script: Script, step: usize) -> Result<(), PlayerError> {
        let changed = Self::showing(script, &self.sets(), &self.cancel)?;
        let old = std::mem::replace(self, changed);
        self.earlier = old.earlier;
        self.earlier.push((old.plan, old.step));
        // The first stays, since it is the puzzle as it was opened.
        self.earlier.drain(1..1 + self.earlier.len().saturating_sub(MAX_EARLIER));
        self.seek(step);
        Ok(())
    }

    /// Makes `delivery` the next step, and takes it.
    pub fn deliver(&mut self, delivery: Act) -> Result<(), PlayerError> {
        // `self.step` cannot be a closing entry that has only a note, since nothing is waiting by
        // then. So the delivery becomes entry `next` of the new plan too.
        let next = self.step + 1;
        let written = self.plan.entries.get(next).filter(|entry| entry.line.is_some());
        let is_next = match written.and_then(|entry| entry.act.as_ref()) {
            // A send brings an edit to the server just as a commit does.
            Some((site, SiteAction::Send)) => delivery == (*site, SiteAction::Commit),
            act => act == Some(&delivery),
        };
        if is_next {
            self.seek(next);
            return Ok(());
        }
        self.rewrite(self.plan.with_delivery(self.step, delivery), next)
    }

    /// Makes `commands` the next steps of `site`, in place of all that was to come, and takes them.
    pub fn edit(&mut self, site: ClientId, commands: Vec<Command>) -> Result<(), PlayerError> {
        let last = self.plan.acts(self.step).count() + commands.len();
        self.rewrite(self.plan.with_edits(self.step, site, commands), last)
    }

    /// How many changes by hand can be taken back.
    pub fn changes(&self) -> usize {
        self.earlier.len()
    }

    /// Takes back all but the first `kept` changes.
    pub fn take_back(&mut self, kept: usize) -> Result<(), PlayerError> {
        if let Some((plan, step)) = self.earlier.get(kept) {
            let restored = Self::showing(plan.script.clone(), &self.sets(), &self.cancel)?;
            *self = Self { earlier: self.earlier[..kept].into(), step: *step, ..restored };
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
