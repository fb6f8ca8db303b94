//! The exercise, read from the manual's page, with a button for each puzzle that it names.

use super::LabWindow;
use super::opening::Opening;
use crate::editor::markdown::{Form, Marker, Paragraph, Style, read_markdown};
use crate::gui::theme::good_colour;
use crate::sync::Server;
use egui::text::LayoutJob;
use egui::{Button, FontId, Label, Sense, TextFormat, Ui};
use std::sync::LazyLock;

const SIZE: f32 = 14.0;

static PARAGRAPHS: LazyLock<Vec<Paragraph>> = LazyLock::new(|| {
    let Ok(server) = Server::new(include_str!("../../../docs/exercise.md")) else {
        return Vec::new();
    };
    server.workspace().document(server.first_file()).map(read_markdown).unwrap_or_default()
});

fn format_of(ui: &Ui, style: &Style, is_heading: bool) -> TextFormat {
    let mut format = TextFormat::simple(FontId::proportional(SIZE), ui.visuals().text_color());
    format.line_height = Some(SIZE * 1.4);
    format.italics = style.is_emphasised;
    if style.is_code {
        format.font_id = FontId::monospace(SIZE - 1.0);
        format.color = good_colour(ui.visuals().dark_mode);
    }
    if style.is_strong || is_heading {
        format.coords.push("wght", 650.0);
    }
    format
}

fn laid_out(ui: &Ui, paragraph: &Paragraph) -> LayoutJob {
    let mut job = LayoutJob::default();
    if let Some(Marker::Number(number)) = paragraph.marker {
        job.append(&format!("{number}. "), 0.0, format_of(ui, &Style::default(), true));
    }
    for (text, style) in &paragraph.text {
        job.append(text, 0.0, format_of(ui, style, matches!(paragraph.form, Form::Heading(_))));
    }
    job
}

impl LabWindow {
    /// Returns the puzzle whose button was clicked.
    pub(super) fn show_exercise(&self, ui: &mut Ui) -> Option<Opening> {
        let mut chosen = None;
        for paragraph in PARAGRAPHS.iter() {
            ui.add_space(4.0);
            // Tab stops at each paragraph, which is how a keyboard scrolls the page.
            ui.add(Label::new(laid_out(ui, paragraph)).sense(Sense::focusable_noninteractive()));
            for (name, _) in paragraph.text.iter().filter(|(_, style)| style.is_emphasised) {
                if let Some(opening) = self.puzzle_called(name)
                    && ui.add(Button::new(format!("Open {name}")).wrap()).clicked()
                {
                    chosen = Some(opening);
                }
            }
        }
        chosen
    }

    /// The gallery's puzzle whose title, up to a colon, is `name`.
    fn puzzle_called(&self, name: &str) -> Option<Opening> {
        let mut puzzles = self.categories.iter().flat_map(|category| &category.puzzles);
        let puzzle = puzzles.find(|puzzle| {
            puzzle.script.title.as_ref().is_some_and(|title| title.split(':').next() == Some(name))
        })?;
        Some(Opening::of(puzzle.name, &puzzle.script))
    }
}
