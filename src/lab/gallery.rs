//! The puzzles that come with the app.

use super::functions::{Cancel, FunctionSet};
use super::plan::Plan;
use super::playback::Playback;
use crate::script::{Script, WorldError};

pub struct Puzzle {
    /// Its file in `assets/puzzles`, without the extension.
    pub name: &'static str,
    pub script: Script,
}

/// The puzzles that are listed under one heading.
pub struct Category {
    #[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "only the lab lists headings"))]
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
    "Integration": "dopt", "inner-states", "two-and-two", "one-more-between", "in-flight",
        "inverse", "forbidden-swap";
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

/// The name of each puzzle, and how it plays under `set`.
pub fn playbacks_under(
    set: &FunctionSet,
    cancel: &Cancel,
) -> Result<Vec<(&'static str, Playback)>, WorldError> {
    let mut playbacks = Vec::new();
    for Puzzle { name, script } in gallery().into_iter().flat_map(|category| category.puzzles) {
        let plan = Plan::new(script).map_err(WorldError::other)?;
        let ttf = Playback::new(&plan, &FunctionSet::Ttf, None, cancel)?;
        playbacks.push((name, Playback::new(&plan, set, Some(&ttf), cancel)?));
    }
    Ok(playbacks)
}

/// The name of each puzzle, and its verdict under `set`.
#[cfg(feature = "gui")]
pub fn verdicts_under(
    set: &FunctionSet,
    cancel: &Cancel,
) -> Result<Vec<(&'static str, super::Verdict)>, WorldError> {
    let playbacks = playbacks_under(set, cancel)?.into_iter();
    Ok(playbacks.map(|(name, playback)| (name, playback.verdict)).collect())
}
