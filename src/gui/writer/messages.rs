//! What the window tells its user: a passing line, warnings that stay until they are answered, and notes
//! about files.

use crate::folder::{Burst, Event, FolderHandle, Presence, RelPath};
use crate::gui::widgets::{Status, ask, sentence, strip};
use crate::protocol::ClientState;
use crate::sync::Notice;
use egui::{Context, Label, ScrollArea, Sides, Ui};
use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// How long a line stays in the status bar.
const SHOWN_FOR: Duration = Duration::from_secs(8);
const FIRST_MOMENT: Duration = Duration::from_secs(1);
/// Older ones are forgotten.
const MOST_NOTES: usize = 1000;
const MOST_WARNINGS: usize = 20;

#[derive(Default)]
pub struct Messages {
    line: Option<(Status, Instant)>,
    presence: Presence,
    started: Option<Duration>,
    pub notices: Vec<Notice>,
    /// Each perhaps with a file in which text can be brought back.
    warnings: VecDeque<(String, Option<RelPath>)>,
    /// Newest first, each perhaps with an entry that can be shared after all.
    pub notes: VecDeque<(String, Option<RelPath>)>,
}

impl Messages {
    pub fn tell(&mut self, status: Status) {
        self.line = Some((status, Instant::now()));
    }

    pub fn warn(&mut self, text: String) {
        self.add_warning(text, None);
    }

    fn add_warning(&mut self, text: String, file: Option<RelPath>) {
        self.warnings.push_front((text, file));
        self.warnings.truncate(MOST_WARNINGS);
    }

    pub fn add(&mut self, event: Event) {
        let Some(text) = event.describe() else { return };
        let private = match event {
            // The window's own client tells of the link and of people.
            Event::Link(_) | Event::Joined(_) | Event::Left(_) => return,
            Event::Overwritten { path, .. } => return self.add_warning(text, Some(path)),
            Event::Notice(_) | Event::More(Burst::Overwritten) => return self.warn(sentence(text)),
            Event::Uncovered(path) | Event::Differs(path) => Some(path),
            _ => None,
        };
        self.notes.retain(|(known, _)| *known != text);
        self.notes.push_front((text, private));
        self.notes.truncate(MOST_NOTES);
    }

    /// Tells who has come or gone, except for those who were there at the start.
    pub fn watch_people(&mut self, ctx: &Context, state: &ClientState) {
        let now = Duration::try_from_secs_f64(ctx.input(|input| input.time)).unwrap_or_default();
        let is_new =
            now > *self.started.get_or_insert(now) + FIRST_MOMENT && state.link.is_connected();
        let latest = self.presence.update(&state.client, now).pop().filter(|_| is_new);
        latest
            .and_then(|event| event.describe())
            .inspect(|text| self.tell(Status::info(format!("{text}."))));
        self.presence.due().inspect(|due| ctx.request_repaint_after(due.saturating_sub(now)));
    }

    pub fn current(&mut self, ctx: &Context) -> Option<Status> {
        let (status, since) = self.line.as_ref()?;
        ctx.request_repaint_after(SHOWN_FOR.checked_sub(since.elapsed())?);
        Some(status.clone())
    }

    /// Shows the latest.
    pub fn show_warning(&mut self, ui: &mut Ui, folder: Option<&FolderHandle>) {
        let Some((text, file)) = self.warnings.front() else { return };
        let answers: &[_] =
            if file.is_some() { &["Bring it back", "Dismiss"] } else { &["Dismiss"] };
        let Some(answer) = strip(ui, "warning", &Status::error(text), answers) else { return };
        let file = self.warnings.pop_front().and_then(|(_, file)| file).filter(|_| answer == 0);
        folder.zip(file).into_iter().for_each(|(folder, file)| folder.bring_back(file));
    }

    /// Returns whether the dialog stays open.
    pub fn show_notes(&mut self, ctx: &Context, folder: Option<&FolderHandle>) -> bool {
        let mut included = None;
        let answer = ask(ctx, "About the files on disk", &["Close"], |ui| {
            ScrollArea::vertical().id_salt("notes").max_height(360.0).show(ui, |ui| {
                for (index, (text, private)) in self.notes.iter().enumerate() {
                    let button = |ui: &mut Ui| private.is_some() && ui.button("Share it").clicked();
                    if Sides::new()
                        .shrink_left()
                        .wrap()
                        .show(ui, |ui| ui.add(Label::new(text).wrap()), button)
                        .1
                    {
                        included = Some(index);
                    }
                }
            });
        });
        let path = included.and_then(|index| self.notes.remove(index)?.1);
        folder.zip(path).into_iter().for_each(|(folder, path)| folder.include(path));
        answer.is_none()
    }
}
