//! A field for a script or for functions: numbered lines, and an error on its line.

use egui::text::{LayoutJob, TextFormat};
use egui::{
    Align2, Color32, FontId, Frame, Margin, Panel, RichText, ScrollArea, TextBuffer, TextEdit, Ui,
    pos2,
};

const SIZE: f32 = 14.0;
const GUTTER: i8 = 40;

/// Lines count from 1.
#[derive(Default)]
pub struct Marks {
    pub current: Option<usize>,
    pub error: Option<(Option<usize>, String)>,
}

/// Returns whether the user has changed `text`. Each `document` has an undo history of its own.
pub fn show(
    ui: &mut Ui,
    (name, document): (&str, egui::Id),
    text: &mut dyn TextBuffer,
    marks: &Marks,
) -> bool {
    let visuals = ui.visuals().clone();
    let error_fill = visuals.extreme_bg_color.lerp_to_gamma(visuals.error_fg_color, 0.16);
    let error_line = marks.error.as_ref().and_then(|(line, _)| *line);
    // The panel is always there, so that the field keeps its id and with it the focus.
    let fill = if marks.error.is_some() { error_fill } else { Color32::TRANSPARENT };
    let frame = Frame::new().fill(fill).inner_margin(Margin::symmetric(10, 4));
    Panel::bottom(ui.scope_id().with((name, "error")))
        .frame(frame)
        .show_separator_line(false)
        .show(ui, |ui| {
            let message = marks.error.as_ref().map_or("", |(_, message)| message);
            ui.label(RichText::new(message).size(SIZE).color(visuals.error_fg_color));
        });
    let mut layouter = |ui: &Ui, text: &dyn TextBuffer, width: f32| {
        let mut job = LayoutJob::default();
        job.wrap.max_width = width;
        for (number, line) in (1..).zip(text.as_str().split_inclusive('\n')) {
            let is_prose = ["note", "cite", "#", "//"]
                .iter()
                .any(|start| line.trim_start().starts_with(start));
            let color = if is_prose { visuals.weak_text_color() } else { visuals.text_color() };
            let background = match Some(number) {
                line if line == error_line => error_fill,
                line if line == marks.current => visuals.selection.bg_fill.gamma_multiply(0.6),
                _ => Color32::TRANSPARENT,
            };
            job.append(
                line,
                0.0,
                TextFormat { background, ..TextFormat::simple(FontId::monospace(SIZE), color) },
            );
        }
        ui.fonts_mut(|fonts| fonts.layout_job(job))
    };
    let size = ui.available_size();
    let area = ScrollArea::vertical().id_salt(name).auto_shrink(false);
    let shown = area.show(ui, |ui| {
        let frame =
            Frame::new().inner_margin(Margin { left: GUTTER, right: 12, top: 8, bottom: 8 });
        let field = TextEdit::multiline(text).id(document.with(name)).code_editor().frame(frame);
        let output =
            field.desired_width(f32::INFINITY).min_size(size).layouter(&mut layouter).show(ui);
        let mut starts_line = true;
        let first_rows = output
            .galley
            .rows
            .iter()
            .filter(|row| std::mem::replace(&mut starts_line, row.ends_with_newline));
        for (number, row) in (1..).zip(first_rows) {
            let at = pos2(output.galley_pos.x - 10.0, output.galley_pos.y + row.rect().center().y);
            let colour = if Some(number) == error_line {
                visuals.error_fg_color
            } else {
                visuals.weak_text_color()
            };
            if ui.clip_rect().y_range().expand(SIZE).contains(at.y) {
                ui.painter().text(
                    at,
                    Align2::RIGHT_CENTER,
                    number,
                    FontId::monospace(SIZE - 2.0),
                    colour,
                );
            }
        }
        output.response.response.accessible_name(name).changed()
    });
    shown.inner
}
