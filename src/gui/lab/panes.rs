//! One pane for each set of functions: its verdict, its diagram, and the message that is explained.

use super::views::Tab;
use super::{LabWindow, message, paint};
use crate::lab::diagram::{Scene, ink_of};
use crate::lab::{FunctionSet, Playback, Verdict};
use crate::ttf::excerpt;
use egui::{
    ComboBox, Frame, Label, Margin, Panel, Rect, RichText, ScrollArea, Ui, UiBuilder, Vec2,
};

/// The least that a diagram shrinks to, against its size at no zoom, before it scrolls.
const LEAST_SCALE: f32 = 0.6;
const FIELDS_HEIGHT: f32 = 32.0;

pub fn choose_set(ui: &mut Ui, name: &str, set: &mut FunctionSet, all: Vec<FunctionSet>) {
    let chooser = ComboBox::from_id_salt(name)
        .selected_text(RichText::new(excerpt(&set.name(), 0..11).to_string()).monospace())
        .width(104.0);
    let chooser = chooser.height(400.0).show_ui(ui, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for other in all {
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
    /// Shows the first `count` panes side by side.
    pub(super) fn show_panes(&mut self, ui: &mut Ui, count: usize, follow: bool) {
        let (panes, whole) =
            (self.player.panes()[..count].to_vec(), ui.available_rect_before_wrap());
        let (mut sets, width) = (self.player.sets(), whole.width() / count as f32);
        // The reason for a verdict has lines of its own if there is room, or if it is an error.
        let has_details =
            whole.height() > 300.0 || panes.iter().any(|pane| pane.verdict == Verdict::Stopped);
        let has_message = (self.views.tab == Tab::Diagram && whole.height() > 420.0)
            || (self.views.tab.has_lanes() && self.player.has_pick());
        for (index, pane) in panes.iter().enumerate() {
            let rect = Rect::from_min_size(
                whole.min + Vec2::X * width * index as f32,
                [width, whole.height()].into(),
            );
            let ui = &mut ui.new_child(UiBuilder::new().id_salt(index).max_rect(rect));
            ui.shrink_clip_rect(rect);
            let inset = Frame::new().inner_margin(Margin::symmetric(10, 5));
            let verdict =
                Panel::top(ui.scope_id().with("verdict")).frame(inset).show_separator_line(false);
            verdict.exact_size(if has_details { 72.0 } else { 34.0 }).show(ui, |ui| {
                self.show_verdict(
                    ui,
                    ["Functions shown", "Functions to compare"][index],
                    pane,
                    &mut sets[index],
                    has_details,
                )
            });
            if has_message {
                let panel = Panel::bottom(ui.scope_id().with("message"))
                    .frame(inset.fill(ui.visuals().faint_bg_color));
                panel.resizable(false).exact_size((whole.height() * 0.18).clamp(70.0, 170.0)).show(
                    ui,
                    |ui| {
                        ScrollArea::vertical()
                            .auto_shrink(false)
                            .show(ui, |ui| message::show(ui, &self.player, pane));
                    },
                );
            }
            self.show_diagram(ui, (index, pane), follow);
            if index > 0 {
                ui.painter().vline(rect.left() + 0.5, rect.y_range(), ui.visuals().window_stroke);
            }
        }
        if sets != self.player.sets() {
            self.show_sets(ui.ctx(), sets);
        }
    }

    fn show_diagram(&mut self, ui: &mut Ui, (index, pane): (usize, &Playback), follow: bool) {
        let has_fields = self.views.tab.has_lanes() && self.has_tools();
        let mut room = ui.available_rect_before_wrap();
        room.max.y = room.top().max(room.bottom() - if has_fields { FIELDS_HEIGHT } else { 0.0 });
        let (scene, scrolled, clicked) =
            self.show_scene(&mut ui.new_child(UiBuilder::new().max_rect(room)), pane, follow);
        let top = room.bottom().min(room.top() + scene.size[1]);
        let foot = Rect::from_x_y_ranges(room.x_range(), top..=top + FIELDS_HEIGHT);
        if has_fields {
            self.show_lane_fields(
                ui,
                (index, pane),
                foot.translate(-scrolled * Vec2::X),
                &scene.lanes,
            );
        }
        let Some(event) = clicked.map(|event| &pane.events[event]) else { return };
        if event.step <= self.player.step() {
            self.player.pick(event);
            ui.ctx().request_repaint();
        } else {
            let delivery = self.player.plan().delivery(event.lane, event.author);
            self.change(ui.ctx(), move |player| player.deliver(delivery));
        }
    }

    /// Returns the scene, how far it is scrolled sideways, and the hotspot that was clicked.
    pub(super) fn show_scene(
        &self,
        ui: &mut Ui,
        pane: &Playback,
        follow: bool,
    ) -> (Scene, f32, Option<usize>) {
        let room = (ui.available_size() - Vec2::splat(2.0)).into();
        let scene =
            Scene::fit(room, LEAST_SCALE / ui.ctx().zoom_factor(), |room| self.scene(pane, room));
        let area =
            ScrollArea::both().id_salt(self.views.tab).auto_shrink(false).min_scrolled_height(0.0);
        let shown = area.show(ui, |ui| paint::show(ui, &scene, follow));
        (scene, shown.state.clamped_offset().x, shown.inner)
    }

    fn show_verdict(
        &self,
        ui: &mut Ui,
        name: &str,
        pane: &Playback,
        set: &mut FunctionSet,
        has_details: bool,
    ) {
        ui.spacing_mut().item_spacing.y = 2.0;
        let width = ui.available_width();
        let size = if width < 380.0 { 13.5 } else { 19.0 };
        let verdict = pane.verdict_at(self.player.plan(), self.player.step());
        ui.horizontal(|ui| {
            choose_set(ui, name, set, self.own.all_sets());
            let text = match verdict {
                Some(verdict) => {
                    RichText::new(if width < 280.0 { verdict.word() } else { verdict.headline() })
                        .color(paint::colour(ink_of(verdict), ui.visuals()))
                }
                None => RichText::new("How will it end?").weak(),
            };
            let headline = ui.add(Label::new(text.size(size)).truncate());
            if verdict.is_some() && !has_details {
                headline.on_hover_text(&pane.detail);
            }
        });
        if verdict.is_some() && has_details {
            let detail = RichText::new(&pane.detail).size(size.min(14.5));
            ScrollArea::vertical().min_scrolled_height(20.0).show(ui, |ui| ui.label(detail));
        }
    }
}
