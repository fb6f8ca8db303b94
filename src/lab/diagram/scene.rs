//! The few shapes of which every diagram is made.

use super::wrapping::{SMALLEST_TYPE, sentence_lines, width_in_columns};
use crate::editor::legible;
use crate::lab::events::Lane;
use crate::ttf::ClientId;
use unicode_width::UnicodeWidthChar;

/// The width of a monospaced character, as a fraction of the font size.
pub const COLUMN: f32 = 0.602;

/// The factors by which a scene is enlarged where there is room, the largest first.
const ENLARGEMENTS: [f32; 5] = [1.75, 1.5, 1.35, 1.2, 1.1];

pub type Point = [f32; 2];

/// A colour, by its meaning. The theme gives it a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    Text,
    Weak,
    Faint,
    Paper,
    /// Behind a tombstone.
    Shade,
    /// Behind what is selected.
    Highlight,
    Good,
    Warning,
    Bad,
    Client(ClientId),
}

impl Ink {
    /// The author's colour, or the ordinary text colour for the starting text.
    pub fn of_author(author: ClientId) -> Self {
        if author == ClientId::NOBODY { Self::Text } else { Self::Client(author) }
    }

    pub fn of_lane(lane: Lane) -> Self {
        lane.map_or(Self::Text, Self::Client)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Area {
    pub centre: Point,
    pub size: Point,
}

impl Area {
    /// A point in the area. `across` and `down` run from -1 at one edge to 1 at the other.
    pub fn at(self, across: f32, down: f32) -> Point {
        [self.centre[0] + across * self.size[0] / 2.0, self.centre[1] + down * self.size[1] / 2.0]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Line {
        points: Vec<Point>,
        ink: Ink,
        width: f32,
        dashed: bool,
    },
    Triangle {
        points: [Point; 3],
        ink: Ink,
    },
    Box {
        area: Area,
        radius: f32,
        fill: Ink,
        edge: Ink,
        width: f32,
    },
    /// `at` is halfway up the line of type.
    Text {
        at: Point,
        align: Align,
        size: f32,
        ink: Ink,
        mono: bool,
        text: String,
    },
}

impl Shape {
    /// Enlarges it by `factor`, and then moves it by `offset`.
    fn adjust(&mut self, factor: f32, offset: Point) {
        let adjust =
            |point: &mut Point| *point = [0, 1].map(|axis| point[axis] * factor + offset[axis]);
        match self {
            Self::Line { points, .. } => points.iter_mut().for_each(adjust),
            Self::Triangle { points, .. } => points.iter_mut().for_each(adjust),
            Self::Box { area, radius, .. } => {
                adjust(&mut area.centre);
                (area.size, *radius) = (scaled(area.size, factor), *radius * factor);
            }
            Self::Text { at, size, .. } => {
                adjust(at);
                *size *= factor;
            }
        }
    }
}

fn scaled(point: Point, factor: f32) -> Point {
    point.map(|length| length * factor)
}

/// Something to click: an area, and perhaps a line that leads to it.
#[derive(Clone, Debug, PartialEq)]
pub struct Hotspot {
    pub id: usize,
    pub label: String,
    pub area: Area,
    pub line: Vec<Point>,
}

/// Shapes from back to front.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scene {
    pub size: Point,
    pub shapes: Vec<Shape>,
    /// In front of the rest. They stay at the top while the scene scrolls.
    pub pinned: Vec<Shape>,
    /// The height of the strip that holds them.
    pub pinned_height: f32,
    /// Whether it is readable, but has wrapped more lines than is good for want of width.
    pub is_cramped: bool,
    pub hotspots: Vec<Hotspot>,
    /// What the current step added, to be kept in view.
    pub focus: Option<Area>,
    /// In a space-time diagram, the first box of each lane.
    pub lanes: Vec<(Lane, Area)>,
}

impl Scene {
    /// The scenes that `draw` makes, all enlarged by as much as each still fits `room`. None is ever
    /// shrunk, since its labels could not be read; what does not fit has to be scrolled.
    pub fn fit(room: Point, draw: impl Fn(Point) -> Vec<Self>) -> Vec<Self> {
        let room = room.map(|length| length.max(1.0));
        let natural = draw(room);
        if !natural.iter().all(|scene| scene.fits(room)) {
            return natural;
        }
        for factor in ENLARGEMENTS {
            let smaller = scaled(room, 1.0 / factor);
            // Larger type is not worth the last of the room between the boxes.
            let tighter = [smaller[0] * 0.9, smaller[1]];
            if draw(tighter).iter().all(|scene| scene.fits(tighter)) {
                return draw(smaller).into_iter().map(|scene| scene.enlarged(factor)).collect();
            }
        }
        natural
    }

    /// Whether `width` is enough to show it well, with no scrolling sideways.
    pub fn suits_width(&self, width: f32) -> bool {
        !self.is_cramped && self.size[0] <= width + 0.5
    }

    fn fits(&self, room: Point) -> bool {
        self.suits_width(room[0]) && self.size[1] <= room[1] + 0.5
    }

    fn enlarged(mut self, factor: f32) -> Self {
        for shape in self.shapes.iter_mut().chain(&mut self.pinned) {
            shape.adjust(factor, [0.0; 2]);
        }
        for point in self.hotspots.iter_mut().flat_map(|hotspot| &mut hotspot.line) {
            *point = scaled(*point, factor);
        }
        let hotspots = self.hotspots.iter_mut().map(|hotspot| &mut hotspot.area);
        let lanes = self.lanes.iter_mut().map(|(_, area)| area);
        for area in hotspots.chain(&mut self.focus).chain(lanes) {
            *area = Area { centre: scaled(area.centre, factor), size: scaled(area.size, factor) };
        }
        self.size = scaled(self.size, factor);
        self.pinned_height *= factor;
        self
    }

    pub fn line(&mut self, points: Vec<Point>, ink: Ink, width: f32) {
        self.shapes.push(Shape::Line { points, ink, width, dashed: false });
    }

    /// A line with a head at its last point.
    pub fn arrow(&mut self, mut points: Vec<Point>, ink: Ink, width: f32, dashed: bool) {
        let Some(&tip) = points.last() else { return };
        let length = 8.0 + 1.5 * width;
        while points.len() > 1 && points.pop_if(|last| distance(*last, tip) < length).is_some() {}
        let tail = points[points.len() - 1];
        let [dx, dy] =
            [0, 1].map(|axis| (tip[axis] - tail[axis]) * length / distance(tail, tip).max(1.0));
        let base = [tip[0] - dx, tip[1] - dy];
        let wing = |side: f32| [base[0] + side * dy, base[1] - side * dx];
        points.push(base);
        self.shapes.push(Shape::Line { points, ink, width, dashed });
        self.shapes.push(Shape::Triangle { points: [tip, wing(0.42), wing(-0.42)], ink });
    }

    pub fn bordered_box(&mut self, area: Area, fill: Ink, edge: Ink, width: f32) {
        self.shapes.push(Shape::Box { area, radius: 6.0, fill, edge, width });
    }

    pub fn text(&mut self, at: Point, align: Align, size: f32, ink: Ink, text: impl AsRef<str>) {
        self.write(at, align, size, ink, false, text.as_ref());
    }

    pub fn code(&mut self, at: Point, align: Align, size: f32, ink: Ink, text: impl AsRef<str>) {
        self.write(at, align, size, ink, true, text.as_ref());
    }

    fn write(&mut self, at: Point, align: Align, size: f32, ink: Ink, mono: bool, text: &str) {
        let text = text.chars().map(legible).collect();
        self.shapes.push(Shape::Text { at, align, size, ink, mono, text });
    }

    /// Centred code, made smaller and then shorter until it fits `width`.
    pub fn fitted(&mut self, at: Point, width: f32, size: f32, ink: Ink, text: &str) {
        let size = (width / (COLUMN * width_in_columns(text))).clamp(SMALLEST_TYPE, size);
        self.code(at, Align::Centre, size, ink, shortened(text, width / (COLUMN * size) + 0.01));
    }

    /// Lines of code, one below the other with `at` halfway up.
    pub fn code_lines(&mut self, at: Point, align: Align, size: f32, ink: Ink, lines: &[String]) {
        let mut y = at[1] - (lines.len() as f32 - 1.0) * line_height(size) / 2.0;
        for line in lines {
            self.code([at[0], y], align, size, ink, line);
            y += line_height(size);
        }
    }

    /// A sentence that wraps to `width`, with its first line at `at`. Returns where the next line would be.
    pub fn sentence(&mut self, at: Point, align: Align, width: f32, ink: Ink, text: &str) -> f32 {
        const SIZE: f32 = 14.0;
        let [x, mut y] = at;
        for line in sentence_lines(text, width, SIZE) {
            self.text([x, y], align, SIZE, ink, line);
            y += SIZE * 1.35;
        }
        y
    }

    /// A scene that only says why there is nothing to draw.
    pub fn message(text: &str) -> Self {
        let mut scene = Self::default();
        let bottom = scene.sentence([16.0, 30.0], Align::Left, 290.0, Ink::Weak, text);
        scene.size = [320.0, bottom];
        scene
    }

    /// Adds the shapes of `other`, with its corner at `corner`, and grows to hold them.
    pub fn place(&mut self, other: Self, corner: Point) {
        for mut shape in other.shapes.into_iter().chain(other.pinned) {
            shape.adjust(1.0, corner);
            self.shapes.push(shape);
        }
        self.size = [0, 1].map(|axis| self.size[axis].max(corner[axis] + other.size[axis]));
    }

    /// The hotspot whose line passes nearest to `point`, if that is near enough to count as a
    /// click.
    pub fn line_near(&self, point: Point) -> Option<usize> {
        let parts = self.hotspots.iter().flat_map(|hotspot| {
            hotspot.line.windows(2).map(|ends| (distance_to(point, ends[0], ends[1]), hotspot.id))
        });
        parts.filter(|(gap, _)| *gap < 9.0).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, id)| id)
    }
}

