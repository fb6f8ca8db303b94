//! Positions, counted from 1, under the characters.

use super::metrics::Metrics;
use crate::editor::{Cell, Screen};
use egui::{Align2, Color32, Mesh, Painter, Rect, pos2, vec2};

/// Every character is numbered where the figures fit. Elsewhere every fifth or tenth is, and the rest
/// get ticks.
pub fn draw(painter: &Painter, metrics: &Metrics, screen: &Screen, colour: Color32) {
    let figure = metrics.advance * metrics.small_font.size / metrics.font.size;
    let width = |number: u32| (number.ilog10() + 1) as f32 * figure;
    let (mut ticks, thin) = (Mesh::default(), colour.gamma_multiply(0.4));
    let count: usize = screen.rows.iter().map(|row| row.cells().len() * 5 / 4).sum();
    ticks.reserve_vertices(4 * count);
    ticks.reserve_triangles(2 * count);
    for (index, row) in screen.rows.iter().enumerate() {
        let widest = width(row.last().view.0 + 1) + figure / 2.0;
        let step = match widest / metrics.pitch {
            ..=1.0 => 1,
            1.0..=2.5 => 5,
            _ => 10,
        };
        let top = metrics.band(index).max;
        let centre = |cell: &Cell| metrics.rect(index, std::slice::from_ref(cell)).center().x;
        let cells = || row.cells().iter().filter(|cell| cell.is_real());

        // The ends of the row come first, then the round numbers, wherever there is room.
        let is_round = |cell: &&Cell| (cell.view.0 + cell.len.max(1)) / step > cell.view.0 / step;
        let ends = cells().next_back().into_iter().chain(cells().next());
        let mut taken: Vec<(f32, f32)> = Vec::new();
        for cell in ends.chain(cells().filter(is_round)) {
            let (x, number) = (centre(cell), cell.view.0 + 1);
            let reach = width(number) / 2.0 + figure / 5.0;
            if taken.iter().all(|(other, its)| (other - x).abs() >= reach + its) {
                taken.push((x, reach));
                let font = metrics.small_font.clone();
                painter.text(pos2(x, top + 1.0), Align2::CENTER_TOP, number, font, colour);
            }
        }
        if step > 1 {
            let tick = |x: f32| Rect::from_min_size(pos2(x.floor(), top - 1.0), vec2(1.0, 3.0));
            cells().for_each(|cell| ticks.add_colored_rect(tick(centre(cell)), thin));
            taken.iter().for_each(|(x, _)| ticks.add_colored_rect(tick(*x), colour));
        }
    }
    painter.add(ticks);
}
