//! Indentation in a field of code: after Enter, before a closing bracket, and by Tab and Shift+Tab.

use egui::TextBuffer;
use egui::text::{CCursor, CharIndex};
use std::any::TypeId;
use std::ops::Range;

const LEVEL: &str = "    ";

/// A text that indents what is typed into it. The field calls it for each key in turn, so it also works
/// when several keys arrive in one frame.
pub struct Indenting<'a>(pub &'a mut String);

impl Indenting<'_> {
    /// The part of the caret's line that lies before the caret.
    fn line_before(&self, caret: CharIndex) -> &str {
        let before = self.0.char_range(CharIndex(0)..caret);
        before.rsplit('\n').next().unwrap_or(before)
    }
}

impl TextBuffer for Indenting<'_> {
    fn is_mutable(&self) -> bool {
        true
    }

    fn as_str(&self) -> &str {
        self.0
    }

    fn insert_text(&mut self, text: &str, at: CharIndex) -> usize {
        self.0.insert_text(text, at)
    }

    fn delete_char_range(&mut self, range: Range<CharIndex>) {
        self.0.delete_char_range(range);
    }

    fn insert_text_at(&mut self, caret: &mut CCursor, typed: &str, _: usize) {
        let line = self.line_before(caret.index);
        let margin = margin_of(line);
        let mut text = typed.to_owned();
        match typed {
            "\n" => {
                text += margin;
                if line.trim_end().ends_with(['{', '(', '[']) {
                    text += LEVEL;
                }
            }
            "\t" => text = LEVEL[line.chars().count() % LEVEL.len()..].into(),
            "}" | ")" | "]" if margin == line => {
                let end = caret.index;
                caret.index = CharIndex(end.0 - one_level_of(margin));
                self.0.delete_char_range(caret.index..end);
            }
            _ => {}
        }
        caret.index += self.0.insert_text(&text, caret.index);
    }

    /// This is Shift+Tab with nothing selected.
    fn decrease_indentation(&mut self, caret: &mut CCursor) {
        let at = caret.index.0;
        caret.index = CharIndex(shift_lines(self.0, at..at, Shift::Left).end);
    }

    fn type_id(&self) -> TypeId {
        TypeId::of::<Indenting<'static>>()
    }
}

fn margin_of(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// How many characters of `margin` make one level.
fn one_level_of(margin: &str) -> usize {
    if margin.contains('\t') { 1 } else { margin.len().min(LEVEL.len()) }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shift {
    Left,
    Right,
}

/// Moves each line that `selection` touches by one level, and returns where the selection is then. Both
/// count characters.
pub fn shift_lines(text: &mut String, selection: Range<usize>, shift: Shift) -> Range<usize> {
    let mut shifted = String::new();
    let mut moved = selection.clone();
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        let len = line.chars().count();
        let last = start + len - usize::from(line.ends_with('\n'));
        let is_touched =
            selection.start <= last && (start < selection.end || start == selection.start);
        if !is_touched {
            shifted += line;
        } else if shift == Shift::Right {
            shifted += LEVEL;
            shifted += line;
            moved.end += LEVEL.len();
            if start < selection.start {
                moved.start += LEVEL.len();
            }
        } else {
            let removed = one_level_of(margin_of(line));
            shifted += &line[removed..];
            moved.start -= removed.min(selection.start.saturating_sub(start));
            moved.end -= removed.min(selection.end.saturating_sub(start));
        }
        start += len;
    }
    *text = shifted;
    moved
}
