//! D-TTF, section III.D of the paper: only visible characters, each with its distance from the one
//! before. An end marker holds the distance to the end of the model.

use super::{Entry, Storage};
use crate::ttf::{ModelPos, ViewPos};

pub struct Delta(Vec<(Option<char>, u32)>);

impl Default for Delta {
    fn default() -> Self {
        Self(vec![(None, 1)])
    }
}

impl Delta {
    /// The first entry at or after `at`, and how far after.
    fn find(&self, at: ModelPos) -> (usize, u32) {
        let (mut index, mut sum) = (0, self.0[0].1);
        while sum <= at.0 {
            index += 1;
            sum += self.0[index].1;
        }
        (index, sum - (at.0 + 1))
    }

    /// Adds `value`, `ahead` positions before the entry at `index`, and gives that entry `offset`.
    fn put(&mut self, (index, ahead): (usize, u32), value: char, offset: u32) {
        let whole = std::mem::replace(&mut self.0[index].1, offset);
        self.0.insert(index, (Some(value), whole - ahead));
    }
}

impl Storage for Delta {
    fn view_to_model(&self, at: ViewPos) -> ModelPos {
        ModelPos(self.0.iter().take(at.0 as usize + 1).map(|(_, offset)| offset).sum::<u32>() - 1)
    }

    fn insert(&mut self, at: ModelPos, value: char) {
        let (index, ahead) = self.find(at);
        self.put((index, ahead), value, ahead + 1);
    }

    fn delete(&mut self, at: ModelPos) {
        if let (index, 0) = self.find(at) {
            let (_, offset) = self.0.remove(index);
            self.0[index].1 += offset;
        }
    }

    fn write(&mut self, at: ModelPos, value: char) {
        match self.find(at) {
            (index, 0) => self.0[index].0 = Some(value),
            (index, ahead) => self.put((index, ahead), value, ahead),
        }
    }

    fn entries(&self) -> Vec<Entry> {
        self.0
            .iter()
            .map(|&(value, offset)| Entry { value, visible: value.is_some(), number: Some(offset) })
            .collect()
    }
}
