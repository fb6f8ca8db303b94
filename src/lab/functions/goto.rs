//! The fourteen string-wise GOTO cases, numbered as in section 2.4 of the ACE report (2005).
//!
//! The report words case 7 as "before or at"; a delete moves right when it starts at or *after*.

use super::classic::{Classic, Undo};
use super::common;
use super::operation::Kind::{Delete, Insert};
use super::operation::{Op, Rewritten};

pub fn set() -> Classic {
    Classic { strings: true, undo: Undo::MirrorAndFold, ..Classic::of("goto", transform) }
}

fn transform(a: &Op, b: &Op) -> Rewritten {
    match (a.kind, b.kind) {
        (Insert, Insert) => insert_insert(a, b),
        (Insert, Delete) => insert_delete(a, b),
        (Delete, Insert) => delete_insert(a, b),
        (Delete, Delete) => delete_delete(a, b),
        _ => common::transform(a, b),
    }
}

fn insert_insert(a: &Op, b: &Op) -> Rewritten {
    if a.at < b.at {
        a.stays("case 1, an insert before an insert: it stays")
    } else if a.at > b.at {
        a.moves_right(b, "case 2, an insert after an insert: it moves right")
    } else if a.origin < b.origin {
        a.stays("case 1, a tie: the lower original position stays")
    } else if a.origin > b.origin {
        a.moves_right(b, "case 2, a tie: the higher original position moves right")
    } else if a.site < b.site {
        a.stays("case 1, a tie of original positions too: the lower site stays")
    } else {
        a.moves_right(b, "case 2, a tie of original positions too: the higher site moves right")
    }
}

fn insert_delete(a: &Op, b: &Op) -> Rewritten {
    if a.at <= b.at {
        a.stays("case 3, an insert before a delete: it stays")
    } else if a.at >= b.end() {
        a.moves_left(b, "case 4, an insert after a delete: it moves left")
    } else {
        a.moves_to(b.at, "case 5, an insert inside a delete: it moves to the start")
    }
}

fn delete_insert(a: &Op, b: &Op) -> Rewritten {
    if a.end() <= b.at {
        a.stays("case 6, a delete before an insert: it stays")
    } else if a.at >= b.at {
        a.moves_right(b, "case 7, a delete after an insert: it moves right")
    } else {
        let halves = [a.part(a.at..b.at, a.at), a.part(b.at..a.end(), a.at + b.len)];
        Rewritten::to(halves, "case 8, a delete around an insert: it splits in two")
    }
}

fn delete_delete(a: &Op, b: &Op) -> Rewritten {
    if a.end() <= b.at {
        a.stays("case 9, a delete before a delete: it stays")
    } else if a.at >= b.end() {
        a.moves_left(b, "case 10, a delete after a delete: it moves left")
    } else if b.at <= a.at && b.end() >= a.end() {
        a.vanishes("case 11, all of it is deleted already: it is dropped")
    } else if b.at <= a.at {
        let end = a.part(b.end()..a.end(), b.at);
        Rewritten::to([end], "case 12, its start is deleted already: the end remains")
    } else if b.end() >= a.end() {
        let start = a.part(a.at..b.at, a.at);
        Rewritten::to([start], "case 13, its end is deleted already: the start remains")
    } else {
        let ends = a.part(a.at..b.at, a.at).joined(&a.part(b.end()..a.end(), a.at));
        Rewritten::to([ends], "case 14, its middle is deleted already: both ends remain")
    }
}
