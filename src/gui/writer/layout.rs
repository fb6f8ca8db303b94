//! Where the parts of a writing window lie, and which dialog is over them.

use super::command::Command;
use super::window::{Dialog, Surroundings, WritingWindow};
use super::{history_view, people};
use crate::folder::{FolderError, History};
use crate::gui::client::{ask_to_leave, show_link};
use crate::gui::editor::{Look, Request};
use crate::gui::launch::Target;
use crate::gui::widgets::{
    Status, bar, counted, is_focus_lost, is_typing, note_size, page, sentence, strip,
};
use crate::gui::{help, notices};
use crate::protocol::ClientState;
use crate::store::SidePanel;
use egui::{Button, CentralPanel, Context, Label, Margin, Panel, RichText, Sides, Ui};
use std::task::Poll;

const NARROWEST_PANEL: f32 = 150.0;
/// In a narrower space, the preview lies below the text.
const WIDTH_FOR_PREVIEW: f32 = 560.0;
/// In a narrower window, the files give way to the side panel.
const WIDTH_FOR_BOTH_PANELS: f32 = 780.0;

impl WritingWindow {
    pub fn show(&mut self, ui: &mut Ui, surroundings: &mut Surroundings) {
        let (handle, ctx) = (self.target.client.clone(), &ui.ctx().clone());
        let state = &mut *handle.state();
        let before = (state.client.revision(), state.sync.moved, state.sync.queued());
        self.take_commands(ctx, state, surroundings);
        self.following.advance(state, &mut self.editor);
        self.open_beside_others(state);
        self.files.follow(state);

        let menu_bar = bar(ui).inner_margin(Margin::symmetric(8, 5));
        Panel::top("menu")
            .frame(menu_bar)
            .show(ui, |ui| self.show_menu_bar(ui, state, surroundings));
        let status_bar = bar(ui).inner_margin(Margin::symmetric(12, 2));
        Panel::bottom("status").frame(status_bar).show(ui, |ui| self.show_status_bar(ui, state));
        self.show_strips(ui, state);
        self.show_left_panel(ui, state);
        self.show_side_panel(ui, state);
        match self.history.choice.is_some() {
            true => history_view::show_comparison(
                ui,
                &mut self.history,
                state,
                (&mut self.editor, &mut self.files),
                &mut self.messages,
            ),
            false => self.show_text(ui, state),
        }
        self.show_dialogs(ctx, state, surroundings);
        self.server_view.iter().for_each(|view| view.present(ctx, &self.target.state.title));

        let is_text_shown = self.history.choice.is_none() && state.client.document().is_some();
        let is_wanted = std::mem::take(&mut self.files.opened)
            || (is_focus_lost(ctx) && !self.files.wants_focus);
        if is_text_shown && is_wanted {
            self.editor.perform(Request::Focus);
            ctx.request_repaint();
        }
        if before != (state.client.revision(), state.sync.moved, state.sync.queued()) {
            handle.wake();
        }
        (!self.commands.is_empty()).then(|| ctx.request_repaint());
    }

    fn take_commands(
        &mut self,
        ctx: &Context,
        state: &mut ClientState,
        surroundings: &Surroundings,
    ) {
        if self.dialog.is_none() && ctx.memory(|memory| memory.top_modal_layer().is_none()) {
            let pressed = Command::pressed(ctx);
            let opens_chat = pressed.contains(&Command::People)
                && self.target.state.view.side_panel != SidePanel::People;
            self.chat.wants_focus |= opens_chat;
            self.commands.extend(pressed);
            for file in ctx
                .input_mut(|input| std::mem::take(&mut input.raw.dropped_files))
                .into_iter()
                .take(1)
            {
                self.launch(Target::Path(file.path().into(), None), surroundings);
            }
        }
        for command in std::mem::take(&mut self.commands) {
            if self.is_possible(command, state) {
                self.carry_out(ctx, command, state, surroundings);
            }
        }
    }

