//! Where the boxes and arrows of a space-time diagram go.

use super::copy;
use super::scene::{Area, COLUMN, Point, curve, line_height};
use super::wrapping::{SMALLEST_TYPE, label_lines, width_in_columns};
use crate::lab::events::Event;
use crate::lab::plan::Plan;

pub const HEADING: f32 = 26.0;
/// The room between a box's border and what it holds, on both sides together.
pub const PADDING: f32 = 5.0;
/// A lane is no wider than this, unless its text is.
const WIDEST_LANE: f32 = 250.0;
const NARROWEST_BOX: f32 = 66.0;
const NARROWEST_GUTTER: f32 = 11.0;
/// A gutter this wide has room for straight arrows.
const WIDE_GUTTER: f32 = 36.0;
const LARGEST_LABEL: f32 = 13.0;
/// The length of `insert("x",3)`. A longer label may wrap.
const USUAL_LABEL: f32 = 13.0;

/// How wide a lane is, and what that leaves for its boxes.
struct Widths {
    lane: f32,
    gutter: f32,
    label_size: f32,
    is_cramped: bool,
}

impl Widths {
    /// A text may wrap to three lines. If `room` for one lane is too little for five, the lanes scroll.
    fn new(events: &[Event], room: f32) -> Self {
        let text = copy::widest(events.iter().map(|event| &event.effect.copy));
        let labels = events.iter().map(|event| width_in_columns(&event.effect.label));
        let longest = labels.fold(1.0, f32::max) * COLUMN;
        let label = longest.min(USUAL_LABEL * COLUMN);
        let around = PADDING + NARROWEST_GUTTER;
        let narrowest = (text / 5.0 + around).max(NARROWEST_BOX + NARROWEST_GUTTER);
        let lane = room.clamp(narrowest, WIDEST_LANE.max(text + PADDING + WIDE_GUTTER));
        let wanted = text.max(label * (LARGEST_LABEL - 1.0)) + PADDING;
        let least_gutter = if lane > 130.0 { 20.0 } else { NARROWEST_GUTTER };
        let gutter = (0.55 * lane - 48.0).clamp(22.0, 70.0).min(lane - wanted).max(least_gutter);
        let fitting = (lane - gutter - PADDING) / longest;
        Self {
            lane,
            gutter,
            label_size: fitting.floor().clamp(SMALLEST_TYPE, LARGEST_LABEL),
            is_cramped: lane < (text / 3.0).max(label * SMALLEST_TYPE) + around,
        }
    }
}

pub struct Layout {
    /// Each event's box.
    pub areas: Vec<Area>,
    pub size: Point,
    pub label_size: f32,
    pub is_cramped: bool,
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
        let Widths { lane, gutter, label_size, is_cramped } =
            Widths::new(events, room[0] / lanes.len() as f32);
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
        let inside = lane - gutter - PADDING;
        let box_height = |event: &Event| {
            let label = label_lines(&event.effect.label, inside, label_size).len() as f32;
            label * line_height(label_size) + copy::height(&event.effect.copy, inside) + PADDING
        };
        let start_height = events.first().map_or(0.0, box_height) + 2.0;
        let height = events.iter().map(box_height).fold(0.0, f32::max);
        let top = HEADING + start_height;
        let spare = (room[1] - top - 6.0) / rows.max(1.0) - height;
        let gap = spare.floor().clamp(if staggered { 8.0 } else { 16.0 }, 44.0);

        let width = room[0].max(lane * lanes.len() as f32);
        let left = (width - lane * (lanes.len() - 1) as f32) / 2.0;
        let area = |(column, row): (usize, f32)| {
            let (bottom, height) =
                (top + row * (height + gap), if row == 0.0 { start_height } else { height });
            Area {
                centre: [left + column as f32 * lane, bottom - height / 2.0],
                size: [lane - gutter, height],
            }
        };
        let size = [width, top + rows * (height + gap) + 6.0];
        Self {
            areas: places.into_iter().map(area).collect(),
            size,
            label_size,
            is_cramped,
            lane,
            gutter,
            gap,
            staggered,
        }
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
