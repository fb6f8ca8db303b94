//! What the tests of several modules share.
//!
//! - [`Choose`] is the source of choices from which the `arbitrary_*` functions make their values.
//! - [`ListModel`] is a document as a plain list, to compare the real one with.
//! - [`played`] makes a session from a script.

mod choices;

pub use choices::{Choices, Choose, cases, change_step, change_steps, check_cases, command_steps};

use crate::files::NodeKind;
use crate::script::{self, Script};
use crate::sync::{Client, Command, Session};
use crate::ttf::{Builder, Change, ClientId, ModelPos, Op, Update, ViewPos};
use std::collections::{BTreeMap, BTreeSet};

fn arbitrary_char(choices: &mut impl Choose) -> char {
    choices.pick(&['a', 'b', 'c', 'd', ' ', '\n', 'é', '文', '🙂', '\u{301}']).unwrap()
}

fn arbitrary_text(choices: &mut impl Choose) -> String {
    let most = if choices.one_in(8) { 16 } else { 3 };
    (0..=choices.index(most)).map(|_| arbitrary_char(choices)).collect()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    pub value: char,
    pub hidden_by: BTreeSet<ClientId>,
    /// Each client's writes, in order.
    pub writes: BTreeMap<ClientId, Vec<char>>,
}

#[derive(Clone, Debug, Default)]
pub struct ListModel {
    pub cells: Vec<Cell>,
}

impl ListModel {
    pub fn apply(&mut self, change: &Change, author: ClientId) {
        for part in change.components() {
            let (at, len) = (part.at.0 as usize, part.op.len() as usize);
            match &part.op {
                Op::Insert(text) => {
                    let cell =
                        |value| Cell { value, hidden_by: BTreeSet::new(), writes: BTreeMap::new() };
                    self.cells.splice(at..at, text.as_str().chars().map(cell));
                }
                Op::Hide(_) => self.cells[at..at + len]
                    .iter_mut()
                    .for_each(|c| assert!(c.hidden_by.insert(author))),
                Op::Show(_) => self.cells[at..at + len]
                    .iter_mut()
                    .for_each(|c| assert!(c.hidden_by.remove(&author))),
                Op::Update(update) => {
                    let Update::Write { value, .. } = **update else {
                        panic!("only writes are generated")
                    };
                    self.cells[at].writes.entry(author).or_default().push(value);
                }
            }
        }
    }

    /// Each character's value, and whether it is visible. Generated writes never override another
    /// client's, so the lowest-numbered client's latest write shows.
    pub fn shown(&self) -> impl Iterator<Item = (char, bool)> {
        let value = |cell: &Cell| {
            *cell.writes.values().next().and_then(|own| own.last()).unwrap_or(&cell.value)
        };
        self.cells.iter().map(move |cell| (value(cell), cell.hidden_by.is_empty()))
    }

    pub fn text(&self) -> String {
        self.shown().filter(|(_, visible)| *visible).map(|(value, _)| value).collect()
    }
}

/// Any change that `author` may make to `model`, with marks on its own inserts too.
pub fn arbitrary_change(choices: &mut impl Choose, model: &ListModel, author: ClientId) -> Change {
    let (mut out, mut at, mut toggling) = (Builder::default(), ModelPos(0), false);
    let rarity = 4 + model.cells.len() as u32 / 3;
    for old in model.cells.iter().map(Some).chain([None]) {
        let mut states = Vec::new();
        if choices.one_in(rarity) || model.cells.is_empty() {
            let text = Op::Insert(arbitrary_text(choices).into());
            states.resize(text.len() as usize, (false, 0));
            out.push(at, &text);
        }
        states.extend(old.map(|cell| {
            (cell.hidden_by.contains(&author), cell.writes.get(&author).map_or(0, Vec::len))
        }));
        for (hidden, writes) in states {
            if choices.one_in(2 * rarity) {
                let (serial, value) = (writes as u32 + 1, arbitrary_char(choices));
                out.push(
                    at,
                    &Op::Update(Box::new(Update::Write { serial, value, overrides: Vec::new() })),
                );
            }
            toggling = if toggling { choices.below(3) > 0 } else { choices.one_in(rarity) };
            if toggling {
                out.push(at, &if hidden { Op::Show(1) } else { Op::Hide(1) });
            }
            at = at + 1;
        }
    }
    out.finish()
}

/// A command that `client` might give. It can fail, as when a name is taken.
pub fn arbitrary_command(choices: &mut impl Choose, client: &Client, with_tree: bool) -> Command {
    let len = client.document().map_or(0, |document| document.len());
    let at = ViewPos(choices.below(len + 1));
    let tree = &client.workspace().tree;
    let nodes: Vec<_> = tree.live().map(|(id, node, _)| (tree.path(id), node.kind)).collect();
    let paths: Vec<_> = nodes.iter().map(|node| &node.0[..]).collect();
    let existing = choices.pick(&paths).unwrap_or("/none").to_owned();
    let folders: Vec<_> =
        nodes.iter().filter(|node| node.1 == NodeKind::Folder).map(|node| &node.0[..]).collect();
    let folder = choices.pick(&folders).filter(|_| !choices.one_in(3)).unwrap_or("");
    let new = format!("{folder}/{}", choices.pick(&["a", "b", "c.txt", "a/b"]).unwrap());
    match choices.below(if with_tree { 20 } else { 11 }) {
        0 | 1 => Command::Insert(arbitrary_text(choices), at),
        2 | 3 => Command::Type(arbitrary_text(choices), at),
        4 | 5 => Command::Delete(at, 1 + choices.below(4)),
        6 | 7 => Command::Update(at, arbitrary_char(choices)),
        8 | 9 => Command::Undo,
        10 => Command::Redo,
        11 => Command::Create(new),
        12 | 13 => Command::Mkdir(new),
        14..=16 => Command::Move(existing, new),
        17 => Command::Remove(existing),
        18 => Command::Reorder(existing, choices.below(3)),
        _ => Command::Open(existing),
    }
}

/// The session after the steps of `source`, before the final settling. Every `expect` must hold.
#[track_caller]
pub fn played(source: &str) -> Session {
    let script = Script::parse(source).unwrap();
    let mut session = script::session_for(&script, script.text.as_deref().unwrap_or("")).unwrap();
    script::run(&script, &mut session).unwrap();
    session
}

/// The seeds that `CAIRN_SEEDS=FROM..TO` picks for a long simulation, or else the `usual` ones.
pub fn seeds(usual: std::ops::Range<u64>) -> std::ops::Range<u64> {
    let Ok(seeds) = std::env::var("CAIRN_SEEDS") else { return usual };
    let (from, to) = seeds.split_once("..").expect("FROM..TO");
    from.parse().unwrap()..to.parse().unwrap()
}
