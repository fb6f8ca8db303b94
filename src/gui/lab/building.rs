//! Building a puzzle by hand: its sites, their texts, and the order of delivery.

use super::LabWindow;
use super::layout::{height_of, width_of};
use super::menus::{chooser, menu};
use crate::gui::theme::client_colour;
use crate::gui::widgets::caption;
use crate::lab::diagram::Area;
use crate::lab::{Act, Lane, Playback, commands_between};
use crate::script::{SiteAction, Topology};
use crate::ttf::ClientId;
use egui::{
    Align, Button, ComboBox, FontId, Id, Key, Layout, Margin, Modifiers, Rect, RichText,
    ScrollArea, TextEdit, Ui, pos2, vec2,
};

/// How many deliveries get a button of their own. A compact window has room for half as many.
const MOST_WAITING: usize = 6;
const FIELD_TYPE: f32 = 14.0;
/// The room that a field's frame takes around its text.
const FIELD_FRAME: f32 = 10.0;
/// The width of the caption before the starting text.
const STARTS_WITH: f32 = 96.0;

fn field_text(text: &str) -> RichText {
    RichText::new(text).font(FontId::monospace(FIELD_TYPE))
}

/// A field that shows `text`, wrapped, until the user types in it. Returns the new text on Enter. `typed`
/// holds what is being typed, in whichever field.
fn text_field(
    ui: &mut Ui,
    name: &str,
    text: &str,
    typed: &mut Option<(Id, String)>,
) -> Option<String> {
    let id = Id::unique(name);
    let mut shown =
        typed.take_if(|(owner, _)| *owner == id).map_or(text.into(), |(_, typed)| typed);
    let field = TextEdit::multiline(&mut shown).id(id).font(FontId::monospace(FIELD_TYPE));
    let field = field.desired_rows(1).return_key(None).margin(Margin::symmetric(4, 3));
    let field = ui.add(field.desired_width(ui.available_width()));
    // It wraps, but holds one line.
    ui.ctx().accesskit_node_builder(id, |node| node.set_role(egui::Role::TextInput));
    let field = field.accessible_name(name).on_hover_text("Change the text, and press Enter");
    if !field.has_focus() {
        return None;
    }
    if ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter)) {
        field.surrender_focus();
        return (shown != text).then_some(shown);
    }
    if field.changed() {
        ui.ctx().request_repaint();
    }
    *typed = Some((id, shown));
    None
}

impl LabWindow {
    /// The text to offer for editing at the foot of a lane. The server has none, nor has a long text.
    fn editable_text(&self, pane: &Playback, lane: Lane) -> Option<(ClientId, String)> {
        let text = pane.text_at(lane, self.player.step())?;
        (!text.contains(['\n', '\r'])).then_some((lane?, text))
    }

    /// The height of the strip that holds the fields of `lanes`.
    pub(super) fn lane_fields_height(
        &self,
        ui: &Ui,
        pane: &Playback,
        lanes: &[(Lane, Area)],
    ) -> f32 {
        let mut tallest: f32 = 0.0;
        for (lane, area) in lanes {
            let Some((_, text)) = self.editable_text(pane, *lane) else { continue };
            let typed = self.views.typed.as_ref().map_or("", |(_, typed)| typed);
            for text in [&text, typed] {
                let height = height_of(ui, field_text(text), area.size[0] - FIELD_FRAME);
                tallest = tallest.max(ui.spacing().interact_size.y.max(height + FIELD_FRAME) + 6.0);
            }
        }
        tallest
    }

