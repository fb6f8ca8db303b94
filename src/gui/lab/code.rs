//! A field for a script or for functions: numbered lines, and an error on its line.

use super::indenting::{Indenting, Shift, shift_lines};
use super::script_text::Mistake;
use crate::ttf::excerpt;
use egui::text::{CCursor, CCursorRange, LayoutJob, TextFormat};
use egui::text_edit::TextEditOutput;
use egui::{
    Align2, Color32, FontId, Frame, Id, Key, Margin, Modifiers, RichText, ScrollArea, TextBuffer,
    TextEdit, Ui, Visuals, pos2, vec2,
};

const SIZE: f32 = 14.0;
const GUTTER: i8 = 40;
/// The most characters of an error that are shown below the field.
const LONGEST_ERROR: usize = 240;

#[derive(Default)]
pub struct Marks {
    /// The line of the current step, from 1.
    pub current: Option<usize>,
    pub mistake: Option<Mistake>,
}

impl Marks {
    fn error_line(&self) -> Option<usize> {
        self.mistake.as_ref()?.line
    }
}

fn error_fill(visuals: &Visuals) -> Color32 {
    visuals.extreme_bg_color.lerp_to_gamma(visuals.error_fg_color, 0.16)
}

/// Returns whether the user has changed `text`. Each `id` has an undo history of its own.
pub fn show(ui: &mut Ui, name: &str, id: Id, text: &mut String, marks: &Marks) -> bool {
    if let Some(mistake) = &marks.mistake {
        let message = excerpt(&mistake.message, 0..LONGEST_ERROR).to_string();
        let message = RichText::new(message).size(SIZE).color(ui.visuals().error_fg_color);
        let frame =
            Frame::new().fill(error_fill(ui.visuals())).inner_margin(Margin::symmetric(10, 4));
        let height = super::layout::height_of(ui, message.clone(), ui.available_width() - 20.0);
        let panel = egui::Panel::bottom("error").frame(frame).show_separator_line(false);
        panel.exact_size(height + 8.0).show(ui, |ui| ui.label(message));
    }
    let was_shifted = shift_selection(ui, id, text);
    let mut layouter = |ui: &Ui, text: &dyn TextBuffer, width: f32| {
        let job = coloured(ui.visuals(), text.as_str(), width, marks);
        ui.fonts_mut(|fonts| fonts.layout_job(job))
    };
    let size = vec2(0.0, ui.available_height());
    let area = ScrollArea::vertical().id_salt(id).auto_shrink(false).min_scrolled_height(0.0);
    let shown = area.show(ui, |ui| {
        let frame =
            Frame::new().inner_margin(Margin { left: GUTTER, right: 12, top: 8, bottom: 8 });
        let mut text = Indenting(text);
        let field = TextEdit::multiline(&mut text).id(id).code_editor().frame(frame);
        let output =
            field.desired_width(f32::INFINITY).min_size(size).layouter(&mut layouter).show(ui);
        number_lines(ui, &output, marks);
        keep_caret_in_view(ui, id, &output, size.y);
        output.response.response.accessible_name(name).changed()
    });
    shown.inner || was_shifted
}

/// Scrolls to the caret when the field's `height` changes, as it does when an error appears.
fn keep_caret_in_view(ui: &Ui, id: Id, field: &TextEditOutput, height: f32) {
    let key = id.with("height");
    let earlier = ui.data(|data| data.get_temp::<f32>(key));
    ui.data_mut(|data| data.insert_temp(key, height));
    if earlier != Some(height)
        && ui.memory(|memory| memory.has_focus(id))
        && let Some(selection) = field.cursor_range
    {
        let caret = field.galley.pos_from_cursor(selection.primary);
        ui.scroll_to_rect(caret.translate(field.galley_pos.to_vec2()), None);
    }
}

/// Indents or outdents the selected lines on Tab or Shift+Tab, with which the field would erase them.
fn shift_selection(ui: &Ui, id: Id, text: &mut String) -> bool {
    let Some(mut state) = TextEdit::load_state(ui.ctx(), id) else { return false };
    let Some(selection) = state.cursor.char_range() else { return false };
    let has_focus = ui.memory(|memory| memory.has_focus(id) && memory.had_focus_last_frame(id));
    if selection.is_empty() || !has_focus {
        return false;
    }
    let is_pressed = |modifiers| ui.input_mut(|input| input.consume_key(modifiers, Key::Tab));
    let shift = if is_pressed(Modifiers::SHIFT) {
        Shift::Left
    } else if is_pressed(Modifiers::NONE) {
        Shift::Right
    } else {
        return false;
    };
    let range = selection.as_sorted_char_range();
    let moved = shift_lines(text, range.start.0..range.end.0, shift);
    let selection = CCursorRange::two(CCursor::new(moved.start), CCursor::new(moved.end));
    state.cursor.set_char_range(Some(selection));
    state.store(ui.ctx(), id);
    true
}

fn coloured(visuals: &Visuals, text: &str, width: f32, marks: &Marks) -> LayoutJob {
    let mut job = LayoutJob::default();
    job.wrap.max_width = width;
    for (number, line) in (1..).zip(text.split_inclusive('\n')) {
        let is_prose =
            ["note", "cite", "#", "//"].iter().any(|start| line.trim_start().starts_with(start));
        let color = if is_prose { visuals.weak_text_color() } else { visuals.text_color() };
        let mut format = TextFormat::simple(FontId::monospace(SIZE), color);
        if Some(number) == marks.error_line() {
            format.background = error_fill(visuals);
        } else if Some(number) == marks.current {
            format.background = visuals.selection.bg_fill.gamma_multiply(0.6);
        }
        job.append(line, 0.0, format);
    }
    job
}

fn number_lines(ui: &Ui, field: &TextEditOutput, marks: &Marks) {
    let mut number = 0;
    let mut starts_line = true;
    for row in &field.galley.rows {
        let at = pos2(field.galley_pos.x - 10.0, field.galley_pos.y + row.rect().center().y);
        if starts_line {
            number += 1;
        }
        if starts_line && ui.clip_rect().y_range().expand(SIZE).contains(at.y) {
            let is_wrong = Some(number) == marks.error_line();
            let colour =
                if is_wrong { ui.visuals().error_fg_color } else { ui.visuals().weak_text_color() };
            let font = FontId::monospace(SIZE - 2.0);
            ui.painter().text(at, Align2::RIGHT_CENTER, number, font, colour);
        }
        starts_line = row.ends_with_newline;
    }
}
