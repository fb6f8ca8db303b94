//! The model and its mask, as the report draws them: 1 under a tombstone, 0 under a character.

use crate::gui::theme::client_colour;
use crate::gui::widgets::caption;
use crate::text::Document;
use crate::ttf::{ClientId, ModelPos};
use egui::{Align2, FontId, Rect, Role, Sense, Slider, Stroke, Ui, WidgetInfo, pos2, vec2};

const CELL: f32 = 26.0;
const LABELS: f32 = 60.0;
/// The height of the positions, the model and the mask, and that of the slider under them.
const HEIGHT: f32 = 56.0;
const SLIDER: f32 = 30.0;

#[derive(Default)]
pub struct ModelView {
    first: u32,
    /// What to scroll to in the next frame.
    reveal: Option<ModelPos>,
}

struct Cell {
    shown: char,
    author: ClientId,
    visible: bool,
}

/// Up to `count` cells from `first`.
fn cells(document: &Document, first: u32, count: u32) -> Vec<Cell> {
    let pieces = document.model_pieces(ModelPos(first)..ModelPos(first + count));
    let cells = pieces.flat_map(|piece| {
        let dropped = std::iter::repeat('†');
        piece.text.chars().chain(dropped).take(piece.len as usize).map(move |value| Cell {
            shown: if value == ' ' { '·' } else { crate::editor::legible(value) },
            author: piece.author,
            visible: piece.visible,
        })
    });
    cells.collect()
}

fn cells_in(width: f32) -> u32 {
    ((width - LABELS) / CELL).max(1.0) as u32
}

impl ModelView {
    pub fn reveal(&mut self, at: ModelPos) {
        self.reveal = Some(at);
    }

    pub fn height(&self, document: &Document, width: f32) -> f32 {
        if document.model_len() > cells_in(width) { HEIGHT + SLIDER } else { HEIGHT }
    }

    pub fn show(&mut self, ui: &mut Ui, document: &Document) {
        let fit = cells_in(ui.available_width());
        if let Some(ModelPos(at)) = self.reveal.take()
            && !(self.first..self.first + fit).contains(&at)
        {
            self.first = at.saturating_sub(fit / 3);
        }
        let last_start = document.model_len().saturating_sub(fit);
        self.first = self.first.min(last_start);
        let cells = cells(document, self.first, fit);
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::hover());
        response.widget_info(|| {
            let model: String = cells.iter().map(|cell| cell.shown).collect();
            let mask: String =
                cells.iter().map(|cell| if cell.visible { '0' } else { '1' }).collect();
            WidgetInfo::labeled(Role::Label, true, format!("Model {model}, mask {mask}"))
        });
        paint(ui, rect, &cells, self.first);
        if last_start > 0 {
            ui.horizontal(|ui| {
                let label = caption(ui, "Scroll");
                ui.add_space((rect.left() + LABELS - ui.cursor().left()).max(0.0));
                ui.spacing_mut().slider_width = ui.available_width();
                let slider = Slider::new(&mut self.first, 0..=last_start).show_value(false);
                ui.add(slider.smart_aim(false).trailing_fill(false)).labelled_by(label.id);
            });
        }
    }
}

fn paint(ui: &Ui, rect: Rect, cells: &[Cell], first: u32) {
    let (painter, visuals) = (ui.painter_at(rect), ui.visuals());
    let (weak, [numbers, model, mask]) =
        (visuals.weak_text_color(), [6.0, 26.0, 48.0].map(|y| rect.top() + y));
    for (text, y) in [("MODEL", model), ("MASK", mask)] {
        painter.text(
            pos2(rect.left(), y),
            Align2::LEFT_CENTER,
            text,
            FontId::proportional(11.5),
            weak,
        );
    }
    let every = if first as usize + cells.len() < 1000 { 1 } else { 5 };
    for (position, (index, cell)) in (first + 1..).zip(cells.iter().enumerate()) {
        let x = rect.left() + LABELS + (index as f32 + 0.5) * CELL;
        let square = Rect::from_center_size(pos2(x, model), vec2(CELL - 2.0, 24.0));
        let text = |y, text: String, size, colour| {
            painter.text(pos2(x, y), Align2::CENTER_CENTER, text, FontId::monospace(size), colour)
        };
        let ink = match cell.author {
            _ if !cell.visible => weak,
            ClientId::NOBODY => visuals.text_color(),
            author => client_colour(author, visuals.dark_mode),
        };
        let fill =
            if cell.visible { visuals.extreme_bg_color } else { visuals.widgets.hovered.bg_fill };
        painter.rect(square, 4, fill, visuals.window_stroke, egui::StrokeKind::Inside);
        text(model, cell.shown.into(), 14.0, ink);
        if cell.visible {
            text(mask, "0".into(), 13.0, weak);
        } else {
            painter.hline(
                square.shrink(3.0).x_range(),
                model,
                Stroke::new(1.5, visuals.error_fg_color),
            );
            text(mask, "1".into(), 13.0, visuals.error_fg_color);
        }
        // A long number at the end of the strip would be cut off.
        if position % every == 0 && (every == 1 || index + 1 < cells.len()) {
            text(numbers, position.to_string(), 11.0, weak);
        }
    }
}
