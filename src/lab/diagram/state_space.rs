//! Jupiter's state space for one client and the server, as in section 2.2.1 of the ACE report.
//!
//! A state counts the edits applied: the client's own, and everyone else's. An own edit leads down
//! to the left, and another's down to the right. Between the two paths lie the forms that an edit
//! takes as it is transformed. They are dashed, and the client's are named c′, c″ and so on.

use super::copy;
use super::scene::{Align, Area, COLUMN, Ink, Point, Scene, between, shortened};
use crate::lab::events::{CopyExcerpt, Event, Lane};
use crate::lab::inner_states::{InnerEdge, State, state_of};
use crate::lab::plan::Plan;
use crate::lab::playback::Playback;
use crate::ttf::ClientId;
use std::collections::{BTreeMap, HashSet};

const TOP: f32 = 52.0;
const MARGIN: f32 = 120.0;
const NODE: Point = [84.0, 26.0];
/// The height of a line in the key to c′, c″ and so on.
const KEY_LINE: f32 = 17.0;
/// Past this many states, only the two paths are drawn.
const MOST_GRID: u32 = 400;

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
    let Some(partner) = plan.partner_of(client) else {
        return Scene::message("This space needs a client and a server, or two peers.");
    };
    let state = |event: &Event| state_of(event, client);
    let inner = playback.inner_edges.get(&client).map_or(&[][..], Vec::as_slice);
    let key_height = KEY_LINE * inner.iter().filter(|edge| edge.primes.is_some()).count() as f32;
    let states = playback.events.iter().map(state);
    let (own, others) =
        states.fold((0, 0), |most, state| (most.0.max(state.0), most.1.max(state.1)));
    let depth = (own + others).max(1) as f32;
    let pitch = [
        ((room[0] - 2.0 * MARGIN) / depth).clamp(62.0, 130.0),
        ((room[1] - TOP - 40.0 - key_height) / depth).clamp(58.0, 120.0),
    ];
    let size =
        [room[0].max(2.0 * MARGIN + depth * pitch[0]), TOP + 40.0 + depth * pitch[1] + key_height];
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
            let edits = (to.0 + to.1).saturating_sub(from.0 + from.1).max(1);
            let label_at = fresh.then_some(0.5 / edits as f32);
            edge(&mut scene, [grid.at(from), grid.at(to)], side, pair[1], label_at);
        }
        path.into_iter().for_each(|event| visits.entry(state(event)).or_default().push(event));
    }
    // A form is worked out by the first of the two to hold all that it is transformed over.
    let is_known =
        |edge: &&InnerEdge| visits.keys().any(|at| at.0 >= edge.to.0 && at.1 >= edge.to.1);
    let known: Vec<_> = inner.iter().filter(is_known).collect();
    let mut key_at = [16.0, size[1] - key_height];
    for edge in &known {
        let is_walked = labelled.iter().any(|&(from, to, _)| lies_on(edge, from, to));
        let name = name_of(edge, own);
        inner_edge(&mut scene, &grid, edge, is_walked, name.as_deref(), client);
        if let Some(name) = name {
            let line = format!("{name} = {}", edge.effect.label);
            let line = shortened(&line, (size[0] - 32.0) / (12.5 * COLUMN));
            scene.code(key_at, Align::Left, 12.5, Ink::Client(client), line);
            key_at[1] += KEY_LINE;
        }
    }
    let unvisited = known.iter().filter(|edge| !visits.contains_key(&edge.to));
    let unvisited: BTreeMap<_, _> = unvisited.map(|edge| (edge.to, &edge.effect.copy)).collect();
    for (state, text) in unvisited {
        inner_node(&mut scene, grid.at(state), text);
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

/// A step on a path. `label_at` is how far along it the label stands, clear of any inner state.
fn edge(
    scene: &mut Scene,
    [from, to]: [Point; 2],
    side: f32,
    event: &Event,
    label_at: Option<f32>,
) {
    let drop = (to[1] - from[1]).max(1.0);
    let parts =
        [(NODE[1] / 2.0 + 2.0) / drop, 1.0 - (NODE[1] / 2.0 + 11.0).min(drop * 0.32) / drop];
    let line = parts.map(|part| between(from, to, part)).map(|[x, y]| [x + side * 5.0, y]);
    scene.arrow(line.into(), Ink::of_lane(event.lane), 2.2, false);
    if let Some(part) = label_at {
        let [x, y] = between(from, to, part);
        let room = (if side < 0.0 { x } else { scene.size[0] - x } - 24.0) / (12.5 * COLUMN);
        let (align, label) = (
            if side < 0.0 { Align::Right } else { Align::Left },
            shortened(&event.effect.label, room),
        );
        scene.code([x + side * 20.0, y], align, 12.5, Ink::Client(event.author), label);
    }
}

/// Whether `edge` is all or part of the step of a path that leads `from` one state `to` another.
fn lies_on(edge: &InnerEdge, from: State, to: State) -> bool {
    from.0 <= edge.from.0 && from.1 <= edge.from.1 && edge.to.0 <= to.0 && edge.to.1 <= to.1
}

/// ACE's name for a form of the client's edit. With several `own_edits`, they are numbered.
fn name_of(edge: &InnerEdge, own_edits: u32) -> Option<String> {
    let primes = match edge.primes? {
        2 => "″".into(),
        count => "′".repeat(count as usize),
    };
    let number = if own_edits > 1 { edge.to.0.to_string() } else { String::new() };
    Some(format!("c{number}{primes}"))
}

/// A dashed arrow, unless a path `is_walked` there already, and the edge's `name` above it.
fn inner_edge(
    scene: &mut Scene,
    grid: &Grid,
    edge: &InnerEdge,
    is_walked: bool,
    name: Option<&str>,
    client: ClientId,
) {
    let from = grid.at(edge.from);
    let to = grid.at(edge.to);
    let ink = if name.is_some() { Ink::Client(client) } else { Ink::Weak };
    if !is_walked {
        let clear = (NODE[1] / 2.0 + 3.0) / grid.pitch[1];
        scene.arrow(vec![between(from, to, clear), between(from, to, 1.0 - clear)], ink, 1.4, true);
    }
    if let Some(name) = name {
        let [x, y] = between(from, to, 0.5);
        scene.code([x - 6.0, y - 6.0], Align::Right, 13.0, ink, name);
    }
}

/// A state that no copy reaches, with the text that one would hold there.
fn inner_node(scene: &mut Scene, centre: Point, text: &CopyExcerpt) {
    scene.bordered_box(Area { centre, size: NODE }, Ink::Paper, Ink::Faint, 1.0);
    copy::draw(scene, text, centre, NODE[0] - 8.0, 14.0);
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
