//! One row of the screen, and how a block is wrapped into rows.

use super::blocks::Block;
use super::cells::{Cell, Cells, Kind};
use crate::ttf::{ModelPos, ViewPos};
use std::ops::Range;
use std::rc::Rc;
use unicode_bidi::{Level, ParagraphBidiInfo};

const TAB_COLUMNS: u16 = 4;

#[derive(Clone)]
pub struct Row {
    /// The line of the text that it is part of, from 0.
    pub line: u32,
    pub starts_line: bool,
    block: Rc<Cells>,
    /// Which of the block's cells it holds. Never empty.
    cells: Range<usize>,
}

impl Row {
    /// In reading order. There is at least one.
    pub fn cells(&self) -> &[Cell] {
        &self.block.cells[self.cells.clone()]
    }

    pub fn first(&self) -> &Cell {
        &self.block.cells[self.cells.start]
    }

    pub fn last(&self) -> &Cell {
        &self.block.cells[self.cells.end - 1]
    }

    /// What to draw for some neighbouring cells of this row. A tab is the only control character.
    pub fn text(&self, cells: &[Cell]) -> &str {
        let (Some(first), Some(last)) = (cells.first(), cells.last()) else { return "" };
        &self.block.text[first.bytes.start as usize..last.bytes.end as usize]
    }

    /// Its visible characters, with any line break.
    pub fn range(&self) -> Range<ViewPos> {
        self.first().view..self.last().view + self.last().len
    }

    /// A key that sorts rows from top to bottom.
    pub fn order(&self) -> (ViewPos, ModelPos, ModelPos) {
        (self.first().view, self.first().model, self.last().model)
    }

    /// The last position that a caret can have on it.
    pub fn end(&self) -> ViewPos {
        if self.last().kind == Kind::End { self.last().view } else { self.range().end }
    }

    /// The column of a caret at `at`, unless that lies on a later row. The caret stands before
    /// tombstones, where typed text lands, and after text that is being composed.
    pub fn column_of(&self, at: ViewPos) -> Option<u16> {
        let cells = self.cells();
        let holds = |cell: &Cell| cell.kind != Kind::Composing && at < cell.view + cell.len.max(1);
        let index = cells.iter().position(holds)?;
        let before = cells[..index].last().filter(|before| before.right_to_left);
        Some(before.map_or(cells[index].edge(false), |before| before.edge(true)))
    }

    /// The cell under `column`, or the nearest.
    pub fn cell_at(&self, column: f32) -> &Cell {
        let reached = self.cells().iter().filter(|cell| f32::from(cell.column) <= column.max(0.0));
        reached.max_by_key(|cell| cell.column).unwrap_or(self.first())
    }

    /// The position nearest to `column`.
    pub fn position_at(&self, column: f32) -> ViewPos {
        let cell = self.cell_at(column);
        let right_half = column > f32::from(cell.column) + f32::from(cell.width) / 2.0;
        let after = right_half != cell.right_to_left && cell.kind != Kind::End;
        cell.view + if after { cell.len } else { 0 }
    }
}

/// Breaks a block into rows, between words where it can.
pub fn wrap(mut cells: Cells, block: &Block, columns: u16, bidi: bool) -> Vec<Row> {
    let mut ranges = Vec::with_capacity(1);
    let mut start = 0;
    while start < cells.cells.len() {
        let rest = &mut cells.cells[start..];
        let len = fill_row(rest, &cells.text, columns.max(2));
        if bidi {
            reorder(&mut rest[..len], &cells.text);
        }
        ranges.push(start..start + len);
        start += len;
    }
    let shared = Rc::new(cells);
    let row = |cells: Range<usize>| Row {
        line: block.line,
        starts_line: block.starts_line && cells.start == 0,
        block: shared.clone(),
        cells,
    };
    ranges.into_iter().map(row).collect()
}

/// Places cells from the left, and returns how many belong on the row. Only a space or a line end
/// may take the last column, so that the caret always has room.
fn fill_row(cells: &mut [Cell], text: &str, columns: u16) -> usize {
    let (mut column, mut word_start) = (0, None);
    for (index, cell) in cells.iter_mut().enumerate() {
        let first = text.as_bytes()[cell.bytes.start as usize];
        if first == b'\t' {
            cell.width = (TAB_COLUMNS - column % TAB_COLUMNS).min(columns - column).max(1);
        }
        let blank = matches!(first, b' ' | b'\t');
        if index > 0 && column + cell.width + u16::from(!blank) > columns {
            return word_start.unwrap_or(index);
        }
        cell.column = column;
        column += cell.width;
        if blank || cell.width > 1 {
            word_start = Some(index + 1);
        }
    }
    cells.len()
}

/// Moves right-to-left text to where it is read, in a row that runs from left to right.
fn reorder(cells: &mut [Cell], text: &str) {
    // In UTF-8, every right-to-left letter starts with one of these bytes.
    let may_be = |cell: &Cell| {
        matches!(text.as_bytes()[cell.bytes.start as usize], 0xd6..=0xe0 | 0xef | 0xf0)
    };
    if !cells.iter().any(may_be) {
        return;
    }
    let letter = |cell: &Cell| text[cell.bytes.start as usize..].chars().next();
    let letters: String = cells.iter().filter_map(letter).collect();
    let info = ParagraphBidiInfo::new(&letters, Some(Level::ltr()));
    let levels = info.reordered_levels_per_char(0..letters.len());
    let mut column = 0;
    for index in ParagraphBidiInfo::reorder_visual(&levels) {
        let cell = &mut cells[index];
        (cell.column, cell.right_to_left) = (column, levels[index].is_rtl());
        column += cell.width;
    }
}