/// The distance between two lines of code of this `size`.
pub fn line_height(size: f32) -> f32 {
    size + 2.0
}

pub fn columns(value: char) -> f32 {
    value.width().unwrap_or(1).max(1) as f32
}

/// `text`, with an ellipsis for what does not fit in `room` columns.
pub fn shortened(text: &str, room: f32) -> String {
    if width_in_columns(text) <= room {
        return text.into();
    }
    let mut used = 1.0;
    let fits = |&value: &char| {
        used += columns(value);
        used <= room
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

fn distance(a: Point, b: Point) -> f32 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn distance_to(point: Point, a: Point, b: Point) -> f32 {
    let along = (point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1]);
    distance(point, between(a, b, (along / distance(a, b).powi(2).max(1e-6)).clamp(0.0, 1.0)))
}

pub fn between(a: Point, b: Point, part: f32) -> Point {
    [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * part)
}

/// Points along a cubic Bézier curve.
pub fn curve([a, b, c, d]: [Point; 4]) -> Vec<Point> {
    let at = |part| {
        let (ab, bc, cd) = (between(a, b, part), between(b, c, part), between(c, d, part));
        between(between(ab, bc, part), between(bc, cd, part), part)
    };
    (0..=20).map(|index| at(index as f32 / 20.0)).collect()
}
