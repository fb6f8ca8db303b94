//! The tabs, and under them one pane for each set of functions.

use super::{LabWindow, message, paint};
use crate::gui::theme::client_colour;
use crate::gui::widgets::{bar, caption};
use crate::lab::diagram::{self, Point, Scene, ink_of};
use crate::lab::{Delivery, FunctionSet, Lane, Playback};
use crate::ttf::{ClientId, ViewPos};
use egui::{
    Align, Button, ComboBox, Frame, Label, Layout, Margin, Panel, RichText, ScrollArea, Ui,
    UiBuilder, Vec2,
};

/// The room that an exported diagram is laid out in.
const SLIDE: Point = [620.0, 560.0];
const MOST_WAITING: usize = 12;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Debug)]
enum Tab {
    #[default]
    Diagram,
    StateSpace,
    Storage,
    Script,
}

#[derive(Default)]
pub struct Views {
    tab: Tab,
    /// The site whose state space or storage is shown. `None` until its user chooses one.
    site: Option<Lane>,
    position: Option<ViewPos>,
    /// The tab and step for which the panes last scrolled to their focus.
    followed: Option<(Tab, usize)>,
}

impl Views {
    pub fn start_over(&mut self) {
        *self = Self { tab: self.tab, ..Self::default() };
    }
}

pub fn choose_set(ui: &mut Ui, name: &str, set: &mut FunctionSet) {
    let chooser = ComboBox::from_id_salt(name)
        .selected_text(RichText::new(set.name()).monospace())
        .width(116.0);
    let chooser = chooser.height(400.0).show_ui(ui, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for other in FunctionSet::ALL {
            let text = (
                RichText::new(format!("{other:8}")).monospace(),
                RichText::new(other.summary()).weak(),
            );
            ui.selectable_value(set, other, text);
        }
    });
    chooser.response.accessible_name(name);
}

impl LabWindow {
    /// The site to show, and all the sites that this tab can show.
    fn site(&self) -> (Lane, Vec<Lane>) {
        let mut lanes = self.player.plan().lanes();
        lanes.retain(|lane| lane.is_some() || self.views.tab == Tab::Storage);
        let busiest = (self.views.tab == Tab::StateSpace).then(|| self.player.busiest_client());
        let wanted = [self.views.site, busiest, Some(Some(ClientId(1)))].into_iter().flatten();
        (wanted.into_iter().find(|lane| lanes.contains(lane)).flatten(), lanes)
    }

    fn scene(&self, pane: &Playback, room: Point) -> Scene {
        let (plan, step, (site, _)) = (self.player.plan(), self.player.step(), self.site());
        match self.views.tab {
            Tab::Diagram | Tab::Script => {
                diagram::space_time(plan, pane, step, self.player.message(pane), room)
            }
            Tab::StateSpace => {
                diagram::state_space(plan, pane, step, site.unwrap_or(ClientId(1)), room)
            }
            Tab::Storage => diagram::storage_models(
                plan,
                pane,
                step,
                site,
                self.views.position.unwrap_or(ViewPos(2)),
                room,
            ),
        }
    }

    /// The open tab's diagrams, as one picture to export.
    pub(super) fn figure(&self) -> Scene {
        let panes = self.player.panes().iter().map(|pane| (Some(&**pane), self.scene(pane, SLIDE)));
        match self.views.tab {
            Tab::Storage => {
                diagram::figure(self.title(), vec![(None, self.scene(self.player.ttf(), SLIDE))])
            }
            _ => diagram::figure(self.title(), panes.collect()),
        }
    }

    pub(super) fn show_views(&mut self, ui: &mut Ui) {
        Panel::top("tabs")
            .frame(bar(ui))
            .show(ui, |ui| ui.horizontal_wrapped(|ui| self.show_tabs(ui)));
        if !self.player.plan().has_server() {
            Panel::bottom("waiting")
                .frame(bar(ui))
                .show(ui, |ui| ui.horizontal_wrapped(|ui| self.show_waiting(ui)));
        }
        let now = Some((self.views.tab, self.player.step()));
        let follow = std::mem::replace(&mut self.views.followed, now) != now;
        match self.views.tab {
            Tab::Diagram | Tab::StateSpace => self.show_panes(ui, follow),
            Tab::Storage => {
                if let Some(at) = self.show_scene(ui, self.player.ttf(), follow) {
                    self.views.position = Some(ViewPos(at as u32));
                    ui.ctx().request_repaint();
                }
            }
            Tab::Script => self.show_script(ui),
        }
    }

