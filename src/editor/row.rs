//! One row of the screen, and how a block is wrapped into rows.

use super::blocks::Block;
use super::cells::{Cell, Cells, Kind};
use super::layout::Grid;
use crate::ttf::{ModelPos, ViewPos};
use std::ops::Range;
use std::rc::Rc;
use unicode_bidi::{Direction, Level, ParagraphBidiInfo, get_base_direction};

const TAB_COLUMNS: u16 = 4;
/// More columns than any block has.
const UNWRAPPED: u16 = 60_000;

#[derive(Clone)]
pub struct Row {
    /// The line of the text that it is part of, from 0.
    pub line: u32,
    pub starts_line: bool,
    /// Its paragraph runs from right to left, and so starts at the right edge.
    pub right_to_left: bool,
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
        let before =
            cells[..index].last().filter(|before| before.right_to_left || self.right_to_left);
        Some(before.map_or(cells[index].edge(false), |before| before.edge(true)))
    }

    /// The cell under `column`, or the nearest.
    pub fn cell_at(&self, column: f32) -> &Cell {
        let reached = self.cells().iter().filter(|cell| f32::from(cell.column) <= column.max(0.0));
        let leftmost = || self.cells().iter().min_by_key(|cell| cell.column);
        reached.max_by_key(|cell| cell.column).or_else(leftmost).unwrap_or(self.first())
    }

    /// The columns that its text takes. The place for a caret at the end of a line is not among them.
    pub fn extent(&self) -> Range<u16> {
        let text = || self.cells().iter().filter(|cell| cell.kind != Kind::End);
        let start = text().map(|cell| cell.column).min().unwrap_or(self.first().column);
        start..text().map(|cell| cell.column + cell.width).max().unwrap_or(start)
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
pub fn wrap(mut cells: Cells, block: &Block, grid: Grid) -> Vec<Row> {
    let is_mixed = cells.cells.iter().any(|cell| may_be_right_to_left(cell, &cells.text));
    let starts_right =
        || get_base_direction(&*letters(cells.cells.iter().filter(|it| it.is_real()), &cells.text));
    let right_to_left = is_mixed && !grid.is_code && starts_right() == Direction::Rtl;
    // The caret at the start of such a row needs a column to the right of it.
    let columns = grid.columns.saturating_sub(right_to_left.into()).max(2);
    let (mut ranges, mut start, mut indent) = (Vec::with_capacity(1), 0, 0);
    while start < cells.cells.len() {
        let rest = &mut cells.cells[start..];
        let len = fill_row(rest, &cells.text, indent..if grid.wraps { columns } else { UNWRAPPED });
        if start == 0 && block.starts_line && len < rest.len() {
            indent = hanging_indent(&rest[..len], &cells.text).min(columns / 2);
        }
        if is_mixed {
            reorder(&mut rest[..len], &cells.text, right_to_left.then_some(columns));
        }
        ranges.push(start..start + len);
        start += len;
    }
    let shared = Rc::new(cells);
    let row = |cells: Range<usize>| Row {
        line: block.line,
        starts_line: block.starts_line && cells.start == 0,
        right_to_left,
        block: shared.clone(),
        cells,
    };
    ranges.into_iter().map(row).collect()
}

/// Places cells from the left, and returns how many belong on the row. Only a space or a line end
/// may take the last column, so that the caret always has room.
fn fill_row(cells: &mut [Cell], text: &str, room: Range<u16>) -> usize {
    let (mut column, columns, mut word_start, mut has_word) = (room.start, room.end, None, false);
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
        has_word |= !blank;
        if has_word && (blank || cell.width > 1) {
            word_start = Some(index + 1);
        }
    }
    cells.len()
}

/// The column at which the text of a line starts: after its margin, and after a list's marker.
fn hanging_indent(first_row: &[Cell], text: &str) -> u16 {
    let head = letters(first_row.iter(), text);
    let body = head.trim_start_matches([' ', '\t']);
    let is_marker = |word: &str| {
        let is_number = word.strip_suffix(['.', ')']).is_some_and(|it| it.parse::<u16>().is_ok());
        is_number || matches!(word, "-" | "*" | "+" | ">")
    };
    let body = body.split_once(' ').filter(|(word, _)| is_marker(word)).map_or(body, |it| it.1);
    first_row.get(head.len() - body.len()).map_or(0, |cell| cell.column)
}

/// The first character of each cell.
fn letters<'a>(cells: impl Iterator<Item = &'a Cell>, text: &str) -> String {
    cells.filter_map(|cell| text[cell.bytes.start as usize..].chars().next()).collect()
}

/// In UTF-8, every right-to-left letter starts with one of these bytes.
fn may_be_right_to_left(cell: &Cell, text: &str) -> bool {
    matches!(text.as_bytes()[cell.bytes.start as usize], 0xd6..=0xe0 | 0xef | 0xf0)
}

/// Moves right-to-left text to where it is read. A row that has a `right_edge` runs leftwards from there.
fn reorder(cells: &mut [Cell], text: &str, right_edge: Option<u16>) {
    let letters = letters(cells.iter(), text);
    let base = if right_edge.is_some() { Level::rtl() } else { Level::ltr() };
    let levels =
        ParagraphBidiInfo::new(&letters, Some(base)).reordered_levels_per_char(0..letters.len());
    let (Some(first), Some(last)) = (cells.first(), cells.last()) else { return };
    let mut column =
        right_edge.map_or(first.column, |edge| edge.saturating_sub(last.column + last.width));
    for index in ParagraphBidiInfo::reorder_visual(&levels) {
        let cell = &mut cells[index];
        (cell.column, cell.right_to_left) = (column, levels[index].is_rtl());
        column += cell.width;
    }
}
