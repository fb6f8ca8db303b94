//! Painting a scene, and finding what was clicked in it.

use crate::gui::theme::{client_colour, good_colour};
use crate::lab::diagram::{Align, Area, Ink, Point, Scene, Shape};
use egui::style::ScrollAnimation;
use egui::{
    Align2, Color32, CursorIcon, FontId, Painter, Pos2, Rect, Role, ScrollArea, Sense, Stroke,
    StrokeKind, Ui, Vec2, Visuals, WidgetInfo, vec2,
};

/// A scene is this much smaller than its place, so that rounding brings no scrollbar.
pub const MARGIN: f32 = 2.0;

pub struct Shown {
    /// The id of the hotspot that was clicked.
    pub clicked: Option<usize>,
    /// How far the scene is scrolled sideways.
    pub scrolled: f32,
}

pub fn colour(ink: Ink, visuals: &Visuals) -> Color32 {
    let (paper, line) = (visuals.extreme_bg_color, visuals.widgets.noninteractive.bg_stroke.color);
    match ink {
        Ink::Text => visuals.text_color(),
        Ink::Weak => visuals.weak_text_color(),
        Ink::Faint => line,
        Ink::Paper => paper,
        Ink::Shade => paper.lerp_to_gamma(line, 0.8),
        Ink::Highlight => paper.lerp_to_gamma(visuals.selection.bg_fill, 0.55),
        Ink::Good => good_colour(visuals.dark_mode),
        Ink::Warning => visuals.warn_fg_color,
        Ink::Bad => visuals.error_fg_color,
        Ink::Client(id) => client_colour(id, visuals.dark_mode),
    }
}

/// Fills `ui` with `scene`, which scrolls below its pinned strip. It scrolls to its focus whenever the
/// `moment` or the room has changed.
pub fn show(ui: &mut Ui, scene: &Scene, moment: (u64, usize)) -> Shown {
    let place = ui.max_rect();
    let seen = (moment, place.size(), scene.size);
    let id = ui.scope_id().with("followed");
    let follows = ui.data(|data| data.get_temp(id)) != Some(seen);
    if follows {
        ui.data_mut(|data| data.insert_temp(id, seen));
    }
    ui.add_space(scene.pinned_height);
    // A scrollbar that took width from the scene would make it scroll sideways too.
    ui.spacing_mut().scroll.floating_allocated_width = 0.0;
    let area = ScrollArea::both().auto_shrink(false).min_scrolled_height(0.0);
    let shown = area.show(ui, |ui| show_body(ui, scene, follows));
    let scrolled = shown.state.clamped_offset().x;
    for shape in &scene.pinned {
        paint(ui.painter(), place.min - vec2(scrolled, 0.0), shape, ui.visuals());
    }
    Shown { clicked: shown.inner, scrolled }
}

/// Returns the hotspot that was clicked.
fn show_body(ui: &mut Ui, scene: &Scene, follows: bool) -> Option<usize> {
    let pinned = vec2(0.0, scene.pinned_height);
    let (whole, response) = ui.allocate_exact_size(Vec2::from(scene.size) - pinned, Sense::CLICK);
    let origin = whole.min - pinned;
    for shape in &scene.shapes {
        paint(ui.painter(), origin, shape, ui.visuals());
    }
    if follows {
        let corner = Rect::from_min_size(whole.min, Vec2::ZERO);
        let focus = scene.focus.map_or(corner, |focus| rect(origin, focus));
        let spare = (ui.clip_rect().size() - focus.size()) / 2.0 - ui.spacing().item_spacing;
        let around = focus.expand2(spare.clamp(Vec2::ZERO, vec2(8.0, 48.0)));
        ui.scroll_to_rect_animation(around.intersect(whole), None, ScrollAnimation::none());
        ui.ctx().request_repaint();
    }
    let pointed = response.hover_pos().and_then(|at| scene.line_near((at - origin).into()));
    if pointed.is_some() {
        ui.ctx().set_cursor_icon(CursorIcon::PointingHand);
    }
    let mut clicked = pointed.filter(|_| response.clicked());
    for hotspot in
        scene.hotspots.iter().filter(|hotspot| ui.is_rect_visible(rect(origin, hotspot.area)))
    {
        let area = ui.interact(
            rect(origin, hotspot.area),
            response.id.with(&hotspot.label).with(hotspot.id),
            Sense::click(),
        );
        area.widget_info(|| WidgetInfo::labeled(Role::Button, true, &hotspot.label));
        if area.on_hover_cursor(CursorIcon::PointingHand).clicked() {
            clicked = Some(hotspot.id);
        }
    }
    super::focus::scroll_to_focus(ui);
    clicked
}

fn rect(origin: Pos2, area: Area) -> Rect {
    Rect::from_center_size(origin + Vec2::from(area.centre), area.size.into())
}

fn paint(painter: &Painter, origin: Pos2, shape: &Shape, visuals: &Visuals) {
    let place = |point: &Point| origin + Vec2::from(point);
    match *shape {
        Shape::Line { ref points, ink, width, dashed } => {
            let (points, stroke): (Vec<_>, _) =
                (points.iter().map(place).collect(), Stroke::new(width, colour(ink, visuals)));
            match dashed {
                _ if !painter.clip_rect().intersects(Rect::from_points(&points).expand(width)) => {}
                true => painter.extend(egui::Shape::dashed_line(&points, stroke, 5.0, 4.0)),
                false => _ = painter.line(points, stroke),
            }
        }
        Shape::Triangle { ref points, ink } => {
            painter.add(egui::Shape::convex_polygon(
                points.iter().map(place).collect(),
                colour(ink, visuals),
                Stroke::NONE,
            ));
        }
        Shape::Box { area, radius, fill, edge, width } => {
            let stroke = Stroke::new(width, colour(edge, visuals));
            painter.rect(
                rect(origin, area),
                radius,
                colour(fill, visuals),
                stroke,
                StrokeKind::Middle,
            );
        }
        Shape::Text { ref at, size, .. }
            if !painter.clip_rect().y_range().expand(size).contains(place(at).y) => {}
        Shape::Text { ref at, align, size, ink, mono, ref text } => {
            let anchor = match align {
                Align::Left => Align2::LEFT_CENTER,
                Align::Centre => Align2::CENTER_CENTER,
                Align::Right => Align2::RIGHT_CENTER,
            };
            // Whole and half sizes only, so that fitted text does not fill the font atlas.
            let size = (size * 2.0).floor() / 2.0;
            let font = if mono { FontId::monospace(size) } else { FontId::proportional(size) };
            let colour = colour(ink, visuals);
            let galley = painter.layout_no_wrap(text.clone(), font, colour);
            let rect = anchor.anchor_size(place(at), galley.size());
            if painter.clip_rect().intersects(rect) {
                painter.galley(rect.min, galley, colour);
            }
        }
    }
}
