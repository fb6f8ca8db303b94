//! What both views share: the page as a widget, the mouse, and scrolling.

use super::Look;
use super::highlight::Highlighter;
use super::metrics::Metrics;
use super::paint::Scene;
use super::palette::Palette;
use super::scrollbar::{Scrollbar, SidewaysBar};
use crate::editor::{Layout, Pane, Screen, Unit};
use crate::text::{Anchor, Document, Side};
use crate::ttf::ClientId;
use egui::{
    CursorIcon, Event, EventFilter, Id, PointerButton, Pos2, Rect, Response, Role, Sense, Ui,
};

/// The most seconds, and points, between the presses of a double click.
const DOUBLE_CLICK: (f64, f32) = (0.4, 5.0);
/// A longer selection is not offered for pasting by middle click.
const OFFERED_CHARS: u32 = 1 << 16;

#[derive(Default)]
pub struct Surface {
    /// How many points of the first row are scrolled out of view.
    offset: f32,
    /// The part of a column that the wheel has scrolled sideways.
    sideways: f32,
    /// The latest press: when, where, and how many came right before it.
    press: (f64, Pos2, u8),
    drag: Option<Drag>,
    grip: Option<(f32, f32)>,
    /// The selection that a middle click elsewhere would paste.
    offered: (Anchor, Anchor),
    highlighter: Highlighter,
}

/// A selection that the mouse is making.
#[derive(Clone, Copy)]
struct Drag {
    /// After a double or triple click: the unit, and the ends of the one that was clicked.
    by: Option<(Unit, Anchor, Anchor)>,
    latest: Pos2,
}

/// A frame's rows, ready to be drawn.
pub struct Sheet {
    pub screen: Screen,
    pub metrics: Metrics,
    scrollbar: Option<Scrollbar>,
    sideways_bar: Option<SidewaysBar>,
}

/// Takes all the space that is left, as one focusable widget.
pub fn claim(ui: &mut Ui, id: Id, keeps_tab: bool) -> Response {
    let area = ui.available_rect_before_wrap();
    ui.advance_cursor_after_rect(area);
    let response = ui.interact(area, id, Sense::click_and_drag()).on_hover_cursor(CursorIcon::Text);
    if response.interact_pointer_pos().is_some() || response.clicked() {
        focus(&response);
    }
    let filter = EventFilter {
        tab: keeps_tab,
        horizontal_arrows: true,
        vertical_arrows: true,
        escape: true,
    };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(id, filter));
    response
}

/// egui lets a widget keep Tab and the arrows only from its second frame with the focus.
pub fn focus(page: &Response) {
    if !page.ctx.memory(|memory| memory.has_focus(page.id)) {
        page.request_focus();
        page.ctx.request_repaint();
    }
}

impl Surface {
    fn metrics(&self, ui: &Ui, area: Rect, document: &Document, look: Look) -> Metrics {
        let mut metrics = Metrics::new(ui, area, document, look);
        metrics.origin.y -= self.offset.round();
        metrics
    }

    /// Lets the mouse select and scroll.
    pub fn point(
        &mut self,
        ui: &Ui,
        page: &Response,
        document: &Document,
        look: Look,
        pane: &mut Pane,
    ) {
        let metrics = self.metrics(ui, page.rect, document, look);
        let layout = Layout::new(document, metrics.grid);
        if page.contains_pointer() {
            let wheel = ui.input_mut(|input| std::mem::take(&mut input.smooth_scroll_delta));
            self.scroll(layout, pane, &metrics, -wheel.y);
            self.scroll_sideways(pane, &metrics, -wheel.x);
        }
        let on_page = page.hovered() || page.is_pointer_button_down_on();
        let presses = ui.input(|input| {
            let press = |event: &Event| match *event {
                Event::PointerButton { pos, button, pressed: true, modifiers } if on_page => {
                    Some((input.time, pos, button, modifiers.shift))
                }
                _ => None,
            };
            input.events.iter().filter_map(press).collect::<Vec<_>>()
        });
        for (time, point, button, extend) in presses {
            let (selection, mut clicked) = (pane.selection(document), pane.clone());
            place(layout, &mut clicked, &metrics, point, extend);
            if button == PointerButton::Primary {
                *pane = clicked;
                self.start_drag(document, pane, &metrics, time, point);
            } else if button == PointerButton::Middle
                || !selection.contains(&clicked.caret(document))
            {
                *pane = clicked;
            }
        }
        if let Some(point) = ui.input(|input| input.pointer.latest_pos()) {
            self.drag_to(ui, layout, pane, &metrics, point);
        }
        if !ui.input(|input| input.pointer.primary_down()) {
            self.drag = None;
        }
    }

