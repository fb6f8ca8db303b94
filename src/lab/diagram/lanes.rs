//! Where the boxes and arrows of a space-time diagram go.

use super::copy;
use super::scene::{Area, Point, curve};
use crate::lab::events::Event;
use crate::lab::plan::Plan;

pub const HEADING: f32 = 28.0;
const LANE_WIDTHS: (f32, f32) = (112.0, 250.0);
const START_HEIGHT: f32 = 30.0;
const BOX_HEIGHT: f32 = 44.0;
/// A gutter this wide has room for straight arrows.
const WIDE_GUTTER: f32 = 36.0;

pub struct Layout {
    /// Each event's box.
    pub areas: Vec<Area>,
    pub size: Point,
    lane: f32,
    gutter: f32,
    gap: f32,
    /// Whether a message arrives only half a row below where it was sent. That needs every arrow to
    /// join neighbouring lanes; one that crosses a lane needs whole rows, to pass between the
    /// boxes.
    staggered: bool,
}

impl Layout {
    /// An event lies just below its latest cause, so concurrent edits lie side by side.
    pub fn new(plan: &Plan, events: &[Event], room: Point) -> Self {
        let mut lanes = plan.lanes();
        if plan.has_server() {
            let middle = lanes.len().div_ceil(2);
            lanes[..middle].rotate_left(1);
        }
        let lane = (room[0] / lanes.len() as f32).clamp(LANE_WIDTHS.0, LANE_WIDTHS.1);
        let gutter = (0.55 * lane - 48.0).clamp(22.0, 70.0);
        let staggered = lanes.len() <= 2 + usize::from(plan.has_server()) && gutter >= WIDE_GUTTER;

        let (mut next, mut places) = (vec![0.0; lanes.len()], Vec::<(usize, f32)>::new());
        for event in events {
            let column = lanes.iter().position(|&lane| lane == event.lane).unwrap_or(0);
            let sent = event.arrival.as_ref().map(|arrival| places[arrival.from].1);
            let row =
                sent.map_or(0.0, |sent| sent + if staggered { 0.5 } else { 1.0 }).max(next[column]);
            next[column] = row + 1.0;
            places.push((column, row));
        }
        let rows = next.into_iter().fold(1.0, f32::max) - 1.0;
        let extra =
            events.iter().map(|event| copy::extra_height(&event.effect.copy)).fold(0.0, f32::max);
        let (height, top) = (BOX_HEIGHT + extra, HEADING + START_HEIGHT);
        let spare = (room[1] - top - 6.0) / rows.max(1.0) - height;
        let gap = spare.floor().clamp(if staggered { 8.0 } else { 18.0 }, 44.0);

        let width = room[0].max(lane * lanes.len() as f32);
        let left = (width - lane * (lanes.len() - 1) as f32) / 2.0;
        let area = |(column, row): (usize, f32)| {
            let (bottom, height) =
                (top + row * (height + gap), if row == 0.0 { START_HEIGHT } else { height });
            Area {
                centre: [left + column as f32 * lane, bottom - height / 2.0],
                size: [lane - gutter, height],
            }
        };
        let size = [width, top + rows * (height + gap) + 6.0];
        Self { areas: places.into_iter().map(area).collect(), size, lane, gutter, gap, staggered }
    }

    /// From one event's box to a lower one in another lane, through the space between the boxes.
    pub fn route(&self, from: usize, to: usize) -> Vec<Point> {
        let (from, to) = (self.areas[from], self.areas[to]);
        let across = to.centre[0] - from.centre[0];
        let (side, neighbours) = (across.signum(), across.abs() < self.lane * 1.5);
        let (bottom, top) = (from.at(side * 0.6, 1.0), to.at(-side * 0.6, -1.0));
        let (start, end) = (from.at(side, 0.2), to.at(-side, -0.2));
        let middle = start[0] + side * self.gutter / 2.0;
        if !self.staggered && top[1] - bottom[1] < self.gap + 1.0 {
            vec![bottom, top]
        } else if neighbours && self.gutter >= WIDE_GUTTER {
            vec![start, end]
        } else if neighbours {
            curve([
                start,
                [middle, start[1] + 12.0],
                [end[0] - side * self.gutter * 0.8, end[1] - 14.0],
                end,
            ])
        } else {
            let (above, turn) = (top[1] - self.gap * 0.8, top[1] - self.gap - 14.0);
            let mut line =
                curve([start, [middle, start[1]], [middle, start[1] + 10.0], [middle, turn]]);
            line.pop();
            let bend = [middle + side * 22.0, above];
            line.extend(curve([
                [middle, turn],
                [middle, above - 6.0],
                [middle + side * 4.0, above - 1.0],
                bend,
            ]));
            line.push(top);
            line
        }
    }
}
