//! The space-time diagram: a lane for each site, a box for each state, an arrow for each message.

use super::copy;
use super::scene::{Align, Area, Hotspot, Ink, Point, Scene, curve};
use crate::lab::journal::Event;
use crate::lab::plan::Plan;
use crate::lab::playback::{Playback, Verdict};

const LANE_WIDTHS: (f32, f32) = (112.0, 250.0);
const GUTTER: f32 = 22.0;
const HEADING: f32 = 30.0;
const START_HEIGHT: f32 = 30.0;
const BOX_HEIGHT: f32 = 44.0;
const GAPS: (f32, f32) = (18.0, 44.0);

/// `playback` after `step`, made to fit `room` if it can. Later states are only outlined.
pub fn space_time(
    plan: &Plan,
    playback: &Playback,
    step: usize,
    selected: Option<usize>,
    room: Point,
) -> Scene {
    let events = &playback.events;
    let (areas, gap, size) = lay_out(plan, events, room);
    let mut scene = Scene { size, ..Scene::default() };
    for (lane, start) in plan.lanes().into_iter().zip(&areas) {
        let x = start.centre[0];
        let end =
            events.iter().rposition(|event| event.lane == lane).map_or(*start, |last| areas[last]);
        scene.text(
            [x, HEADING / 2.0 + 1.0],
            Align::Centre,
            16.0,
            Ink::of_lane(lane),
            plan.name_of(lane),
        );
        scene.line(vec![start.centre, end.centre], Ink::Faint, 2.0);
    }
    for (index, event) in events.iter().enumerate() {
        let Some(arrival) = &event.arrival else { continue };
        let (line, ink) =
            (route(areas[arrival.from], areas[index], gap), Ink::Client(event.author));
        if event.step <= step {
            scene.arrow(line.clone(), ink, if selected == Some(index) { 3.2 } else { 1.6 }, false);
            let sender = plan.name_of(events[arrival.from].lane);
            let label = format!(
                "Step {}: {} from {sender} to {}",
                event.step,
                arrival.sent,
                plan.name_of(event.lane)
            );
            scene.hotspots.push(Hotspot { id: index, label, area: areas[index], line });
        } else if events[arrival.from].step <= step && event.lane.is_some() {
            scene.arrow(line, ink, 1.0, true);
        }
    }
    for (index, (event, &area)) in events.iter().zip(&areas).enumerate() {
        if event.step > step {
            scene.frame(area, Ink::Paper, Ink::Faint, 1.0);
            continue;
        }
        let chosen = selected.map_or(event.step == step && step > 0, |selected| selected == index);
        let (edge, width) = edge(playback, index, step);
        scene.frame(area, if chosen { Ink::Highlight } else { Ink::Paper }, edge, width);
        state(&mut scene, event, area);
        scene.focus = Some(area);
    }
    scene
}

/// Each event's box, the gap between rows, and the size of the whole. An event lies one row below
/// its latest cause, so concurrent edits lie side by side.
fn lay_out(plan: &Plan, events: &[Event], room: Point) -> (Vec<Area>, f32, Point) {
    let mut lanes = plan.lanes();
    if plan.has_server() {
        let middle = lanes.len().div_ceil(2);
        lanes[..middle].rotate_left(1);
    }
    let (mut next, mut places) = (vec![0; lanes.len()], Vec::<(usize, usize)>::new());
    let mut heights = Vec::<f32>::new();
    for event in events {
        let column = lanes.iter().position(|&lane| lane == event.lane).unwrap_or(0);
        let row = event
            .arrival
            .as_ref()
            .map_or(0, |arrival| places[arrival.from].1 + 1)
            .max(next[column]);
        next[column] = row + 1;
        places.push((column, row));
        heights
            .resize(heights.len().max(row + 1), if row == 0 { START_HEIGHT } else { BOX_HEIGHT });
        heights[row] = heights[row].max(if row == 0 {
            0.0
        } else {
            BOX_HEIGHT + copy::extra_height(&event.effect.copy)
        });
    }
    let spare = room[1] - HEADING - 8.0 - heights.iter().sum::<f32>();
    let gap = (spare / (heights.len() - 1).max(1) as f32).floor().clamp(GAPS.0, GAPS.1);
    let mut bottom = HEADING - gap;
    let middles: Vec<_> = (heights.iter())
        .map(|height| {
            bottom += gap + height;
            bottom - height / 2.0
        })
        .collect();
    let lane = (room[0] / lanes.len() as f32).clamp(LANE_WIDTHS.0, LANE_WIDTHS.1);
    let width = room[0].max(lane * lanes.len() as f32);
    let left = (width - lane * (lanes.len() - 1) as f32) / 2.0;
    let area = |(column, row): (usize, usize)| Area {
        centre: [left + column as f32 * lane, middles[row]],
        size: [lane - GUTTER.max(lane * 0.2 - 8.0), heights[row]],
    };
    (places.into_iter().map(area).collect(), gap, [width, bottom + 8.0])
}

/// From one box to a lower one in another lane, through the space between the boxes.
fn route(from: Area, to: Area, gap: f32) -> Vec<Point> {
    let side = (to.centre[0] - from.centre[0]).signum();
    let (start, end) = (from.at(side * 0.6, 1.0), to.at(-side * 0.6, -1.0));
    if end[1] - start[1] < gap + 1.0 {
        return vec![start, end];
    }
    let start = from.at(side, 0.5);
    let gutter = start[0] + side * GUTTER / 2.0;
    if (to.centre[0] - from.centre[0]).abs() < from.size[0] * 2.0 {
        let end = to.at(-side, -0.5);
        let (first, second) =
            ([gutter, start[1] + 12.0], [end[0] - side * GUTTER * 0.8, end[1] - 14.0]);
        return curve([start, first, second, end]);
    }
    let (above, turn) = (end[1] - gap * 0.8, end[1] - gap - 14.0);
    let bend = [gutter + side * 22.0, above];
    let mut line = curve([start, [gutter, start[1]], [gutter, start[1] + 10.0], [gutter, turn]]);
    line.pop();
    line.extend(curve([
        [gutter, turn],
        [gutter, above - 6.0],
        [gutter + side * 4.0, above - 1.0],
        bend,
    ]));
    line.push(end);
    line
}

/// The last state of each lane shows the verdict, and so do the first two that disagree.
fn edge(playback: &Playback, index: usize, step: usize) -> (Ink, f32) {
    let (events, event) = (&playback.events, &playback.events[index]);
    let over =
        playback.verdict != Verdict::Stopped && events.last().is_some_and(|last| last.step <= step);
    let split =
        playback.split.is_some_and(|pair| pair.contains(&index) && events[pair[1]].step <= step);
    if split || (over && events[index + 1..].iter().all(|later| later.lane != event.lane)) {
        (super::ink_of(playback.verdict), 2.5)
    } else if event.arrival.is_none() && event.step > 0 {
        (Ink::Client(event.author), 1.6)
    } else {
        (Ink::Weak, 1.0)
    }
}

fn state(scene: &mut Scene, event: &Event, area: Area) {
    let ([x, y], width) = (area.centre, area.size[0] - 8.0);
    if event.step == 0 {
        return copy::draw(scene, &event.effect.copy, area.centre, width, 19.0);
    }
    let top = area.at(0.0, -1.0)[1];
    scene.fitted([x, top + 11.0], width, 13.0, Ink::Client(event.author), &event.effect.label);
    copy::draw(scene, &event.effect.copy, [x, y + 8.0], width, 19.0);
}
