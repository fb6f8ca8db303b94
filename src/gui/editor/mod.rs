//! The text widget: [`EditorView`] edits a client's open file, and [`DocumentView`] only shows a text.
//!
//! Both lay their rows out on a `Surface`, which handles the mouse, and paint them as a `Scene`.
//! `Composition` and `InputOrder` serve input methods, `highlight` gives the syntax colours, and `fit`
//! sizes the text of a demonstration window.

mod bars;
#[cfg(test)]
mod bench;
mod candidate_window;
mod composition;
mod document_view;
mod editor_view;
mod fit;
mod flags;
mod glyphs;
mod highlight;
mod input_order;
mod keys;
mod metrics;
mod paint;
mod palette;
mod request;
mod ruler;
mod scrollbar;
mod surface;
mod syntax;
#[cfg(test)]
mod tests;

pub use bars::{field, focus_and_select, query_options};
pub use document_view::DocumentView;
pub use editor_view::EditorView;
pub use fit::{Fit, is_short};
pub use paint::{Mark, Marking};
pub use request::Request;

/// How a view shows its text, and whether it may be edited.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Look {
    /// Deleted characters, struck through where they lie.
    pub tombstones: bool,
    /// Each author's colour behind their text.
    pub tint: bool,
    /// Positions, counted from 1, under the characters.
    pub positions: bool,
    pub read_only: bool,
    /// The other people's carets and selections are left out.
    pub hides_others: bool,
    pub unwrapped: bool,
    /// The page of a writing window: prose stands in a column in the middle, with no line numbers.
    pub for_writing: bool,
    /// The views set this from the file's name.
    pub is_code: bool,
    /// Without it, the text is set in the style's monospace type.
    pub fit: Option<Fit>,
}
