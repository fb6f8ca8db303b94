//! What the users of a classic set meant, whatever its functions made of that.
//!
//! Each user points at characters in the text that they see. Those characters, not their positions,
//! say what every copy should hold in the end, up to the order of inserts that truly tie.

use super::operation::{Character, Kind, Op};
use crate::sync::Command;
use crate::ttf::ClientId;
use std::collections::BTreeMap;
use std::rc::Rc;

/// The serial of the latest update by each site that a copy has applied.
pub type UpdatesSeen = BTreeMap<ClientId, u32>;

/// One command, as its user meant it.
struct Intention {
    ops: Vec<Op>,
    /// An update replaces those that its user had seen.
    seen: UpdatesSeen,
}

/// The commands of one user.
#[derive(Clone, Default)]
pub struct Intentions {
    standing: Vec<Rc<Intention>>,
    undone: Vec<Rc<Intention>>,
}

impl Intentions {
    /// Records `command`, which became `ops` in a copy that had applied the updates `seen`.
    pub fn record(&mut self, command: &Command, ops: &[Op], seen: &UpdatesSeen) {
        match command {
            Command::Undo => self.undone.extend(self.standing.pop()),
            Command::Redo => self.standing.extend(self.undone.pop()),
            _ => {
                self.undone.clear();
                self.standing.push(Rc::new(Intention { ops: ops.into(), seen: seen.clone() }));
            }
        }
    }
}

/// The characters that should be visible, each with its value, if `start` wrote the starting text.
pub fn intended(start: &Op, users: &[&Intentions]) -> BTreeMap<Character, char> {
    let mut visible: BTreeMap<_, _> = values(start).collect();
    let mut deleted = Vec::new();
    let mut updates = BTreeMap::<Character, Vec<(&Op, &UpdatesSeen)>>::new();
    for intention in users.iter().flat_map(|user| &user.standing) {
        for op in &intention.ops {
            match op.kind {
                Kind::Insert => visible.extend(values(op)),
                Kind::Delete => deleted.extend(op.characters.iter()),
                Kind::Update => {
                    for &character in op.characters.iter() {
                        updates.entry(character).or_default().push((op, &intention.seen));
                    }
                }
            }
        }
    }
    for (character, rivals) in updates {
        if let Some(value) = visible.get_mut(&character) {
            *value = winning_value(&rivals).unwrap_or(*value);
        }
    }
    for character in deleted {
        visible.remove(character);
    }
    visible
}

fn values(op: &Op) -> impl Iterator<Item = (Character, char)> {
    op.characters.iter().copied().zip(op.text.chars())
}

/// Of the updates that no other one replaces, the lowest site's wins, as it does under ttf.
fn winning_value(rivals: &[(&Op, &UpdatesSeen)]) -> Option<char> {
    let is_replaced =
        |op: &Op| rivals.iter().any(|(_, seen)| seen.get(&op.site) >= Some(&op.serial));
    let standing = rivals.iter().map(|(op, _)| op).filter(|op| !is_replaced(op));
    standing.min_by_key(|op| op.site)?.text.chars().next()
}
