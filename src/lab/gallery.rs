//! The puzzles that come with the app.

use super::functions::{Cancel, FunctionSet};
use super::plan::Plan;
use super::playback::{Playback, Verdict};
use super::player::PlayerError;
use crate::script::Script;

pub struct Puzzle {
    /// Its file in `assets/puzzles`, without the extension.
    pub name: &'static str,
    pub script: Script,
}

/// The puzzles that are listed under one heading.
pub struct Category {
    pub heading: &'static str,
    pub puzzles: Vec<Puzzle>,
}

macro_rules! categories {
    ($($heading:literal: $($name:literal),+;)+) => {
        [$(($heading, &[$(($name, include_str!(concat!("../../assets/puzzles/", $name, ".puzzle")))),+])),+]
    };
}

const SOURCES: [(&str, &[(&str, &str)]); 8] = categories! {
    "Why transform": "no-transformation", "figure-1", "figure-2", "chat", "double-delete";
    "Integration": "dopt", "two-and-two", "one-more-between";
    "Why tombstones": "ayxc", "figure-3", "figure-4", "ace-2-22", "ace-2-23", "ace-2-24", "figure-12";
    "The classic sets": "breaks-report", "breaks-ellis", "breaks-ressel", "breaks-suleiman",
        "breaks-imor", "breaks-goto", "wrong-order";
    "The report's table 1": "table-tie", "table-update", "table-delete", "table-revive";
    "Real editing": "insert-in-delete", "rival-updates", "backspace-and-type";
    "Undo, after ACE": "undo-1", "undo-2", "undo-3", "undo-4", "redo";
    "Files and folders": "edit-follows-move", "move-cycle";
};

pub fn gallery() -> Vec<Category> {
    let puzzle = |&(name, source)| Puzzle {
        name,
        script: Script::parse(source).expect("a test plays each puzzle"),
    };
    SOURCES
        .map(|(heading, sources)| Category {
            heading,
            puzzles: sources.iter().map(puzzle).collect(),
        })
        .into()
}

/// The name of each puzzle, and its verdict under `set`.
pub fn verdicts_under(
    set: &FunctionSet,
    cancel: &Cancel,
) -> Result<Vec<(&'static str, Verdict)>, PlayerError> {
    let judge = |Puzzle { name, script }| {
        let plan = Plan::new(script)?;
        let ttf = Playback::new(&plan, &FunctionSet::Ttf, None, cancel)?;
        Ok((name, Playback::new(&plan, set, Some(&ttf), cancel)?.verdict))
    };
    gallery().into_iter().flat_map(|category| category.puzzles).map(judge).collect()
}
