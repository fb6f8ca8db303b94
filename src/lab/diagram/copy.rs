//! A copy of the text, drawn in its authors' colours and with its tombstones. It wraps, and never shrinks.

use super::scene::{Align, Area, COLUMN, Ink, Point, Scene, Shape, columns};
use super::wrapping::line_ranges;
use crate::lab::events::{CopyExcerpt, ModelChar};
use crate::ttf::ClientId;

/// The size of a copy's type. Nothing else in the lab is as large.
pub const TEXT_SIZE: f32 = 17.0;
const LINE: f32 = 20.0;
/// The width of a letter. Letters are set a little apart, to leave room around a tombstone.
const PITCH: f32 = COLUMN * 1.05 * TEXT_SIZE;
/// A text of up to this many characters is shown whole.
const LONGEST_WHOLE: usize = 60;
/// How many characters of a longer text are shown, around its latest change.
const EXCERPT: usize = 24;

fn plain(value: char) -> ModelChar {
    ModelChar { value, author: ClientId::NOBODY, visible: true }
}

/// What is shown of `copy`: its text or, once the tree has been edited, a paragraph for each path.
fn paragraphs(copy: &CopyExcerpt) -> Vec<Vec<ModelChar>> {
    if !copy.paths.is_empty() {
        let paragraph = |(path, text): &(String, String)| {
            let line = if text.is_empty() { path.clone() } else { format!("{path}: {text}") };
            line.chars().map(plain).collect()
        };
        return copy.paths.iter().map(paragraph).collect();
    }
    let visible = copy.cells.iter().filter(|cell| cell.visible).count();
    if copy.skipped == (0, 0) && visible <= LONGEST_WHOLE {
        return vec![copy.cells.clone()];
    }
    let end = copy.cells.len().min(copy.focus.saturating_sub(EXCERPT / 2) + EXCERPT);
    let start = end.saturating_sub(EXCERPT);
    let mut cells = copy.cells[start..end].to_vec();
    if start + copy.skipped.0 > 0 {
        cells.insert(0, plain('…'));
    }
    if end < copy.cells.len() + copy.skipped.1 {
        cells.push(plain('…'));
    }
    vec![cells]
}

fn lines(copy: &CopyExcerpt, width: f32) -> Vec<Vec<ModelChar>> {
    let mut lines = Vec::new();
    for cells in paragraphs(copy) {
        let text: Vec<_> = cells.iter().map(|cell| cell.value).collect();
        for range in line_ranges(&text, width / PITCH, &[' ', '\n', '/']) {
            lines.push(cells[range].to_vec());
        }
    }
    lines
}

fn span(cells: &[ModelChar]) -> f32 {
    cells.iter().map(|cell| columns(cell.value) * PITCH).sum()
}

/// The width that the widest of `copies` needs so as not to wrap.
pub fn widest<'a>(copies: impl Iterator<Item = &'a CopyExcerpt>) -> f32 {
    copies.flat_map(paragraphs).map(|cells| span(&cells)).fold(0.0, f32::max)
}

pub fn height(copy: &CopyExcerpt, width: f32) -> f32 {
    lines(copy, width).len().max(1) as f32 * LINE
}

/// Draws `copy` around `centre`, in lines that fit `width`.
pub fn draw(scene: &mut Scene, copy: &CopyExcerpt, centre: Point, width: f32) {
    let lines = lines(copy, width);
    if lines.is_empty() {
        return scene.text(centre, Align::Centre, 13.0, Ink::Weak, "empty");
    }
    let widest = lines.iter().map(|line| span(line)).fold(0.0, f32::max);
    let mut y = centre[1] - (lines.len() - 1) as f32 * LINE / 2.0;
    for line in lines {
        let mut left = centre[0] - widest / 2.0;
        for cell in line {
            let width = columns(cell.value) * PITCH;
            let area = Area { centre: [left + width / 2.0, y], size: [width, LINE - 1.0] };
            character(scene, cell, area, TEXT_SIZE);
            left += width;
        }
        y += LINE;
    }
}

pub fn character(scene: &mut Scene, cell: ModelChar, area: Area, size: f32) {
    let ink = if cell.visible { Ink::of_author(cell.author) } else { Ink::Weak };
    if !cell.visible {
        scene.shapes.push(Shape::Box {
            area,
            radius: 2.0,
            fill: Ink::Shade,
            edge: Ink::Shade,
            width: 0.0,
        });
    }
    let value = if cell.value == ' ' { '·' } else { cell.value };
    scene.code(area.centre, Align::Centre, size, ink, String::from(value));
    if !cell.visible {
        scene.line(vec![area.at(-1.0, 0.15), area.at(1.0, 0.15)], Ink::Weak, 0.8);
    }
}