    fn start_drag(
        &mut self,
        document: &Document,
        pane: &mut Pane,
        metrics: &Metrics,
        time: f64,
        point: Pos2,
    ) {
        let (then, there, count) = self.press;
        let again = time - then < DOUBLE_CLICK.0 && point.distance(there) < DOUBLE_CLICK.1;
        self.press = (time, point, if again { (count + 1) % 3 } else { 0 });
        let unit = [None, Some(Unit::Word), Some(Unit::Line)][usize::from(self.press.2)];
        let unit = if metrics.gutter.contains(point) { Some(Unit::Line) } else { unit };
        let by = unit.map(|unit| {
            let range = unit.around(document, pane.caret(document));
            pane.select(document, range.start, range.end);
            (
                unit,
                document.anchor(range.start, Side::Right),
                document.anchor(range.end, Side::Left),
            )
        });
        self.drag = Some(Drag { by, latest: point });
    }

    fn drag_to(
        &mut self,
        ui: &Ui,
        layout: Layout,
        pane: &mut Pane,
        metrics: &Metrics,
        point: Pos2,
    ) {
        let (Some(drag), document) = (&mut self.drag, layout.document) else { return };
        let beyond = point.y - metrics.page.y_range().clamp(point.y);
        let beside = if layout.grid.wraps {
            0.0
        } else {
            point.x - metrics.text_area().x_range().clamp(point.x)
        };
        if std::mem::replace(&mut drag.latest, point) == point && beyond == 0.0 && beside == 0.0 {
            return;
        }
        let by = drag.by;
        place(layout, pane, metrics, point, true);
        if let Some((unit, start, end)) = by {
            let (start, end) = (document.resolve(start), document.resolve(end));
            let reached = unit.around(document, pane.caret(document));
            match reached.start < start {
                true => pane.select(document, end, reached.start),
                false => pane.select(document, start, reached.end.max(end)),
            }
        }
        pane.stay();
        if beyond != 0.0 || beside != 0.0 {
            let speed = 15.0 * ui.input(|input| input.stable_dt.min(0.1));
            self.scroll(layout, pane, metrics, beyond * speed);
            self.scroll_sideways(pane, metrics, beside * speed);
            ui.ctx().request_repaint();
        }
    }

    fn scroll_sideways(&mut self, pane: &mut Pane, metrics: &Metrics, points: f32) {
        let columns = self.sideways + points / metrics.pitch;
        (pane.left, self.sideways) =
            (pane.left.saturating_add_signed(columns as i16), columns.fract());
    }

    fn scroll(&mut self, layout: Layout, pane: &mut Pane, metrics: &Metrics, points: f32) {
        if points != 0.0 {
            let total = self.offset + points;
            let rows = (total / metrics.row_height).floor() as i32;
            let arrived = pane.scroll(layout, rows) == rows;
            self.offset = if arrived { total.rem_euclid(metrics.row_height) } else { 0.0 };
        }
    }

