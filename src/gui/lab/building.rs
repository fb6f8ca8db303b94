//! Building a puzzle by hand: its sites, their texts, and the order of delivery.

use super::LabWindow;
use crate::gui::theme::client_colour;
use crate::gui::widgets::caption;
use crate::lab::diagram::Area;
use crate::lab::{Act, Lane, Playback, commands_between};
use crate::script::{SiteAction, Topology};
use crate::ttf::ClientId;
use egui::{
    Align2, Button, ComboBox, FontId, Id, Key, Rect, RichText, ScrollArea, TextEdit, Ui, pos2, vec2,
};

const MOST_WAITING: usize = 6;

/// A one-line field that shows `text`, until the user types in it. Returns the new text on Enter. `typed`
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
    let field = TextEdit::singleline(&mut shown).id(id).font(FontId::monospace(15.0));
    let field = ui.add(field.align(Align2::CENTER_CENTER).desired_width(ui.available_width()));
    let field = field.accessible_name(name).on_hover_text("Change the text, and press Enter");
    if field.has_focus() {
        *typed = Some((id, shown));
        return None;
    }
    (field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) && shown != text)
        .then_some(shown)
}

impl LabWindow {
    /// A field at the foot of each site's lane. `lanes` count from the left edge of `foot`.
    pub(super) fn show_lane_fields(
        &mut self,
        ui: &mut Ui,
        (index, pane): (usize, &Playback),
        foot: Rect,
        lanes: &[(Lane, Area)],
    ) {
        for &(lane, Area { centre: [x, _], size: [width, _] }) in lanes {
            let text =
                pane.text_at(lane, self.player.step()).filter(|text| !text.contains(['\n', '\r']));
            let (Some(site), Some(text)) = (lane, text) else { continue };
            let name = format!(
                "Text of {}{}",
                self.player.plan().name_of(lane).to_lowercase(),
                ["", ", compared"][index]
            );
            let place =
                Rect::from_center_size(pos2(foot.left() + x, foot.center().y), vec2(width, 24.0));
            let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(place));
            let colour = client_colour(site, ui.visuals().dark_mode);
            ui.visuals_mut().widgets.inactive.bg_stroke = (1.0, colour).into();
            if let Some(new) = text_field(ui, &name, &text, &mut self.views.typed) {
                self.change(ui.ctx(), move |player| {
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
        let chooser =
            ComboBox::from_id_salt("topology").selected_text(name(old)).show_ui(ui, |ui| {
                [Topology::Server, Topology::Peers]
                    .map(|it| ui.selectable_value(&mut topology, it, name(it)))
            });
        chooser.response.accessible_name("Topology");
        if topology != old {
            self.change(ctx, move |player| {
                player.rewrite(player.plan().with_topology(topology), 0)
            });
        }
        if ui.button("Add a site").clicked() {
            self.change(ctx, |player| {
                player.rewrite(player.plan().with_another_site(), player.step())
            });
        }
        let (start, changes) = (self.player.plan().text().to_owned(), self.player.changes());
        if self.player.step() == 0 && !start.contains(['\n', '\r']) {
            caption(ui, "Starts with");
            let field = ui.allocate_ui(vec2(90.0, 24.0), |ui| {
                text_field(ui, "Starting text", &start, &mut self.views.typed)
            });
            if let Some(text) = field.inner {
                self.change(ctx, move |player| player.rewrite(player.plan().with_text(text), 0));
            }
        }
        if changes > 0 && ui.button("Undo the change").clicked() {
            self.change(ctx, move |player| player.take_back(changes - 1));
        }
        if changes > 1 && ui.button("Undo all").clicked() {
            self.change(ctx, |player| player.take_back(0));
        }
        let waiting = self.player.waiting();
        if !waiting.is_empty() {
            caption(ui, "Deliver");
        }
        let (first, rest) = waiting.split_at(waiting.len().min(MOST_WAITING));
        first.iter().for_each(|delivery| self.show_delivery(ui, delivery));
        if !rest.is_empty() {
            ui.menu_button("More", |ui| {
                ScrollArea::vertical().show(ui, |ui| {
                    rest.iter().for_each(|delivery| self.show_delivery(ui, delivery))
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
            self.change(ui.ctx(), move |player| player.deliver(delivery));
        }
    }
}
