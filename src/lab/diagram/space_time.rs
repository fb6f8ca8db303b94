//! The space-time diagram: a lane for each site, a box for each state, an arrow for each message.

use super::copy;
use super::lanes::{HEADING, Layout, PADDING};
use super::scene::{Align, Area, Hotspot, Ink, Point, Scene, line_height};
use super::wrapping::label_lines;
use crate::lab::events::Event;
use crate::lab::plan::Plan;
use crate::lab::playback::{Playback, Verdict};

/// `playback` after `step`, made to fit `room` if it can. Later states are only outlined. A hotspot's id is
/// the index of the event in which its message arrives.
pub fn space_time(
    plan: &Plan,
    playback: &Playback,
    step: usize,
    selected: Option<usize>,
    room: Point,
) -> Scene {
    let events = &playback.events;
    let layout = Layout::new(plan, events, room);
    let areas = &layout.areas;
    let mut scene = Scene {
        size: layout.size,
        pinned_height: HEADING - 2.0,
        is_cramped: layout.is_cramped,
        ..Scene::default()
    };
    let mut names = Scene::default();
    for (lane, start) in plan.lanes().into_iter().zip(areas) {
        let end =
            events.iter().rposition(|event| event.lane == lane).map_or(*start, |last| areas[last]);
        names.text(
            [start.centre[0], HEADING / 2.0],
            Align::Centre,
            15.0,
            Ink::of_lane(lane),
            plan.name_of(lane),
        );
        scene.line(vec![start.centre, end.centre], Ink::Faint, 2.0);
    }
    scene.pinned = names.shapes;
    scene.lanes = plan.lanes().into_iter().zip(areas.iter().copied()).collect();
    let mut waiting = plan.waiting(step);
    for (index, event) in events.iter().enumerate() {
        let Some(arrival) = &event.arrival else { continue };
        let (line, ink) = (layout.route(arrival.from, index), Ink::Client(event.author));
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
        } else if events[arrival.from].step <= step {
            scene.arrow(line.clone(), ink, 1.0, true);
            // Only the first of the messages that one action would bring can be clicked.
            let delivery = plan.delivery(event.lane, event.author);
            if let Some(place) = waiting.iter().position(|waiting| *waiting == delivery) {
                waiting.swap_remove(place);
                let label = format!("Deliver {} to {}", arrival.sent, plan.name_of(event.lane));
                scene.hotspots.push(Hotspot { id: index, label, area: areas[index], line });
            }
        }
    }
    for (index, (event, &area)) in events.iter().zip(areas).enumerate() {
        if event.step > step {
            scene.bordered_box(area, Ink::Paper, Ink::Faint, 1.0);
            continue;
        }
        let chosen = selected.map_or(event.step == step && step > 0, |selected| selected == index);
        let (edge, width) = edge(playback, index, step);
        scene.bordered_box(area, if chosen { Ink::Highlight } else { Ink::Paper }, edge, width);
        state(&mut scene, event, area, layout.label_size);
        if chosen || selected.is_none() {
            scene.focus = Some(area);
        }
    }
    scene
}

/// The colour and width of a box's border. The last box of each lane has the verdict's colour. If the
/// copies diverge, only the wrong ones have it, there and where they split.
fn edge(playback: &Playback, index: usize, step: usize) -> (Ink, f32) {
    let events = &playback.events;
    let event = &events[index];
    let is_over = step > 0
        && playback.verdict != Verdict::Stopped
        && events.last().is_some_and(|last| last.step <= step);
    let is_split =
        playback.split.is_some_and(|pair| pair.contains(&index) && events[pair[1]].step <= step);
    let is_last = is_over && events[index + 1..].iter().all(|later| later.lane != event.lane);
    let is_judged = playback.verdict != Verdict::Diverged || playback.is_wrong(index);
    if (is_split || is_last) && is_judged {
        (super::ink_of(playback.verdict), 2.5)
    } else if event.arrival.is_none() && event.step > 0 {
        (Ink::Client(event.author), 1.6)
    } else {
        (Ink::Weak, 1.0)
    }
}

/// What a box holds: the operation at its top, and the copy in the room below.
fn state(scene: &mut Scene, event: &Event, area: Area, label_size: f32) {
    let [x, y] = area.centre;
    let width = area.size[0] - PADDING;
    let label = label_lines(&event.effect.label, width, label_size);
    let label_height = label.len() as f32 * line_height(label_size);
    let top = area.at(0.0, -1.0)[1] + PADDING / 2.0;
    scene.code_lines(
        [x, top + label_height / 2.0],
        Align::Centre,
        label_size,
        Ink::Client(event.author),
        &label,
    );
    copy::draw(scene, &event.effect.copy, [x, y + label_height / 2.0], width);
}
