//! An earlier text and the present one, as one text with marks.

use crate::gui::editor::{Mark, Marking};
use crate::text::{Document, TextSnapshot, diff};
use crate::ttf::ModelPos;
use str_indices::chars::{count, to_byte_idx};

pub struct Comparison {
    /// The earlier text, with what has been added since put in.
    pub document: Document,
    pub marks: Vec<Mark>,
    /// Where each change starts. Those on one line count as one.
    pub changes: Vec<ModelPos>,
}

impl Comparison {
    /// Without `now`, it is just the earlier text. `None` if both are too long for one document.
    pub fn new(then: &str, now: Option<&str>) -> Option<Self> {
        let (mut text, mut marks, mut changes) = (String::new(), Vec::new(), Vec::new());
        let (mut rest, mut taken, mut added) = (then, 0, 0);
        for replacement in now.map(|now| diff(then, now)).unwrap_or_default() {
            let (start, end) = (replacement.at.0, replacement.at.0 + replacement.deleted);
            let (same, _) = rest.split_at(to_byte_idx(rest, (start - taken) as usize));
            let (kept, after) = rest.split_at(to_byte_idx(rest, (end - taken) as usize));
            let (start, middle) = (ModelPos(start + added), ModelPos(end + added));
            changes.extend((changes.is_empty() || same.contains('\n')).then_some(start));
            let len = count(&replacement.inserted) as u32;
            marks.extend([
                (start..middle, Marking::Deleted),
                (middle..middle + len, Marking::Added),
            ]);
            text.extend([kept, &replacement.inserted]);
            (rest, taken, added) = (after, end, added + len);
        }
        text.push_str(rest);
        marks.retain(|(range, _)| !range.is_empty());
        let document = Document::restore(&TextSnapshot::plain(text)).ok()?;
        Some(Self { document, marks, changes })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ttf::ViewPos;

    #[test]
    fn it_holds_both_texts_and_marks_what_each_lacks() {
        let (then, now) = ("één two three\nsame\nold\n", "één 2 three four\nsame\n");
        let Comparison { document, marks, changes } = Comparison::new(then, Some(now)).unwrap();
        let without = |marking| {
            let is_marked = |at| {
                marks.iter().any(|(range, its)| *its == marking && range.contains(&ModelPos(at)))
            };
            let kept = (0..document.len()).filter(|&at| !is_marked(at));
            kept.map(|at| document.slice(ViewPos(at)..ViewPos(at + 1))).collect::<String>()
        };
        assert_eq!([without(Marking::Added), without(Marking::Deleted)], [then, now]);
        assert_eq!(changes.len(), 2);
    }
}
