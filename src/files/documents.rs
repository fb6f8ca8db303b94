//! The documents of a workspace, by file. Finding the same one again costs one comparison.

use super::NodeId;
use crate::text::Document;
use std::cell::Cell;
use std::collections::BTreeMap;

#[derive(Clone)]
pub struct Documents {
    all: Vec<Document>,
    indices: BTreeMap<NodeId, u32>,
    /// The file that was found last, and its index. The root has no document.
    latest: Cell<(NodeId, u32)>,
}

impl Default for Documents {
    fn default() -> Self {
        Self { all: Vec::new(), indices: BTreeMap::new(), latest: (NodeId::ROOT, u32::MAX).into() }
    }
}

impl Documents {
    #[inline(always)]
    pub fn get(&self, file: NodeId) -> Option<&Document> {
        self.all.get(self.index_of(file)? as usize)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, file: NodeId) -> Option<&mut Document> {
        let index = self.index_of(file)?;
        self.all.get_mut(index as usize)
    }

    /// Gives `file` the document that `make` returns, unless it has one.
    pub fn add(&mut self, file: NodeId, make: impl FnOnce() -> Document) {
        self.indices.entry(file).or_insert_with(|| {
            self.all.push(make());
            self.all.len() as u32 - 1
        });
    }

    #[inline(always)]
    fn index_of(&self, file: NodeId) -> Option<u32> {
        match self.latest.get() {
            (latest, index) if latest == file => Some(index),
            _ => self.look_up(file),
        }
    }

    #[cold]
    fn look_up(&self, file: NodeId) -> Option<u32> {
        let index = *self.indices.get(&file)?;
        self.latest.set((file, index));
        Some(index)
    }
}
