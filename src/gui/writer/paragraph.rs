//! Drawing a paragraph of styled text. egui lays words out only from left to right, so a paragraph with
//! right-to-left text in it is placed a word at a time.

use crate::editor::mirrored;
use egui::text::LayoutJob;
use egui::{Galley, Response, Role, Sense, TextFormat, Ui, Vec2, WidgetInfo, vec2};
use std::sync::Arc;
use unicode_bidi::{Level, ParagraphBidiInfo};
use unicode_segmentation::UnicodeSegmentation;

/// A word, a sign or a space, within one part.
struct Word {
    part: usize,
    galley: Arc<Galley>,
    level: Level,
}

/// Shows `parts` one after the other, wrapped. Returns the index of the part under the pointer too.
pub fn show(ui: &mut Ui, parts: &[(&str, TextFormat)]) -> (Response, Option<usize>) {
    let width = ui.available_width();
    show_within(ui, parts, width, None, Sense::CLICK)
}

/// Shows `parts` on one row that starts at the left.
pub fn show_line(ui: &mut Ui, parts: &[(&str, TextFormat)]) {
    show_within(ui, parts, f32::INFINITY, Some(Level::ltr()), Sense::hover());
}

fn show_within(
    ui: &mut Ui,
    parts: &[(&str, TextFormat)],
    width: f32,
    direction: Option<Level>,
    sense: Sense,
) -> (Response, Option<usize>) {
    let text = String::from_iter(parts.iter().map(|part| part.0));
    let bidi = ParagraphBidiInfo::new(&text, direction);
    let placed = match bidi.has_rtl() {
        true => place_words(words(ui, parts, &bidi.levels), width, bidi.paragraph_level.is_rtl()),
        false => {
            let mut job = LayoutJob::default();
            parts.iter().for_each(|(text, format)| job.append(text, 0.0, format.clone()));
            job.wrap.max_width = width;
            vec![(
                Vec2::ZERO,
                Word { part: 0, galley: ui.painter().layout_job(job), level: Level::ltr() },
            )]
        }
    };
    let size = placed.iter().map(|(at, word)| *at + word.galley.size()).fold(Vec2::ZERO, Vec2::max);
    let (rect, response) = ui.allocate_exact_size(size, sense);
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &text));
    placed.iter().for_each(|(at, word)| {
        ui.painter().galley(rect.min + *at, word.galley.clone(), ui.visuals().text_color())
    });

    let pointed = response.hover_pos().and_then(|pointer| {
        let (at, word) = placed
            .iter()
            .find(|(at, word)| word.galley.rect.contains(pointer - rect.min.to_vec2() - *at))?;
        let index = usize::from(word.galley.cursor_from_pos(pointer - rect.min - *at).index);
        let ends = parts.iter().scan(0, |end, part| {
            *end += part.0.chars().count();
            Some(*end)
        });
        if bidi.has_rtl() { Some(word.part) } else { ends.into_iter().position(|end| index < end) }
    });
    (response, pointed)
}

/// `levels` has one for each byte of the parts.
fn words(ui: &Ui, parts: &[(&str, TextFormat)], levels: &[Level]) -> Vec<Word> {
    let (mut words, mut start) = (Vec::new(), 0);
    for (part, (text, format)) in parts.iter().enumerate() {
        for (at, word) in text.split_word_bound_indices() {
            let level = levels[start + at];
            let shown = if level.is_rtl() { mirrored(word) } else { word };
            let mut job = LayoutJob::simple_format(shown.into(), format.clone());
            job.break_on_newline = word == "\n";
            words.push(Word { part, galley: ui.painter().layout_job(job), level });
        }
        start += text.len();
    }
    words
}

/// Each word, with its corner. Rows break after spaces.
fn place_words(words: Vec<Word>, width: f32, is_right_to_left: bool) -> Vec<(Vec2, Word)> {
    let length = |words: &[Word]| words.iter().map(|word| word.galley.size().x).sum::<f32>();
    let (mut corners, mut row, mut y) = (vec![Vec2::ZERO; words.len()], 0..0, 0.0);
    let mut end_row = |row: std::ops::Range<usize>| {
        let levels = Vec::from_iter(words[row.clone()].iter().map(|word| word.level));
        let mut x = if is_right_to_left { width - length(&words[row.clone()]) } else { 0.0 };
        for index in
            ParagraphBidiInfo::reorder_visual(&levels).into_iter().map(|index| row.start + index)
        {
            corners[index] = vec2(x.round(), y);
            x += words[index].galley.size().x;
        }
        y += words[row]
            .iter()
            .filter_map(|word| word.galley.rows.first())
            .map(|row| row.height())
            .fold(0.0, f32::max);
    };
    for chunk in words.split_inclusive(|word| word.galley.text().trim().is_empty()) {
        let is_broken = words[..row.end].last().is_some_and(|last| last.galley.text() == "\n");
        if !row.is_empty() && (is_broken || length(&words[row.clone()]) + length(chunk) > width) {
            end_row(row.clone());
            row.start = row.end;
        }
        row.end += chunk.len();
    }
    end_row(row);
    corners.into_iter().zip(words).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_right_to_left_paragraph_starts_at_the_right_and_has_its_full_stop_at_the_left() {
        let paragraph =
            |ui: &mut Ui| _ = show(ui, &[("שלום two words עולם.", TextFormat::default())]);
        let harness = egui_kittest::Harness::builder()
            .with_size([400.0, 100.0])
            .allow_missing_glyphs()
            .build_ui(paragraph);
        let drawn = harness.output().shapes.iter().filter_map(|clipped| match &clipped.shape {
            egui::Shape::Text(text) if text.galley.text() != " " => {
                Some((text.pos.x as i32, text.galley.text()))
            }
            _ => None,
        });
        let drawn = std::collections::BTreeMap::from_iter(drawn);
        assert_eq!(Vec::from_iter(drawn.values().copied()), [".", "עולם", "two", "words", "שלום"]);
        assert!(drawn.keys().all(|&x| x > 200));
    }
}
