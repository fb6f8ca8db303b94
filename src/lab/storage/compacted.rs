//! C-TTF, from the slides: only visible characters, each with its position in the model.

use super::{Entry, Storage};
use crate::ttf::{ModelPos, ViewPos};

#[derive(Default)]
pub struct Compacted {
    characters: Vec<(char, ModelPos)>,
    /// The length of the model. The slides omit it, but an insert after trailing tombstones needs
    /// it.
    end: ModelPos,
}

impl Compacted {
    fn find(&self, at: ModelPos) -> Result<usize, usize> {
        self.characters.binary_search_by_key(&at, |&(_, position)| position)
    }
}

impl Storage for Compacted {
    fn view_to_model(&self, at: ViewPos) -> ModelPos {
        self.characters.get(at.0 as usize).map_or(self.end, |&(_, position)| position)
    }

    fn insert(&mut self, at: ModelPos, value: char) {
        let (Ok(index) | Err(index)) = self.find(at);
        self.characters[index..].iter_mut().for_each(|(_, position)| position.0 += 1);
        self.characters.insert(index, (value, at));
        self.end.0 += 1;
    }

    fn delete(&mut self, at: ModelPos) {
        if let Ok(index) = self.find(at) {
            self.characters.remove(index);
        }
    }

    fn write(&mut self, at: ModelPos, value: char) {
        match self.find(at) {
            Ok(index) => self.characters[index].0 = value,
            Err(index) => self.characters.insert(index, (value, at)),
        }
    }

    fn entries(&self) -> Vec<Entry> {
        let entry = |&(value, at): &(char, ModelPos)| Entry {
            value: Some(value),
            visible: true,
            number: Some(at.0 + 1),
        };
        self.characters.iter().map(entry).collect()
    }
}
