//! What surrounds the text once there are several files: the panel, the tabs, and the notice that the
//! open file was removed.

use super::{ClientWindow, file_panel};
use crate::files::NodeId;
use crate::gui::widgets::{Status, bar};
use crate::protocol::ClientState;
use egui::{Button, Panel, RichText, ScrollArea, Ui};

impl ClientWindow {
    pub(super) fn show_files(&mut self, ui: &mut Ui, state: &mut ClientState) {
        self.files.follow(state);
        if self.settings.file_panel {
            let panel = Panel::left("files").default_size(190.0).size_range(120.0..=420.0);
            let panel = panel.frame(bar(ui).inner_margin(5));
            for gesture in
                panel.show(ui, |ui| file_panel::show(ui, &mut self.files, &state.client)).inner
            {
                if state.read_only && gesture.edits() {
                    self.status = Status::error(super::READ_ONLY);
                    continue;
                }
                let done = self.files.perform(gesture, &mut state.client);
                self.status = done.map_or_else(Status::error, |()| Status::default());
                ui.ctx().request_repaint();
            }
            if std::mem::take(&mut self.files.opened) {
                self.focus(true);
            }
            self.files.follow(state);
        }
        let (tree, open) = (&state.client.workspace().tree, state.client.open_file());
        let removed = !tree.is_live(open);
        if tree.len() > 1 {
            Panel::top("tabs")
                .frame(bar(ui).inner_margin(3))
                .show(ui, |ui| self.show_tabs(ui, state));
        }
        if removed {
            let text = match state.client.document() {
                Some(_) => {
                    "This file has been removed. Edits to it are kept, and return if that is undone."
                }
                None => "There is no file yet. Make one under Files.",
            };
            Panel::top("removed").frame(bar(ui)).show(ui, |ui| Status::error(text).show(ui));
        }
    }

    fn show_tabs(&mut self, ui: &mut Ui, state: &mut ClientState) {
        let (tree, open) = (&state.client.workspace().tree, state.client.open_file());
        let (mut chosen, mut closed): (Option<NodeId>, Option<NodeId>) = (None, None);
        let moved = ui.data_mut(|data| {
            std::mem::replace(data.get_temp_mut_or(ui.scope_id(), NodeId::ROOT), open) != open
        });
        ScrollArea::horizontal().auto_shrink([false, true]).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 0.0;
                for (file, node) in
                    self.files.tabs.iter().filter_map(|&file| Some((file, tree.node(file)?)))
                {
                    let name = RichText::new(node.name.as_str()).size(14.0);
                    let name = if tree.is_live(file) { name } else { name.strikethrough() };
                    let tab = ui
                        .add(Button::selectable(file == open, name))
                        .on_hover_text(tree.path(file));
                    if moved && file == open {
                        tab.scroll_to_me(None);
                    }
                    let cross = (self.files.tabs.len() > 1).then(|| {
                        ui.add(Button::new("×").frame(false).min_size([18.0, 18.0].into()))
                    });
                    let cross =
                        cross.map(|cross| cross.accessible_name(format!("Close {}", node.name)));
                    chosen = chosen.or(tab.clicked().then_some(file));
                    closed = closed
                        .or((tab.middle_clicked() || cross.is_some_and(|c| c.clicked()))
                            .then_some(file));
                    ui.add_space(6.0);
                }
            });
        });
        if let Some(file) = chosen {
            _ = state.client.open(file);
            self.focus(true);
        }
        closed.inspect(|&file| self.files.close_tab(file, state));
    }
}
