//! Scrollbars for a text whose rows are never counted. The upright one goes by [`Layout::depth`], and the
//! other by the rows in view.

use crate::editor::{Grid, Layout, Screen};
use crate::ttf::ViewPos;
use egui::{Color32, Id, Rect, Response, Role, Sense, Ui, Vec2, WidgetInfo, pos2, vec2};

const SHORTEST_THUMB: f32 = 28.0;

pub struct Scrollbar {
    response: Response,
    thumb: Rect,
    /// The depth of the top row when the end is in view.
    travel: f64,
}

impl Scrollbar {
    /// `None` when all of the text is in view.
    pub fn new(ui: &Ui, id: Id, track: Rect, layout: Layout, screen: &Screen) -> Option<Self> {
        let (height, end) = (usize::from(layout.grid.rows), ViewPos(layout.document.len()));
        let top = layout.depth(screen.range().start);
        let below = screen.rows.get(height).map(|row| row.first().view);
        if top == 0.0 && below.is_none() {
            return None;
        }
        let travel = top + below.map_or(0.0, |at| layout.depth(end) - layout.depth(at) + 1.0);
        let share = (height as f64 / (travel + height as f64)) as f32;
        let length = (share * track.height()).max(SHORTEST_THUMB).min(track.height());
        let start = (top / travel) as f32 * (track.height() - length);
        let thumb = Rect::from_min_size(track.min + vec2(0.0, start), vec2(track.width(), length));
        let response = ui.interact(track, id.with("scrollbar"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::ScrollBar, true, "Scroll the document"));
        Some(Self { response, thumb, travel })
    }

    /// Where the user drags the view to. `grip` keeps the share of the thumb that lies above the pointer.
    pub fn dragged_to(&self, layout: Layout, grip: &mut Option<(f32, f32)>) -> Option<ViewPos> {
        let Some(pointer) = self.response.interact_pointer_pos() else {
            *grip = None;
            return None;
        };
        let on_thumb = self.thumb.y_range().contains(pointer.y);
        let taken = ((pointer.y - self.thumb.top()) / self.thumb.height(), pointer.y);
        let (held, latest) = grip.get_or_insert(if on_thumb { taken } else { (0.5, f32::NAN) });
        if std::mem::replace(latest, pointer.y) == pointer.y {
            return None;
        }
        let track = self.response.rect;
        let start = pointer.y - *held * self.thumb.height() - track.top();
        let share = f64::from(start / (track.height() - self.thumb.height()).max(1.0));
        Some(layout.at_depth(if share < 1.0 { share * self.travel } else { f64::INFINITY }))
    }

    pub fn is_held(&self) -> bool {
        self.response.interact_pointer_pos().is_some()
    }

    pub fn paint(&self, ui: &Ui) {
        paint_thumb(ui, &self.response, self.thumb, Vec2::X);
    }

    /// Shows how far down `at` lies.
    pub fn paint_mark(&self, ui: &Ui, layout: Layout, at: ViewPos, colour: Color32) {
        let (track, end) = (self.response.rect.shrink(3.0), ViewPos(layout.document.len()));
        let y =
            track.top() + track.height() * (layout.depth(at) / layout.depth(end).max(1.0)) as f32;
        ui.painter().rect_filled(
            Rect::from_center_size(pos2(track.center().x, y), vec2(10.0, 4.0)),
            2.0,
            colour,
        );
    }
}

pub struct SidewaysBar {
    response: Response,
    columns_for_point: f32,
}

impl SidewaysBar {
    /// It lies along the bottom of `area`. `None` when every row in view fits.
    pub fn new(ui: &Ui, id: Id, area: Rect, grid: Grid, screen: &Screen) -> Option<Self> {
        let width =
            f32::from((!grid.wraps).then(|| screen.width()).filter(|&width| width > grid.columns)?);
        let length = (area.width() * f32::from(grid.columns) / width).max(SHORTEST_THUMB);
        let columns_for_point =
            (width - f32::from(grid.columns)) / (area.width() - length).max(1.0);
        let corner = area.left_bottom() + vec2(f32::from(screen.left) / columns_for_point, -12.0);
        let response = ui.interact(
            Rect::from_min_size(corner, vec2(length, 12.0)),
            id.with("sideways"),
            Sense::CLICK | Sense::DRAG,
        );
        response.widget_info(|| WidgetInfo::labeled(Role::ScrollBar, true, "Scroll sideways"));
        Some(Self { response, columns_for_point })
    }

    /// In columns.
    pub fn dragged_by(&self) -> Option<f32> {
        self.response.dragged().then(|| self.response.drag_delta().x * self.columns_for_point)
    }

    pub fn paint(&self, ui: &Ui) {
        paint_thumb(ui, &self.response, self.response.rect, Vec2::Y);
    }
}

/// `across` is the direction in which it is thin.
fn paint_thumb(ui: &Ui, bar: &Response, thumb: Rect, across: Vec2) {
    let (inset, opacity) = if bar.hovered() || bar.dragged() { (0.0, 0.6) } else { (1.5, 0.35) };
    let colour = ui.visuals().text_color().gamma_multiply(opacity);
    ui.painter().rect_filled(thumb.shrink(2.0).shrink2(across * inset), 4.0, colour);
}
