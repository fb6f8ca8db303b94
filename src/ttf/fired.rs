//! Which rules decide a transformation, for the server's log and the lab to show.

use super::rules::{InverseRule, Rule, exclude_ins};
use super::transform::{inverse_transform, merge};
use super::{Change, ClientId, ModelPos, Op, Update};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// The distinct rules that decide `T(a, b)`, and what becomes of a character that both mark.
pub fn rules_fired(a: &Change, sid1: ClientId, b: &Change, sid2: ClientId) -> Vec<Rule> {
    let mut fired = BTreeSet::new();
    merge(a, sid1, b, sid2, |rule| {
        fired.insert(rule);
    });
    let ours = Marks::of(a, sid1);
    let theirs = Marks::of(b, sid2);
    if overlap(&ours.hidden, &theirs.hidden) {
        fired.insert(Rule::HiddenTwice);
    }
    for (one, other) in [(&ours, &theirs), (&theirs, &ours)] {
        if overlap(&one.hidden, &other.shown) {
            fired.insert(Rule::HideAndShow);
        }
        let updated: Vec<_> = other.updates.keys().map(|&at| at..at + 1).collect();
        if overlap(&one.hidden, &updated) {
            fired.insert(Rule::HideAndUpdate);
        }
    }
    for (at, own) in &ours.updates {
        if let Some(other) = theirs.updates.get(at) {
            fired.insert(two_updates((ours.author, own), (theirs.author, other)));
        }
    }
    for (origin, part) in b.with_origins() {
        // Where two updates meet, to say only that nothing moves would suggest that both take effect.
        let is_contested = origin.is_some_and(|at| ours.updates.contains_key(&at));
        match part.op {
            Op::Hide(_) => _ = fired.insert(Rule::OverHide),
            Op::Show(_) => _ = fired.insert(Rule::OverShow),
            Op::Update(_) if !is_contested => _ = fired.insert(Rule::OverUpdate),
            Op::Update(_) | Op::Insert(_) => {}
        }
    }
    fired.into_iter().collect()
}

/// The distinct rules that decide `T⁻¹(a, b)`.
pub fn inverse_rules_fired(a: &Change, b: &Change) -> Vec<InverseRule> {
    if inverse_transform(a, b).is_none() {
        return vec![InverseRule::Dependent];
    }
    let mut fired = BTreeSet::new();
    let origins: Vec<_> = a.with_origins().filter_map(|(origin, _)| origin).collect();
    for (p2, len2) in b.insertions() {
        // The components are in order, so the outermost two meet every rule that any does.
        for &p1 in origins.first().into_iter().chain(origins.last()) {
            let stays = exclude_ins(p1, p2, len2) == 0;
            fired.insert(if stays { InverseRule::Before } else { InverseRule::After });
        }
    }
    if b.components().iter().any(|part| !part.op.is_insert()) {
        fired.insert(InverseRule::OverMark);
    }
    fired.into_iter().collect()
}

/// What a change does to the characters that were there before it, by their positions then.
struct Marks<'a> {
    author: ClientId,
    hidden: Vec<Range<ModelPos>>,
    shown: Vec<Range<ModelPos>>,
    /// For each updated character, the writes and redos that the change does not undo again.
    updates: BTreeMap<ModelPos, Vec<&'a Update>>,
}

impl<'a> Marks<'a> {
    fn of(change: &'a Change, author: ClientId) -> Self {
        let mut marks =
            Self { author, hidden: Vec::new(), shown: Vec::new(), updates: BTreeMap::new() };
        for (origin, part) in change.with_origins() {
            let Some(at) = origin else { continue };
            match &part.op {
                Op::Insert(_) => {}
                Op::Hide(len) => marks.hidden.push(at..at + *len),
                Op::Show(len) => marks.shown.push(at..at + *len),
                Op::Update(update) => {
                    let standing = marks.updates.entry(at).or_default();
                    match **update {
                        Update::Retract(undone) => standing.retain(|it| serial_of(it) != undone),
                        _ => standing.push(update),
                    }
                }
            }
        }
        marks
    }
}

fn serial_of(update: &Update) -> u32 {
    let (Update::Write { serial, .. } | Update::Retract(serial) | Update::Restore(serial)) = update;
    *serial
}

/// Whether two sorted lists of ranges have a position in common.
fn overlap(some: &[Range<ModelPos>], others: &[Range<ModelPos>]) -> bool {
    some.iter().any(|range| {
        let next = others.partition_point(|other| other.end <= range.start);
        others.get(next).is_some_and(|other| other.start < range.end)
    })
}

/// Which of two clients' standing updates of one character wins.
fn two_updates(one: (ClientId, &[&Update]), other: (ClientId, &[&Update])) -> Rule {
    let (Some(own), Some(rival)) = (one.1.last(), other.1.last()) else {
        return Rule::UndoneUpdate;
    };
    if overrides(own, other.0, rival) {
        Rule::OverridingUpdate { winner: one.0, loser: other.0 }
    } else if overrides(rival, one.0, own) {
        Rule::OverridingUpdate { winner: other.0, loser: one.0 }
    } else if matches!((own, rival), (Update::Restore(_), Update::Restore(_))) {
        Rule::RedoneUpdates
    } else {
        Rule::RivalUpdates { winner: one.0.min(other.0), loser: one.0.max(other.0) }
    }
}

/// Whether `update` was written after seeing the one that `rival`, by `author`, redoes.
fn overrides(update: &Update, author: ClientId, rival: &Update) -> bool {
    let (Update::Write { overrides, .. }, Update::Restore(redone)) = (update, rival) else {
        return false;
    };
    overrides.iter().any(|&(client, seen)| client == author && seen >= *redone)
}
