//! Composing two consecutive changes into one.

use super::{Builder, Change, ModelPos, Op};
use str_indices::chars::to_byte_idx;

/// What happens at one position of the composed change, in the order that it must be written.
enum Event<'a> {
    Insert(&'a str, u32),
    Update(&'a Op),
    /// From here on, the hide count changes by this much more.
    HideCount(i32),
}

/// One change with the effect of `first` and then `second`. O(n log n) in their components.
///
/// If the result is to be transformed, both must have the same author, because the author's number
/// breaks ties between inserts.
pub fn compose(first: &Change, second: &Change) -> Change {
    let mut events = Vec::new();
    let gaps: Vec<_> = second.gaps().collect();
    let ends: Vec<_> = second.insertions().map(|(at, len)| at + len).collect();
    for part in first.components() {
        let (mut at, end) = (part.at, part.at + part.op.len());
        let mut text = text_of(&part.op);
        while at < end {
            let passed = gaps.partition_point(|&(gap, _)| gap <= at);
            let shift = passed.checked_sub(1).map_or(0, |i| ends[i] - gaps[i].0);
            let len = gaps.get(passed).map_or(end, |&(gap, _)| gap.min(end)) - at;
            let (head, rest) = text.split_at(to_byte_idx(text, len as usize));
            add(&mut events, at + shift, len, &part.op, head);
            (at, text) = (at + len, rest);
        }
    }
    for part in second.components() {
        let (op, len) = (&part.op, part.op.len());
        add(&mut events, part.at, len, op, text_of(op));
    }
    events.sort_by_key(|(at, event)| (*at, !matches!(event, Event::Insert(..))));

    let mut out = Builder::default();
    let (mut hide_count, mut from) = (0, ModelPos(0));
    for (at, event) in events {
        match at - from {
            0 => {}
            len if hide_count > 0 => out.push(from, &Op::Hide(len)),
            len if hide_count < 0 => out.push(from, &Op::Show(len)),
            _ => {}
        }
        from = at;
        match event {
            Event::Insert(text, len) => out.insert(at, text, len),
            Event::Update(op) => out.push(at, op),
            Event::HideCount(difference) => hide_count += difference,
        }
    }
    out.finish()
}

/// The inserts of a series of changes by any authors, as one change. The result has no single
/// author to break ties with, so it suits only `inverse_transform`, which needs none. O(n log² n).
pub fn compose_insertions(series: &[&Change]) -> Change {
    if series.len() > 1 {
        let (early, late) = series.split_at(series.len() / 2);
        return compose(&compose_insertions(early), &compose_insertions(late));
    }
    let mut out = Builder::default();
    for part in series.iter().flat_map(|change| change.components()) {
        if part.op.is_insert() {
            out.push(part.at, &part.op);
        }
    }
    out.finish()
}

fn text_of(op: &Op) -> &str {
    match op {
        Op::Insert(text) => text.as_str(),
        _ => "",
    }
}

fn add<'a>(
    events: &mut Vec<(ModelPos, Event<'a>)>,
    at: ModelPos,
    len: u32,
    op: &'a Op,
    text: &'a str,
) {
    match op {
        Op::Insert(_) => events.push((at, Event::Insert(text, len))),
        Op::Update(_) => events.push((at, Event::Update(op))),
        Op::Hide(_) => events.extend([(at, Event::HideCount(1)), (at + len, Event::HideCount(-1))]),
        Op::Show(_) => events.extend([(at, Event::HideCount(-1)), (at + len, Event::HideCount(1))]),
    }
}
