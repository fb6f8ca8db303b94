//! One pane for each set of functions: its verdict, its diagram, and the message that is explained.

use super::layout::within;
use super::message::Message;
use super::views::Tab;
use super::{LabWindow, paint};
use crate::lab::Playback;
use crate::lab::diagram::Scene;
use egui::{Id, Rect, Ui, Vec2, vec2};
use std::sync::Arc;

const INSET: Vec2 = vec2(10.0, 4.0);
/// The share of a pane's height in which a message is shown whole, and not one rule at a time.
const MESSAGE_SHARE: f32 = 0.3;
/// How many of a puzzle's messages are measured, to find one height that suits them all.
const MOST_MEASURED: usize = 40;
/// What a diagram keeps of its pane, even from a message: its heading and one box.
const LEAST_DIAGRAM: f32 = 76.0;
const NARROWEST_PANE: f32 = 380.0;

struct Pane {
    /// Its place in `LabWindow::shown`.
    index: usize,
    playback: Option<Arc<Playback>>,
    ui: Ui,
}

impl LabWindow {
    /// Shows the first `count` sets side by side or, if their diagrams would suffer, one of them.
    pub(super) fn show_panes(&mut self, ui: &mut Ui, count: usize) {
        let whole = ui.available_rect_before_wrap();
        let mut indices = 0..count;
        let mut hidden = None;
        if count > 1 && !self.suit_width(whole.width() / 2.0) {
            indices = self.views.pane..self.views.pane + 1;
            hidden = Some(1 - self.views.pane);
        }
        let mut column = whole.with_max_x(whole.left() + whole.width() / indices.len() as f32);
        let mut panes = Vec::new();
        for index in indices {
            let playback = self.playback(&self.shown[index]).ok();
            panes.push(Pane { index, playback, ui: within(ui, index, column) });
            column = column.translate(vec2(column.width(), 0.0));
        }
        let mut body = whole;
        for pane in &mut panes {
            let inside = pane.ui.max_rect().shrink2(INSET);
            let head = &mut pane.ui.new_child(egui::UiBuilder::new().max_rect(inside));
            self.show_verdict(head, pane.index, hidden);
            body.min.y = body.top().max(head.min_rect().bottom() + INSET.y);
        }
        body.max.y -= self.show_messages(&mut panes, body.height());
        self.show_diagrams(&mut panes, body);
        if panes.len() > 1 {
            ui.painter().vline(whole.center().x, whole.y_range(), ui.visuals().window_stroke);
        }
    }

    fn suit_width(&self, width: f32) -> bool {
        let mut playbacks = self.shown.iter().filter_map(|choice| self.playback(choice).ok());
        let inside = width - paint::MARGIN;
        width >= NARROWEST_PANE
            && playbacks.all(|pane| self.scene(&pane, [inside, 1.0]).suits_width(inside))
    }

    fn current_message(&self, ui: &Ui, playback: &Playback) -> Option<(usize, Message)> {
        let event = self.player.message(playback)?;
        Some((event, Message::new(ui.visuals(), &self.player, playback, event)?))
    }

    /// The height that the messages of `pane` need, in a pane whose diagram could have `room`.
    fn message_height(&self, pane: &Pane, room: f32) -> f32 {
        let Some(playback) = &pane.playback else { return 0.0 };
        let ui = &pane.ui;
        let mut messages = Vec::from_iter(self.current_message(ui, playback).map(|(_, it)| it));
        if self.views.tab == Tab::Diagram && !self.room.is_compact {
            // One height for every step keeps the diagram still.
            let events = 0..playback.events.len();
            let all =
                events.filter_map(|at| Message::new(ui.visuals(), &self.player, playback, at));
            messages.extend(all.take(MOST_MEASURED));
            messages.push(Message::invitation(ui.visuals()));
        }
        let width = ui.max_rect().width() - 2.0 * INSET.x;
        let most = (room * MESSAGE_SHARE).min(170.0);
        let heights = messages.iter().map(|it| it.height(ui, width, most) + 2.0 * INSET.y);
        heights.fold(0.0, f32::max)
    }

