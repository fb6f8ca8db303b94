//! What the mirror says about files. It says each thing once.

use crate::folder::{Burst, Event, RelPath};
use crate::store::{Note, Remark};
use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

/// How many events of one burst are told, and how long a pause ends it.
const TOLD_OF_A_BURST: usize = 5;
const BURST_GAP: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Notes {
    pub events: Vec<Event>,
    /// What was last said of each path that still has a problem.
    said: HashMap<RelPath, Event>,
    /// How many events each burst has had, and when the last was.
    bursts: HashMap<Burst, (usize, Duration)>,
}

impl Notes {
    pub fn once(&mut self, path: &RelPath, event: Event) {
        if self.said.get(path) != Some(&event) {
            self.events.push(event.clone());
            self.said.insert(path.clone(), event);
        }
    }

    pub fn skipped(&mut self, path: &RelPath, why: impl ToString) {
        self.once(path, Event::File(Note::skipped(shown(path), why)));
    }

    pub fn remark(&mut self, path: &RelPath, text: String) {
        self.once(path, Event::File(Note::new(shown(path), Remark::Other(text))));
    }

    /// Tells of something that happened, and may happen again.
    pub fn tell(&mut self, path: &RelPath, remark: Remark) {
        self.events.push(Event::File(Note::new(shown(path), remark)));
    }

    /// Tells of the first few such events, and then only that there are more.
    pub fn tell_in_burst(&mut self, burst: Burst, event: Event, now: Duration) {
        let (count, last) = self.bursts.entry(burst).or_default();
        (*count, *last) = (if now < *last + BURST_GAP { *count + 1 } else { 1 }, now);
        if *count <= TOLD_OF_A_BURST + 1 {
            self.events.push(if *count > TOLD_OF_A_BURST { Event::More(burst) } else { event });
        }
    }

    pub fn problem_of(&self, path: &RelPath) -> Option<&Event> {
        self.said.get(path)
    }

    /// The problem with `path` is over.
    pub fn clear(&mut self, path: &RelPath) {
        self.said.remove(path);
    }
}

fn shown(path: &RelPath) -> &Path {
    if path.is_root() { Path::new(".") } else { path.as_ref() }
}
