//! TP1 as a square and TP2 as a cube, after slides 9 and 10 of the talk on the TTF paper.
//!
//! A corner is a set of edits that have been applied, and an edge applies one more. Two paths are
//! drawn in full: the first two edits in either order, and in a cube then the third.

use super::copy;
use super::scene::{Align, Area, COLUMN, Ink, Point, Scene, between, line_height};
use super::wrapping::{label_lines, width_in_columns};
use crate::lab::events::Effect;
use crate::lab::playback::{MAX_SURVEYED_EDITS, Playback};
use crate::lab::properties::Paths;

const LABEL: f32 = 12.0;
const NARROWEST: f32 = 330.0;
const NARROWEST_NODE: f32 = 84.0;
/// Below this width, the labels of the edges wrap.
const COMFORTABLE_WIDTH: f32 = 410.0;
const PADDING: f32 = 6.0;

struct Corners {
    origin: Point,
    pitch: Point,
    /// The size of a corner's box with one text in it.
    node: Point,
}

impl Corners {
    /// The corners lie below `top`. `text` is the width of the widest copy.
    fn new(paths: &Paths, text: f32, room: Point, top: f32) -> Self {
        let width = (text + 2.0 * PADDING).clamp(NARROWEST_NODE, room[0] / 3.0 - 8.0);
        let heights = paths.effects.values().map(|it| copy::height(&it.copy, width - PADDING));
        let height = heights.fold(0.0, f32::max) + PADDING;
        let origin = [room[0] / 2.0, top + height / 2.0];
        let across = (room[0] * 0.3).min(200.0).max(width + 6.0);
        let down = (room[1] - origin[1] - height - 4.0) / paths.authors.len() as f32;
        let least_down = 1.5 * height + 40.0;
        let pitch = [across, down.clamp(least_down, least_down + 60.0)];
        Self { origin, pitch, node: [width, height] }
    }

    /// The corner after the edits in `order`. The first edit leads left, the second right.
    fn at(&self, order: &[usize]) -> Point {
        let across: f32 = order.iter().map(|&edit| [-1.0, 1.0, 0.0][edit]).sum();
        [
            self.origin[0] + across * self.pitch[0],
            self.origin[1] + order.len() as f32 * self.pitch[1],
        ]
    }
}

/// `paths` are under the set of `playback`. Where they meet stays open until the outcome is `revealed`.
pub fn cube(paths: Option<&Paths>, playback: &Playback, revealed: bool, room: Point) -> Scene {
    let Some(paths) = paths else {
        return Scene::message(&format!(
            "This needs concurrent text edits, and at most {MAX_SURVEYED_EDITS} edits in all."
        ));
    };
    let depth = paths.authors.len();
    let sides = [(-1.0, &[0, 1, 2][..depth]), (1.0, &[1, 0, 2][..depth])];
    let is_on_path = |order: &[usize]| sides.iter().any(|(_, path)| path.starts_with(order));
    let text = copy::widest(paths.effects.values().map(|effect| &effect.copy));
    let width = room[0].max(NARROWEST);
    let mut scene = Scene { size: [width, 0.0], ..Scene::default() };
    scene.is_cramped = width < COMFORTABLE_WIDTH.max(text + 48.0);
    let top = question(&mut scene, paths);
    let corners = Corners::new(paths, text, [width, room[1]], top);
    scene.size[1] = corners.origin[1] + depth as f32 * corners.pitch[1] + corners.node[1] + 4.0;

    for order in paths.effects.keys().filter(|order| !is_on_path(order)) {
        let (before, last) = (&order[..order.len() - 1], order[order.len() - 1]);
        if before.is_sorted() && (before.len(), last) != (2, 2) {
            scene.line(vec![corners.at(before), corners.at(order)], Ink::Faint, 1.2);
        }
    }
    for (order, effect) in
        paths.effects.iter().filter(|(order, _)| order.is_sorted() && !is_on_path(order))
    {
        corners.draw_node(&mut scene, order, &[(revealed.then_some(effect), Ink::Faint)]);
    }
    for (side, path) in sides {
        for count in 1..=depth {
            let label =
                if revealed || count == 1 { &paths.effects[&path[..count]].label } else { "?" };
            let ends = [corners.at(&path[..count - 1]), corners.at(&path[..count])];
            corners.draw_edge(
                &mut scene,
                ends,
                side,
                Ink::Client(paths.authors[path[count - 1]]),
                label,
            );
        }
        corners.draw_node(&mut scene, &path[..1], &[(paths.effects.get(&path[..1]), Ink::Weak)]);
    }
    corners.draw_node(&mut scene, &[], &[(paths.effects.get(&[][..]), Ink::Weak)]);
    let mut holds = true;
    for count in 2..=depth {
        let [one, other] = sides.map(|(_, path)| &paths.effects[&path[..count]]);
        let same_text = one.copy.digest == other.copy.digest;
        // TP1 is about the two texts, and TP2 only about the two forms of the third edit.
        holds = if count == 2 { same_text } else { one.label == other.label };
        let ink = match holds {
            _ if !revealed || (holds && count < depth) => Ink::Weak,
            true => Ink::Good,
            false => Ink::Bad,
        };
        let texts = if revealed && !same_text {
            disagreement(playback, [one, other]).to_vec()
        } else {
            vec![(revealed.then_some(one), ink)]
        };
        corners.draw_node(&mut scene, &sides[0].1[..count], &texts);
    }
    if revealed {
        scene.focus = Some(Area { centre: corners.at(sides[0].1), size: corners.node });
    }
    heading(&mut scene, paths, revealed.then_some(holds));
    scene
}