    /// Draws the messages at the foot of the panes, and returns the height that they take of `room`.
    fn show_messages(&self, panes: &mut [Pane], room: f32) -> f32 {
        let tab = self.views.tab;
        // In a short window, the tools for building take the place of a message that nobody asked for.
        let has_place = tab == Tab::Diagram && !(self.room.is_short && self.has_tools());
        let is_asked_for = tab.has_lanes() && self.player.has_pick();
        if !has_place && !is_asked_for {
            return 0.0;
        }
        let wanted = panes.iter().map(|pane| self.message_height(pane, room)).fold(0.0, f32::max);
        let height = wanted.min(room - LEAST_DIAGRAM).max(wanted.min(48.0));
        if height == 0.0 {
            return 0.0;
        }
        for Pane { index, playback, ui } in panes {
            let Some(playback) = playback else { continue };
            let strip = ui.max_rect().with_min_y(ui.max_rect().bottom() - height);
            ui.painter().rect_filled(strip, 0, ui.visuals().faint_bg_color);
            let invitation = || (0, Message::invitation(ui.visuals()));
            let (event, message) = self.current_message(ui, playback).unwrap_or_else(invitation);
            let id = Id::unique(("message", self.views.opened, playback.set.name(), event));
            message.show(&mut within(ui, ("message", *index), strip.shrink2(INSET)), id);
        }
        height
    }

    /// Draws each pane's diagram between the top and the bottom of `body`, with the fields for building
    /// below it.
    fn show_diagrams(&mut self, panes: &mut [Pane], body: Rect) {
        let playbacks: Vec<_> = panes.iter().filter_map(|pane| pane.playback.clone()).collect();
        let width = body.width() / panes.len() as f32;
        let draw =
            |room| playbacks.iter().map(|playback| self.scene(playback, room)).collect::<Vec<_>>();
        let mut fields = 0.0;
        if self.views.tab.has_lanes() && self.has_tools() {
            for (playback, scene) in playbacks.iter().zip(draw([width - paint::MARGIN, 1.0])) {
                fields = self.lane_fields_height(&panes[0].ui, playback, &scene.lanes).max(fields);
            }
        }
        if fields > body.height() {
            fields = 0.0;
        }
        let bottom = (body.bottom() - fields).max(body.top());
        let scenes = Scene::fit([width - paint::MARGIN, bottom - body.top() - paint::MARGIN], draw);
        let mut scenes = scenes.into_iter();
        for Pane { index, playback, ui } in panes {
            let Some(playback) = playback else { continue };
            let Some(scene) = scenes.next() else { continue };
            let place = Rect::from_x_y_ranges(ui.max_rect().x_range(), body.top()..=bottom);
            let diagram = &mut within(ui, ("diagram", self.views.tab), place);
            let shown = paint::show(diagram, &scene, (self.views.opened, self.player.step()));
            if fields > 0.0 {
                let top = bottom.min(place.top() + scene.size[1]);
                let foot = Rect::from_x_y_ranges(place.x_range(), top..=top + fields);
                let foot = foot.translate(vec2(-shown.scrolled, 0.0));
                self.show_lane_fields(ui, (*index, playback), foot, &scene.lanes);
            }
            if let Some(event) = shown.clicked {
                self.click_event(ui.ctx(), playback, event);
            }
        }
    }

    /// Explains a message that has arrived, or delivers one that has not.
    fn click_event(&mut self, ctx: &egui::Context, playback: &Playback, index: usize) {
        let event = &playback.events[index];
        if event.step <= self.player.step() {
            self.player.pick(event);
            ctx.request_repaint();
        } else {
            let delivery = self.player.plan().delivery(event.lane, event.author);
            self.change_by_hand(ctx, move |player| player.deliver(delivery));
        }
    }
}
