//! adOPTed, for the classic sets: it needs no inverse functions, which they do not have.
//!
//! An edit is translated to a state by translating it to the state one edit earlier, and
//! transforming it over that edit. Any such path will do if TP2 holds. A site takes the path along
//! which it applied the edits itself, so that functions without TP2 show it.

use super::{Message, Peer};
use crate::lab::clock::{Stamp, Vector, index_of, sites};
use crate::lab::functions::{Classic, Op, PlainCopy};
use crate::lab::journal::{Effect, Working};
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
    held: Vector,
    /// In the order in which this site applied them.
    log: Vec<Rc<Message<Vec<Op>>>>,
    /// For each site, the places of its edits in the log.
    places: Vec<Vec<usize>>,
    /// The interaction model: an edit of the log, as it runs in some state.
    model: HashMap<(usize, Vector), Vec<Op>>,
}

impl Adopted {
    pub fn sites(set: &'static Classic, text: &str, count: u32) -> Vec<Self> {
        let site = |id| Self {
            copy: PlainCopy::new(set, id, text),
            held: Vector::zero(count),
            log: Vec::new(),
            places: vec![Vec::new(); count as usize],
            model: HashMap::new(),
        };
        sites(count).map(site).collect()
    }

    fn log(&mut self, message: &Rc<Message<Vec<Op>>>) {
        self.places[index_of(message.stamp.author)].push(self.log.len());
        self.log.push(message.clone());
        self.held.add(message.stamp.author);
    }

    /// The edit at `place` in the log, as it runs in `state`.
    fn translate(
        &mut self,
        place: usize,
        state: &Vector,
        working: &mut Working,
    ) -> Option<Vec<Op>> {
        let seen = &self.log[place].stamp.seen;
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
        earlier.remove(self.log[last].stamp.author);
        let edit = self.translate(place, &earlier, working)?;
        let over = self.translate(last, &earlier, &mut Working::default())?;
        let (translated, _) = self.copy.set.cross(&edit, &over, working);
        self.model.insert(key, translated.clone());
        Some(translated)
    }
}

impl Peer for Adopted {
    type Edit = Vec<Op>;

    fn edit(&mut self, command: &Command, stamp: Stamp) -> Result<Rc<Message<Vec<Op>>>, String> {
        let message = Rc::new(Message { stamp, edit: self.copy.edit(command)? });
        self.log(&message);
        Ok(message)
    }

    fn integrate(
        &mut self,
        message: &Rc<Message<Vec<Op>>>,
        working: &mut Working,
    ) -> Result<Vec<Op>, String> {
        let state = self.held.clone();
        self.log(message);
        let edit = self.translate(self.log.len() - 1, &state, working).ok_or_else(|| {
            format!(
                "too many edits are concurrent for the {} functions between peers: the limit is \
                 {MAX_CONCURRENT}, and less with many sites; ttf has none",
                self.copy.set.name
            )
        })?;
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
