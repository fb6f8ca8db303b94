//! Jupiter's state space for one client and the server, as in section 2.2.1 of the ACE report.
//!
//! A state counts the edits applied: the client's own, and everyone else's. An own edit leads down
//! to the left, and another's down to the right.

use super::copy;
use super::scene::{Align, Area, COLUMN, Ink, Point, Scene, between, shortened};
use crate::lab::events::{Event, Lane};
use crate::lab::plan::Plan;
use crate::lab::playback::Playback;
use crate::ttf::ClientId;
use std::collections::{BTreeMap, HashSet};

const TOP: f32 = 52.0;
const MARGIN: f32 = 120.0;
const NODE: Point = [84.0, 26.0];
/// Past this many states, only the two paths are drawn.
const MOST_GRID: u32 = 400;

type State = (u32, u32);

struct Grid {
    origin: Point,
    pitch: Point,
}

impl Grid {
    fn at(&self, (own, others): State) -> Point {
        let (own, others) = (own as f32, others as f32);
        [
            self.origin[0] + (others - own) * self.pitch[0],
            self.origin[1] + (own + others) * self.pitch[1],
        ]
    }
}

pub fn state_space(
    plan: &Plan,
    playback: &Playback,
    step: usize,
    client: ClientId,
    room: Point,
) -> Scene {
    let partner = match plan.lanes()[..] {
        [None, _, ..] => None,
        [one, other] => {
            if one == Some(client) {
                other
            } else {
                one
            }
        }
        _ => {
            return Scene::message("This space needs a client and a server, or two peers.");
        }
    };
    let state = |event: &Event| (event.held.of(client), event.held.total() - event.held.of(client));
    let states = playback.events.iter().map(state);
    let (own, others) =
        states.fold((0, 0), |most, state| (most.0.max(state.0), most.1.max(state.1)));
    let depth = (own + others).max(1) as f32;
    let pitch = [
        ((room[0] - 2.0 * MARGIN) / depth).clamp(62.0, 130.0),
        ((room[1] - TOP - 40.0) / depth).clamp(58.0, 120.0),
    ];
    let size = [room[0].max(2.0 * MARGIN + depth * pitch[0]), TOP + 40.0 + depth * pitch[1]];
    let grid =
        Grid { origin: [(size[0] + (own as f32 - others as f32) * pitch[0]) / 2.0, TOP], pitch };

    let mut scene = Scene { size, ..Scene::default() };
    if own * others <= MOST_GRID {
        (0..=own)
            .for_each(|c| scene.line(vec![grid.at((c, 0)), grid.at((c, others))], Ink::Faint, 1.0));
        (0..=others)
            .for_each(|s| scene.line(vec![grid.at((0, s)), grid.at((own, s))], Ink::Faint, 1.0));
    }
    let mut visits = BTreeMap::<State, Vec<&Event>>::new();
    let mut labelled = HashSet::new();
    for (side, lane) in [(-1.0, Some(client)), (1.0, partner)] {
        legend(&mut scene, plan, lane, side);
        let path: Vec<_> =
            playback.events.iter().filter(|e| e.lane == lane && e.step <= step).collect();
        for pair in path.windows(2) {
            let (from, to, label) = (state(pair[0]), state(pair[1]), &pair[1].effect.label);
            let fresh = labelled.insert((from, to, label));
            edge(&mut scene, [grid.at(from), grid.at(to)], side, pair[1], fresh);
        }
        path.into_iter().for_each(|event| visits.entry(state(event)).or_default().push(event));
    }
    for (state, visitors) in visits {
        node(&mut scene, grid.at(state), state, &visitors, step);
    }
    scene
}

fn legend(scene: &mut Scene, plan: &Plan, lane: Lane, side: f32) {
    let (x, ink) = (scene.size[0] / 2.0 + side * 16.0, Ink::of_lane(lane));
    let align = if side < 0.0 { Align::Right } else { Align::Left };
    scene.line(vec![[x, 16.0], [x + side * 24.0, 16.0]], ink, 2.5);
    scene.text(
        [x + side * 32.0, 16.0],
        align,
        15.0,
        ink,
        format!("Path of {}", plan.name_of(lane).to_lowercase()),
    );
}

fn edge(scene: &mut Scene, [from, to]: [Point; 2], side: f32, event: &Event, labelled: bool) {
    let drop = (to[1] - from[1]).max(1.0);
    let parts =
        [(NODE[1] / 2.0 + 2.0) / drop, 1.0 - (NODE[1] / 2.0 + 11.0).min(drop * 0.32) / drop];
    let line = parts.map(|part| between(from, to, part)).map(|[x, y]| [x + side * 5.0, y]);
    scene.arrow(line.into(), Ink::of_lane(event.lane), 2.2, false);
    if labelled {
        let [x, y] = between(from, to, 0.5);
        let room = (if side < 0.0 { x } else { scene.size[0] - x } - 24.0) / (12.5 * COLUMN);
        let (align, label) = (
            if side < 0.0 { Align::Right } else { Align::Left },
            shortened(&event.effect.label, room),
        );
        scene.code([x + side * 20.0, y], align, 12.5, Ink::Client(event.author), label);
    }
}

/// A state, with both texts if the two sites reached it with different ones.
fn node(scene: &mut Scene, [x, y]: Point, (own, others): State, visitors: &[&Event], step: usize) {
    let mut copies: Vec<_> = visitors.iter().map(|event| &event.effect.copy).collect();
    copies.dedup_by_key(|copy| copy.digest);
    let line =
        NODE[1] - 6.0 + copies.iter().map(|copy| copy::extra_height(copy)).fold(0.0, f32::max);
    let wide = if copies.iter().any(|copy| !copy.paths.is_empty()) { 1.4 } else { 1.0 };
    let area = Area { centre: [x, y], size: [NODE[0] * wide, 6.0 + line * copies.len() as f32] };
    let current = step > 0 && visitors.iter().any(|event| event.step == step);
    let (edge, width) = if copies.len() > 1 { (Ink::Bad, 2.5) } else { (Ink::Weak, 1.0) };
    scene.bordered_box(area, if current { Ink::Highlight } else { Ink::Paper }, edge, width);
    for (index, copy) in copies.iter().enumerate() {
        let centre = [x, area.at(0.0, -1.0)[1] + 3.0 + line * (index as f32 + 0.5)];
        copy::draw(scene, copy, centre, area.size[0] - 8.0, 17.0);
    }
    scene.text(
        [area.at(1.0, 0.0)[0] + 5.0, y],
        Align::Left,
        12.5,
        Ink::Weak,
        format!("{own},{others}"),
    );
    if current || scene.focus.is_none() {
        scene.focus = Some(area);
    }
}
