//! How the server got from a commit as sent to the commit as applied.
//!
//! The log holds only the second. TTF has an exact inverse, which gives the first back.

use super::Server;
use super::tree_rules::{TreeRule, tree_rules};
use crate::files::{Edit, FileTree, NodeId, NodeKind, Outcome, TreeOp};
use crate::ttf::rules::Rule;
use crate::ttf::{
    ClientId, Version, compose_insertions, inverse_transform, rules_fired, transform,
};
use std::borrow::Cow;
use std::fmt;

/// A reason for what became of an edit beside a concurrent one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Text(Rule),
    Tree(TreeRule),
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(rule) => rule.fmt(f),
            Self::Tree(rule) => rule.fmt(f),
        }
    }
}

/// One transformation: over the edit that made `version`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transformed {
    pub version: Version,
    pub author: ClientId,
    pub over: Edit,
    /// Empty only if one of the two edits is.
    pub rules: Vec<Reason>,
    pub result: Edit,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Explanation {
    pub author: ClientId,
    pub base: Version,
    /// `None` if compaction has dropped versions that it was transformed over.
    pub sent: Option<Edit>,
    pub applied: Edit,
    /// The first transformations, in order.
    pub steps: Vec<Transformed>,
}

/// Explains `version`, with at most `most_steps` of its transformations.
pub fn explain(server: &Server, version: Version, most_steps: usize) -> Option<Explanation> {
    let record = server.record(version)?;
    let (author, base, applied) = (record.author, record.base, record.edit.into_owned());
    let sent = as_sent(server, &applied, base, version);
    let mut steps = Vec::new();
    if let Some(mut result) = sent.clone() {
        let missed = server.log.each_since(base).take_while(|r| r.version < version);
        for missed in missed.take(most_steps) {
            let mut rules = Vec::new();
            for (file, change) in &mut result.texts {
                if let Some(over) = missed.edit.change_of(*file) {
                    let fired = rules_fired(change, author, over, missed.author);
                    rules.extend(fired.into_iter().map(Reason::Text));
                    *change = transform(change, author, over, missed.author);
                }
            }
            let of_tree = tree_rules(&result, &missed.edit, &server.tree_at(missed.version));
            rules.extend(of_tree.into_iter().map(Reason::Tree));
            steps.push(Transformed {
                version: missed.version,
                author: missed.author,
                over: missed.edit.into_owned(),
                rules,
                result: result.clone(),
            });
        }
    }
    Some(Explanation { author, base, sent, applied, steps })
}

fn as_sent(server: &Server, applied: &Edit, base: Version, version: Version) -> Option<Edit> {
    if base < server.floor() {
        return None;
    }
    let missed: Vec<_> = server.log.between(base, version - 1).collect();
    let mut sent = applied.clone();
    for (file, change) in &mut sent.texts {
        let series: Vec<_> = missed.iter().filter_map(|r| r.edit.change_of(*file)).collect();
        *change = inverse_transform(change, &compose_insertions(&series))?;
    }
    Some(sent)
}

/// An edit in one line, as it comes out on `before`, which is the tree that it is applied to.
pub fn describe(edit: &Edit, before: &FileTree) -> String {
    const MOST: usize = 4;
    let mut tree = Cow::Borrowed(before);
    let mut parts = Vec::new();
    for op in edit.tree.iter().take(MOST) {
        let asked = describe_tree_edit(op, &tree);
        parts.push(match tree.to_mut().apply(op, ClientId::NOBODY) {
            Outcome::Done => asked,
            Outcome::Renamed(_) => format!("{asked} as {}", name_of(op.node(), &tree)),
            Outcome::Cycle => "nothing: a cycle".into(),
        });
    }
    for (file, change) in edit.texts.iter().take(MOST - parts.len()) {
        parts.push(match tree.len() {
            1 => change.to_string(),
            _ => format!("{}: {change}", name_of(*file, &tree)),
        });
    }
    match edit.tree.len() + edit.texts.len() {
        0 => return "noop".into(),
        count if count > MOST => parts.push(format!("and {} more", count - MOST)),
        _ => {}
    }
    parts.join("  ")
}

fn name_of(id: NodeId, tree: &FileTree) -> &str {
    tree.node(id).map_or("?", |node| node.name.as_str())
}

fn describe_tree_edit(op: &TreeOp, tree: &FileTree) -> String {
    let within = |parent, name| format!("{}/{name}", tree.path(parent).trim_end_matches('/'));
    let subject = name_of(op.node(), tree);
    match op {
        TreeOp::Create { kind, parent, name, .. } => match kind {
            NodeKind::File => format!("create({})", within(*parent, name)),
            NodeKind::Folder => format!("mkdir({})", within(*parent, name)),
        },
        TreeOp::Move { parent, name, .. } => {
            format!("move({},{})", tree.path(op.node()), within(*parent, name))
        }
        TreeOp::Reorder(_, index) => format!("reorder({subject},{})", u64::from(*index) + 1),
        TreeOp::Remove(_) => format!("remove({subject})"),
        TreeOp::Restore(_) => format!("restore({subject})"),
        TreeOp::SetExecutable(_, true) => format!("make {subject} executable"),
        TreeOp::SetExecutable(_, false) => format!("make {subject} not executable"),
        TreeOp::SetFormat(..) => format!("set the encoding and line ends of {subject}"),
    }
}
