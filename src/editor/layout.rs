//! A document on a grid. Rows are made when they are asked for, a block at a time.

use super::blocks::{BLOCK, Block};
use super::cells::Cells;
use super::row::{Row, wrap};
use crate::text::Document;
use crate::ttf::{ModelPos, ViewPos};

/// The space that a front end has for text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    pub columns: u16,
    /// Rows that are wholly visible.
    pub rows: u16,
    pub tombstones: bool,
    /// Without it, a line is one row, and the view scrolls sideways.
    pub wraps: bool,
    /// In source code, every line runs from left to right, whatever it starts with.
    pub is_code: bool,
}

#[derive(Clone, Copy)]
pub struct Layout<'a> {
    pub document: &'a Document,
    pub grid: Grid,
    /// Text that an input method is composing, and where.
    pub composing: Option<(ViewPos, &'a str)>,
}

/// A position among the rows, which can move up and down. It holds the rows of one block.
#[derive(Clone)]
pub struct RowCursor<'a> {
    layout: Layout<'a>,
    block: Block,
    rows: Vec<Row>,
    index: usize,
}

impl<'a> Layout<'a> {
    pub fn new(document: &'a Document, grid: Grid) -> Self {
        Self { document, grid, composing: None }
    }

    fn first_row_of(self, block: Block) -> RowCursor<'a> {
        let cells = Cells::new(self.document, &block, self.grid.tombstones, self.composing);
        RowCursor { layout: self, rows: wrap(cells, &block, self.grid), block, index: 0 }
    }

    /// The row that shows the character or tombstone `at`.
    pub fn row_showing(self, mut at: ModelPos) -> RowCursor<'a> {
        let view = self.document.model_to_view(at);
        if !self.grid.tombstones {
            at = self.document.view_to_model(view);
        }
        let mut cursor = self.first_row_of(Block::at(self.document, view));
        cursor.index = cursor.rows.iter().rposition(|row| row.first().model <= at).unwrap_or(0);
        cursor
    }

    /// The row and column of a caret at `at`. Where a line wraps, one position both ends a row and
    /// starts the next; `ends_wrapped_row` picks the upper row.
    pub fn caret(self, at: ViewPos, ends_wrapped_row: bool) -> (RowCursor<'a>, u16) {
        let at = at.min(ViewPos(self.document.len()));
        let mut cursor = self.first_row_of(Block::at(self.document, at));
        let place = |(index, row): (usize, &Row)| Some((index, row.column_of(at)?));
        let (index, mut column) =
            cursor.rows.iter().enumerate().find_map(place).unwrap_or_default();
        cursor.index = index;
        if ends_wrapped_row && !cursor.row().starts_line && cursor.row().first().view == at {
            cursor.move_by(-1);
            let last = if self.grid.wraps { self.grid.columns.saturating_sub(1) } else { u16::MAX };
            column = cursor.row().last().edge(true).min(last);
        }
        (cursor, column)
    }

    /// A measure of how far down `at` lies, for a scrollbar. It rises with `at`, by about one a row.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn depth(self, at: ViewPos) -> f64 {
        let row_len = if self.grid.wraps { self.grid.columns.max(1).into() } else { BLOCK };
        let wraps = f64::from(at.0) / f64::from(row_len);
        f64::from(self.document.line_of(at)) + wraps
    }

    /// The inverse of [`Self::depth`].
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn at_depth(self, depth: f64) -> ViewPos {
        let (mut low, mut high) = (0, self.document.len());
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if self.depth(ViewPos(middle)) < depth {
                (middle + 1, high)
            } else {
                (low, middle)
            };
        }
        ViewPos(low)
    }
}

impl RowCursor<'_> {
    pub fn row(&self) -> &Row {
        &self.rows[self.index]
    }

    pub fn is_first(&self) -> bool {
        self.index == 0 && self.block.range.start.0 == 0
    }

    /// Goes down by `count` rows, or up if it is negative. Returns how far it got.
    pub fn move_by(&mut self, count: i32) -> i32 {
        let moved = (0..count.unsigned_abs()).take_while(|_| self.move_one_row(count > 0)).count();
        moved as i32 * count.signum()
    }

    fn move_one_row(&mut self, down: bool) -> bool {
        let index = if down { self.index + 1 } else { self.index.wrapping_sub(1) };
        if index < self.rows.len() {
            self.index = index;
            return true;
        }
        let document = self.layout.document;
        let block = if down { self.block.next(document) } else { self.block.previous(document) };
        let Some(block) = block else { return false };
        *self = self.layout.first_row_of(block);
        self.index = if down { 0 } else { self.rows.len() - 1 };
        true
    }

    /// This row and those below it, `count` at most.
    pub fn take(mut self, count: usize) -> Vec<Row> {
        let mut rows = vec![self.row().clone()];
        while rows.len() < count && self.move_one_row(true) {
            rows.push(self.row().clone());
        }
        rows
    }
}
