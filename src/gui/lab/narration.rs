//! The note that explains the current step.

use super::LabWindow;
use super::layout::height_of;
use super::link::Link;
use crate::lab::FunctionSet;
use egui::text::LayoutJob;
use egui::{FontId, ScrollArea, TextFormat, Ui};

/// The height of three lines, which a window with room keeps for any puzzle.
const USUAL_HEIGHT: f32 = 60.0;
/// The share of the window's height beyond which a note scrolls.
const GREATEST_SHARE: f32 = 0.3;

impl LabWindow {
    pub(super) fn show_narration(&self, ui: &mut Ui) {
        let step = self.player.step();
        let note = self.player.plan().narration(step);
        // A short window has no room for a mere hint.
        if note.is_none() && self.room.is_short {
            return;
        }
        let text = self.narration_text(ui, note.unwrap_or(self.hint()), self.footnote());
        let mut height = height_of(ui, text.clone(), ui.available_width());
        if !self.room.is_compact {
            height = height.max(USUAL_HEIGHT);
        }
        let height = height.min(ui.ctx().content_rect().height() * GREATEST_SHARE);
        let area = ScrollArea::vertical().id_salt(("narration", step)).auto_shrink(false);
        area.min_scrolled_height(height).max_height(height).show(ui, |ui| ui.label(text));
    }

    fn narration_text(&self, ui: &Ui, note: &str, footnote: Option<String>) -> LayoutJob {
        let font = FontId::proportional(self.room.narration_size());
        let mut job = LayoutJob::single_section(
            note.into(),
            TextFormat::simple(font, ui.visuals().text_color()),
        );
        if let Some(footnote) = footnote {
            let format =
                TextFormat::simple(FontId::proportional(12.5), ui.visuals().weak_text_color());
            job.append(&format!("\n{footnote}"), 0.0, format);
        }
        job
    }

    /// What is said where a puzzle has no note.
    fn hint(&self) -> &'static str {
        if matches!(self.link, Link::Follows(_)) {
            "What you do in the client windows is drawn here, and run under both sets."
        } else if self.has_tools() {
            "Change a site's text at the foot of its lane, and press Enter. Click a dashed arrow to deliver its message."
        } else {
            "Step forward to play this puzzle. Click an arrow to see how its edit was transformed."
        }
    }

    /// At the start, where the puzzle is from. Later, a warning if its notes are about other functions.
    fn footnote(&self) -> Option<String> {
        let plan = self.player.plan();
        if self.player.step() == 0 && plan.script.citation.is_some() {
            return plan.script.citation.clone();
        }
        plan.narration(self.player.step())?;
        let named = plan.script.functions.as_deref()?;
        // A file goes by several names, so nothing can be told from the one in the header.
        if FunctionSet::is_file_name(named) && self.shown[0].file().is_some() {
            return None;
        }
        let shown = self.first_name();
        (!shown.eq_ignore_ascii_case(named))
            .then(|| format!("This note is about {named}, not {shown}."))
    }
}
