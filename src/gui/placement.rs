//! Where the server's window and its clients' go, so that none covers another.
//!
//! Lengths are in points at no zoom. A window's *place* is its outer corner with its inner size.

use egui::{Context, Pos2, Rect, Vec2, ViewportId, pos2, vec2};

const GAP: f32 = 8.0;
/// Room for the title bar that the system adds, and for a task bar.
const TITLE_BAR: f32 = 30.0;
const TASK_BAR: f32 = 40.0;
/// Clients are tiled no smaller than this while there is room.
const ROOMY_CLIENT: Vec2 = vec2(540.0, 186.0);
pub const SMALLEST_CLIENT: Vec2 = vec2(250.0, 135.0);
const WIDEST_CLIENT: f32 = 900.0;

/// The size of the server's monitor, in points at no zoom.
pub fn screen(ctx: &Context) -> Vec2 {
    let size = ctx.input_for(ViewportId::ROOT, |input| input.viewport().monitor_size);
    size.filter(|size| size.min_elem() > 100.0)
        .map_or(vec2(1600.0, 1000.0), |size| size * ctx.zoom_factor())
}

/// The inner size of the server window on `screen`, which leaves room for the clients.
pub fn server_size(screen: Vec2) -> Vec2 {
    vec2(
        (screen.x * 0.48).clamp(480.0, 760.0),
        (screen.y - TITLE_BAR - TASK_BAR).clamp(480.0, 1000.0),
    )
}

/// The monitor that `window` is on. Coordinates run across all monitors.
pub fn monitor_of(window: Rect, screen: Vec2) -> Rect {
    let corner = (window.center().to_vec2() / screen).floor() * screen;
    Rect::from_min_size(corner.to_pos2(), screen)
}

/// Whether a window at `place` lies on `monitor`, but for its border.
pub fn is_on(monitor: Rect, place: Rect) -> bool {
    place.size().min_elem() >= 100.0
        && monitor.expand(2.0 * GAP).contains_rect(with_title_bar(place))
}

/// The outer rectangle of a window at `place`.
pub fn with_title_bar(place: Rect) -> Rect {
    Rect::from_min_size(place.min, place.size() + vec2(0.0, TITLE_BAR))
}

/// The places of at least `count` clients, in columns beside the outer rectangle of the `server`'s window.
/// `None` if so many do not fit there. Windows for `writing` are taller than those for a puzzle.
pub fn tiles(screen: Vec2, server: Rect, count: usize, writing: bool) -> Option<Vec<Rect>> {
    let monitor = monitor_of(server, screen);
    let left = monitor.with_max_x(server.left());
    let right = monitor.with_min_x(server.right() + GAP);
    let side = if right.width() >= left.width() { right } else { left };
    let room = side.size() - vec2(0.0, TASK_BAR);
    let fitting = |size: Vec2| (room / (size + vec2(GAP, TITLE_BAR + GAP))).floor();

    let most_rows = if writing && count <= 2 { 2.0 } else { 3.0 };
    let rows = fitting(ROOMY_CLIENT).y.clamp(1.0, most_rows);
    let columns = (count as f32 / rows).ceil().max(fitting(ROOMY_CLIENT).x).max(1.0);
    if columns > fitting(SMALLEST_CLIENT).x {
        return None;
    }
    let cell = vec2((room.x / columns).min(WIDEST_CLIENT), room.y / rows).floor();
    let size = cell - vec2(GAP, TITLE_BAR + GAP);
    let mut places = Vec::new();
    for column in 0..columns as u16 {
        for row in 0..rows as u16 {
            let corner = side.min + cell * vec2(column.into(), row.into());
            places.push(Rect::from_min_size(corner.floor(), size));
        }
    }
    Some(places)
}

/// A place for one more client that covers none of the outer rectangles in `taken`: one of the `tiles`, or
/// else a place of that size next to another window.
pub fn free_place(monitor: Rect, tiles: &[Rect], taken: &[Rect]) -> Option<Rect> {
    let size = tiles.first()?.size();
    let mut places = tiles.to_vec();
    for window in taken {
        places.push(Rect::from_min_size(window.left_bottom() + vec2(0.0, GAP), size));
        places.push(Rect::from_min_size(window.right_top() + vec2(GAP, 0.0), size));
    }
    let is_free = |place: &Rect| {
        let outer = with_title_bar(*place);
        monitor.contains_rect(outer) && taken.iter().all(|window| !window.intersects(outer))
    };
    places.into_iter().find(is_free)
}

/// The place of the client with this `index`, once the screen is full. It leaves the others' titles in sight.
pub fn staggered_place(monitor: Rect, index: usize) -> Rect {
    let step = (1 + index % 7) as f32 * 1.5 * TITLE_BAR;
    let corner = pos2(monitor.center().x, monitor.top()) + Vec2::splat(step);
    let last_corner: Pos2 = monitor.max - with_title_bar(Rect::ZERO).size() - ROOMY_CLIENT;
    Rect::from_min_size(corner.min(last_corner).max(monitor.min), ROOMY_CLIENT)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SCREENS: [Vec2; 6] = [
        vec2(1024.0, 768.0),
        vec2(1280.0, 720.0),
        vec2(1280.0, 800.0),
        vec2(1366.0, 768.0),
        vec2(1920.0, 1080.0),
        vec2(2560.0, 1440.0),
    ];

    fn server_on(screen: Vec2) -> Rect {
        with_title_bar(Rect::from_min_size(Pos2::ZERO, server_size(screen)))
    }

    #[test]
    fn six_clients_cover_nothing_on_common_screens_and_nine_on_a_large_one() {
        for screen in SCREENS {
            let most = if screen.x >= 2560.0 { 9 } else { 6 };
            for (count, writing) in (1..=most).flat_map(|count| [(count, false), (count, true)]) {
                let mut taken = vec![server_on(screen)];
                let places = tiles(screen, taken[0], count, writing).unwrap();
                assert!(places.len() >= count, "{screen:?} {count}");
                for place in places {
                    let new = with_title_bar(place);
                    assert!(Rect::from_min_size(Pos2::ZERO, screen).contains_rect(new), "{new:?}");
                    assert!(taken.iter().all(|old| !old.intersects(new)), "{screen:?} {new:?}");
                    assert_eq!(place.size().max(SMALLEST_CLIENT), place.size());
                    taken.push(new);
                }
            }
        }
    }

    #[test]
    fn a_new_client_takes_the_tile_that_another_has_left() {
        let screen = SCREENS[1];
        let server = server_on(screen);
        let monitor = monitor_of(server, screen);
        let places = tiles(screen, server, 3, false).unwrap();
        let mut taken = vec![server, with_title_bar(places[0]), with_title_bar(places[2])];
        assert_eq!(free_place(monitor, &places, &taken), Some(places[1]));
        taken.push(with_title_bar(places[1]));
        assert_eq!(free_place(monitor, &tiles(screen, server, 4, false).unwrap(), &taken), None);
    }
}
