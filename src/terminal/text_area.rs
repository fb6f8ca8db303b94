//! Drawing the text, with line numbers, selections and the others' carets.

use super::style::{colour, plain};
use crate::editor::{Cell, Grid, Kind, Language, Presence, Row, Screen, mirrored};
use crate::sync::Client;
use crate::ttf::{ClientId, ViewPos};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Style};
use std::ops::Range;
use unicode_width::UnicodeWidthStr;

pub struct TextArea {
    gutter: Rect,
    pub text: Rect,
    pub grid: Grid,
    /// The first column in view.
    pub left: u16,
}

/// What is highlighted.
pub struct Overlay<'a> {
    pub client: &'a Client,
    pub selection: Range<ViewPos>,
    pub brackets: Option<[ViewPos; 2]>,
    pub found: Vec<Range<ViewPos>>,
    pub others: Vec<Presence<'a>>,
}

impl TextArea {
    pub fn new(area: Rect, client: &Client, tombstones: bool, wraps: bool) -> Option<Self> {
        let width = (client.document()?.line_count().ilog10().max(1) as u16 + 3).min(area.width);
        let text = Rect { x: area.x + width, width: area.width - width, ..area };
        let is_code = Language::of_open_file(client).is_code;
        let grid = Grid { columns: text.width, rows: text.height, tombstones, wraps, is_code };
        Some(Self { gutter: Rect { width, ..area }, text, grid, left: 0 })
    }

    /// The place of a row and column, if the terminal has it.
    pub fn position(&self, (row, column): (usize, u16)) -> Option<Position> {
        let position =
            Position::new(self.text.x + column.checked_sub(self.left)?, self.text.y + row as u16);
        self.text.contains(position).then_some(position)
    }

    /// Writes as much of `text` as fits. Returns the column after it.
    fn put(&self, buffer: &mut Buffer, place: (usize, u16), text: &str, style: Style) -> u16 {
        let Some(Position { x, y }) = self.position(place) else { return place.1 };
        buffer.set_stringn(x, y, text, (self.text.right() - x).into(), style).0 - self.text.x
            + self.left
    }

    pub fn draw(&self, buffer: &mut Buffer, screen: &Screen, overlay: &Overlay) {
        let carets: Vec<_> =
            overlay.others.iter().filter_map(|o| Some((screen.place_of(o.caret)?, o))).collect();
        for ((index, row), gutter) in screen.rows.iter().enumerate().zip(self.gutter.rows()) {
            if row.starts_line {
                let digits = usize::from(gutter.width.saturating_sub(1));
                let number = format!("{:>digits$}", row.line + 1);
                buffer.set_stringn(gutter.x, gutter.y, number, digits, Style::new().dim());
            }
            self.draw_cells(buffer, index, row, overlay);
            let mut free = if row.right_to_left { self.left } else { row.extent().end + 2 };
            for (place, other) in carets.iter().filter(|(place, _)| place.0 == index) {
                if let Some(cell) = self.position(*place).and_then(|at| buffer.cell_mut(at)) {
                    cell.set_style(
                        Style::reset().fg(Color::Black).bg(overlay.colour(other.client)),
                    );
                }
                let name = format!("◂ {} ", plain(other.name));
                if !row.right_to_left
                    || usize::from(free) + name.width() < row.extent().start.into()
                {
                    free =
                        self.put(buffer, (index, free), &name, overlay.colour(other.client).into());
                }
            }
        }
    }

    fn draw_cells(&self, buffer: &mut Buffer, index: usize, row: &Row, overlay: &Overlay) {
        for cell in row.cells() {
            let text = match row.text(std::slice::from_ref(cell)) {
                "\t" => &"    "[..cell.width.into()],
                text if cell.right_to_left => mirrored(text),
                text => text,
            };
            self.put(buffer, (index, cell.column), text, overlay.style(cell));
            // A terminal may spread a cluster over several cells, and then does not clear them as
            // one. Unlike a blank, a bold blank gets overwritten when the cluster goes.
            for column in (cell.column + 1..cell.column + cell.width).filter(|_| !text.is_ascii()) {
                if let Some(at) = self.position((index, column)) {
                    buffer[at].set_style(Style::new().bold());
                }
            }
        }
    }
}

impl Overlay<'_> {
    fn colour(&self, id: ClientId) -> Color {
        colour(self.client, id)
    }

    fn style(&self, cell: &Cell) -> Style {
        let mut style = match cell.kind {
            Kind::Tombstone => Style::new().fg(self.colour(cell.client)).crossed_out(),
            Kind::Count => Style::new().dim(),
            Kind::Control => Style::new().red(),
            _ => Style::new(),
        };
        if cell.len > 0 && self.brackets.is_some_and(|pair| pair.contains(&cell.view)) {
            style = style.bold().cyan();
        }
        if cell.pending {
            style = style.underlined();
        }
        let theirs = self.others.iter().find(|other| cell.is_in(&other.selection));
        match theirs {
            _ if cell.is_in(&self.selection) => style.reversed(),
            _ if cell.is_in_any(&self.found) => style.black().on_yellow(),
            Some(other) => style.black().bg(self.colour(other.client)),
            None => style,
        }
    }
}
