//! What lies above the text: the tabs, once there are several files, and the notice that the open file was
//! removed, or that there is none.

use super::Files;
use crate::files::NodeId;
use crate::gui::theme::accent;
use crate::gui::widgets::{Status, bar, note_size, strip};
use crate::protocol::ClientState;
use egui::{Button, Color32, Frame, Margin, Panel, RichText, ScrollArea, Ui};

impl Files {
    /// Returns an error if the user asked for a removed file back, and that failed.
    pub fn show_above_text(&mut self, ui: &mut Ui, state: &mut ClientState) -> Option<Status> {
        if state.client.workspace().tree.len() > 1 {
            Panel::top("tabs")
                .frame(bar(ui).inner_margin(0))
                .show(ui, |ui| self.show_tabs(ui, state));
        }
        let (client, open) = (&mut state.client, self.open?);
        if client.workspace().tree.is_live(open) || client.open_file() != open {
            return None;
        }
        let (text, answers): (_, &[_]) = match client.find(&client.workspace().tree.path(open)) {
            _ if client.document().is_none() => {
                ("There is no file yet. Make one under Files.", &[])
            }
            _ if state.read_only => ("This file has been removed.", &[]),
            _ if !self.for_writing => (
                "This file has been removed. Edits to it are kept, and return if that is undone.",
                &[],
            ),
            Ok(_) => (
                "This file has been removed, and another has its name now.",
                &["Keep this text too", "Go to the other"],
            ),
            Err(_) => (
                "This file has been removed, so what you type here is only in the history.",
                &["Make it again, with this text"],
            ),
        };
        let outcome = match strip(ui, "removed", &Status::error(text), answers)? {
            0 => self.recreate(client, open, &client.text()),
            _ => client.find(&client.workspace().tree.path(open)).and_then(|new| client.open(new)),
        };
        outcome.map(|()| self.replace_tab(open, client)).err().map(Status::error)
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
                    self.tabs.iter().filter_map(|&file| Some((file, tree.node(file)?)))
                {
                    let name = RichText::new(node.name.as_str()).size(note_size(ui));
                    let name = if tree.is_live(file) { name } else { name.strikethrough() };
                    let (name, fill) = match file == open {
                        true => (name, ui.visuals().extreme_bg_color),
                        false => (name.weak(), Color32::TRANSPARENT),
                    };
                    let frame = Frame::new().fill(fill).inner_margin(Margin {
                        left: 12,
                        right: 6,
                        top: 3,
                        bottom: 3,
                    });
                    let whole = frame.show(ui, |ui| {
                        let tab = ui
                            .add(Button::new(name).frame(false).min_size([0.0, 24.0].into()))
                            .on_hover_text(tree.path(file));
                        ui.add_space(6.0);
                        let cross = Button::new(RichText::new("×").weak())
                            .frame(false)
                            .min_size([16.0, 24.0].into());
                        let cross = (self.tabs.len() > 1)
                            .then(|| ui.add(cross).accessible_name(format!("Close {}", node.name)));
                        chosen = chosen.or(tab.clicked().then_some(file));
                        closed = closed
                            .or((tab.middle_clicked() || cross.is_some_and(|it| it.clicked()))
                                .then_some(file));
                    });
                    let (rect, visuals) = (whole.response.rect, ui.visuals());
                    ui.painter().vline(
                        rect.right() - 0.5,
                        rect.y_range(),
                        visuals.widgets.noninteractive.bg_stroke,
                    );
                    if file == open {
                        ui.painter().hline(
                            rect.x_range(),
                            rect.top() + 1.0,
                            (2.0, accent(visuals.dark_mode)),
                        );
                        moved.then(|| whole.response.scroll_to_me(None));
                    }
                }
            });
        });
        if let Some(file) = chosen {
            self.opened |= state.client.open(file).is_ok();
        }
        closed.inspect(|&file| self.close_tab(file, state));
    }
}
