//! Whether what the window shows is saved, and if not, why.

use super::messages::Messages;
use super::open_target::OpenTarget;
use crate::files::NodeId;
use crate::folder::{DiskStatus, Event};
use crate::gui::theme::good_colour;
use crate::gui::widgets::{Status, counted, note_size};
use crate::protocol::ClientState;
use crate::store::encode;
use crate::sync::{Client, EditError};
use egui::{Context, Label, RichText, Sense, Ui, vec2};
use std::time::{Duration, Instant};

/// Every key is unsaved for a moment. A shorter wait than this is not shown, so that the status does not
/// flicker.
const UNNOTICED: Duration = Duration::from_millis(400);
/// After this long, a file that still waits is named.
const TOO_LONG: Duration = Duration::from_secs(5);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SaveState {
    Saved,
    /// The window has no folder, and the host has all.
    SavedByHost,
    Saving,
    NotSaved(String),
    /// The encoding of this file lacks a character, as the sentence says.
    Unencodable(NodeId, String),
}

#[derive(Default)]
pub struct SaveWatch {
    /// The user has asked to save, and is to be told once that is done.
    pub confirms: bool,
    /// Since when nothing more has been saved, although something waits, and the version on disk then.
    waiting: Option<(Instant, DiskStatus)>,
    /// The latest problem, and what it amounts to.
    problem: Option<(Event, SaveState)>,
}

impl SaveWatch {
    pub fn update(
        &mut self,
        ctx: &Context,
        target: &OpenTarget,
        has_stopped: bool,
        state: &ClientState,
        messages: &mut Messages,
    ) -> SaveState {
        let (client, disk) = (&state.client, target.folder.as_ref().map(|folder| folder.status()));
        let done = if disk.is_some() { SaveState::Saved } else { SaveState::SavedByHost };
        let disk =
            disk.unwrap_or(DiskStatus { version: client.version(), ..DiskStatus::default() });
        if let Some(error) = &state.error {
            return SaveState::NotSaved(error.to_string());
        } else if has_stopped {
            return SaveState::NotSaved("the files on disk are no longer updated".into());
        } else if client.document().is_some()
            && !client.workspace().tree.is_live(client.open_file())
        {
            return SaveState::NotSaved("this file has been removed".into());
        } else if client.pending() > 0 && !state.link.is_connected() {
            let fate =
                if state.has_journal { "kept on this machine" } else { "only in this window" };
            return SaveState::NotSaved(format!(
                "{} for the host, {fate}",
                counted(client.pending(), "edit")
            ));
        } else if client.pending() == 0
            && disk.version >= client.version()
            && disk.unwritten.is_empty()
        {
            std::mem::take(&mut self.confirms).then(|| {
                messages.tell(Status::info("Everything is on disk. Cairn saves as you type."))
            });
            (self.waiting, self.problem) = (None, None);
            return done;
        }

        // While someone types on, versions pass and the same files wait. Only a standstill counts then.
        let is_same_wait = |(_, then): &(_, DiskStatus)| {
            then.version == disk.version
                || (!disk.unwritten.is_empty()
                    && then.unwritten == disk.unwritten
                    && disk.unwritten.iter().any(|it| it.1.is_some()))
        };
        let since =
            self.waiting.take().filter(is_same_wait).map_or_else(Instant::now, |(since, _)| since);
        let (waited, open) = (since.elapsed(), client.open_file());
        let first = disk
            .unwritten
            .iter()
            .min_by_key(|(file, problem)| (problem.is_none(), *file != open))
            .cloned();
        self.waiting = Some((since, disk));
        if let Some(next) = [UNNOTICED, TOO_LONG].into_iter().find(|&next| waited < next) {
            ctx.request_repaint_after(next - waited);
        }
        match first {
            _ if waited < UNNOTICED => {
                self.problem.as_ref().map_or(done, |(_, known)| known.clone())
            }
            Some((file, Some(problem))) if !matches!(&problem, Event::File(note) if note.is_guess()) => {
                self.explain(client, file, problem)
            }
            Some((file, _)) if waited >= TOO_LONG => SaveState::NotSaved(format!(
                "{} cannot be written yet",
                &client.workspace().tree.path(file)[1..]
            )),
            _ => SaveState::Saving,
        }
    }

    /// O(the file), once for each problem.
    fn explain(&mut self, client: &Client, file: NodeId, problem: Event) -> SaveState {
        let known = self.problem.take().filter(|(known, _)| *known == problem);
        let work_out = || {
            let (workspace, cause) = (
                client.workspace(),
                problem.describe().unwrap_or_default().replace(": not written: ", ": "),
            );
            let is_encoding = encode(&workspace.text(file), &workspace.format(file))
                .is_err_and(|it| it.is_about_encoding());
            (
                problem.clone(),
                if is_encoding {
                    SaveState::Unencodable(file, cause)
                } else {
                    SaveState::NotSaved(cause)
                },
            )
        };
        self.problem.insert(known.unwrap_or_else(work_out)).1.clone()
    }
}

impl SaveState {
    /// Returns an error if the user asked for UTF-8, and that failed.
    pub fn show(&self, ui: &mut Ui, client: &mut Client) -> Option<EditError> {
        let (visuals, size) = (ui.visuals(), note_size(ui));
        let (good, weak, bad) =
            (good_colour(visuals.dark_mode), visuals.weak_text_color(), visuals.error_fg_color);
        let (text, dot, ink) = match self {
            Self::Saved => ("Saved".into(), good, weak),
            Self::SavedByHost => ("Saved by the host".into(), good, weak),
            Self::Saving => ("Saving…".into(), visuals.warn_fg_color, weak),
            Self::NotSaved(cause) | Self::Unencodable(_, cause) => {
                (format!("Not saved: {cause}"), bad, bad)
            }
        };
        let (place, _) = ui.allocate_exact_size(vec2(6.0, 6.0), Sense::hover());
        ui.painter().circle_filled(place.center(), 3.5, dot);
        let converted = match *self {
            Self::Unencodable(file, _) => {
                ui.small_button("Save it as UTF-8").clicked().then_some(file)
            }
            _ => None,
        };
        ui.add(Label::new(RichText::new(text).size(size).color(ink)).truncate());
        converted.and_then(|file| client.convert_to_utf8(file).err())
    }
}
