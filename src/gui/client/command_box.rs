//! The command box, with Commit and Refresh.

use super::ClientWindow;
use super::arrangement::{Arrangement, Switches};
use crate::gui::files::READ_ONLY;
use crate::gui::help::COMMANDS;
use crate::gui::widgets::{Status, badge, counted, note_size, primary, text_width};
use crate::protocol::ClientState;
use crate::script::{ParseError, Typed, parse_typed};
use crate::sync::{Client, EditError};
use egui::text::{CCursor, CCursorRange};
use egui::{Align, FontId, Key, Layout, Modifiers, Rect, RichText, TextEdit, Ui, UiBuilder, vec2};

const FORMS: [(&str, &str); 3] = [COMMANDS[0], COMMANDS[1], COMMANDS[2]];

#[derive(Default)]
pub struct CommandBox {
    pub text: String,
    pub has_focus: bool,
    pub wants_focus: bool,
    /// Earlier commands, oldest first.
    history: Vec<String>,
    /// Which of them is in the box, and what stood there before.
    recalled: Option<(usize, String)>,
}

#[derive(Debug, thiserror::Error)]
enum CommandError {
    #[error(transparent)]
    Parse(#[from] ParseError),
    #[error(transparent)]
    Edit(#[from] EditError),
}

enum Ran {
    Nothing,
    Refresh,
    Send,
    /// The box now holds the command that was probably meant, for this reason.
    Offer(&'static str),
    /// An edit was made. This is its command as typed, shortened.
    Command(String),
}

impl CommandBox {
    pub fn new(text: String) -> Self {
        Self { text, ..Self::default() }
    }

    /// Runs the command in the box. After an error the command stays there, to be corrected.
    fn run(&mut self, client: &mut Client) -> Result<Ran, CommandError> {
        let typed = self.text.trim().to_owned();
        let ran = match typed.trim_end_matches(';').to_lowercase().as_str() {
            "" => return Ok(Ran::Nothing),
            "commit" => Ran::Nothing,
            "refresh" => Ran::Refresh,
            "send" => Ran::Send,
            _ => match parse_typed(&typed)? {
                Typed::Command(command) => {
                    client.execute(&command)?;
                    Ran::Command(crate::ttf::excerpt(&typed, 0..40).to_string())
                }
                Typed::Offer { command, reason } => {
                    self.replace(typed, command);
                    return Ok(Ran::Offer(reason));
                }
            },
        };
        self.replace(typed, String::new());
        Ok(ran)
    }

    /// Puts `next` in the box, and what was `typed` among the earlier commands.
    fn replace(&mut self, typed: String, next: String) {
        if self.history.last() != Some(&typed) {
            self.history.push(typed);
        }
        self.text = next;
        self.recalled = None;
    }

    fn recall(&mut self, older: bool) {
        let (now, draft) = self.recalled.take().unwrap_or((self.history.len(), self.text.clone()));
        let next = if older { now.saturating_sub(1) } else { now + 1 };
        match self.history.get(next) {
            Some(command) => (self.text, self.recalled) = (command.clone(), Some((next, draft))),
            None => self.text = draft,
        }
    }

    /// Returns whether Enter was pressed, and whether without Shift.
    fn show(&mut self, ui: &mut Ui) -> Option<bool> {
        let pressed = |modifiers, key| {
            self.has_focus && ui.input_mut(|input| input.consume_key(modifiers, key))
        };
        let entered = [Modifiers::SHIFT, Modifiers::NONE]
            .into_iter()
            .position(|with| pressed(with, Key::Enter));
        let recall = [Key::ArrowUp, Key::ArrowDown]
            .into_iter()
            .position(|key| pressed(Modifiers::NONE, key));
        recall.inspect(|&key| self.recall(key == 0));

        let font = FontId::monospace(note_size(ui) * 1.15);
        let field = TextEdit::singleline(&mut self.text).font(font).hint_text(hint(ui));
        let field = field.align(egui::Align2::LEFT_CENTER);
        let margin = ui.spacing().button_padding * vec2(0.67, 0.75);
        let mut field = field.desired_width(f32::INFINITY).margin(margin).show(ui);
        let response = field.response.response.accessible_name("Command");
        if recall.is_some() {
            let end = CCursor::new(self.text.chars().count());
            field.state.cursor.set_char_range(Some(CCursorRange::one(end)));
            field.state.store(ui.ctx(), response.id);
        }
        if std::mem::take(&mut self.wants_focus) {
            response.request_focus();
        }
        self.has_focus = ui.memory(|memory| memory.has_focus(response.id));
        entered.map(|with| with == 1)
    }
}

/// As many of the forms as the empty box has room for.
fn hint(ui: &Ui) -> RichText {
    let font = FontId::monospace(note_size(ui) * 0.96);
    let room = ui.available_width() - 2.0 * ui.spacing().button_padding.x;
    let forms = FORMS.map(|(form, _)| form);
    let mut hints = (1..=forms.len()).rev().map(|count| forms[..count].join("  "));
    let fitting = hints.find(|hint| text_width(ui, hint, font.clone()) <= room);
    RichText::new(fitting.unwrap_or("command".into())).font(font)
}

impl ClientWindow {
    pub(super) fn show_command_box(
        &mut self,
        ui: &mut Ui,
        state: &mut ClientState,
        arrangement: &Arrangement,
    ) {
        ui.horizontal(|ui| {
            if arrangement.has_badge {
                badge(ui, self.id, ui.spacing().interact_size.y);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if arrangement.switches == Switches::None {
                    self.show_more(ui, state, arrangement);
                }
                if arrangement.has_refresh {
                    self.show_refresh(ui, state);
                }
                if arrangement.has_commit {
                    self.show_commit(ui, state);
                }
                if let Some(commit) = self.command.show(ui) {
                    self.submit(state, commit);
                    ui.ctx().request_repaint();
                }
            });
        });
    }

    pub(super) fn show_refresh(&mut self, ui: &mut Ui, state: &mut ClientState) {
        if ui.button("Refresh").on_hover_text("Fetch the server's changes (F5)").clicked() {
            self.refresh(state);
        }
    }

    pub(super) fn show_commit(&mut self, ui: &mut Ui, state: &mut ClientState) {
        let hint = "Send all pending edits, then refresh (Ctrl+Enter).\nIn the box, Enter commits, and Shift+Enter leaves the command pending.";
        if ui.add(primary(ui, "Commit")).on_hover_text(hint).clicked() {
            self.submit(state, true);
            ui.ctx().request_repaint();
        }
    }

    /// Applies the command in the box, if there is one, and then perhaps commits.
    pub(super) fn submit(&mut self, state: &mut ClientState, commit: bool) {
        if state.read_only {
            return self.status = Status::error(READ_ONLY);
        }
        let applied = match self.command.run(&mut state.client) {
            Ok(Ran::Refresh) => return self.refresh(state),
            Ok(Ran::Send) => return self.send(state),
            Ok(Ran::Offer(reason)) => {
                return self.status =
                    Status::error(format!("{reason} Enter runs what is in the box."));
            }
            Ok(Ran::Command(command)) => Some(command),
            Ok(Ran::Nothing) => None,
            Err(cause) => return self.status = Status::error(cause),
        };
        let pending = state.client.pending();
        // The request is made under the same lock as the edit, so that the two are one step to take back.
        if commit {
            state.sync.request_commit();
            self.handle.wake();
        }
        self.status = Status::info(match (applied, commit) {
            (Some(command), false) => format!("Applied {command}."),
            (None, false) => String::new(),
            _ if state.sync.mode.offline => {
                "Offline: the commit will go once this client is back.".into()
            }
            (Some(command), true) if pending <= 1 => format!("Sent {command}."),
            _ if pending == 0 => "Nothing to commit; refreshed.".into(),
            _ => format!("Sent {}.", counted(pending, "edit")),
        });
    }

    fn send(&mut self, state: &mut ClientState) {
        self.status = if state.client.in_flight().is_some() {
            Status::error("A commit is in flight already. Refresh first.")
        } else if state.client.pending() == 0 {
            Status::info("Nothing to send.")
        } else {
            state.sync.request_send(&state.client);
            self.handle.wake();
            Status::info("In flight until a refresh.")
        };
    }
}

/// The three forms beside the caret of the empty text in `area`, or as much of them as fits there.
pub fn show_forms(ui: &mut Ui, area: Rect) {
    let font = FontId::proportional(note_size(ui));
    let code = FontId::monospace(font.size);
    let line = font.size * 1.45;
    let place = area.with_min_x(area.left() + 56.0).shrink2(vec2(0.0, 4.0));
    let longest = |texts: [&str; 3], font: &FontId| {
        texts.map(|text| text_width(ui, text, font.clone())).into_iter().fold(0.0, f32::max)
    };
    let form_width = longest(FORMS.map(|(form, _)| form), &code) + font.size;
    let meanings_width = longest(FORMS.map(|(_, meaning)| meaning), &font);
    let invitation = ["Click here and type, or give a command below.", "Type here, or below."]
        .into_iter()
        .find(|text| text_width(ui, text, font.clone()) <= place.width());
    let has_forms = place.height() >= 4.0 * line && place.width() >= form_width + meanings_width;

    let ui = &mut ui.new_child(UiBuilder::new().max_rect(place));
    ui.style_mut().interaction.selectable_labels = false;
    ui.spacing_mut().interact_size.y = line;
    ui.spacing_mut().item_spacing.y = 0.0;
    if let Some(invitation) = invitation {
        ui.horizontal(|ui| ui.label(RichText::new(invitation).font(font.clone()).weak()));
    }
    if has_forms {
        egui::Grid::new("forms").spacing([font.size, 0.0]).show(ui, |ui| {
            for (form, meaning) in FORMS {
                ui.label(RichText::new(form).font(code.clone()));
                ui.label(RichText::new(meaning).font(font.clone()).weak());
                ui.end_row();
            }
        });
    }
}