    fn show_status_bar(&mut self, ui: &mut Ui, state: &mut ClientState) {
        let saved = self.save_watch.update(
            ui.ctx(),
            &self.target,
            self.stopped.is_some(),
            state,
            &mut self.messages,
        );
        let (size, message, notes) =
            (note_size(ui), self.messages.current(ui.ctx()), self.messages.notes.len());
        let left = |ui: &mut Ui| {
            saved
                .show(ui, &mut state.client)
                .inspect(|cause| self.messages.tell(Status::error(cause)));
            if let Some(Status { text, is_error }) = message {
                ui.add_space(8.0);
                let colour =
                    if is_error { ui.visuals().error_fg_color } else { ui.visuals().text_color() };
                ui.add(Label::new(RichText::new(text).size(size).color(colour)).truncate());
            }
        };
        let right = |ui: &mut Ui| {
            ui.label(RichText::new(self.editor.status()).size(size).weak());
            let text = RichText::new(counted(notes as u64, "note")).size(size);
            notes > 0
                && ui
                    .add(Button::new(text).frame_when_inactive(false))
                    .on_hover_text("About the files on disk")
                    .clicked()
        };
        if Sides::new().shrink_left().truncate().show(ui, left, right).1 {
            self.dialog = Some(Dialog::Notes);
        }
    }

    /// What the user must know before going on, across the whole window.
    fn show_strips(&mut self, ui: &mut Ui, state: &mut ClientState) {
        show_link(ui, state);
        if let Some(cause) = &self.stopped {
            let is_gone = matches!(cause, FolderError::Emptied(_) | FolderError::RootGone(_));
            let answers = ["Try again", Command::SaveCopy.name(), "Write it to disk again"];
            let count = if is_gone && self.target.invite.is_none() { 3 } else { 2 };
            let text = match cause {
                FolderError::Emptied(path) => format!(
                    "All files are gone from {}, so nothing more is saved there.",
                    path.display()
                ),
                FolderError::RootGone(path) => {
                    format!("{} is gone, so nothing more is saved there.", path.display())
                }
                _ => sentence(cause),
            };
            match strip(ui, "stopped", &Status::error(text), &answers[..count]) {
                Some(0) => self.reopen = Some(History::Continue),
                Some(1) => self.commands.push(Command::SaveCopy),
                Some(_) => self.reopen = Some(History::Restore),
                None => {}
            }
        }
        if self.offers_name && state.link.is_connected() {
            let text = Status::info(format!(
                "The others see you as {}.",
                state.client.name_of(state.client.id())
            ));
            let answer = strip(ui, "name", &text, &["Choose a name…", "Dismiss"]);
            self.commands.extend((answer == Some(0)).then_some(Command::Profile));
            self.offers_name = answer.is_none();
        }
        notices::show(ui, &mut self.messages.notices);
        self.messages.show_warning(ui, self.target.folder.as_ref());
    }

    fn show_left_panel(&mut self, ui: &mut Ui, state: &mut ClientState) {
        self.is_narrow = ui.available_width() < WIDTH_FOR_BOTH_PANELS;
        if let Some(search) = &mut self.search {
            let panel =
                panel_at_side(ui, Panel::left, "search", 320.0).frame(bar(ui).inner_margin(6));
            let stays =
                panel.show(ui, |ui| search.show(ui, &mut state.client, &mut self.editor)).inner;
            self.search.take_if(|_| !stays);
        } else if self.is_on(Command::FilePanel, &state.client) == Some(true) {
            let panel =
                panel_at_side(ui, Panel::left, "files", 220.0).frame(bar(ui).inner_margin(6));
            let status = panel.show(ui, |ui| self.files.show_panel(ui, state)).inner;
            status.into_iter().for_each(|status| self.messages.tell(status));
        }
        if self.files.opened {
            self.history.choice = None;
        }
    }

    fn show_side_panel(&mut self, ui: &mut Ui, state: &mut ClientState) {
        let shown = self.target.state.view.side_panel;
        let panel = panel_at_side(ui, Panel::right, "side", 290.0).frame(bar(ui).inner_margin(10));
        match shown {
            SidePanel::Closed => {}
            SidePanel::People => {
                panel.show(ui, |ui| {
                    let clicked = people::show_list(ui, state, &self.following);
                    clicked.inspect(|&click| self.use_click_on_person(click, state));
                    ui.separator();
                    self.chat.show(ui, state);
                });
                self.target.state.chat_seen =
                    self.target.state.chat_seen.max(state.sync.chat.last());
            }
            SidePanel::History => {
                self.history.advance(ui.ctx(), state);
                panel.show(ui, |ui| history_view::show_list(ui, &mut self.history, state));
            }
        }
        if shown != SidePanel::History {
            self.history = Default::default();
        }
        let news = self.chat.news(state, self.target.state.chat_seen);
        news.into_iter().for_each(|line| self.messages.tell(Status::info(line)));
    }

    pub fn use_click_on_person(&mut self, click: people::Click, state: &mut ClientState) {
        self.history.choice = None;
        match click {
            people::Click::Own => self.commands.push(Command::Profile),
            people::Click::Follow(person) => self.following.toggle(person),
            people::Click::Jump(person) => {
                if !self.following.jump(person, &mut state.client, &mut self.editor) {
                    self.messages.tell(Status::info(format!(
                        "{} has no caret to go to.",
                        state.client.name_of(person)
                    )));
                }
            }
        }
    }

