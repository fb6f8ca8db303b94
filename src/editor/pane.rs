//! Where one user is in one file: the selection and the scroll position.

use super::blocks::{cluster_at, line_range, word_at, word_boundary};
use super::brackets::matching_brackets;
use super::layout::{Grid, Layout, RowCursor};
use super::row::Row;
use crate::text::{Anchor, Document, Side};
use crate::ttf::{ModelPos, ViewPos};
use std::ops::Range;

/// How many columns stay in view beside the caret, while lines do not wrap.
const SIDE_MARGIN: u16 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Left,
    Right,
    WordLeft,
    WordRight,
    Up,
    Down,
    PageUp,
    PageDown,
    /// To the row's first character that is not a space or, from there, to its start.
    Home,
    End,
    Top,
    Bottom,
    /// To the partner of the bracket at the caret.
    Bracket,
}

impl Motion {
    /// What an arrow key means in a paragraph that runs from right to left.
    fn mirrored(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
            Self::WordLeft => Self::WordRight,
            Self::WordRight => Self::WordLeft,
            other => other,
        }
    }
}

/// What a double or a triple click selects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "gui"), allow(dead_code))]
pub enum Unit {
    Word,
    Line,
}

#[cfg_attr(not(feature = "gui"), allow(dead_code))]
impl Unit {
    pub fn around(self, document: &Document, at: ViewPos) -> Range<ViewPos> {
        let line = document.line_of(at);
        let Range { start, end } = line_range(document, line);
        match self {
            Self::Word if at >= end && start < end => word_at(document, end - 1),
            Self::Word => word_at(document, at),
            Self::Line => start..document.line_start(line + 1),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Pane {
    pub tail: Anchor,
    /// The end of the selection that has the caret.
    pub head: Anchor,
    /// A character on the first visible row.
    pub top: Anchor,
    /// How many columns are scrolled out of view, while lines do not wrap.
    pub left: u16,
    /// Where a line wraps at the caret: whether the caret is drawn on the upper row.
    ends_wrapped_row: bool,
    /// The column that moves up and down aim for.
    goal_column: Option<u16>,
    /// Whether the caret is to be scrolled into view.
    follow: bool,
    /// The caret's position when it was last placed or shown, which outlives a reload of the client.
    pub(super) shown_caret: ViewPos,
}

/// What a pane shows.
pub struct Screen {
    /// The rows that fit, and up to two more if the text has them.
    pub rows: Vec<Row>,
    /// The caret's row and column, if it is in view.
    pub caret: Option<(usize, u16)>,
    /// The first column in view.
    pub left: u16,
    /// Whether the pane has just scrolled to keep the caret in view.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub followed: bool,
}

impl Screen {
    pub fn range(&self) -> Range<ViewPos> {
        let ends = self.rows.first().zip(self.rows.last());
        ends.map(|(first, last)| first.range().start..last.range().end).unwrap_or_default()
    }

    /// How many columns its longest row needs, with a caret at its end.
    pub fn width(&self) -> u16 {
        self.rows.iter().map(|row| row.extent().end + 1).max().unwrap_or(0)
    }

    /// The row and column of a caret at `at`, if it is in view.
    pub fn place_of(&self, at: ViewPos) -> Option<(usize, u16)> {
        let reaching = self.rows.iter().enumerate().filter(|(_, row)| at <= row.range().end);
        let mut places = reaching.filter_map(|(index, row)| Some((index, row.column_of(at)?)));
        places.next().filter(|_| at >= self.range().start)
    }
}

impl Pane {
    pub fn caret(&self, document: &Document) -> ViewPos {
        document.resolve(self.head)
    }

    pub fn selection(&self, document: &Document) -> Range<ViewPos> {
        let (tail, head) = (document.resolve(self.tail), self.caret(document));
        tail.min(head)..tail.max(head)
    }

    /// Selects from `tail` to `head`. Through later edits, a caret stays with the character before
    /// it, and a selection with the characters inside it.
    pub fn select(&mut self, document: &Document, tail: ViewPos, head: ViewPos) {
        let anchor = |at: ViewPos, other: ViewPos| {
            let starts = at < other || (at.0 == 0 && document.len() > 0);
            document.anchor(at, if starts { Side::Right } else { Side::Left })
        };
        let (shown_caret, tail, head) = (head, anchor(tail, head), anchor(head, tail));
        *self = Self {
            tail,
            head,
            top: self.top,
            left: self.left,
            follow: true,
            shown_caret,
            ..Self::default()
        };
    }

    pub fn select_all(&mut self, document: &Document) {
        self.select(document, ViewPos(0), ViewPos(document.len()));
        self.stay();
    }

    /// Makes the next [`Self::screen`] scroll to the caret.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn follow_caret(&mut self) {
        self.follow = true;
    }

    /// Keeps the view where it is, although the caret has moved.
    pub fn stay(&mut self) {
        self.follow = false;
    }

    /// Moves the caret. With `extend`, the other end of the selection stays.
    pub fn place(&mut self, document: &Document, at: ViewPos, extend: bool) {
        self.select(document, if extend { document.resolve(self.tail) } else { at }, at);
    }

    /// Moves the caret to the position nearest to a row and column of the screen.
    pub fn point(&mut self, layout: Layout, row: u16, column: f32, extend: bool) {
        let mut cursor = self.top_row(layout);
        match cursor.move_by(row.into()) == i32::from(row) {
            true => self.place_on_row(
                layout.document,
                cursor.row(),
                column + f32::from(self.left),
                extend,
            ),
            false => self.place(layout.document, cursor.row().end(), extend),
        }
    }

    fn place_on_row(&mut self, document: &Document, row: &Row, column: f32, extend: bool) {
        let at = row.position_at(column);
        self.place(document, at, extend);
        self.ends_wrapped_row = at == row.range().end && at > row.range().start;
    }

    /// Like [`Self::go`], but left and right are as on the screen.
    pub fn go_by_key(&mut self, layout: Layout, motion: Motion, extend: bool) {
        let (cursor, _) = layout.caret(self.caret(layout.document), self.ends_wrapped_row);
        self.go(
            layout,
            if cursor.row().right_to_left { motion.mirrored() } else { motion },
            extend,
        );
    }

    /// Left is towards the start of the text.
    pub fn go(&mut self, layout: Layout, motion: Motion, extend: bool) {
        let document = layout.document;
        let (at, selection) = (self.caret(document), self.selection(document));
        let collapses = !extend && !selection.is_empty();
        let page = i32::from(layout.grid.rows.max(2) - 1);
        let target = match motion {
            Motion::Left if collapses => selection.start,
            Motion::Right if collapses => selection.end,
            Motion::Left => cluster_at(document, ViewPos(at.0.saturating_sub(1))).start,
            Motion::Right => cluster_at(document, at).end,
            Motion::WordLeft => word_boundary(document, at, false),
            Motion::WordRight => word_boundary(document, at, true),
            Motion::Top => ViewPos(0),
            Motion::Bottom => ViewPos(document.len()),
            Motion::Bracket => matching_brackets(document, at).map_or(at, |[_, partner]| partner),
            Motion::Up => return self.go_down(layout, -1, extend),
            Motion::Down => return self.go_down(layout, 1, extend),
            Motion::PageUp | Motion::PageDown => {
                let rows = if motion == Motion::PageUp { -page } else { page };
                self.scroll(layout, rows);
                return self.go_down(layout, rows, extend);
            }
            Motion::Home => {
                let (cursor, _) = layout.caret(at, self.ends_wrapped_row);
                let mut cells = cursor.row().cells().iter().filter(|cell| cell.is_real());
                let text = cells.find(|cell| cell.kind != super::Kind::Blank).map(|cell| cell.view);
                text.filter(|&text| text != at).unwrap_or(cursor.row().first().view)
            }
            Motion::End => layout.caret(at, self.ends_wrapped_row).0.row().end(),
        };
        self.place(document, target, extend);
        self.ends_wrapped_row = motion == Motion::End;
    }

    fn go_down(&mut self, layout: Layout, mut rows: i32, extend: bool) {
        let (document, at) = (layout.document, self.caret(layout.document));
        let (mut cursor, column) = layout.caret(at, self.ends_wrapped_row);
        let goal_column = self.goal_column.unwrap_or(column);
        // Rows that hold only tombstones have no place for the caret.
        loop {
            if cursor.move_by(rows) == 0 {
                self.place(document, ViewPos(if rows < 0 { 0 } else { document.len() }), extend);
                break;
            } else if cursor.row().position_at(goal_column.into()) != at {
                self.place_on_row(document, cursor.row(), goal_column.into(), extend);
                break;
            }
            rows = rows.signum();
        }
        self.goal_column = Some(goal_column);
    }

    fn top_row<'a>(&self, layout: Layout<'a>) -> RowCursor<'a> {
        layout.row_showing(layout.document.resolve_model(self.top))
    }

