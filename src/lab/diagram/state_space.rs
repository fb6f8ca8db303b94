//! Jupiter's state space for one client and the server, as in section 2.2.1 of the ACE report.
//!
//! A state counts the edits applied: the client's own, and everyone else's. An own edit leads down
//! to the left, and another's down to the right. Between the two paths lie the forms that an edit
//! takes as it is transformed. They are dashed, and the client's are named c′, c″ and so on.

use super::copy;
use super::scene::{Align, Area, COLUMN, Ink, Point, Scene, between, line_height, shortened};
use super::wrapping::label_lines;
use crate::lab::events::{CopyExcerpt, Effect, Event, Lane};
use crate::lab::inner_states::{InnerEdge, State, state_of};
use crate::lab::plan::Plan;
use crate::lab::playback::Playback;
use crate::ttf::ClientId;
use std::collections::{BTreeMap, HashSet};

/// The height of the legend.
const TOP: f32 = 36.0;
const LEGEND_WIDTH: f32 = 320.0;
const LABEL: f32 = 12.0;
const PADDING: f32 = 6.0;
const NARROWEST_NODE: f32 = 72.0;
/// The room beside a state for its two numbers.
const NUMBERS: f32 = 36.0;
/// The room beside the outermost states, in which a usual label does not wrap.
const MARGIN: f32 = 100.0;
/// How far a label stands from the middle of its edge.
const CLEARANCE: f32 = 20.0;
/// The height of a line in the key to c′, c″ and so on.
const KEY_LINE: f32 = 17.0;
/// Past this many states, only the two paths are drawn.
const MOST_GRID: u32 = 400;

struct Grid {
    origin: Point,
    pitch: Point,
    /// The size of a state's box with one text in it.
    node: Point,
    size: Point,
    is_cramped: bool,
}

impl Grid {
    /// A grid that reaches `last`, with boxes that hold each of `effects`. One state holds `most_texts`.
    fn new(last: State, effects: &[&Effect], most_texts: usize, room: Point) -> Self {
        let depth = (last.0 + last.1).max(1) as f32;
        let text = copy::widest(effects.iter().map(|effect| &effect.copy));
        let widest = 2.0 * room[0] / (depth + 2.0) - 2.0 * NUMBERS;
        let width = (text + 2.0 * PADDING).min(widest).max(text / 4.0).max(NARROWEST_NODE);
        let heights = effects.iter().map(|effect| copy::height(&effect.copy, width - PADDING));
        let height = heights.fold(0.0, f32::max) + PADDING;

        let least_margin = width / 2.0 + NUMBERS;
        let least_across = (width + NUMBERS) / 2.0 + 2.0;
        let across = ((room[0] - 2.0 * MARGIN.max(least_margin)) / depth)
            .clamp(least_across, least_across + 70.0);
        let whole_width = room[0].max(2.0 * least_margin + depth * across);
        let margin = (whole_width - depth * across) / 2.0;

        let label_room = margin + across / 2.0 - CLEARANCE - PADDING;
        let lines =
            effects.iter().map(|effect| label_lines(&effect.label, label_room, LABEL).len());
        let label_height = lines.max().unwrap_or(1) as f32 * line_height(LABEL);
        let tallest = height * most_texts as f32;
        let least_down = tallest + label_height.max(24.0) + 8.0;
        let around = TOP + (height + tallest) / 2.0 + PADDING;
        let down = ((room[1] - around) / depth).clamp(least_down, least_down + 60.0);
        Self {
            origin: [margin + last.0 as f32 * across, TOP + height / 2.0],
            pitch: [across, down],
            node: [width, height],
            size: [whole_width, around + depth * down],
            is_cramped: text > 3.0 * width
                || label_room < MARGIN - PADDING
                || room[0] < LEGEND_WIDTH,
        }
    }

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
    let on_paths =
        playback.events.iter().filter(|event| [Some(client), partner].contains(&event.lane));
    let mut digests = BTreeMap::<State, HashSet<u64>>::new();
    let mut effects: Vec<_> = inner.iter().map(|edge| &edge.effect).collect();
    for event in on_paths {
        digests.entry(state(event)).or_default().insert(event.effect.copy.digest);
        effects.push(&event.effect);
    }
    let most_texts = digests.values().map(HashSet::len).max().unwrap_or(1);
    let grid = Grid::new((own, others), &effects, most_texts, [room[0], room[1] - key_height]);
    let size = [grid.size[0], grid.size[1] + key_height];

