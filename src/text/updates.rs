//! The updates of one character, and which of them shows.

use super::Layer;
use crate::ttf::{ClientId, Update, UpdateId};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Write {
    by: ClientId,
    serial: u32,
    value: char,
    overrides: Vec<UpdateId>,
    undone: bool,
}

#[derive(Clone, Default)]
pub struct CharUpdates {
    /// Sorted by author and serial, so that every copy lists them in the same order.
    pub writes: Vec<Write>,
    /// The updates by this copy's owner that the server has not acknowledged.
    pub pending: Vec<(Layer, Update)>,
    /// The author and value that show, unless every write is undone.
    pub shown: Option<(ClientId, String)>,
}

impl CharUpdates {
    pub fn from_writes(writes: Vec<Write>) -> Self {
        let mut updates = Self { writes, ..Self::default() };
        updates.choose_shown();
        updates
    }

    /// A write by `author` that overrides every write here, and its serial.
    pub fn next_write(&self, author: ClientId, value: char) -> (u32, Update) {
        let mut seen = newest(self.writes.iter().map(|write| (write.by, write.serial)));
        let serial = seen.remove(&author).unwrap_or(0).saturating_add(1);
        let overrides = seen.into_iter().collect();
        let update = Update::Write { serial, value, overrides };
        (serial, update)
    }

    /// Applies `update`, unless it repeats a write, or names one that `by` cannot undo or redo.
    pub fn apply(&mut self, by: ClientId, update: &Update) -> bool {
        let (Update::Write { serial, .. } | Update::Retract(serial) | Update::Restore(serial)) =
            *update;
        let named =
            (self.writes.iter_mut()).rfind(|write| (write.by, write.serial) == (by, serial));
        match (update, named) {
            (Update::Write { value, overrides, .. }, None) => self.writes.push(Write {
                by,
                serial,
                value: *value,
                overrides: overrides.clone(),
                undone: false,
            }),
            (Update::Retract(_), Some(write)) if !write.undone => write.undone = true,
            (Update::Restore(_), Some(write)) if write.undone => write.undone = false,
            _ => return false,
        }
        self.writes.sort_by_key(|write| (write.by, write.serial));
        self.choose_shown();
        true
    }

    /// Leaves things as if `update` had never been applied.
    pub fn revert(&mut self, by: ClientId, update: &Update) {
        match *update {
            Update::Write { serial, .. } => {
                (self.writes).retain(|write| (write.by, write.serial) != (by, serial));
                self.choose_shown();
            }
            Update::Retract(serial) => _ = self.apply(by, &Update::Restore(serial)),
            Update::Restore(serial) => _ = self.apply(by, &Update::Retract(serial)),
        }
    }

    /// Picks the write that shows. Among those that are neither undone nor overridden by one that
    /// is not undone, the lowest-numbered client's wins.
    fn choose_shown(&mut self) {
        let live = || self.writes.iter().filter(|write| !write.undone);
        let overridden = newest(live().flat_map(|write| {
            let own_earlier = (write.by, write.serial.saturating_sub(1));
            write.overrides.iter().copied().chain([own_earlier])
        }));
        self.shown = live()
            .filter(|write| overridden.get(&write.by) < Some(&write.serial))
            .min_by_key(|write| write.by)
            .map(|write| (write.by, write.value.to_string()));
    }
}

fn newest(ids: impl Iterator<Item = UpdateId>) -> BTreeMap<ClientId, u32> {
    let mut newest = BTreeMap::new();
    for (client, serial) in ids {
        let known = newest.entry(client).or_insert(serial);
        *known = serial.max(*known);
    }
    newest
}
