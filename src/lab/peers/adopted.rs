//! The adOPTed algorithm. The classic sets use it because it needs no inverse functions, and they
//! have none.
//!
//! An edit is translated to a state by translating it to the state one edit earlier, and
//! transforming it over that edit. If TP2 holds, every such path gives the same result. Each site
//! takes the path along which it applied the edits itself, so that functions that violate TP2 make
//! the sites diverge.

use super::{Message, Peer};
use crate::lab::causality::{StateVector, Timestamp, index_of, sites};
use crate::lab::error::SiteError;
use crate::lab::events::{Effect, TransformLog};
use crate::lab::functions::{Classic, Op, PlainCopy};
use crate::script::WorldError;
use crate::sync::Command;
use std::collections::HashMap;
use std::rc::Rc;

/// The most edits that may be concurrent with one edit.
const MAX_CONCURRENT: u32 = 400;
/// The most numbers that a site keeps in the state vectors of its interaction model.
const MAX_MODEL: usize = 600_000;

#[derive(Clone)]
pub struct Adopted {
    copy: PlainCopy,
    held: StateVector,
    /// In the order in which this site applied them.
    log: Vec<Rc<Message<Vec<Op>>>>,
    /// For each site, the places of its edits in the log.
    places: Vec<Vec<usize>>,
    /// The paper's interaction model, as a cache: an edit of the log, translated to some state.
    model: HashMap<(usize, StateVector), Vec<Op>>,
}

impl Adopted {
    pub fn sites(set: &'static Classic, text: &str, count: u32) -> Vec<Self> {
        let site = |id| Self {
            copy: PlainCopy::new(set, id, text),
            held: StateVector::zero(count),
            log: Vec::new(),
            places: vec![Vec::new(); count as usize],
            model: HashMap::new(),
        };
        sites(count).map(site).collect()
    }

    fn log(&mut self, message: &Rc<Message<Vec<Op>>>) {
        self.places[index_of(message.timestamp.author)].push(self.log.len());
        self.log.push(message.clone());
        self.held.add(message.timestamp.author);
    }

    /// The edit at `place` in the log, as it runs in `state`.
    fn translate(
        &mut self,
        place: usize,
        state: &StateVector,
        transforms: &mut TransformLog,
    ) -> Option<Vec<Op>> {
        let seen = &self.log[place].timestamp.seen;
        let unseen = sites(state.sites()).filter(|&site| state.of(site) > seen.of(site));
        let newest = unseen.map(|site| self.places[index_of(site)][state.of(site) as usize - 1]);
        let Some(last) = newest.max() else {
            return Some(self.log[place].edit.clone());
        };
        let key = (place, state.clone());
        if let Some(known) = self.model.get(&key) {
            return Some(known.clone());
        }
        if state.total() - seen.total() > MAX_CONCURRENT
            || self.model.len() * state.sites() as usize > MAX_MODEL
        {
            return None;
        }
        let mut earlier = state.clone();
        earlier.remove(self.log[last].timestamp.author);
        let edit = self.translate(place, &earlier, transforms)?;
        let over = self.translate(last, &earlier, &mut TransformLog::default())?;
        let (translated, _) = self.copy.set.transform_both(&edit, &over, transforms);
        self.model.insert(key, translated.clone());
        Some(translated)
    }
}

impl Peer for Adopted {
    type Edit = Vec<Op>;

    fn edit(
        &mut self,
        command: &Command,
        timestamp: Timestamp,
    ) -> Result<Rc<Message<Vec<Op>>>, WorldError> {
        let message = Rc::new(Message { timestamp, edit: self.copy.edit(command)? });
        self.log(&message);
        Ok(message)
    }

    fn integrate(
        &mut self,
        message: &Rc<Message<Vec<Op>>>,
        transforms: &mut TransformLog,
    ) -> Result<Vec<Op>, WorldError> {
        let state = self.held.clone();
        self.log(message);
        let too_many = SiteError::TooConcurrent { set: self.copy.set.name, most: MAX_CONCURRENT };
        let edit = self.translate(self.log.len() - 1, &state, transforms).ok_or(too_many)?;
        self.copy.apply(&edit);
        Ok(edit)
    }

    fn text(&self) -> String {
        self.copy.text()
    }

    fn effect(&self, edit: &Vec<Op>) -> Effect {
        self.copy.effect(edit)
    }
}
