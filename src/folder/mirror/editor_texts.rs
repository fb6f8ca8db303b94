//! What the editors on the bridge have lately held. When one saves its buffer, that is no new edit.

use crate::files::NodeId;
use crate::sync::Digest;
use std::collections::{HashMap, VecDeque};
use std::time::Duration;

/// How long after a buffer has changed its old text may still reach the disk.
const SAVE_LAG: Duration = Duration::from_millis(1500);

/// For each file, its buffer's texts and when each came about. `None` is the buffer being closed.
#[derive(Default)]
pub struct EditorTexts(HashMap<NodeId, VecDeque<(Option<Digest>, Duration)>>);

impl EditorTexts {
    pub fn note(&mut self, file: NodeId, text: Option<&str>, now: Duration) {
        let texts = self.0.entry(file).or_default();
        texts.push_back((text.map(|text| Digest::of(text.as_bytes())), now));
        while texts.get(1).is_some_and(|(_, next)| *next + SAVE_LAG < now) {
            texts.pop_front();
        }
    }

    pub(super) fn is_open(&self, file: NodeId) -> bool {
        self.0.get(&file).and_then(VecDeque::back).is_some_and(|(text, _)| text.is_some())
    }

    pub(super) fn has_held(&self, file: NodeId, text: &str, now: Duration) -> bool {
        let Some(texts) = self.0.get(&file) else { return false };
        let digest = Some(Digest::of(text.as_bytes()));
        let ends = texts.iter().skip(1).map(|(_, next)| *next).chain([now]);
        texts.iter().zip(ends).any(|((held, _), end)| *held == digest && now <= end + SAVE_LAG)
    }
}
