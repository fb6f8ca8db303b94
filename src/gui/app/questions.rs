//! The questions that the server window asks, and what each answer leads to.

use super::disk::Compacted;
use super::{App, Leaving};
use crate::gui::widgets::{ask, counted, offer_focus};
use crate::store::{Export, Recovery};
use egui::{Context, Key, Label, Modifiers, ScrollArea, TextEdit, Ui};
use std::path::PathBuf;

pub enum Question {
    Unsaved(Leaving),
    StartingText(String),
    Recover(Recovery),
    Compact(Box<Compacted>),
    /// Whether an export may replace files.
    Replace(Export),
    Unencodable {
        cause: String,
        path: PathBuf,
        all: bool,
    },
    Skipped(Vec<String>),
    Failed(String),
}

impl App {
    pub(super) fn ask_next(&mut self, ctx: &Context) {
        let idle = self.job.is_none();
        let Some(answer) = self.questions.front_mut().filter(|_| idle).and_then(|q| q.show(ctx))
        else {
            return;
        };
        ctx.request_repaint();
        match (self.questions.pop_front(), answer) {
            (Some(Question::Unsaved(leaving)), 0) => {
                self.after_save = Some(leaving);
                self.save();
            }
            (Some(Question::Unsaved(leaving)), 1) => self.leave_now(leaving),
            (Some(Question::StartingText(text)), 0) => self.start_with_text(&text),
            (Some(Question::Recover(recovery)), 0) => {
                // The others stay on disk, for the next start.
                self.questions.retain(|question| !matches!(question, Question::Recover(_)));
                self.recover(recovery);
            }
            (Some(Question::Recover(recovery)), 1) => recovery.discard(),
            (Some(Question::Compact(compacted)), 0) => self.compact(*compacted),
            (Some(Question::Replace(export)), 0) => self.write_folder(export),
            (Some(Question::Unencodable { path, all, .. }), 0) => self.export(path, all, true),
            _ => {}
        }
    }
}

impl Question {
    fn show(&mut self, ctx: &Context) -> Option<usize> {
        let plain =
            |title, answers: &[&str], text: &str| ask(ctx, title, answers, |ui| _ = ui.label(text));
        match self {
            Self::Unsaved(_) => plain(
                "Save this session first?",
                &["Save", "Discard changes", "Cancel"],
                "It has changes that are not in any file.",
            ),
            Self::StartingText(text) => ask_for_text(ctx, text),
            Self::Recover(recovery) => plain(
                "Recover unsaved work?",
                &["Recover", "Delete it", "Ask next time"],
                &format!(
                    "Cairn did not close properly. It kept a copy of the session{}.",
                    age(recovery)
                ),
            ),
            Self::Compact(compacted) => plain(
                "Compact this session?",
                &["Compact", "Cancel"],
                &format!(
                    "The text and all pending edits stay. This is given up for good:\n\n{}",
                    compacted.given_up
                ),
            ),
            Self::Replace(export) => {
                ask(ctx, "Replace these files?", &["Replace", "Cancel"], |ui| {
                    ui.label("They exist, with other contents. Nothing has been written yet.");
                    list(ui, export.replaces.len(), |index| {
                        export.replaces[index].display().to_string()
                    });
                })
            }
            Self::Unencodable { cause, .. } => {
                plain("A character does not fit", &["Export as UTF-8", "Cancel"], cause)
            }
            Self::Skipped(files) => ask(ctx, "Some files were left out", &["OK"], |ui| {
                list(ui, files.len(), |index| files[index].clone());
            }),
            Self::Failed(cause) => plain(
                "That did not work",
                &["OK"],
                &format!("{cause}\n\nThe open session is unchanged."),
            ),
        }
    }
}

fn age(recovery: &Recovery) -> String {
    let written = recovery.path().metadata().and_then(|file| file.modified());
    match written.ok().and_then(|written| written.elapsed().ok()).map(|age| age.as_secs() / 60) {
        None => String::new(),
        Some(0) => ", less than a minute ago".into(),
        Some(minutes @ ..120) => format!(", {} ago", counted(minutes, "minute")),
        Some(minutes @ ..2880) => format!(", {} ago", counted(minutes / 60, "hour")),
        Some(minutes) => format!(", {} ago", counted(minutes / 1440, "day")),
    }
}

fn list(ui: &mut Ui, count: usize, line: impl Fn(usize) -> String) {
    let height = ui.text_style_height(&egui::TextStyle::Body);
    ScrollArea::both().id_salt("list").max_height(220.0).show_rows(
        ui,
        height,
        count,
        |ui, rows| {
            rows.for_each(|index| _ = ui.add(Label::new(line(index)).extend()));
        },
    );
}

fn ask_for_text(ctx: &Context, text: &mut String) -> Option<usize> {
    let entered = ctx.input_mut(|input| {
        !input.modifiers.shift && input.consume_key(Modifiers::NONE, Key::Enter)
    });
    let answer = ask(ctx, "Set the starting text", &["Start with this text", "Cancel"], |ui| {
        let label = ui.label("Starting text");
        let field = TextEdit::multiline(text)
            .code_editor()
            .lock_focus(false)
            .desired_rows(4)
            .desired_width(f32::INFINITY);
        let field = ui.add(field).labelled_by(label.id);
        offer_focus(&field);
        ui.weak("Enter starts again from version 0, with the same clients. Shift+Enter breaks the line. To start from a file, use File > Open.");
    });
    answer.or(entered.then_some(0))
}
