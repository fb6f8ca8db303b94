//! The user's name and colour.

use crate::gui::editor::focus_and_select;
use crate::gui::theme::{COLOUR_NAMES, shade};
use crate::gui::widgets::{ask, offer_focus};
use crate::protocol::ClientState;
use crate::store::Settings;
use crate::sync::{Client, Colour, Profile, ToServer, clean_name};
use egui::{Context, Key, Modifiers, Role, Sense, TextEdit, Ui, WidgetInfo, vec2};
use std::time::Duration;

pub struct ProfileForm {
    name: String,
    /// `None` is the colour that goes with the client's number.
    colour: Option<Colour>,
    is_shown: bool,
}

impl ProfileForm {
    /// As the others see the user now.
    pub fn new(client: &Client) -> Self {
        let name =
            Some(client.name_of(client.id())).filter(|name| *name != clean_name("", client.id()));
        Self {
            name: name.unwrap_or_default(),
            colour: client.colour_of(client.id()),
            is_shown: false,
        }
    }

    /// With the name under which the user is logged in.
    pub fn proposed(settings: &Settings) -> Self {
        let name =
            ["USER", "USERNAME"].into_iter().find_map(|variable| std::env::var(variable).ok());
        Self { name: name.unwrap_or_default(), colour: settings.colour, is_shown: false }
    }

    pub fn apply(&self, state: &mut ClientState, settings: &mut Settings) {
        (settings.name, settings.colour) = (self.name.trim().into(), self.colour);
        state.sync.rename(settings.name.clone(), Duration::ZERO);
        state.sync.send(ToServer::Profile(Profile { colour: self.colour, is_disk: false }));
    }

    pub fn show(&mut self, ui: &mut Ui) {
        ui.horizontal_wrapped(|ui| {
            let label = ui.label("Your name");
            let field = TextEdit::singleline(&mut self.name)
                .char_limit(28)
                .desired_width(150.0)
                .margin(vec2(6.0, 4.0));
            let field = ui.add(field.return_key(None)).labelled_by(label.id);
            // What is typed replaces the proposed name.
            (!std::mem::replace(&mut self.is_shown, true)).then(|| focus_and_select(ui, field.id));
            offer_focus(&field);
            ui.spacing_mut().item_spacing.x = 2.0;
            for colour in Colour::all() {
                let (rect, swatch) = ui.allocate_exact_size(vec2(24.0, 24.0), Sense::click());
                let (is_chosen, name) = (self.colour == Some(colour), COLOUR_NAMES[colour.index()]);
                swatch
                    .widget_info(|| WidgetInfo::selected(Role::RadioButton, true, is_chosen, name));
                ui.painter().circle_filled(
                    rect.center(),
                    8.0,
                    shade(Some(colour), ui.visuals().dark_mode),
                );
                if is_chosen || swatch.has_focus() {
                    ui.painter().circle_stroke(
                        rect.center(),
                        10.5,
                        (1.5, ui.visuals().text_color()),
                    );
                }
                self.colour =
                    swatch.on_hover_text(name).clicked().then_some(colour).or(self.colour);
            }
        });
        ui.add_space(4.0);
    }

    /// As a dialog of its own. Returns whether that stays open.
    pub fn show_alone(
        &mut self,
        ctx: &Context,
        state: &mut ClientState,
        settings: &mut Settings,
    ) -> bool {
        let is_entered = is_entered_in_field(ctx);
        let answer = ask(ctx, "How others see you", &["OK", "Cancel"], |ui| self.show(ui))
            .or(is_entered.then_some(0));
        (answer == Some(0)).then(|| self.apply(state, settings));
        answer.is_none()
    }
}

pub fn is_entered_in_field(ctx: &Context) -> bool {
    ctx.text_edit_focused() && ctx.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter))
}
