//! Where a new window goes, so that it covers no other.

use egui::{Context, Rect, Vec2, ViewportId, pos2, vec2};

const GAP: f32 = 8.0;
/// Room for the title bar that the system adds, and for a task bar.
const TITLE_BAR: f32 = 30.0;
const TASK_BAR: f32 = 40.0;
const SMALLEST: Vec2 = vec2(540.0, 216.0);

/// The size of the server's monitor, in points at no zoom.
pub fn screen(ctx: &Context) -> Vec2 {
    let size = ctx.input_for(ViewportId::ROOT, |input| input.viewport().monitor_size);
    size.filter(|size| size.min_elem() > 100.0)
        .map_or(vec2(1600.0, 1000.0), |size| size * ctx.zoom_factor())
}

/// The inner size of the server window on `screen`, which leaves a column for clients.
pub fn server_size(screen: Vec2) -> Vec2 {
    vec2(
        (screen.x * 0.48).clamp(480.0, 760.0),
        (screen.y - TITLE_BAR - TASK_BAR).clamp(480.0, 1000.0),
    )
}

/// The corner of the monitor that `window` is on. Coordinates run across all monitors.
pub fn monitor_corner(window: Rect, screen: Vec2) -> Vec2 {
    (window.center().to_vec2() / screen).floor() * screen
}

/// Whether a window with this corner and inner size lies on `screen`, but for its border.
pub fn is_on_screen(place: Rect, screen: Vec2) -> bool {
    let whole = Rect::from_min_size(pos2(0.0, 0.0), screen).expand(2.0 * GAP);
    place.size().min_elem() >= 100.0 && whole.contains_rect(with_title_bar(place))
}

/// The corner and inner size of a new client window. `taken` holds the outer rectangles of the
/// windows that are open, the server's first. When the screen is full, it covers as little as it can.
/// A window for `writing` is taller than one for a puzzle.
pub fn client_place(screen: Vec2, taken: &[Rect], writing: bool) -> Rect {
    let server = taken.first().copied().unwrap_or(Rect::ZERO);
    let origin = monitor_corner(server, screen);
    let (left, right) = (server.left() - origin.x, origin.x + screen.x - server.right());
    let (start, room) =
        if right >= left { (server.right() + GAP, right - GAP) } else { (origin.x, left) };
    let columns = (room / (SMALLEST.x + GAP)).floor().max(1.0);
    let rows = ((screen.y - TASK_BAR) / (SMALLEST.y + GAP))
        .floor()
        .clamp(1.0, if writing { 2.0 } else { 3.0 });
    let cell = vec2((room / columns).min(900.0), (screen.y - TASK_BAR) / rows)
        .max(vec2(440.0, SMALLEST.y));
    let size = (cell - Vec2::splat(GAP)).floor();

    let on_screen =
        |corner: egui::Pos2| corner.min((origin + screen - size).to_pos2()).max(origin.to_pos2());
    let grid = (0..(columns * rows) as usize).map(|index| {
        let (column, row) = ((index as f32 / rows).floor(), index as f32 % rows);
        pos2(start + column * cell.x, origin.y + row * cell.y)
    });
    let beside = taken
        .iter()
        .flat_map(|w| [w.left_bottom() + vec2(0.0, GAP), w.right_top() + vec2(GAP, 0.0)]);
    let staggered =
        (1..8).map(|step| pos2(start, origin.y) + Vec2::splat(step as f32 * 2.0 * TITLE_BAR));
    let cost = |place: &Rect| {
        let covered = |window: &Rect| window.intersect(*place).size().max(Vec2::ZERO);
        let hides_title = |window: &Rect| window.min.distance(place.min) < TITLE_BAR;
        let area = |size: Vec2| (size.x * size.y) as u64;
        (
            taken.iter().any(hides_title),
            area(covered(&server)),
            taken.iter().map(covered).map(area).sum::<u64>(),
        )
    };
    let places = grid
        .chain(beside)
        .chain(staggered)
        .map(|corner| Rect::from_min_size(on_screen(corner).floor(), size));
    let outer = places.min_by_key(cost).unwrap_or(Rect::from_min_size(origin.to_pos2(), size));
    Rect::from_min_size(outer.min, size - vec2(0.0, TITLE_BAR))
}

/// The outer rectangle of a window with this corner and inner size.
pub fn with_title_bar(place: Rect) -> Rect {
    Rect::from_min_size(place.min, place.size() + vec2(0.0, TITLE_BAR))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn new_windows_cover_nothing_on_common_screens() {
        for (width, height, clients) in
            [(1280, 720, 3), (1280, 800, 3), (1366, 768, 3), (1920, 1080, 6), (2560, 1440, 9)]
        {
            let screen = vec2(width as f32, height as f32);
            let mut taken =
                vec![with_title_bar(Rect::from_min_size(pos2(0.0, 0.0), server_size(screen)))];
            for _ in 0..clients {
                let new = with_title_bar(client_place(screen, &taken, false));
                assert!(
                    Rect::from_min_size(pos2(0.0, 0.0), screen).contains_rect(new),
                    "{screen:?}"
                );
                assert!(taken.iter().all(|old| !old.intersects(new)), "{screen:?} {new:?}");
                taken.push(new);
            }
        }
    }
}