    /// Settles the scroll position, and lays out what is in view. `composing` is shown at the caret.
    pub fn lay_out(
        &mut self,
        ui: &Ui,
        page: &Response,
        (document, look): (&Document, Look),
        pane: &mut Pane,
        composing: &str,
    ) -> Sheet {
        let unscrolled = self.metrics(ui, page.rect, document, look);
        let Metrics { grid, scrollbar: track, .. } = unscrolled;
        let composing = Some((pane.caret(document), composing)).filter(|_| !composing.is_empty());
        let layout = Layout { document, grid, composing };
        let mut screen = pane.screen(layout);
        let scrollbar = Scrollbar::new(ui, page.id, track, layout, &screen);
        if let Some(at) = scrollbar.as_ref().and_then(|bar| bar.dragged_to(layout, &mut self.grip))
        {
            pane.scroll_to(layout, document.view_to_model(at), 0);
            (screen, self.offset) = (pane.screen(layout), 0.0);
            ui.ctx().request_repaint();
        }
        let sideways_bar = SidewaysBar::new(ui, page.id, unscrolled.text_area(), grid, &screen);
        if let Some(columns) = sideways_bar.as_ref().and_then(SidewaysBar::dragged_by) {
            self.scroll_sideways(pane, &unscrolled, columns * unscrolled.pitch);
            screen = pane.screen(layout);
        }
        if scrollbar.as_ref().is_some_and(Scrollbar::is_held) {
            focus(page);
        }
        if screen.followed || screen.rows.len() <= usize::from(grid.rows) {
            self.offset = 0.0;
        }
        self.offer_selection(ui, document, pane);
        page.widget_info(|| egui::WidgetInfo {
            current_text_value: Some(document.slice(screen.range())),
            ..egui::WidgetInfo::labeled(Role::MultilineTextInput, ui.is_enabled(), "Document")
        });
        if look.read_only {
            ui.ctx().accesskit_node_builder(page.id, |node| node.set_read_only());
        }
        let mut metrics = self.metrics(ui, page.rect, document, look);
        metrics.origin.x -= f32::from(screen.left) * metrics.pitch;
        Sheet { screen, metrics, scrollbar, sideways_bar }
    }

    fn offer_selection(&mut self, ui: &Ui, document: &Document, pane: &Pane) {
        let ends = (pane.tail, pane.head);
        if self.drag.is_none() && std::mem::replace(&mut self.offered, ends) != ends {
            let selection = pane.selection(document);
            if (1..=OFFERED_CHARS).contains(&(selection.end - selection.start)) {
                ui.send_cmd(egui::OutputCommand::TextSelectionSettled(document.slice(selection)));
            }
        }
    }

    /// The plain scene of a sheet, for a view to add to. `file` is its name and revision.
    pub fn scene<'a>(
        &'a mut self,
        page: &Response,
        (document, look): (&'a Document, Look),
        file: (&str, u64),
        pane: &Pane,
        sheet: &'a Sheet,
    ) -> Scene<'a> {
        let Sheet { screen, metrics, .. } = sheet;
        let ends = screen.rows.first().zip(screen.rows.last());
        let lines = ends.map_or(0..0, |(first, last)| first.line..last.line + 1);
        self.highlighter.update(&page.ctx, document, file, lines);
        Scene {
            document,
            screen,
            metrics,
            palette: Palette::new(&page.ctx.global_style().visuals, look.for_writing),
            highlighter: &self.highlighter,
            look,
            owner: ClientId::NOBODY,
            focused: page.has_focus(),
            selection: pane.selection(document),
            brackets: None,
            shows_pending: true,
            others: &[],
            found: &[],
            marks: &[],
        }
    }
}

impl Sheet {
    pub fn paint(&self, ui: &Ui, scene: &Scene) {
        scene.paint(&ui.painter_at(self.metrics.page.union(self.metrics.scrollbar)));
        self.sideways_bar.iter().for_each(|bar| bar.paint(ui));
        let Some(scrollbar) = &self.scrollbar else { return };
        scrollbar.paint(ui);
        let layout = Layout::new(scene.document, self.metrics.grid);
        let below = self.screen.rows.get(usize::from(layout.grid.rows)).map(|row| row.first().view);
        let is_out_of_view =
            |at| at < self.screen.range().start || below.is_some_and(|below| at >= below);
        for other in scene.others.iter().filter(|other| is_out_of_view(other.caret)) {
            scrollbar.paint_mark(ui, layout, other.caret, scene.palette.client(other.client));
        }
    }
}

/// Moves the caret to the position in view that is nearest to `point`.
fn place(layout: Layout, pane: &mut Pane, metrics: &Metrics, point: Pos2, extend: bool) {
    let (row, column) = metrics.locate(metrics.page.clamp(point));
    pane.point(layout, row, column, extend);
}
