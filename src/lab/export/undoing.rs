//! The part of a commit that only `undo` or `redo` can do: showing hidden text, taking an update
//! back, or restoring a file.

use super::schedule::{PlannedOp, is_new_update};
use crate::files::{Edit, NodeId, TreeOp};
use crate::sync::{Client, Command, Server};
use crate::text::Layer;
use crate::ttf::{ModelPos, Op, Update, Version};
use std::collections::BTreeMap;

/// How many undos or redos in a row may bring the result no nearer before the search gives up.
const MAX_FRUITLESS_TRIES: usize = 64;

/// A state of one character that an author can turn on or off: "hidden by me" or, with a serial,
/// "this update of mine is undone".
type Switch = (NodeId, ModelPos, Option<u32>);

/// What `edit` leaves switched on or off, on characters that were there before it.
fn switches(edit: &Edit) -> BTreeMap<Switch, bool> {
    let mut switches = BTreeMap::new();
    for (file, change) in &edit.texts {
        for (origin, part) in change.with_origins() {
            let (serial, on) = match &part.op {
                Op::Insert(_) => continue,
                Op::Update(_) if is_new_update(change, part) => continue,
                Op::Hide(_) => (None, true),
                Op::Show(_) => (None, false),
                Op::Update(update) => match **update {
                    Update::Write { .. } => continue,
                    Update::Retract(serial) => (Some(serial), true),
                    Update::Restore(serial) => (Some(serial), false),
                },
            };
            for at in origin.into_iter().flat_map(|from| (0..part.op.len()).map(move |n| from + n))
            {
                flip(&mut switches, (*file, at, serial), on);
            }
        }
    }
    switches
}

fn flip(switches: &mut BTreeMap<Switch, bool>, switch: Switch, on: bool) {
    if switches.insert(switch, on) == Some(!on) {
        switches.remove(&switch);
    }
}

/// Compares `done` with the wanted switches and tree edits. Returns how many are left that only an
/// undo or a redo can make, and all the switches that are left.
fn remainder(
    wanted: &BTreeMap<Switch, bool>,
    tree: &[TreeOp],
    done: &Edit,
) -> (usize, BTreeMap<Switch, bool>) {
    let mut left = wanted.clone();
    switches(done).into_iter().for_each(|(switch, on)| flip(&mut left, switch, !on));
    let hard = left.iter().filter(|&(&(.., serial), &on)| serial.is_some() || !on).count();
    let restores =
        |rest: &[TreeOp]| rest.iter().filter(|op| matches!(op, TreeOp::Restore(_))).count();
    (hard + tree.strip_prefix(&done.tree[..]).map_or(usize::MAX / 2, restores), left)
}

/// Splits `edit` into the undos or redos that `client` must give first, and the tree edits and text
/// operations that ordinary commands can then make.
pub fn undoing(
    client: &Client,
    server: &Server,
    base: Version,
    edit: Edit,
    ends_with_undo: bool,
) -> Option<(Vec<Command>, Vec<TreeOp>, Vec<PlannedOp>)> {
    let wanted = switches(&edit);
    let (hard, left) = remainder(&wanted, &edit.tree, &Edit::default());
    // The best split so far: how much is left to do, the commands, how many tree edits they make,
    // and the deletes that are left.
    let mut best = (hard == 0).then(|| (left.len() + edit.tree.len(), Vec::new(), 0, left));
    let directions =
        [(Command::Redo, client.can_redo()), (Command::Undo, hard > 0 || ends_with_undo)];
    for (command, _) in directions.into_iter().filter(|(_, worth_trying)| *worth_trying) {
        let mut probe = client.clone();
        for applied in
            server.updates(client.id(), client.version()).take_while(|a| a.version <= base)
        {
            probe.receive(&applied).ok()?;
        }
        let (mut count, mut nearest, mut tries_left) = (0, usize::MAX, MAX_FRUITLESS_TRIES);
        while tries_left > 0 && probe.execute(&command).is_ok() {
            let done = probe.pending_edit(Layer::Waiting);
            let (hard, left) = remainder(&wanted, &edit.tree, &done);
            (count, tries_left) = (
                count + 1,
                if hard + left.len() < nearest { MAX_FRUITLESS_TRIES } else { tries_left - 1 },
            );
            nearest = nearest.min(hard + left.len());
            let size = left.len() + edit.tree.len().saturating_sub(done.tree.len());
            if hard == 0 && best.as_ref().is_none_or(|(least, ..)| size < *least) {
                best = Some((size, vec![command.clone(); count], done.tree.len(), left));
            }
        }
    }
    let (_, commands, tree_done, deletes) = best?;
    let ops = PlannedOp::all_of(&edit, deletes.into_keys().map(|(file, at, _)| (file, at)));
    Some((commands, edit.tree[tree_done..].to_vec(), ops))
}
