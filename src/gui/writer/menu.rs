//! The writing window's menu bar, and the buttons beside it.

use super::command::Command::{self, *};
use super::people;
use super::window::{Surroundings, WritingWindow};
use crate::gui::preferences::show_appearance;
use crate::gui::theme::accent;
use crate::gui::widgets::{menu_item, primary};
use crate::protocol::ClientState;
use egui::{Align, Button, Layout, MenuBar, RichText, Ui};

/// In a narrower window, the switches are only in the View menu.
const WIDTH_FOR_SWITCHES: f32 = 760.0;

impl WritingWindow {
    pub fn show_menu_bar(
        &mut self,
        ui: &mut Ui,
        state: &mut ClientState,
        surroundings: &mut Surroundings,
    ) {
        let is_wide = ui.available_width() >= WIDTH_FOR_SWITCHES;
        MenuBar::new().ui(ui, |ui| {
            (ui.spacing_mut().button_padding.x, ui.spacing_mut().item_spacing.x) = (9.0, 2.0);
            self.show_menus(ui, state, surroundings);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.show_share_button(ui, state);
                ui.add_space(6.0);
                let switches = [(People, "People"), (History, "History"), (Preview, "Preview")];
                for (command, text) in switches.into_iter().take(if is_wide { 3 } else { 1 }) {
                    self.show_switch(ui, state, command, text);
                }
                ui.add_space(6.0);
                let clicked = people::show_badges(ui, state, if is_wide { 6 } else { 1 });
                clicked.inspect(|&click| self.use_click_on_person(click, state));
            });
        });
    }

    fn show_menus(&mut self, ui: &mut Ui, state: &ClientState, surroundings: &mut Surroundings) {
        let is_guest = self.target.invite.is_some();
        let file = menu(ui, "File", |ui| {
            self.items(ui, state, &[NewFile, OpenFile, OpenFolder]);
            let recent = self.recents.menu(
                ui,
                surroundings.home.as_deref(),
                &surroundings.preferences.settings,
            );
            recent.into_iter().for_each(|target| self.launch(target, surroundings));
            self.items(ui, state, &[Join]);
            ui.separator();
            self.items(
                ui,
                state,
                if self.target.folder.is_some() { &[SaveNow, SaveCopy] } else { &[SaveCopy] },
            );
            if is_guest {
                self.items(
                    ui,
                    state,
                    &[if self.target.folder.is_some() { StopKeepingFiles } else { KeepFiles }],
                );
            }
            ui.separator();
            self.items(ui, state, &[CloseTab, Quit]);
        });
        if !file {
            self.recents.forget();
        }
        menu(ui, "Edit", |ui| {
            let read_only = state.read_only;
            ui.add_enabled_ui(self.history.choice.is_none(), |ui| {
                self.editor.menu(ui, &state.client, read_only)
            });
            self.items(ui, state, &[FindInFiles]);
        });
        menu(ui, "View", |ui| {
            for group in [
                &[GoToFile, NextTab, PreviousTab][..],
                &[FilePanel, People, History, Preview],
                &[Wrap, Tombstones, Authors, ServerWindow],
            ] {
                self.items(ui, state, group);
                ui.separator();
            }
            ui.menu_button("Appearance", |ui| {
                show_appearance(ui, &mut surroundings.preferences.settings)
            });
        });
        menu(ui, "Sharing", |ui| {
            self.items(
                ui,
                state,
                if is_guest {
                    &[CopyInvite]
                } else {
                    &[CopyInvite, CopyReadOnlyInvite, Guests, Reach, StopSharing]
                },
            );
            ui.separator();
            self.items(ui, state, &[Profile]);
        });
        menu(ui, "Help", |ui| self.items(ui, state, &[Help]));
    }

    fn items(&mut self, ui: &mut Ui, state: &ClientState, commands: &[Command]) {
        for &command in commands {
            let is_on = self.is_on(command, &state.client);
            let item = ui.add_enabled_ui(self.is_possible(command, state), |ui| match is_on {
                Some(is_on) => switch_item(ui, command, is_on),
                None => menu_item(ui, command.name(), command.keys()),
            });
            self.commands.extend(item.inner.then_some(command));
        }
    }

    fn show_switch(&mut self, ui: &mut Ui, state: &ClientState, command: Command, name: &str) {
        if !self.is_possible(command, state) {
            return;
        }
        let unread = state.sync.chat.after(self.target.state.chat_seen).count();
        let text = match command {
            People if unread > 0 => RichText::new(format!("{name} · {unread} new"))
                .color(accent(ui.visuals().dark_mode))
                .variation("wght", 650.0),
            _ => RichText::new(name),
        };
        let button =
            ui.add(Button::selectable(self.is_on(command, &state.client) == Some(true), text));
        let keys = command.keys().map(|keys| ui.ctx().format_shortcut(&keys)).unwrap_or_default();
        self.commands.extend(
            button
                .on_hover_text(format!("{} ({keys})", command.name()))
                .clicked()
                .then_some(command),
        );
    }

    fn show_share_button(&mut self, ui: &mut Ui, state: &ClientState) {
        let (command, text, hint) = match self.target.invite {
            Some(_) => (
                KeepFiles,
                "Keep a folder…",
                "Have these files on your own disk too, kept up to date",
            ),
            None if self.is_possible(StopSharing, state) => {
                (CopyInvite, "Copy invite", "It is shared. Anyone who has the invite can join.")
            }
            None => (CopyInvite, "Share", "Put an invite on the clipboard"),
        };
        if self.is_possible(command, state) {
            let button = if command == CopyInvite { primary(ui, text) } else { Button::new(text) };
            self.commands.extend(
                ui.add(button.min_size([72.0, 24.0].into()))
                    .on_hover_text(hint)
                    .clicked()
                    .then_some(command),
            );
        }
    }
}

/// Returns whether it is open.
fn menu(ui: &mut Ui, name: &str, items: impl FnOnce(&mut Ui)) -> bool {
    let shown = ui.menu_button(name, |ui| {
        ui.set_min_width(240.0);
        (ui.spacing_mut().item_spacing.y, ui.spacing_mut().button_padding.x) = (2.0, 8.0);
        items(ui);
    });
    shown.inner.is_some()
}

fn switch_item(ui: &mut Ui, command: Command, is_on: bool) -> bool {
    let keys = command.keys().map(|keys| ui.ctx().format_shortcut(&keys)).unwrap_or_default();
    let tick = RichText::new("✓").color(if is_on {
        ui.visuals().text_color()
    } else {
        egui::Color32::TRANSPARENT
    });
    let item = ui.add(Button::new((tick, command.name())).shortcut_text(keys));
    item.widget_info(|| {
        egui::WidgetInfo::selected(
            egui::Role::MenuItemCheckBox,
            ui.is_enabled(),
            is_on,
            command.name(),
        )
    });
    item.clicked()
}
