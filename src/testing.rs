//! What the tests of several modules share: seeds, random edits, and a model that is a plain list.

use crate::files::NodeKind;
use crate::script::{self, Script};
use crate::sync::{Client, Command, Session};
use crate::ttf::{Builder, Change, ClientId, ModelPos, Op, Update, ViewPos};
use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::collections::{BTreeMap, BTreeSet};

/// The same `count` cases on every run.
pub fn cases(count: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(2006);
    ProptestConfig {
        cases: count,
        rng_seed,
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

pub fn seeds() -> impl Strategy<Value = u64> {
    any::<u64>().no_shrink()
}

pub fn arbitrary_char(rng: &mut Rng) -> char {
    rng.choice(['a', 'b', 'c', 'd', ' ', '\n', 'é', '文', '🙂', '\u{301}']).unwrap()
}

pub fn arbitrary_text(rng: &mut Rng) -> String {
    let most = if rng.u8(..8) == 0 { 16 } else { 3 };
    (0..rng.usize(1..=most)).map(|_| arbitrary_char(rng)).collect()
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

    /// Each character as it shows. Generated writes override no other client's, so the lowest wins.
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
pub fn arbitrary_change(rng: &mut Rng, model: &ListModel, author: ClientId) -> Change {
    let (mut out, mut at, mut toggling) = (Builder::default(), ModelPos(0), false);
    let rarity = 4 + model.cells.len() as u32 / 3;
    for old in model.cells.iter().map(Some).chain([None]) {
        let mut states = Vec::new();
        if rng.u32(..rarity) == 0 || model.cells.is_empty() {
            let text = Op::Insert(arbitrary_text(rng).into());
            states.resize(text.len() as usize, (false, 0));
            out.push(at, &text);
        }
        states.extend(old.map(|cell| {
            (cell.hidden_by.contains(&author), cell.writes.get(&author).map_or(0, Vec::len))
        }));
        for (hidden, writes) in states {
            if rng.u32(..2 * rarity) == 0 {
                let (serial, value) = (writes as u32 + 1, arbitrary_char(rng));
                out.push(
                    at,
                    &Op::Update(Box::new(Update::Write { serial, value, overrides: Vec::new() })),
                );
            }
            toggling ^= rng.u32(..if toggling { 3 } else { rarity }) == 0;
            if toggling {
                out.push(at, &if hidden { Op::Show(1) } else { Op::Hide(1) });
            }
            at = at + 1;
        }
    }
    out.finish()
}

/// A command that `client` might give. It can fail, as when a name is taken.
pub fn arbitrary_command(rng: &mut Rng, client: &Client, with_tree: bool) -> Command {
    let len = client.document().map_or(0, |document| document.len());
    let at = ViewPos(rng.u32(..=len));
    let tree = &client.workspace().tree;
    let nodes: Vec<_> = tree.live().map(|(id, node, _)| (tree.path(id), node.kind)).collect();
    let existing = rng.choice(&nodes).map_or("/none".into(), |node| node.0.clone());
    let folders: Vec<_> =
        nodes.iter().filter(|node| node.1 == NodeKind::Folder).map(|node| &node.0[..]).collect();
    let folder = rng.choice(folders).filter(|_| rng.u8(..3) > 0).unwrap_or("");
    let new = format!("{folder}/{}", rng.choice(["a", "b", "c.txt", "a/b"]).unwrap());
    match rng.u8(..if with_tree { 20 } else { 11 }) {
        0 | 1 => Command::Insert(arbitrary_text(rng), at),
        2 | 3 => Command::Type(arbitrary_text(rng), at),
        4 | 5 => Command::Delete(at, rng.u32(1..5)),
        6 | 7 => Command::Update(at, arbitrary_char(rng)),
        8 | 9 => Command::Undo,
        10 => Command::Redo,
        11 => Command::Create(new),
        12 | 13 => Command::Mkdir(new),
        14..=16 => Command::Move(existing, new),
        17 => Command::Remove(existing),
        18 => Command::Reorder(existing, rng.u32(..3)),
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
