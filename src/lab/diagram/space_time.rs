//! The space-time diagram: a lane for each site, a box for each state, an arrow for each message.

use super::copy;
use super::lanes::{HEADING, Layout};
use super::scene::{Align, Area, Hotspot, Ink, Point, Scene};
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
    let (mut scene, mut names) =
        (Scene { size: layout.size, ..Scene::default() }, Scene::default());
    let band = Area {
        centre: [layout.size[0] / 2.0, HEADING / 2.0 - 1.0],
        size: [layout.size[0], HEADING - 2.0],
    };
    names.bordered_box(band, Ink::Paper, Ink::Paper, 0.0);
    for (lane, start) in plan.lanes().into_iter().zip(areas) {
        let end =
            events.iter().rposition(|event| event.lane == lane).map_or(*start, |last| areas[last]);
        names.text(
            [start.centre[0], HEADING / 2.0],
            Align::Centre,
            16.0,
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
        state(&mut scene, event, area);
        scene.focus = Some(area);
    }
    scene
}

/// The colour and width of a box's border. The last box of each lane has the verdict's colour, and
/// so do the first two boxes that disagree.
fn edge(playback: &Playback, index: usize, step: usize) -> (Ink, f32) {
    let (events, event) = (&playback.events, &playback.events[index]);
    let over = step > 0
        && playback.verdict != Verdict::Stopped
        && events.last().is_some_and(|last| last.step <= step);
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
