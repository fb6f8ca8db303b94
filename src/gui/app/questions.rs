//! The questions that the server window asks, and what each answer leads to.

use super::App;
use super::work::{Leaving, Question, Replacing};
use crate::gui::text_export::ask_to_export;
use crate::gui::widgets::{ask, counted, offer_focus};
use crate::gui::{background, help};
use crate::store::{LabRecovery, Note, Recovery};
use egui::{Context, Key, Label, Modifiers, ScrollArea, TextEdit, Ui};
use std::collections::VecDeque;
use std::path::Path;
use std::time::SystemTime;

impl App {
    pub(super) fn ask_next(&mut self, ctx: &Context) {
        let idle = !self.is_busy();
        let Some(answer) = self.questions.front_mut().filter(|_| idle).and_then(|q| q.show(ctx))
        else {
            return;
        };
        ctx.request_repaint();
        match (self.questions.pop_front(), answer) {
            (Some(Question::Unsaved(leaving, _)), 0) => {
                self.after_save = Some(leaving);
                self.save();
            }
            (Some(Question::Unsaved(leaving, _)), 1)
            | (Some(Question::Connected(leaving, _)), 0) => self.leave_now(leaving),
            (
                Some(
                    Question::Unsaved(Leaving::Replace(_), _)
                    | Question::Connected(Leaving::Replace(_), _),
                ),
                _,
            ) => {
                self.lab.iter().for_each(|lab| lab.lock().stop_playing(ctx));
            }
            (Some(Question::StartingText(text)), 0) => self.start_with_text(&text),
            (Some(Question::Recover(recovery)), 0) => {
                // Any other recovery files stay on disk, for the next start.
                self.questions.retain(|question| !matches!(question, Question::Recover(_)));
                self.recover(recovery);
            }
            (Some(Question::Recover(recovery)), 1) => background::run(|| recovery.discard()),
            (Some(Question::UnsavedInLab(_)), 0) => self.raise_lab(),
            (Some(Question::UnsavedInLab(_)), 1) => self.leave(Leaving::Quit),
            (Some(Question::RecoverLab(file, work)), 0) => self.recover_lab(file, work),
            (Some(Question::RecoverLab(file, _)), 1) => background::run(|| file.discard()),
            (Some(Question::Compact(compacted)), 0) => self.compact(*compacted),
            (Some(Question::Compact(compacted)), 1) if compacted.is_held_back() => {
                self.plan_compaction(true);
            }
            (Some(Question::Pending(purpose, _)), 0) => self.choose(purpose),
            (Some(Question::Replace(Replacing { mut export, doubtful, .. })), 0) => {
                export.skip(&doubtful);
                self.write_folder(export);
            }
            (Some(Question::Replace(replacing)), 1) if !replacing.doubtful.is_empty() => {
                self.write_folder(replacing.export);
            }
            (Some(Question::Unencodable { folder, .. }), 0) => self.export_folder(folder, true),
            _ => {}
        }
    }
}

impl Question {
    /// A question for each recovery file under `home`: the sessions and then the lab's, newest first.
    pub(super) fn about_abandoned_work(home: &Path) -> VecDeque<Self> {
        let sessions = Recovery::abandoned(home).into_iter().rev().map(Self::Recover);
        let of_lab = LabRecovery::abandoned(home).into_iter().rev();
        sessions.chain(of_lab.map(|(file, work)| Self::RecoverLab(file, work))).collect()
    }

    fn show(&mut self, ctx: &Context) -> Option<usize> {
        let plain =
            |title, answers: &[&str], text: &str| ask(ctx, title, answers, |ui| _ = ui.label(text));
        match self {
            Self::Unsaved(_, ended) => plain(
                "Save this session first?",
                &["Save", "Discard changes", "Cancel"],
                format!("It has changes that are not in any file.\n\n{}", ended.join("\n"))
                    .trim_end(),
            ),
            Self::Connected(Leaving::Quit, ended) => {
                plain("Quit Cairn?", &["Quit", "Cancel"], &ended.join("\n"))
            }
            Self::Connected(Leaving::Replace(_), ended) => {
                plain("Leave this shared session?", &["Leave it", "Cancel"], &ended.join("\n"))
            }
            Self::StartingText(text) => ask_for_text(ctx, text),
            Self::Recover(recovery) => plain(
                "Recover unsaved work?",
                &["Recover", "Delete it", "Ask next time"],
                &format!(
                    "Cairn did not close properly. It kept a copy of the session{}.",
                    age(recovery.written)
                ),
            ),
            // Enter gives the first answer, which loses nothing.
            Self::UnsavedInLab(work) => plain(
                "Quit with unsaved work in the lab?",
                &["Back to the lab", "Discard it and quit", "Cancel"],
                work,
            ),
            Self::RecoverLab(file, _) => plain(
                "Recover the lab's unsaved work?",
                &["Recover", "Delete it", "Ask next time"],
                &format!(
                    "Cairn did not close properly. It kept a copy of your puzzles and functions{}.",
                    age(file.written())
                ),
            ),
            Self::Compact(compacted) => {
                let answers: &[_] = match compacted.is_held_back() {
                    true => &["Compact", "Keep nothing for them…", "Cancel"],
                    false => &["Compact", "Cancel"],
                };
                plain("Compact this session?", answers, &compacted.explanation())
            }
            Self::Pending(_, warnings) => ask_to_export(ctx, warnings).map(|yes| usize::from(!yes)),
            Self::Replace(replacing) => ask_to_replace(ctx, replacing),
            Self::Unencodable { cause, .. } => {
                plain("A character does not fit", &["Export as UTF-8", "Cancel"], cause)
            }
            Self::Notes(notes) => ask(ctx, "About these files", &["OK"], |ui| {
                if notes.iter().any(Note::is_guess) {
                    ui.label("If a guess is wrong, use File > Reopen with encoding.");
                }
                list(ui, notes.len(), |index| notes[index].to_string());
            }),
            Self::Help => (!help::show(ctx, &help::of_server_window(ctx))).then_some(0),
            Self::Failed(cause) => plain(
                "That did not work",
                &["OK"],
                &format!("{cause}\n\nThe open session is unchanged."),
            ),
        }
    }
}

/// Where someone else's changes are at stake, the answer that Enter gives keeps them.
fn ask_to_replace(ctx: &Context, Replacing { lines, doubtful, .. }: &Replacing) -> Option<usize> {
    let (answers, warning): (&[_], _) = match doubtful.len() {
        0 => (&["Replace", "Cancel"], String::new()),
        count => (
            &["Skip those at risk", "Replace all", "Cancel"],
            format!(" {count} of them may hold work that this session lacks, which would be lost."),
        ),
    };
    ask(ctx, "Replace these files?", answers, |ui| {
        ui.label(format!(
            "They exist, with other contents.{warning} Nothing has been written yet."
        ));
        list(ui, lines.len(), |index| lines[index].clone());
    })
}

fn age(written: Option<SystemTime>) -> String {
    match written.and_then(|written| written.elapsed().ok()).map(|age| age.as_secs() / 60) {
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
        ui.weak("Enter starts again from version 0, with the same clients. Shift+Enter breaks the line. To start from a file, use File > Import a text file.");
    });
    answer.or(entered.then_some(0))
}
