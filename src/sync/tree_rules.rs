//! What becomes of two concurrent edits beyond their changes to one text: the rules of the file tree.

use crate::files::{Edit, FileTree, NodeId, TreeOp};
use std::collections::BTreeSet;
use std::fmt;

/// The most tree edits of one commit that are compared with those of another, pair by pair.
const MOST_COMPARED: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TreeRule {
    DifferentFiles,
    FileById,
    FileRemoved,
    TwoMoves,
    TwoRemovals,
    RemovalStands,
    SameName,
    ServerOrder,
}

/// The rules that explain `edit` beside the concurrent `over`, apart from those for a file that both
/// change. `tree` says which folders hold a file.
pub fn tree_rules(edit: &Edit, over: &Edit, tree: &FileTree) -> Vec<TreeRule> {
    if edit.is_empty() || over.is_empty() {
        return Vec::new();
    }
    let mut rules = BTreeSet::new();
    let shares_file = edit.texts.iter().any(|(file, _)| over.change_of(*file).is_some());
    if !shares_file && !edit.texts.is_empty() && !over.texts.is_empty() {
        rules.insert(TreeRule::DifferentFiles);
    }
    for (writer, mover) in [(edit, over), (over, edit)] {
        if writer.texts.is_empty() || mover.tree.is_empty() {
            continue;
        }
        let removed = removed_by(mover);
        let is_removed = |file| tree.lineage(file).any(|(node, _)| removed.contains(&node));
        if writer.texts.iter().any(|(file, _)| is_removed(*file)) {
            rules.insert(TreeRule::FileRemoved);
        } else {
            rules.insert(TreeRule::FileById);
        }
    }
    for one in edit.tree.iter().take(MOST_COMPARED) {
        for other in over.tree.iter().take(MOST_COMPARED) {
            rules.insert(rule_for(one, other));
        }
    }
    rules.into_iter().collect()
}

/// The nodes that `edit` removes and does not restore again.
fn removed_by(edit: &Edit) -> BTreeSet<NodeId> {
    let mut removed = BTreeSet::new();
    for op in &edit.tree {
        match op {
            TreeOp::Remove(node) => _ = removed.insert(*node),
            TreeOp::Restore(node) => _ = removed.remove(node),
            _ => {}
        }
    }
    removed
}

fn rule_for(one: &TreeOp, other: &TreeOp) -> TreeRule {
    use TreeOp::{Create, Move, Remove, Restore};
    let is_same_node = one.node() == other.node();
    match (one, other) {
        (Move { .. }, Move { .. }) if is_same_node => TreeRule::TwoMoves,
        (Remove(_), Remove(_)) if is_same_node => TreeRule::TwoRemovals,
        (Remove(_), Restore(_)) | (Restore(_), Remove(_)) if is_same_node => {
            TreeRule::RemovalStands
        }
        (
            Create { parent, name, .. } | Move { parent, name, .. },
            Create { parent: other_parent, name: other_name, .. }
            | Move { parent: other_parent, name: other_name, .. },
        ) if parent == other_parent && name == other_name => TreeRule::SameName,
        _ => TreeRule::ServerOrder,
    }
}

impl fmt::Display for TreeRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::DifferentFiles => "they are in different files: it stays",
            Self::FileById => "an edit names its file by an id, not by a path: a tree edit moves no text",
            Self::FileRemoved => {
                "one removes the file that the other edits: the edit is kept, and shows if the \
                 removal is undone"
            }
            Self::TwoMoves => "both move the same file or folder: the later at the server wins",
            Self::TwoRemovals => {
                "both remove the same file or folder: it returns only when both have undone that"
            }
            Self::RemovalStands => {
                "an undo takes back only its author's removal: the other's keeps it removed"
            }
            Self::SameName => {
                "both use one name in one folder: both stay, and the later at the server gets a number"
            }
            Self::ServerOrder => {
                "tree edits are not transformed: every copy applies them in the server's order, and \
                 skips a move that would put a folder inside itself"
            }
        })
    }
}
