//! The text that an input method is composing, until it enters the document.

use crate::files::NodeId;

/// For how many seconds an input method may still commit a composition that was ended for it.
const LATE_COMMIT: f64 = 2.0;

#[derive(Default)]
pub struct Composition {
    /// The unfinished text, with the file at whose caret it is shown.
    current: Option<(NodeId, String)>,
    /// The text that [`Self::end`] last took, and when.
    ended: Option<(String, f64)>,
}

impl Composition {
    pub fn text(&self) -> &str {
        self.current.as_ref().map_or("", |(_, text)| text)
    }

    /// `None` while nothing is being composed.
    pub fn file(&self) -> Option<NodeId> {
        self.current.as_ref().map(|&(file, _)| file)
    }

    /// Takes the input method's latest text. An empty one cancels, or comes before a commit.
    pub fn update(&mut self, file: NodeId, text: String) {
        self.current = (!text.is_empty()).then_some((file, text));
        if self.current.is_some() {
            self.ended = None;
        }
    }

    /// Takes the unfinished text as it stands, for the caller to type.
    pub fn end(&mut self, now: f64) -> Option<(NodeId, String)> {
        let (file, text) = self.current.take()?;
        self.ended = Some((text.clone(), now));
        Some((file, text))
    }

    /// What to type for the input method's commit of `text`. When a composition is interrupted,
    /// some input methods drop it and others commit it, which must not type it a second time.
    pub fn commit(&mut self, text: String, now: f64) -> Option<String> {
        self.current = None;
        // Pinyin is shown with marks between its syllables, and committed without them.
        let letters = |text: &str| text.replace([' ', '\''], "");
        let is_repeat = self.ended.take().is_some_and(|(ended, then)| {
            now - then < LATE_COMMIT && letters(&ended) == letters(&text)
        });
        // Control characters alone are a shortcut's, and no text.
        (!is_repeat && !text.chars().all(char::is_control)).then_some(text)
    }
}
