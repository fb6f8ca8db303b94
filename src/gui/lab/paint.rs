//! Painting a scene, and finding what was clicked in it.

use crate::gui::theme::{client_colour, good_colour};
use crate::lab::diagram::{Align, Area, Ink, Point, Scene, Shape};
use egui::{
    Align2, Color32, CursorIcon, FontId, Painter, Pos2, Rect, Role, Sense, Stroke, StrokeKind, Ui,
    Vec2, Visuals, WidgetInfo,
};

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

/// Returns the hotspot that was clicked. With `follow`, it scrolls to the scene's focus.
pub fn show(ui: &mut Ui, scene: &Scene, follow: bool) -> Option<usize> {
    let (whole, response) = ui.allocate_exact_size(scene.size.into(), Sense::CLICK);
    let origin = whole.min;
    scene.shapes.iter().for_each(|shape| paint(ui.painter(), origin, shape, ui.visuals()));
    let top = egui::pos2(origin.x, origin.y.max(ui.clip_rect().top()));
    scene.pinned.iter().for_each(|shape| paint(ui.painter(), top, shape, ui.visuals()));
    if let Some(focus) = scene.focus.filter(|_| follow) {
        ui.scroll_to_rect(
            rect(origin, focus).expand2(egui::vec2(8.0, 32.0)).intersect(whole),
            None,
        );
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
        if area.has_focus() {
            ui.painter().rect_stroke(
                area.rect,
                6.0,
                ui.visuals().selection.stroke,
                StrokeKind::Outside,
            );
        }
        clicked = clicked
            .or(area.on_hover_cursor(CursorIcon::PointingHand).clicked().then_some(hotspot.id));
    }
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
            painter.text(place(at), anchor, text, font, colour(ink, visuals));
        }
    }
}
