//! Each library, used the way that is fastest while its text stays readable after every edit.

pub mod cairn;
mod cola;
pub mod diamond;
mod loro;
mod yrs;

use crate::work::{Offline, Patch};
use jumprope::JumpRopeBuf;
use std::time::Duration;

/// A document that has been worked on. Its text is read after the clock has stopped.
pub type Finished = Box<dyn Fn() -> String>;

/// Keeps all of `document` alive, where a closure would keep only the field that it reads.
fn finish<T: 'static>(document: T, text: fn(&T) -> String) -> Finished {
    Box::new(move || text(&document))
}

pub trait Contender {
    fn name(&self) -> &'static str;
    /// Makes `patches` as local edits to an empty text.
    fn replay(&self, patches: &[Patch]) -> Finished;
    /// Likewise, with one encoded message for each patch.
    fn send(&self, patches: &[Patch]) -> Vec<Vec<u8>>;
    /// Decodes and applies those messages, one at a time.
    fn receive(&self, messages: &[Vec<u8>]) -> Finished;
    /// Makes each patch, encodes it, and has one reader apply it before the next. Returns the reader.
    fn relay(&self, patches: &[Patch]) -> Finished;
    /// The time for two sides to encode, exchange and merge their work, and the text of each.
    fn merge(&self, work: &Offline) -> (Duration, [String; 2]);
}

/// Cairn first.
pub const ALL: [&dyn Contender; 5] =
    [&cairn::Cairn, &diamond::Diamond, &cola::Cola, &loro::Loro, &yrs::Yrs];

/// The floor: a rope with no history and nobody to merge with.
pub fn bare_rope(patches: &[Patch]) -> Finished {
    let mut rope = JumpRopeBuf::new();
    patches.iter().for_each(|patch| edit_rope(&mut rope, patch));
    Box::new(move || rope.to_string())
}

#[inline]
fn edit_rope(rope: &mut JumpRopeBuf, patch: &Patch) {
    if patch.deleted > 0 {
        rope.remove(patch.at..patch.at + patch.deleted);
    }
    if !patch.inserted.is_empty() {
        rope.insert(patch.at, patch.inserted);
    }
}