    fn set_top(&mut self, document: &Document, row: &Row) {
        self.top = match document.model_anchor(row.first().model, Side::Right) {
            Anchor::End => document.anchor(row.first().view, Side::Left),
            character => character,
        };
    }

    /// Scrolls down by `rows`, or up, but not past the last screenful. Returns how far it got.
    pub fn scroll(&mut self, layout: Layout, mut rows: i32) -> i32 {
        let mut top = self.top_row(layout);
        if rows > 0 {
            let below = i32::from(layout.grid.rows.max(1) - 1);
            rows = (top.clone().move_by(rows.saturating_add(below)) - below).max(0);
        }
        let moved = top.move_by(rows);
        if moved != 0 {
            self.set_top(layout.document, top.row());
        }
        self.follow = false;
        moved
    }

    /// Scrolls so that `at` has `above` rows above it, but not past the last screenful.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn scroll_to(&mut self, layout: Layout, at: ModelPos, above: u16) {
        self.scroll_to_row(layout, layout.row_showing(at), above);
        self.follow = false;
    }

    /// Scrolls to `at`, unless it is in view.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn reveal(&mut self, layout: Layout, at: ModelPos) {
        let Grid { rows, columns, .. } = layout.grid;
        let view = layout.document.model_to_view(at);
        let mut shown = self.screen(layout).rows.into_iter().take(rows.into());
        if !shown.any(|row| (row.first().view..=row.end()).contains(&view)) {
            self.scroll_to(layout, at, rows / 3);
        }
        self.show_column(layout.caret(view, false).1, columns.max(1));
    }

    fn show_column(&mut self, column: u16, columns: u16) {
        let margin = SIDE_MARGIN.min((columns - 1) / 2);
        self.left = self
            .left
            .clamp((column + margin + 1).saturating_sub(columns), column.saturating_sub(margin));
    }

    fn scroll_to_row(&mut self, layout: Layout, mut cursor: RowCursor, above: u16) {
        let last = i32::from(layout.grid.rows.max(1) - 1);
        cursor.move_by((last - i32::from(above)).max(0));
        cursor.move_by(-last);
        self.set_top(layout.document, cursor.row());
    }

    /// The rows in view, after scrolling to the caret if the user has moved it.
    pub fn screen(&mut self, layout: Layout) -> Screen {
        self.shown_caret = self.caret(layout.document);
        let (document, height) = (layout.document, usize::from(layout.grid.rows.max(1)));
        let mut top = self.top_row(layout);
        // A text that fits is shown whole, even when someone has added lines above its first.
        if !top.is_first() && document.line_count() as usize <= height {
            let start = layout.row_showing(ModelPos(0));
            if start.clone().move_by(height as i32) < height as i32 {
                top = start;
            }
        }
        if top.is_first() {
            self.set_top(document, top.row());
        }
        let mut screen = self.screen_from(layout, top.clone());
        let inside = screen.caret.is_some_and(|(row, _)| (1..height).contains(&row));
        let follows = std::mem::take(&mut self.follow);
        if follows && !inside {
            // A caret just out of view comes in at the edge, and a distant one in the middle.
            let (caret, _) = layout.caret(self.caret(document), self.ends_wrapped_row);
            let upward = caret.row().order() <= top.row().order();
            top.move_by(if upward { -1 } else { height as i32 + 1 });
            let above = match upward {
                true if caret.row().order() >= top.row().order() => 0,
                false if caret.row().order() <= top.row().order() => height - 1,
                _ => height / 2,
            };
            self.scroll_to_row(layout, caret, above as u16);
            screen = Screen { followed: true, ..self.screen_from(layout, self.top_row(layout)) };
        }
        let columns = layout.grid.columns.max(1);
        if let Some((_, column)) = screen.caret.filter(|_| follows) {
            self.show_column(column, columns);
        }
        self.left = if layout.grid.wraps {
            0
        } else {
            self.left.min(screen.width().saturating_sub(columns))
        };
        Screen { left: self.left, ..screen }
    }

    fn screen_from(&self, layout: Layout, top: RowCursor) -> Screen {
        let (rows, at) = (top.take(usize::from(layout.grid.rows) + 2), self.caret(layout.document));
        let mut screen = Screen { rows, caret: None, left: 0, followed: false };
        screen.caret = screen.place_of(at);
        // Only a caret at the start of a row can belong to the row above.
        if screen.caret.is_some_and(|(row, _)| screen.rows[row].first().view == at) {
            let (cursor, column) = layout.caret(at, self.ends_wrapped_row);
            let row = screen.rows.iter().position(|row| row.order() == cursor.row().order());
            screen.caret = row.map(|row| (row, column));
        }
        screen
    }

    /// Where the caret is, counting from 1. Commands take its `position`.
    pub fn describe(&self, document: &Document, with_position: bool) -> String {
        let (at, selection) = (self.caret(document), self.selection(document));
        let line = document.line_of(at);
        let column = at - document.line_start(line) + 1;
        let position =
            if with_position { format!(" · position {}", at + 1) } else { String::new() };
        let place = format!("Line {}, column {column}{position}", line + 1);
        match selection.end - selection.start {
            0 => place,
            count => format!("{place} · {count} selected"),
        }
    }
}
