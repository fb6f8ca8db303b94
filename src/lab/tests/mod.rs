#[cfg(feature = "gui")]
mod diagram;
#[cfg(feature = "gui")]
mod export;
mod functions;
#[cfg(feature = "gui")]
mod gallery;
#[cfg(feature = "gui")]
mod inner_states;
#[cfg(feature = "gui")]
mod own_functions;
mod peers;
#[cfg(feature = "gui")]
mod player;
mod search;
#[cfg(feature = "gui")]
mod storage;
mod undo;

use super::{FunctionSet, world};
use crate::script::{self, Report, Script};
use crate::testing::{Choices, Choose};

/// What the copies hold after `source` has run under `set` and settled.
fn run(set: &FunctionSet, source: &str) -> Result<Report, Box<dyn std::error::Error>> {
    let script = Script::parse(source).unwrap();
    let mut world = world(set, &script, script.text.as_deref().unwrap_or(""))?;
    script::run(&script, world.as_mut())?;
    world.settle()?;
    Ok(Report::of(world.as_ref()))
}

/// Each client's settled text. Steps are separated by `|`.
fn texts(set: &FunctionSet, steps: &str) -> Vec<String> {
    let report = run(set, &steps.replace('|', "\n")).unwrap();
    report.clients.into_iter().map(|(_, text)| text).collect()
}

/// A command that fits a text of `len` characters, unless it is an undo or a redo.
fn random_command(choices: &mut Choices, len: usize) -> String {
    let word: String =
        (0..=choices.below(3)).map(|_| char::from(b'a' + choices.below(26) as u8)).collect();
    let (gap, at) = (1 + choices.index(len + 1), 1 + choices.index(len.max(1)));
    match choices.below(if len == 0 { 4 } else { 12 }) {
        0 | 1 => format!("insert({word},{gap})"),
        2 | 3 => format!("type({word},{gap})"),
        4..=7 => format!("delete({at},{})", 1 + choices.index((len + 1 - at).min(3))),
        8 => format!("update({at},{})", word[..1].to_uppercase()),
        9 | 10 => "undo".into(),
        _ => "redo".into(),
    }
}

/// Takes one step, written as in a script, and says whether it could be taken.
fn attempt(world: &mut dyn script::World, header: &str, step: &str) -> bool {
    script::run(&Script::parse(&format!("{header}\n{step}")).unwrap(), world).is_ok()
}

/// The gallery's puzzle called `name`, at its last step.
#[cfg(feature = "gui")]
fn finished(name: &str) -> super::Player {
    let mut puzzles = super::gallery().into_iter().flat_map(|category| category.puzzles);
    let mut player =
        super::Player::new(puzzles.find(|puzzle| puzzle.name == name).unwrap().script).unwrap();
    player.seek(usize::MAX);
    player
}
