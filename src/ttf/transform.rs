//! The rules of figures 7 and 8, applied to whole changes in one linear merge.

use super::rules::{Rule, del_ins, exclude_ins, ins_ins};
use super::{Builder, Change, ClientId, ModelPos};

/// `T(a, b)`: `a`, rewritten to run after the concurrent `b`. O(components of both).
pub fn transform(a: &Change, sid1: ClientId, b: &Change, sid2: ClientId) -> Change {
    merge(a, sid1, b, sid2, |_| {})
}

/// `T(a, b)`. `note` is told each rule that places a component of `a` beside an insert of `b`.
pub(super) fn merge(
    a: &Change,
    sid1: ClientId,
    b: &Change,
    sid2: ClientId,
    mut note: impl FnMut(Rule),
) -> Change {
    let mut gaps = b.gaps().peekable();
    let mut shift = 0;
    let mut out = Builder::default();
    for (origin, part) in a.with_origins() {
        let Some(start) = origin else {
            out.push(part.at + shift, &part.op);
            continue;
        };
        let mut done = 0;
        while done < part.op.len() {
            let p1 = start + done;
            while let Some(&(p2, len2)) = gaps.peek() {
                let rule = match part.op.is_insert() {
                    true => ins_ins(p1, sid1, p2, sid2),
                    false => del_ins(p1, p2),
                };
                note(if done > 0 { Rule::MarkSplit } else { rule });
                if !rule.moves() {
                    break;
                }
                shift += len2;
                gaps.next();
            }
            let mut len = part.op.len() - done;
            if let Some(&(p2, _)) = gaps.peek().filter(|_| !part.op.is_insert()) {
                len = len.min(p2 - p1);
            }
            out.push(part.at + done + shift, &part.op.resized(len));
            done += len;
        }
    }
    out.finish()
}

/// `T⁻¹(a, b)`: `a`, which runs after `b`, rewritten to run before it. O(components of both).
///
/// `None` if `a` touches text that `b` inserted: then it depends on `b`, and has no such form.
pub fn inverse_transform(a: &Change, b: &Change) -> Option<Change> {
    let mut inserts = b.insertions().peekable();
    let (mut passed, mut shift) = (0, 0);
    let mut out = Builder::default();
    for (origin, part) in a.with_origins() {
        if let Some(p1) = origin {
            while let Some((_, len2)) = inserts.next_if(|&(p2, len2)| p2 + len2 <= p1) {
                passed += len2;
            }
            let (p2, len2) = inserts.peek().copied().unwrap_or((ModelPos(u32::MAX), 0));
            if !part.op.is_insert() && p2 < p1 + part.op.len() {
                return None;
            }
            shift = passed + exclude_ins(p1, p2, len2);
        }
        out.push(part.at - shift, &part.op);
    }
    Some(out.finish())
}