    let mut scene = Scene { size, is_cramped: grid.is_cramped, ..Scene::default() };
    if own * others <= MOST_GRID {
        for count in 0..=own {
            scene.line(vec![grid.at((count, 0)), grid.at((count, others))], Ink::Faint, 1.0);
        }
        for count in 0..=others {
            scene.line(vec![grid.at((0, count)), grid.at((own, count))], Ink::Faint, 1.0);
        }
    }
    let mut visits = BTreeMap::<State, Vec<usize>>::new();
    let mut labelled = HashSet::new();
    for (side, lane) in [(-1.0, Some(client)), (1.0, partner)] {
        legend(&mut scene, plan, lane, side);
        let events = playback.events.iter().enumerate();
        let path: Vec<_> =
            events.filter(|(_, event)| event.lane == lane && event.step <= step).collect();
        for pair in path.windows(2) {
            let event = pair[1].1;
            let from = state(pair[0].1);
            let to = state(event);
            let label = &event.effect.label;
            let fresh = labelled.insert((from, to, label));
            let edits = (to.0 + to.1).saturating_sub(from.0 + from.1).max(1);
            let label_at = fresh.then_some(0.5 / edits as f32);
            edge(&mut scene, &grid, [from, to], side, event, label_at);
        }
        for (index, event) in path {
            visits.entry(state(event)).or_default().push(index);
        }
    }
    // A form is worked out by the first of the two to hold all that it is transformed over.
    let is_known =
        |edge: &&InnerEdge| visits.keys().any(|at| at.0 >= edge.to.0 && at.1 >= edge.to.1);
    let known: Vec<_> = inner.iter().filter(is_known).collect();
    let mut key_at = [16.0, size[1] - key_height + KEY_LINE / 2.0];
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
        inner_node(&mut scene, &grid, state, text);
    }
    for (state, visitors) in visits {
        node(&mut scene, &grid, state, playback, &visitors, step);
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
        14.0,
        ink,
        format!("Path of {}", plan.name_of(lane).to_lowercase()),
    );
}

/// A step on a path. `label_at` is how far along it the label stands, clear of any inner state.
fn edge(
    scene: &mut Scene,
    grid: &Grid,
    ends: [State; 2],
    side: f32,
    event: &Event,
    label_at: Option<f32>,
) {
    let [from, to] = ends.map(|state| grid.at(state));
    let drop = (to[1] - from[1]).max(1.0);
    let half = grid.node[1] / 2.0;
    let parts = [(half + 2.0) / drop, 1.0 - (half + 11.0).min(drop * 0.32).max(half) / drop];
    let line = parts.map(|part| between(from, to, part)).map(|[x, y]| [x + side * 5.0, y]);
    scene.arrow(line.into(), Ink::of_lane(event.lane), 2.2, false);
    if let Some(part) = label_at {
        let [x, y] = between(from, to, part);
        let start = x + side * CLEARANCE;
        let room = if side < 0.0 { start } else { scene.size[0] - start };
        let align = if side < 0.0 { Align::Right } else { Align::Left };
        let lines = label_lines(&event.effect.label, room - PADDING, LABEL);
        scene.code_lines([start, y], align, LABEL, Ink::Client(event.author), &lines);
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
        let clear = (grid.node[1] / 2.0 + 3.0) / grid.pitch[1];
        scene.arrow(vec![between(from, to, clear), between(from, to, 1.0 - clear)], ink, 1.4, true);
    }
    if let Some(name) = name {
        let [x, y] = between(from, to, 0.5);
        scene.code([x - 6.0, y - 6.0], Align::Right, 13.0, ink, name);
    }
}

/// A state that no copy reaches, with the text that one would hold there.
fn inner_node(scene: &mut Scene, grid: &Grid, state: State, text: &CopyExcerpt) {
    let centre = grid.at(state);
    scene.bordered_box(Area { centre, size: grid.node }, Ink::Paper, Ink::Faint, 1.0);
    copy::draw(scene, text, centre, grid.node[0] - PADDING);
}

/// A state that the events at the indices `visitors` reach. If they hold two texts, each has a box, and
/// the wrong one is red.
fn node(
    scene: &mut Scene,
    grid: &Grid,
    state: State,
    playback: &Playback,
    visitors: &[usize],
    step: usize,
) {
    let copy_at = |index: usize| &playback.events[index].effect.copy;
    let mut shown = visitors.to_vec();
    shown.dedup_by_key(|index| copy_at(*index).digest);
    let [x, y] = grid.at(state);
    let [width, height] = grid.node;
    let is_current = step > 0 && visitors.iter().any(|&index| playback.events[index].step == step);
    let is_judged = visitors.iter().any(|&index| playback.is_wrong(index));
    let mut centre = [x, y - (shown.len() - 1) as f32 * height / 2.0];
    for &index in &shown {
        let (edge, border) = if shown.len() > 1 && playback.is_wrong(index) {
            (Ink::Bad, 2.5)
        } else if shown.len() > 1 && !is_judged {
            (Ink::Warning, 1.6)
        } else {
            (Ink::Weak, 1.0)
        };
        let fill = if is_current { Ink::Highlight } else { Ink::Paper };
        scene.bordered_box(Area { centre, size: [width, height - 1.0] }, fill, edge, border);
        copy::draw(scene, copy_at(index), centre, width - PADDING);
        centre[1] += height;
    }
    let numbers = format!("{},{}", state.0, state.1);
    scene.text([x + width / 2.0 + 5.0, y], Align::Left, LABEL, Ink::Weak, numbers);
    if is_current || scene.focus.is_none() {
        scene.focus = Some(Area { centre: [x, y], size: [width, height * shown.len() as f32] });
    }
}