/// Two texts that should be one. If the puzzle shows which of them is wrong, only that is red.
fn disagreement<'a>(
    playback: &Playback,
    effects: [&'a Effect; 2],
) -> [(Option<&'a Effect>, Ink); 2] {
    let is_wrong = |effect: &Effect| {
        let mut events = playback.events.iter().enumerate();
        events.any(|(at, event)| {
            playback.is_wrong(at) && event.effect.copy.digest == effect.copy.digest
        })
    };
    let is_known = effects.into_iter().any(is_wrong);
    effects.map(|effect| {
        (Some(effect), if is_known && !is_wrong(effect) { Ink::Weak } else { Ink::Bad })
    })
}

/// Writes what the property asks, and returns the height at which the figure can start.
fn question(scene: &mut Scene, paths: &Paths) -> f32 {
    let question = match paths.authors[..] {
        [.., _, _, third] => {
            format!("Does the edit of site {third} come out the same by both paths?")
        }
        _ => "Do both orders of two edits give the same text?".into(),
    };
    let width = scene.size[0];
    scene.sentence([width / 2.0, 34.0], Align::Centre, width - 8.0, Ink::Weak, &question) - 2.0
}

fn heading(scene: &mut Scene, paths: &Paths, holds: Option<bool>) {
    let name = if paths.authors.len() > 2 { "TP2" } else { "TP1" };
    let (ink, outcome) = match holds {
        None => (Ink::Text, ""),
        Some(true) => (Ink::Good, " holds here"),
        Some(false) => (Ink::Bad, " fails"),
    };
    scene.text([scene.size[0] / 2.0, 13.0], Align::Centre, 16.0, ink, format!("{name}{outcome}"));
}

impl Corners {
    fn draw_edge(
        &self,
        scene: &mut Scene,
        [from, to]: [Point; 2],
        side: f32,
        ink: Ink,
        label: &str,
    ) {
        let drop = to[1] - from[1];
        // The lower corner may hold two texts.
        let ends = [(self.node[1] / 2.0 + 3.0) / drop, 1.0 - (self.node[1] + 1.0) / drop];
        let line = ends.map(|part| between(from, to, part)).map(|[x, y]| [x + side * 5.0, y]);
        scene.arrow(line.into(), ink, 2.4, false);
        let [x, y] = between(line[0], line[1], 0.5);
        let start = x + side * if from[0] == to[0] { 8.0 } else { 20.0 };
        let room = if side < 0.0 { start } else { scene.size[0] - start };
        let lines = label_lines(label, room - 6.0, LABEL);
        let columns = lines.iter().map(|line| width_in_columns(line)).fold(0.0, f32::max);
        let size = [columns * COLUMN * LABEL + 4.0, lines.len() as f32 * line_height(LABEL)];
        let centre = [start + side * size[0] / 2.0, y];
        scene.bordered_box(Area { centre, size }, Ink::Paper, Ink::Paper, 0.0);
        scene.code_lines(centre, Align::Centre, LABEL, ink, &lines);
    }

    /// The corner after `order`, with a box for each of `texts`. `None` is a question mark.
    fn draw_node(&self, scene: &mut Scene, order: &[usize], texts: &[(Option<&Effect>, Ink)]) {
        let [width, height] = self.node;
        let mut centre = self.at(order);
        centre[1] -= (texts.len() - 1) as f32 * height / 2.0;
        for &(effect, ink) in texts {
            let border = if matches!(ink, Ink::Good | Ink::Bad) { 2.5 } else { 1.0 };
            scene.bordered_box(
                Area { centre, size: [width, height - 2.0] },
                Ink::Paper,
                ink,
                border,
            );
            match effect {
                Some(effect) => copy::draw(scene, &effect.copy, centre, width - PADDING),
                None => scene.text(centre, Align::Centre, 15.0, Ink::Weak, "?"),
            }
            centre[1] += height;
        }
    }
}
