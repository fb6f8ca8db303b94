//! U-TTF, section III.A of the paper: every character stays, with a flag.

use super::{Entry, Storage};
use crate::ttf::{ModelPos, ViewPos};

#[derive(Default)]
pub struct Uncompacted(Vec<(char, bool)>);

impl Storage for Uncompacted {
    fn view_to_model(&self, at: ViewPos) -> ModelPos {
        let mut visible = (0..self.0.len()).filter(|&index| self.0[index].1);
        ModelPos(visible.nth(at.0 as usize).unwrap_or(self.0.len()) as u32)
    }

    fn insert(&mut self, at: ModelPos, value: char) {
        self.0.insert(at.0 as usize, (value, true));
    }

    fn delete(&mut self, at: ModelPos) {
        self.0[at.0 as usize].1 = false;
    }

    fn write(&mut self, at: ModelPos, value: char) {
        self.0[at.0 as usize] = (value, true);
    }

    fn entries(&self) -> Vec<Entry> {
        self.0
            .iter()
            .map(|&(value, visible)| Entry { value: Some(value), visible, number: None })
            .collect()
    }
}