    fn show_text(&mut self, ui: &mut Ui, state: &mut ClientState) {
        self.files
            .show_above_text(ui, state)
            .into_iter()
            .for_each(|status| self.messages.tell(status));
        // Letters belong to the text, also while a list or a button has the focus.
        if is_typing(ui.ctx()) && ui.memory(|memory| memory.top_modal_layer().is_none()) {
            self.editor.perform(Request::Focus);
        }
        self.following.show(ui, &state.client);
        if self.is_on(Command::Preview, &state.client) == Some(true) {
            let panel = match ui.available_width() {
                width @ WIDTH_FOR_PREVIEW.. => Panel::right("preview").exact_size(width / 2.0),
                _ => Panel::bottom("preview below").exact_size(ui.available_height() * 0.4),
            };
            let panel = panel.resizable(false).frame(page(ui));
            let copied = panel
                .show(ui, |ui| self.preview.show(ui, &state.client, self.editor.top_line))
                .inner;
            copied.inspect(|address| {
                self.messages.tell(Status::info(format!("Copied {address:.300}")))
            });
        }
        let view = self.target.state.view;
        let look = Look {
            tombstones: view.tombstones,
            tint: view.authors,
            unwrapped: view.unwrapped,
            for_writing: true,
            ..Look::default()
        };
        let top_line = self.editor.top_line;
        if CentralPanel::default()
            .frame(egui::Frame::NONE)
            .show(ui, |ui| self.editor.show(ui, state, look))
            .inner
        {
            self.target.client.wake();
        }
        if self.editor.has_acted {
            self.following.stop();
        }
        // The panels were drawn before the text.
        (view.preview && top_line != self.editor.top_line).then(|| ui.ctx().request_repaint());
        self.editor
            .take_message()
            .inspect(|message| self.messages.tell(Status::info(sentence(message))));
    }

    fn show_dialogs(
        &mut self,
        ctx: &Context,
        state: &mut ClientState,
        surroundings: &mut Surroundings,
    ) {
        let settings = &mut surroundings.preferences.settings;
        self.sharing.show(ctx, &self.target, state, settings);
        self.save_copy.show(ctx, state).into_iter().for_each(|status| self.messages.tell(status));
        if self.join.is_open {
            self.join.show(ctx, &surroundings.launcher, None);
        }
        let Some(mut dialog) = self.dialog.take() else { return };
        let stays = match &mut dialog {
            Dialog::Path(command, chooser) => match chooser.show(ctx) {
                Poll::Ready(chosen) => {
                    chosen
                        .into_iter()
                        .for_each(|it| self.use_path(ctx, *command, it.path, surroundings));
                    false
                }
                Poll::Pending => true,
            },
            Dialog::QuickOpen(list) => {
                let chosen = list.show(ctx);
                if let Poll::Ready(Some(file)) = chosen {
                    (self.files.opened, self.history.choice) =
                        (state.client.open(file).is_ok(), None);
                }
                chosen.is_pending()
            }
            Dialog::Profile(form) => form.show_alone(ctx, state, settings),
            Dialog::Notes => self.messages.show_notes(ctx, self.target.folder.as_ref()),
            Dialog::Help => help::show(ctx, &[("This window", help_rows(ctx)), help::editing(ctx)]),
            Dialog::Leave => {
                let answer = ask_to_leave(ctx, state);
                self.is_quitting = answer == Some(true);
                self.commands.extend(self.is_quitting.then_some(Command::Quit));
                answer.is_none()
            }
        };
        if stays { self.dialog = Some(dialog) } else { ctx.request_repaint() }
    }
}

/// A width that was squeezed to fit a small window is not carried over to a larger one.
fn panel_at_side(
    ui: &Ui,
    side: fn((&'static str, bool)) -> Panel,
    name: &'static str,
    usual: f32,
) -> Panel {
    let widest = (ui.available_width() * 0.45).max(NARROWEST_PANEL);
    side((name, widest < usual)).default_size(usual).size_range(NARROWEST_PANEL..=widest)
}

fn help_rows(ctx: &Context) -> help::Rows {
    let mut rows: Vec<_> = Command::with_keys().collect();
    rows.sort_by_key(|(_, command)| *command as u8);
    rows.into_iter().map(|(keys, command)| (ctx.format_shortcut(&keys), command.name())).collect()
}