    /// A field at the foot of each site's lane. `lanes` count from the left edge of `foot`.
    pub(super) fn show_lane_fields(
        &mut self,
        ui: &mut Ui,
        (index, pane): (usize, &Playback),
        foot: Rect,
        lanes: &[(Lane, Area)],
    ) {
        for &(lane, Area { centre: [x, _], size: [width, _] }) in lanes {
            let Some((site, text)) = self.editable_text(pane, lane) else { continue };
            let name = format!(
                "Text of {}{}",
                self.player.plan().name_of(lane).to_lowercase(),
                ["", ", compared"][index]
            );
            let place = Rect::from_center_size(
                pos2(foot.left() + x, foot.center().y),
                vec2(width, foot.height() - 6.0),
            );
            // A lane that is partly scrolled out of view gets its field once it is all there.
            if !ui.clip_rect().x_range().contains(place.left())
                || place.right() > ui.clip_rect().right()
            {
                continue;
            }
            let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(place));
            let colour = client_colour(site, ui.visuals().dark_mode);
            ui.visuals_mut().widgets.inactive.bg_stroke = (1.0, colour).into();
            if let Some(new) = text_field(ui, &name, &text, &mut self.views.typed) {
                self.change_by_hand(ui.ctx(), move |player| {
                    player.edit(site, commands_between(&text, &new))
                });
            }
        }
    }

    pub(super) fn show_building(&mut self, ui: &mut Ui) {
        let ctx = &ui.ctx().clone();
        let old = self.player.plan().script.topology;
        let (mut topology, name) =
            (old, |it| if it == Topology::Server { "With a server" } else { "Between peers" });
        let button = ComboBox::from_id_salt("topology").selected_text(name(old));
        chooser(ui, "Topology", button, |ui| {
            for choice in [Topology::Server, Topology::Peers] {
                ui.selectable_value(&mut topology, choice, name(choice));
            }
        });
        if topology != old {
            self.change_by_hand(ctx, move |player| {
                player.rewrite(player.plan().with_topology(topology), 0)
            });
        }
        if ui.button("Add a site").clicked() {
            self.change_by_hand(ctx, |player| {
                player.rewrite(player.plan().with_another_site(), player.step())
            });
        }
        let (start, changes) = (self.player.plan().text().to_owned(), self.player.changes());
        if self.player.step() == 0 && !start.contains(['\n', '\r']) {
            let width =
                width_of(ui, field_text(&start)).max(70.0) + 2.0 * FIELD_FRAME + STARTS_WITH;
            let size = vec2(width.min(ui.max_rect().width()), ui.spacing().interact_size.y);
            // The caption and its field move to the next line together.
            let field =
                ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
                    caption(ui, "Starts with");
                    text_field(ui, "Starting text", &start, &mut self.views.typed)
                });
            if let Some(text) = field.inner {
                self.change_by_hand(ctx, move |player| {
                    player.rewrite(player.plan().with_text(text), 0)
                });
            }
        }
        if changes > 0 && ui.button("Undo the change").clicked() {
            self.change_by_hand(ctx, move |player| player.take_back(changes - 1));
        }
        if changes > 1 && ui.button("Undo all").clicked() {
            self.change_by_hand(ctx, |player| player.take_back(0));
        }
        let waiting = self.player.waiting();
        if !waiting.is_empty() {
            caption(ui, "Deliver");
        }
        let most = if self.room.is_compact { MOST_WAITING / 2 } else { MOST_WAITING };
        let (first, rest) = waiting.split_at(waiting.len().min(most));
        for delivery in first {
            self.show_delivery(ui, delivery);
        }
        if !rest.is_empty() {
            menu(ui, "Others", |ui| {
                ScrollArea::vertical().show(ui, |ui| {
                    for delivery in rest {
                        self.show_delivery(ui, delivery);
                    }
                });
            });
        }
    }

    fn show_delivery(&mut self, ui: &mut Ui, delivery @ (site, action): &Act) {
        let (text, sender): (_, &ClientId) = match action {
            SiteAction::Receive(from) => (format!("{from} to {site}"), from),
            SiteAction::Commit => (format!("{site} to server"), site),
            _ => (format!("Server to {site}"), site),
        };
        let text = RichText::new(text).color(client_colour(*sender, ui.visuals().dark_mode));
        if ui.add(Button::new(text).fill(ui.visuals().extreme_bg_color)).clicked() {
            let delivery = delivery.clone();
            self.change_by_hand(ui.ctx(), move |player| player.deliver(delivery));
        }
    }
}
