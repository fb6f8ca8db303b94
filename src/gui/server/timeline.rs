//! The history slider: any version, what changed there, and playback.

use crate::files::{Edit, NodeId, Workspace};
use crate::gui::editor::{Mark, Marking};
use crate::gui::widgets::{badge, caption};
use crate::sync::{History, Server, describe};
use crate::ttf::{ClientId, ModelPos, Version};
use egui::{Button, Context, Label, RichText, Slider, Ui};

/// Playback takes at most this long for a whole session, and shows at least this many versions a second.
const PLAYBACK_SECONDS: f64 = 60.0;
const SLOWEST: f64 = 1.5;
const MOST_MARKS: usize = 2000;
/// The height of the slider with the line under it.
pub const HEIGHT: f32 = 51.0;

#[derive(Default)]
pub struct Timeline {
    /// `None` while the window follows the server.
    past: Option<History>,
    /// Who made the version on show, and how.
    change: Option<(ClientId, Edit)>,
    description: String,
    reveal: Option<(NodeId, ModelPos)>,
    /// When playback began, and from which version.
    playing: Option<(f64, Version)>,
}

impl Timeline {
    pub fn is_past(&self) -> bool {
        self.past.is_some()
    }

    pub fn workspace<'a>(&'a self, server: &'a Server) -> &'a Workspace {
        self.past.as_ref().map_or(server.workspace(), History::workspace)
    }

    pub fn version(&self, server: &Server) -> Version {
        self.past.as_ref().map_or(server.version(), History::version)
    }

    /// Where the version on show began to change things, once after each move.
    pub fn take_reveal(&mut self) -> Option<(NodeId, ModelPos)> {
        self.reveal.take()
    }

    /// What the version on show changed in `file`.
    pub fn marks(&self, file: NodeId) -> Vec<Mark> {
        let Some((author, edit)) = &self.change else { return Vec::new() };
        let parts = edit.change_of(file).into_iter().flat_map(|change| change.components());
        parts
            .take(MOST_MARKS)
            .map(|part| (part.at..part.at + part.op.len(), Marking::By(*author)))
            .collect()
    }

    fn seek(&mut self, server: &Server, to: Version) {
        let history = self.past.get_or_insert_with(|| History::new(server));
        history.seek(server, to);
        self.change = server
            .record(history.version())
            .map(|record| (record.author, record.edit.into_owned()));
        if let Some((_, edit)) = &self.change {
            // An edit of texts alone leaves the tree as it was, which saves working out the earlier one.
            self.description = if edit.tree.is_empty() {
                describe(edit, &history.workspace().tree)
            } else {
                describe(edit, &server.tree_at(history.version() - 1))
            };
        }
        let first = self.change.as_ref().and_then(|(_, edit)| edit.texts.first());
        self.reveal =
            first.and_then(|(file, change)| Some((*file, change.components().first()?.at)));
    }

    fn toggle_playback(&mut self, server: &Server, now: f64) {
        if self.playing.take().is_none() {
            if self.version(server) == server.version() {
                self.seek(server, server.floor());
            }
            self.playing = Some((now, self.version(server)));
        }
    }

    /// Moves playback on.
    pub fn advance(&mut self, ctx: &Context, server: &Server) {
        let Some((began, from)) = self.playing else { return };
        let rate = SLOWEST.max((server.version() - server.floor()) as f64 / PLAYBACK_SECONDS);
        let due = from + ((ctx.input(|input| input.time) - began) * rate) as u64;
        if due > server.version() {
            self.seek(server, server.version());
            self.playing = None;
        } else {
            if due != self.version(server) {
                self.seek(server, due);
            }
            ctx.request_repaint_after_secs((0.25 / rate).max(0.03) as f32);
        }
    }

    pub fn show(&mut self, ui: &mut Ui, server: &Server) {
        let range = server.floor().0..=server.version().0;
        ui.add_enabled_ui(range.start() < range.end(), |ui| {
            ui.horizontal(|ui| {
                let label = caption(ui, "History");
                let play = Button::new(if self.playing.is_some() { "Pause" } else { "Play" });
                if ui.add(play.min_size([60.0, 0.0].into())).clicked() {
                    self.toggle_playback(server, ui.input(|input| input.time));
                }
                let mut version = self.version(server).0;
                let number = 34.0 + 9.0 * range.end().to_string().len().max(2) as f32;
                ui.spacing_mut().slider_width = (ui.available_width() - 72.0 - number).max(40.0);
                let slider = Slider::new(
                    &mut version,
                    *range.start()..=*range.end().max(&(range.start() + 1)),
                )
                .smart_aim(false)
                .step_by(1.0);
                if ui.label_inputs_by(label.id, |ui| ui.add(slider)).changed() {
                    self.playing = None;
                    self.seek(server, Version(version));
                }
                if ui.add_enabled(self.is_past(), Button::new("Latest")).clicked() {
                    *self = Self::default();
                }
            });
        });
        // This line keeps its height, so that the slider does not move from under the pointer.
        ui.spacing_mut().interact_size.y = 20.0;
        ui.horizontal(|ui| {
            ui.set_height(20.0);
            self.show_change(ui, server);
        });
    }

    fn show_change(&self, ui: &mut Ui, server: &Server) {
        match &self.change {
            Some((author, _)) => {
                badge(ui, *author, 20.0);
                ui.label(server.name_of(*author));
                let text = RichText::new(&self.description).monospace().size(13.0);
                ui.add(Label::new(text).truncate());
            }
            None if !self.is_past() => {
                _ = ui.weak("Drag to see each version, and who changed what.")
            }
            None if server.floor().0 == 0 => _ = ui.weak("The starting text."),
            None => _ = ui.weak("The oldest version that compaction has left."),
        }
    }
}
