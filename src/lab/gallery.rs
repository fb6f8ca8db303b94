//! The puzzles that come with the app.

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

const SOURCES: [(&str, &[(&str, &str)]); 6] = categories! {
    "Why transform": "no-transformation", "figure-1", "figure-2", "chat", "double-delete", "dopt";
    "Why tombstones": "ayxc", "figure-3", "figure-4", "ace-2-22", "ace-2-23";
    "The classic sets": "breaks-report", "breaks-ellis", "breaks-ressel", "breaks-suleiman",
        "breaks-imor", "breaks-goto";
    "Real editing": "insert-in-delete", "rival-updates", "backspace-and-type";
    "Undo, after ACE": "undo-1", "undo-2", "undo-3", "undo-4";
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
