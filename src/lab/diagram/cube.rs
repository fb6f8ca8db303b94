//! TP1 as a square and TP2 as a cube, after slides 9 and 10 of the talk on the TTF paper.
//!
//! A corner is a set of edits that have been applied, and an edge applies one more. Two paths are
//! drawn in full: the first two edits in either order, and in a cube then the third.

use super::copy;
use super::scene::{Align, Area, COLUMN, Ink, Point, Scene, between, shortened};
use crate::lab::events::Effect;
use crate::lab::playback::MAX_SURVEYED_EDITS;
use crate::lab::properties::{Paths, agree};

const TOP: f32 = 72.0;
const NODE: Point = [96.0, 26.0];
const LABEL: f32 = 13.0;
const LEAST_WIDTH: f32 = 440.0;

struct Corners {
    origin: Point,
    pitch: Point,
}

impl Corners {
    /// The corner after the edits in `order`. The first edit leads left, the second right.
    fn at(&self, order: &[usize]) -> Point {
        let across: f32 = order.iter().map(|&edit| [-1.0, 1.0, 0.0][edit]).sum();
        [
            self.origin[0] + across * self.pitch[0],
            self.origin[1] + order.len() as f32 * self.pitch[1],
        ]
    }
}

/// Where the two paths meet stays open until the outcome is `revealed`.
pub fn cube(paths: Option<&Paths>, revealed: bool, room: Point) -> Scene {
    let Some(paths) = paths else {
        return Scene::message(&format!(
            "This needs concurrent text edits, and at most {MAX_SURVEYED_EDITS} edits in all."
        ));
    };
    let depth = paths.authors.len();
    let width = room[0].max(LEAST_WIDTH);
    let pitch =
        [(width * 0.3).min(200.0), ((room[1] - TOP - 36.0) / depth as f32).clamp(72.0, 140.0)];
    let corners = Corners { origin: [width / 2.0, TOP], pitch };
    let mut scene =
        Scene { size: [width, TOP + 36.0 + depth as f32 * pitch[1]], ..Scene::default() };
    let sides = [(-1.0, &[0, 1, 2][..depth]), (1.0, &[1, 0, 2][..depth])];
    let is_on_path = |order: &[usize]| sides.iter().any(|(_, path)| path.starts_with(order));

    for order in paths.effects.keys().filter(|order| !is_on_path(order)) {
        let (before, last) = (&order[..order.len() - 1], order[order.len() - 1]);
        if before.is_sorted() && (before.len(), last) != (2, 2) {
            scene.line(vec![corners.at(before), corners.at(order)], Ink::Faint, 1.2);
        }
    }
    for (order, effect) in
        paths.effects.iter().filter(|(order, _)| order.is_sorted() && !is_on_path(order))
    {
        node(&mut scene, corners.at(order), revealed.then_some(&[effect]), Ink::Faint);
    }
    for (side, path) in sides {
        for count in 1..=depth {
            let label =
                if revealed || count == 1 { &paths.effects[&path[..count]].label } else { "?" };
            let ends = [corners.at(&path[..count - 1]), corners.at(&path[..count])];
            edge(&mut scene, ends, side, Ink::Client(paths.authors[path[count - 1]]), label);
        }
        node(&mut scene, corners.at(&path[..1]), Some(&[&paths.effects[&path[..1]]]), Ink::Weak);
    }
    node(&mut scene, corners.origin, Some(&[&paths.effects[&[][..]]]), Ink::Weak);
    let mut holds = true;
    for count in 2..=depth {
        let [one, other] = sides.map(|(_, path)| &paths.effects[&path[..count]]);
        let same_text = one.copy.digest == other.copy.digest;
        holds = if count == 2 { same_text } else { agree(one, other) };
        let ink = match holds {
            _ if !revealed || (holds && count < depth) => Ink::Weak,
            true => Ink::Good,
            false => Ink::Bad,
        };
        let texts = &[one, other][..if same_text { 1 } else { 2 }];
        node(&mut scene, corners.at(&sides[0].1[..count]), revealed.then_some(texts), ink);
    }
    caption(&mut scene, paths, revealed.then_some(holds));
    scene
}

fn caption(scene: &mut Scene, paths: &Paths, holds: Option<bool>) {
    let (name, question) = match paths.authors[..] {
        [.., _, _, third] => {
            ("TP2", format!("Does the edit of site {third} come out the same by both paths?"))
        }
        _ => ("TP1", "Do both orders of two edits give the same text?".into()),
    };
    let (ink, outcome) = match holds {
        None => (Ink::Text, ""),
        Some(true) => (Ink::Good, " holds here"),
        Some(false) => (Ink::Bad, " fails"),
    };
    let middle = scene.size[0] / 2.0;
    scene.text([middle, 14.0], Align::Centre, 17.0, ink, format!("{name}{outcome}"));
    scene.text([middle, 36.0], Align::Centre, 14.0, Ink::Weak, question);
}

fn edge(scene: &mut Scene, [from, to]: [Point; 2], side: f32, ink: Ink, label: &str) {
    let drop = to[1] - from[1];
    let ends = [(NODE[1] / 2.0 + 3.0) / drop, 1.0 - (NODE[1] - 2.0) / drop];
    let line = ends.map(|part| between(from, to, part)).map(|[x, y]| [x + side * 5.0, y]);
    scene.arrow(line.into(), ink, 2.4, false);
    let [x, y] = between(line[0], line[1], 0.5);
    let clearance = if from[0] == to[0] { 8.0 } else { 24.0 };
    // A string or a split delete is several operations, which get a line each.
    let parts: Vec<_> = label.split_inclusive(") ").take(3).collect();
    for (index, part) in parts.iter().enumerate() {
        let part = shortened(part.trim_end(), 16.0);
        let size = [part.chars().count() as f32 * COLUMN * LABEL + 6.0, LABEL + 2.0];
        let down = (index as f32 - (parts.len() - 1) as f32 / 2.0) * size[1];
        let centre = [x + side * (clearance + size[0] / 2.0), y + down];
        scene.bordered_box(Area { centre, size }, Ink::Paper, Ink::Paper, 0.0);
        scene.code(centre, Align::Centre, LABEL, ink, part);
    }
}

/// A corner with one text, with two if the paths disagree, or with a question mark.
fn node(scene: &mut Scene, centre: Point, effects: Option<&[&Effect]>, ink: Ink) {
    let (line, count) = (NODE[1] - 6.0, effects.map_or(1, <[_]>::len));
    let area = Area { centre, size: [NODE[0], 6.0 + line * count as f32] };
    scene.bordered_box(
        area,
        Ink::Paper,
        ink,
        if matches!(ink, Ink::Good | Ink::Bad) { 2.5 } else { 1.0 },
    );
    let Some(effects) = effects else {
        return scene.text(centre, Align::Centre, 15.0, Ink::Weak, "?");
    };
    for (index, effect) in effects.iter().enumerate() {
        let y = area.at(0.0, -1.0)[1] + 3.0 + line * (index as f32 + 0.5);
        copy::draw(scene, &effect.copy, [centre[0], y], NODE[0] - 8.0, 17.0);
    }
}
