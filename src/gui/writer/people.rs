//! Who is here and in which file, and going where they are.

use crate::files::NodeId;
use crate::gui::editor::{EditorView, Request};
use crate::gui::theme::person_colour;
use crate::gui::widgets::{Status, caption, initial, list_row, note_size, strip};
use crate::protocol::ClientState;
use crate::sync::{Client, Selection};
use crate::text::Anchor;
use crate::ttf::ClientId;
use egui::{
    Align2, Button, FontId, Label, Response, RichText, Role, ScrollArea, Sense, Sides, Ui,
    WidgetInfo, vec2,
};

const ROW: f32 = 42.0;

#[derive(Clone, Copy)]
pub enum Click {
    Own,
    Jump(ClientId),
    /// Starts to follow this person, or stops.
    Follow(ClientId),
}

/// The view goes where one person's caret goes. The user's own caret stays.
#[derive(Default)]
pub struct Following {
    person: Option<ClientId>,
    /// Where their caret was when the view last went to it.
    shown: Option<(NodeId, Anchor)>,
}

/// Without a host, nobody knows who is still there.
fn present(state: &ClientState) -> Vec<ClientId> {
    state.client.others().map(|(id, _)| id).filter(|_| state.link.is_connected()).collect()
}

fn caret_of(client: &Client, person: ClientId) -> Option<Selection> {
    client.people().get(&person)?.caret
}

impl Following {
    pub fn toggle(&mut self, person: ClientId) {
        *self = Self { person: Some(person).filter(|_| self.person != Some(person)), shown: None };
    }

    pub fn stop(&mut self) {
        *self = Self::default();
    }

    /// Puts the user's caret at that of `person`. Returns whether they have one.
    pub fn jump(&mut self, person: ClientId, client: &mut Client, editor: &mut EditorView) -> bool {
        self.stop();
        editor.perform(Request::Focus);
        caret_of(client, person)
            .map(|caret| editor.editor.go_to(client, caret.file, [caret.head; 2]))
            .is_some()
    }

    /// It ends when the person leaves, or the user opens another file.
    pub fn advance(&mut self, state: &mut ClientState, editor: &mut EditorView) {
        let Some(person) = self.person else { return };
        if !present(state).contains(&person)
            || self.shown.is_some_and(|(file, _)| file != state.client.open_file())
        {
            return self.stop();
        }
        let Some(Selection { file, head, .. }) = caret_of(&state.client, person) else { return };
        if self.shown != Some((file, head)) && state.client.open(file).is_ok() {
            self.shown = Some((file, head));
            editor.reveal(head);
        }
    }

    pub fn show(&mut self, ui: &mut Ui, client: &Client) {
        let Some(person) = self.person else { return };
        let text = format!("Following {}, until you type.", client.name_of(person));
        strip(ui, "following", &Status::info(text), &["Stop following"]).inspect(|_| self.stop());
    }
}

/// A person's initial, on a disc of their colour.
pub fn badge(ui: &mut Ui, client: &Client, person: ClientId, size: f32, sense: Sense) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(size, size), sense);
    ui.painter().circle_filled(
        rect.center(),
        size / 2.0,
        person_colour(client, person, ui.visuals().dark_mode),
    );
    let (letter, paper) = (initial(&client.name_of(person)), ui.visuals().extreme_bg_color);
    ui.painter().text(
        rect.center(),
        Align2::CENTER_CENTER,
        letter,
        FontId::proportional((size * 0.52).max(11.0)),
        paper,
    );
    response
}

/// The first `most` of the others, from right to left.
pub fn show_badges(ui: &mut Ui, state: &ClientState, most: usize) -> Option<Click> {
    let (present, mut click) = (present(state), None);
    if present.len() > most {
        ui.weak(format!("+{}", present.len() - most));
    }
    for &person in present.iter().take(most) {
        let (badge, name) = (
            badge(ui, &state.client, person, 22.0, Sense::click()),
            format!("Go to {}", state.client.name_of(person)),
        );
        badge.widget_info(|| WidgetInfo::labeled(Role::Button, true, &name));
        click = click.or(badge.on_hover_text(name).clicked().then_some(Click::Jump(person)));
    }
    click
}

pub fn show_list(ui: &mut Ui, state: &ClientState, following: &Following) -> Option<Click> {
    let (client, mut click) = (&state.client, None);
    let people: Vec<_> = [client.id()].into_iter().chain(present(state)).collect();
    caption(ui, "People");
    let area = ScrollArea::vertical()
        .id_salt("people")
        .max_height(ui.available_height() * 0.4)
        .min_scrolled_height(ROW);
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        area.show_rows(ui, ROW, people.len(), |ui, rows| {
            people[rows].iter().for_each(|&person| {
                click = click.or(show_row(ui, client, person, following.person == Some(person)))
            });
        });
    });
    click
}

fn show_row(ui: &mut Ui, client: &Client, person: ClientId, is_followed: bool) -> Option<Click> {
    let (is_own, name) = (person == client.id(), client.name_of(person));
    let file = if is_own {
        client.document().map(|_| client.open_file())
    } else {
        caret_of(client, person).map(|it| it.file)
    };
    let place =
        file.map_or("no caret".into(), |file| client.workspace().tree.path(file)[1..].to_owned());
    let who = |ui: &mut Ui| {
        badge(ui, client, person, 26.0, Sense::hover());
        ui.vertical(|ui| {
            ui.add(
                Label::new(if is_own { format!("{name} (you)") } else { name.clone() }).truncate(),
            );
            ui.add(Label::new(RichText::new(&place).size(note_size(ui) - 1.0).weak()).truncate());
        });
    };
    let button = |ui: &mut Ui| {
        if !is_own && file.is_none() {
            return false;
        }
        let (text, label) = if is_own {
            ("Change", "Change your name".into())
        } else {
            ("Follow", format!("Follow {name}"))
        };
        ui.add(Button::selectable(is_followed, RichText::new(text).size(note_size(ui))))
            .accessible_name(label)
            .clicked()
    };
    let row = list_row(ui, (&format!("{name} in {place}"), false), ROW, |ui| {
        Sides::new().height(ROW - 8.0).shrink_left().truncate().show(ui, who, button).1
    });
    match (row.inner, row.response.clicked()) {
        (false, false) => None,
        _ if is_own => Some(Click::Own),
        (true, _) => Some(Click::Follow(person)),
        (false, true) => Some(Click::Jump(person)),
    }
}