    fn show_tabs(&mut self, ui: &mut Ui) {
        let tabs = [
            (Tab::Diagram, "Diagram"),
            (Tab::StateSpace, "State space"),
            (Tab::Storage, "Storage"),
            (Tab::Script, "Script"),
        ];
        tabs.into_iter()
            .for_each(|(tab, name)| _ = ui.selectable_value(&mut self.views.tab, tab, name));
        let hint = match self.views.tab {
            Tab::Diagram => {
                "Time runs down. Shaded characters are tombstones; ttf positions count them."
            }
            Tab::StateSpace => "Its own edits lead left, the others' right.",
            Tab::Storage => "Under ttf. Click a character of the view.",
            Tab::Script => "Save it, change it, and open it again.",
        };
        ui.separator();
        if matches!(self.views.tab, Tab::StateSpace | Tab::Storage) {
            let ((site, lanes), plan) = (self.site(), self.player.plan());
            let chooser = ComboBox::from_id_salt("site").selected_text(plan.name_of(site)).show_ui(
                ui,
                |ui| {
                    for lane in lanes {
                        if ui.selectable_label(lane == site, plan.name_of(lane)).clicked() {
                            self.views.site = Some(lane);
                        }
                    }
                },
            );
            chooser.response.accessible_name("Site on show");
        }
        if ui.max_rect().width() > 960.0 {
            ui.label(RichText::new(hint).size(14.0).weak());
        }
        if matches!(self.views.tab, Tab::Diagram | Tab::StateSpace) {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| self.show_compare(ui));
        }
    }

    fn show_compare(&mut self, ui: &mut Ui) {
        let mut sets = self.player.sets();
        if ui.checkbox(&mut (sets.len() == 2), "Side by side").changed() {
            match sets[..] {
                [FunctionSet::Ttf] => sets.insert(0, FunctionSet::Ressel),
                [_] => sets.push(FunctionSet::Ttf),
                _ => sets.truncate(1),
            }
            let shown = self.player.show_sets(&sets);
            self.report(shown);
        }
    }

    fn show_waiting(&mut self, ui: &mut Ui) {
        caption(ui, "Deliver next");
        let waiting = self.player.waiting();
        if waiting.is_empty() {
            ui.label(RichText::new("No message is waiting.").size(14.0).weak());
        }
        let (first, rest) = waiting.split_at(waiting.len().min(MOST_WAITING));
        first.iter().for_each(|&delivery| self.show_delivery(ui, delivery));
        if !rest.is_empty() {
            ui.menu_button("More", |ui| {
                ScrollArea::vertical().show(ui, |ui| {
                    rest.iter().for_each(|&delivery| self.show_delivery(ui, delivery))
                });
            });
        }
        if self.player.is_reordered() && ui.button("Restore the script's order").clicked() {
            let restored = self.player.restore_order();
            self.report(restored);
        }
    }

    fn show_delivery(&mut self, ui: &mut Ui, delivery @ Delivery { to, from }: Delivery) {
        let text = RichText::new(format!("From {from} to {to}"))
            .color(client_colour(from, ui.visuals().dark_mode));
        if ui.add(Button::new(text).fill(ui.visuals().extreme_bg_color)).clicked() {
            let delivered = self.player.deliver(delivery);
            self.next_step_at = None;
            self.report(delivered);
        }
    }

    fn show_panes(&mut self, ui: &mut Ui, follow: bool) {
        let (panes, whole) = (self.player.panes().to_vec(), ui.available_rect_before_wrap());
        let mut sets = self.player.sets();
        let width = whole.width() / panes.len() as f32;
        for (index, pane) in panes.iter().enumerate() {
            let rect = egui::Rect::from_min_size(
                whole.min + Vec2::X * width * index as f32,
                [width, whole.height()].into(),
            );
            let ui = &mut ui.new_child(UiBuilder::new().id_salt(index).max_rect(rect));
            ui.shrink_clip_rect(rect);
            let inset = Frame::new().inner_margin(Margin::symmetric(10, 5));
            let verdict = Panel::top(ui.scope_id().with("verdict"))
                .frame(inset)
                .show_separator_line(false)
                .exact_size(if width < 460.0 { 86.0 } else { 72.0 });
            verdict.show(ui, |ui| {
                show_verdict(
                    ui,
                    ["Functions", "Functions to compare"][index],
                    pane,
                    &mut sets[index],
                )
            });
            if self.views.tab == Tab::Diagram && whole.height() > 260.0 {
                let panel = Panel::bottom(ui.scope_id().with("message"))
                    .frame(inset.fill(ui.visuals().faint_bg_color));
                panel.resizable(false).exact_size((whole.height() * 0.2).clamp(70.0, 170.0)).show(
                    ui,
                    |ui| {
                        ScrollArea::vertical()
                            .auto_shrink(false)
                            .show(ui, |ui| message::show(ui, &self.player, pane));
                    },
                );
            }
            if let Some(event) = self.show_scene(ui, pane, follow) {
                self.player.pick(&pane.events[event]);
                ui.ctx().request_repaint();
            }
            if index > 0 {
                ui.painter().vline(rect.left() + 0.5, rect.y_range(), ui.visuals().window_stroke);
            }
        }
        if sets != self.player.sets() {
            let shown = self.player.show_sets(&sets);
            self.report(shown);
        }
    }

    fn show_scene(&self, ui: &mut Ui, pane: &Playback, follow: bool) -> Option<usize> {
        let scene = self.scene(pane, (ui.available_size() - Vec2::splat(2.0)).into());
        let area = ScrollArea::both().id_salt(self.views.tab).auto_shrink(false);
        area.show(ui, |ui| paint::show(ui, &scene, follow)).inner
    }

    fn show_script(&self, ui: &mut Ui) {
        let source = self.player.plan().script.to_string();
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            Frame::new().inner_margin(12).show(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 3.0;
                for line in source.lines() {
                    let text = RichText::new(line).monospace().size(14.5);
                    ui.add(
                        Label::new(if line.starts_with("note") { text.weak() } else { text })
                            .wrap(),
                    );
                }
            });
        });
    }
}

fn show_verdict(ui: &mut Ui, name: &str, pane: &Playback, set: &mut FunctionSet) {
    ui.spacing_mut().item_spacing.y = 2.0;
    let size = if ui.available_width() < 380.0 { 15.0 } else { 19.0 };
    ui.horizontal(|ui| {
        choose_set(ui, name, set);
        let colour = paint::colour(ink_of(pane.verdict), ui.visuals());
        ui.add(
            Label::new(RichText::new(pane.verdict.headline()).size(size).color(colour)).truncate(),
        );
    });
    ScrollArea::vertical()
        .min_scrolled_height(20.0)
        .show(ui, |ui| ui.label(RichText::new(&pane.detail).size(14.5)));
}
