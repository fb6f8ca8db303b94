//! What the mirror says about files. It says each thing once.

use crate::folder::{Event, RelPath};
use crate::store::{Note, Remark};
use std::collections::HashMap;
use std::path::Path;

#[derive(Default)]
pub struct Notes {
    pub events: Vec<Event>,
    /// What was last said of each path that still has a problem.
    said: HashMap<RelPath, Event>,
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

    /// The problem with `path` is over.
    pub fn clear(&mut self, path: &RelPath) {
        self.said.remove(path);
    }
}

fn shown(path: &RelPath) -> &Path {
    if path.is_root() { Path::new(".") } else { path.as_ref() }
}
