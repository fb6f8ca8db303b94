//! The command box, with Commit and Refresh.

use super::ClientWindow;
use crate::gui::help::COMMANDS;
use crate::gui::widgets::primary;
use crate::protocol::ClientState;
use crate::script::{ParseError, parse_command};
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
pub enum CommandError {
    #[error(transparent)]
    Parse(#[from] ParseError),
    #[error(transparent)]
    Edit(#[from] EditError),
}

pub enum Ran {
    Nothing,
    Refresh,
    /// An edit was made. This is its command as typed, shortened.
    Command(String),
}

impl CommandBox {
    pub fn new(text: String) -> Self {
        Self { text, ..Self::default() }
    }

    /// Runs the command in the box. After an error the command stays there, to be corrected.
    pub fn run(&mut self, client: &mut Client) -> Result<Ran, CommandError> {
        let typed = self.text.trim().to_owned();
        let ran = match typed.trim_end_matches(';').to_lowercase().as_str() {
            "" => return Ok(Ran::Nothing),
            "commit" => Ran::Nothing,
            "refresh" => Ran::Refresh,
            _ => {
                let command = parse_command(&typed)?;
                client.execute(&command)?;
                Ran::Command(crate::ttf::excerpt(&typed, 0..40).to_string())
            }
        };
        if self.history.last() != Some(&typed) {
            self.history.push(typed);
        }
        (self.text, self.recalled) = (String::new(), None);
        Ok(ran)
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

        let hint = RichText::new(FORMS.map(|form| form.0).join("  ")).monospace().size(12.5);
        let field =
            TextEdit::singleline(&mut self.text).font(FontId::monospace(15.0)).hint_text(hint);
        let mut field = field.desired_width(f32::INFINITY).margin(vec2(6.0, 3.0)).show(ui);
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

impl ClientWindow {
    pub(super) fn show_command_box(&mut self, ui: &mut Ui, state: &mut ClientState) {
        let row = vec2(ui.available_width(), 26.0);
        ui.allocate_ui_with_layout(row, Layout::right_to_left(Align::Center), |ui| {
            if ui.button("Refresh").on_hover_text("Fetch the server's changes (F5)").clicked() {
                self.refresh(state);
            }
            let hint = "Send all pending edits, then refresh (Ctrl+Enter).\nIn the box, Enter commits, and Shift+Enter leaves the command pending.";
            let clicked = ui.add(primary(ui, "Commit")).on_hover_text(hint).clicked();
            if let Some(commit) = self.command.show(ui).or(clicked.then_some(true)) {
                self.submit(state, commit);
                ui.ctx().request_repaint();
            }
        });
    }
}

/// The three forms, over the empty text in `area`.
pub fn show_forms(ui: &mut Ui, area: Rect) {
    let size = vec2(370.0, 92.0).min(area.size() - vec2(70.0, 0.0));
    let place = Rect::from_center_size(area.center() + vec2(25.0, 0.0), size);
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(place));
    ui.set_clip_rect(area);
    ui.style_mut().interaction.selectable_labels = false;
    ui.spacing_mut().interact_size.y = 18.0;
    ui.spacing_mut().item_spacing.y = 3.0;
    ui.weak("Click here and type, or give a command below:");
    egui::Grid::new("forms").spacing([14.0, 3.0]).show(ui, |ui| {
        for (form, meaning) in FORMS {
            ui.label(RichText::new(form).monospace().size(14.0));
            ui.label(RichText::new(meaning).size(14.0).weak());
            ui.end_row();
        }
    });
}
