//! The master text, with the line above it that chooses the file and how it looks.

use super::timeline::Timeline;
use crate::files::{NodeId, Workspace};
use crate::gui::editor::{DocumentView, Look};
use crate::gui::intent::{Intent, IntentSender};
use crate::gui::widgets::caption;
use crate::lab::FunctionSet;
use crate::sync::Server;
use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{ComboBox, Frame, PopupCloseBehavior, Rect, Sides, Ui, UiBuilder, vec2};

/// The width of the switches beside the caption, and of the least useful chooser of files.
const SWITCHES: f32 = 390.0;
const CHOOSER: f32 = 160.0;

#[derive(Default)]
pub struct Master {
    /// The file that its user chose to watch.
    pub file: Option<NodeId>,
    /// The file of the latest edit, which is on show until another is chosen.
    pub edited: Option<NodeId>,
    pub look: Look,
    pub view: DocumentView,
}

/// The switch for an older set's text, in a window that can show one.
#[derive(Clone, Copy)]
pub struct CompareSwitch<'a> {
    pub is_on: bool,
    pub intents: &'a IntentSender,
}

impl Master {
    /// The file on show, of those in `workspace`.
    pub fn file_within(&self, workspace: &Workspace) -> NodeId {
        let wanted = self.file.or(self.edited).filter(|&file| workspace.tree.is_live(file));
        wanted.or_else(|| workspace.tree.first_file()).unwrap_or(NodeId::ROOT)
    }

    pub fn show_caption(
        &mut self,
        ui: &mut Ui,
        (server, timeline): (&Server, &Timeline),
        compare: Option<CompareSwitch>,
    ) {
        let workspace = timeline.workspace(server);
        let has_files = workspace.tree.len() > 1;
        let title = match timeline.is_past() {
            true => format!("Text at version {}", timeline.version(server)),
            false => "Master text".into(),
        };
        let wanted = SWITCHES + if has_files { CHOOSER } else { 0.0 };
        let is_narrow = ui.available_width() < wanted + 6.0 * (title.len() - 11) as f32;
        let mut file = self.file_within(workspace);
        let title = |ui: &mut Ui| {
            caption(ui, &title);
            has_files && choose_file(ui, workspace, &mut file)
        };
        let switches = |ui: &mut Ui| {
            if is_narrow {
                let config =
                    MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
                MenuButton::new("Show").config(config).ui(ui, |ui| self.show_switches(ui, compare));
            } else {
                self.show_switches(ui, compare);
            }
        };
        if Sides::new().shrink_left().show(ui, title, switches).0 {
            self.file = Some(file);
        }
    }

    fn show_switches(&mut self, ui: &mut Ui, compare: Option<CompareSwitch>) {
        if let Some(CompareSwitch { mut is_on, intents }) = compare {
            let meaning = "Show what older functions make of the same commands";
            if ui.checkbox(&mut is_on, "Older set").on_hover_text(meaning).changed() {
                intents.send(Intent::Compare(is_on.then_some(FunctionSet::Report)));
            }
        }
        ui.checkbox(&mut self.look.tint, "Authors");
        ui.checkbox(&mut self.look.tombstones, "Tombstones");
    }

    pub fn show_text(&mut self, ui: &mut Ui, (server, timeline): (&Server, &Timeline), look: Look) {
        let workspace = timeline.workspace(server);
        let file = self.file_within(workspace);
        let Some(document) = workspace.document(file) else {
            Frame::new().inner_margin(10).show(ui, |ui| ui.weak("This session has no file."));
            return;
        };
        let name = workspace.tree.node(file).map_or("", |node| node.name.as_str());
        let revision = egui::Id::unique((timeline.version(server), file)).value();
        self.view.show(ui, document, name, revision, look, &timeline.marks(file));
    }
}

fn choose_file(ui: &mut Ui, workspace: &Workspace, file: &mut NodeId) -> bool {
    let tree = &workspace.tree;
    let before = *file;
    let width = ui.available_width().min(320.0);
    let place = Rect::from_min_size(ui.cursor().min, vec2(width, ui.spacing().interact_size.y));
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(place));
    let chooser =
        ComboBox::from_id_salt("file").selected_text(tree.path(before)).width(width).truncate();
    let chooser = chooser.height(340.0).show_ui(ui, |ui| {
        let files: Vec<_> = tree.files().collect();
        let height = ui.spacing().interact_size.y;
        egui::ScrollArea::vertical().max_height(320.0).show_rows(
            ui,
            height,
            files.len(),
            |ui, rows| {
                for &id in &files[rows] {
                    if ui.selectable_value(file, id, tree.path(id)).clicked() {
                        ui.close();
                    }
                }
            },
        );
    });
    chooser.response.accessible_name("File on show");
    *file != before
}
