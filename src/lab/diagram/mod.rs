//! Diagrams as plain geometry.
//!
//! [`space_time()`], [`state_space()`], [`cube()`] and [`storage_models`] each make a [`Scene`]: [`Shape`]s in
//! colours named by [`Ink`]. The window paints a scene, and [`svg()`] writes the same one to a
//! file.

mod copy;
mod cube;
mod lanes;
mod models;
mod scene;
mod space_time;
mod state_space;
mod svg;
mod wrapping;

pub use copy::TEXT_SIZE;
pub use cube::cube;
pub use models::storage_models;
pub use scene::{Align, Area, Ink, Point, Scene, Shape};
pub use space_time::space_time;
pub use state_space::state_space;
pub use svg::svg;

use super::{FunctionSet, Verdict};

/// What stands above a scene: its set and, unless that is held back, its verdict.
pub type Heading<'a> = (&'a FunctionSet, Option<Verdict>);

/// One picture for a slide: `title`, and under it each scene below its set and verdict.
pub fn figure(title: &str, panes: Vec<(Option<Heading<'_>>, Scene)>) -> Scene {
    let mut whole = Scene::default();
    whole.text([16.0, 24.0], Align::Left, 20.0, Ink::Text, title);
    whole.size = [32.0 + title.chars().count() as f32 * 11.0, 48.0];
    let mut left = 0.0;
    for (heading, scene) in panes {
        let (top, size) = (if heading.is_some() { 80.0 } else { 48.0 }, scene.size);
        if let Some((set, verdict)) = heading {
            let outcome = verdict.map(|verdict| format!(": {}", verdict.headline().to_lowercase()));
            let (ink, text) = (
                verdict.map_or(Ink::Text, ink_of),
                format!("{set}{}", outcome.unwrap_or_default()),
            );
            whole.text([left + 16.0, 62.0], Align::Left, 17.0, ink, text);
        }
        whole.place(scene, [left, top]);
        left += size[0] + 24.0;
    }
    whole
}

pub fn ink_of(verdict: Verdict) -> Ink {
    match verdict {
        Verdict::Intended => Ink::Good,
        Verdict::WrongText => Ink::Warning,
        Verdict::Diverged => Ink::Bad,
        Verdict::Stopped => Ink::Weak,
    }
}
