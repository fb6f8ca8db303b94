//! A copy of the text, drawn in its authors' colours and with its tombstones.

use super::scene::{Align, Area, COLUMN, Ink, Point, Scene, Shape, columns};
use crate::lab::events::{CopyExcerpt, ModelChar};
use crate::ttf::ClientId;

const SMALLEST: f32 = 12.0;
const PATH_LINE: f32 = 16.0;
/// Letters are set a little apart, to leave room around a tombstone.
const PITCH: f32 = COLUMN * 1.08;

/// How much taller than a line of text `copy` is.
pub fn extra_height(copy: &CopyExcerpt) -> f32 {
    copy.paths.len().saturating_sub(1) as f32 * PATH_LINE
}

/// Draws `copy` around `centre`, at `size` or as near to that as fits `width`.
pub fn draw(scene: &mut Scene, copy: &CopyExcerpt, centre: Point, width: f32, size: f32) {
    for (index, (path, text)) in copy.paths.iter().enumerate() {
        let y = centre[1] + index as f32 * PATH_LINE - extra_height(copy) / 2.0;
        let line = if text.is_empty() { path.clone() } else { format!("{path}: {text}") };
        scene.fitted([centre[0], y], width, 14.0, Ink::Text, &line);
    }
    if copy.cells.is_empty() && copy.paths.is_empty() {
        scene.text(centre, Align::Centre, 13.0, Ink::Weak, "empty");
    }
    let cells = within(copy, width / (PITCH * SMALLEST));
    let size = (width / (PITCH * span(&cells))).min(size);
    let mut left = centre[0] - span(&cells) * PITCH * size / 2.0;
    for cell in cells {
        let width = columns(cell.value) * PITCH * size;
        character(
            scene,
            cell,
            Area { centre: [left + width / 2.0, centre[1]], size: [width, size * 1.15] },
            size,
        );
        left += width;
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

fn span(cells: &[ModelChar]) -> f32 {
    cells.iter().map(|cell| columns(cell.value)).sum()
}

/// The cells nearest to the change that fit in `room` columns, with an ellipsis for the rest.
fn within(copy: &CopyExcerpt, room: f32) -> Vec<ModelChar> {
    let ellipsis = ModelChar { value: '…', author: ClientId::NOBODY, visible: true };
    let (mut start, mut end) = (0, copy.cells.len());
    loop {
        let (before, after) = (start + copy.skipped.0 > 0, end < copy.cells.len() + copy.skipped.1);
        let marks = f32::from(u8::from(before) + u8::from(after));
        if end - start <= 1 || span(&copy.cells[start..end]) + marks <= room {
            let (before, after) = (before.then_some(ellipsis), after.then_some(ellipsis));
            return before
                .into_iter()
                .chain(copy.cells[start..end].iter().copied())
                .chain(after)
                .collect();
        } else if copy.focus.saturating_sub(start) >= end.saturating_sub(copy.focus) {
            start += 1;
        } else {
            end -= 1;
        }
    }
}
