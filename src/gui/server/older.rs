//! What an older set of functions makes of the same commands, under the master text.

use crate::files::{NodeId, Snapshot, Workspace};
use crate::gui::editor::{DocumentView, Look, Mark, Marking};
use crate::gui::intent::{Intent, IntentSender};
use crate::gui::widgets::{caption, note_size};
use crate::lab::{FunctionSet, Provenance};
use crate::text::Document;
use crate::ttf::ModelPos;
use egui::{ComboBox, Frame, Id, RichText, ScrollArea, Ui, vec2};

const GUESSED: &str =
    "The commands were worked out from the log. Those given may make another text.";

pub struct OlderText {
    pub set: FunctionSet,
    /// The text, or else why there is none.
    text: Result<String, String>,
    /// The part that is not as in the master text. It is empty if only something is missing.
    difference: Option<Mark>,
    /// The commands were worked out from the log, and those that were given may make another text.
    is_guess: bool,
}

impl OlderText {
    pub fn new(set: FunctionSet, text: String, provenance: Provenance, master: &str) -> Self {
        let difference =
            (text != master).then(|| (differing_part(&text, master), Marking::Different));
        Self { set, text: Ok(text), difference, is_guess: provenance != Provenance::Given }
    }

    pub fn unknown(set: FunctionSet, reason: String) -> Self {
        Self { set, text: Err(reason), difference: None, is_guess: false }
    }

    fn verdict(&self) -> &'static str {
        match (self.difference.is_some(), self.is_guess) {
            (true, false) => "the text differs",
            (true, true) => "probably differs",
            (false, false) => "the text is the same",
            (false, true) => "probably the same",
        }
    }
}

/// What is left of `text` without the start and the end that it has in common with `master`.
fn differing_part(text: &str, master: &str) -> std::ops::Range<ModelPos> {
    let same = |(one, other): &(char, char)| one == other;
    let len = text.chars().count();
    let start = text.chars().zip(master.chars()).take_while(same).count();
    let from_end = text.chars().rev().zip(master.chars().rev()).take_while(same).count();
    let end = len - from_end.min(len.min(master.chars().count()) - start);
    ModelPos(start as u32)..ModelPos(end as u32)
}

#[derive(Default)]
pub struct OlderView {
    view: DocumentView,
    /// The text on show, as a document, and a number that differs between any two texts.
    shown: Option<(Workspace, u64)>,
}

impl OlderView {
    /// Takes up a text that is new, and scrolls to where it differs.
    pub fn update(&mut self, older: &OlderText) {
        let Ok(text) = &older.text else { return self.shown = None };
        let revision = Id::unique(text).value();
        if self.shown.as_ref().is_some_and(|(_, shown)| *shown == revision) {
            return;
        }
        let workspace = Workspace::restore(&Snapshot::of_text(text.as_str()));
        self.shown = workspace.ok().map(|workspace| (workspace, revision));
        if let Some((part, _)) = &older.difference {
            self.view.reveal(part.start);
        }
    }

    pub fn document(&self) -> Option<&Document> {
        self.shown.as_ref()?.0.document(NodeId::FIRST)
    }

    pub fn show_text(&mut self, ui: &mut Ui, older: &OlderText, look: Look, is_past: bool) {
        if let Some((workspace, revision)) = &self.shown
            && let Some(document) = workspace.document(NodeId::FIRST)
            && !is_past
        {
            return self.view.show(ui, document, "", *revision, look, older.difference.as_slice());
        }
        let reason = match &older.text {
            Err(reason) => reason,
            Ok(_) => "Only the latest version is compared.",
        };
        ScrollArea::vertical().min_scrolled_height(0.0).show(ui, |ui| {
            Frame::new().inner_margin(vec2(10.0, 4.0)).show(ui, |ui| ui.weak(reason));
        });
    }
}

pub fn show_caption(ui: &mut Ui, older: &OlderText, is_past: bool, intents: &IntentSender) {
    ui.horizontal(|ui| {
        let label = caption(ui, "Under");
        let chooser = ComboBox::from_id_salt("older set").selected_text(older.set.to_string());
        let height = ui.ctx().content_rect().height() / 2.0;
        let chooser = chooser.width(90.0).height(height).show_ui(ui, |ui| {
            for set in FunctionSet::BUILT_IN.into_iter().filter(|set| *set != FunctionSet::Ttf) {
                if ui.selectable_label(set == older.set, set.to_string()).clicked() {
                    intents.send(Intent::Compare(Some(set)));
                    ui.close();
                }
            }
        });
        chooser.response.labelled_by(label.id);
        if older.text.is_ok() && !is_past {
            let colour = match older.difference {
                Some(_) => ui.visuals().error_fg_color,
                None => ui.visuals().weak_text_color(),
            };
            let verdict = RichText::new(older.verdict()).size(note_size(ui) + 1.0).color(colour);
            let verdict = ui.label(verdict);
            if older.is_guess {
                verdict.on_hover_text(GUESSED);
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_part_that_differs_is_marked() {
        for (text, master, part) in
            [("axyc", "ayxc", 1..3), ("noe", "note", 2..2), ("aaa", "aa", 2..3), ("é!", "é?", 1..2)]
        {
            assert_eq!(differing_part(text, master), ModelPos(part.start)..ModelPos(part.end));
        }
    }
}
