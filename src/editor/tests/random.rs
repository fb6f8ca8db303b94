//! Random actions among remote edits, checked against a plain list of characters.

use super::{AWKWARD, Pair};
use crate::editor::Action::{self, *};
use crate::editor::Motion::*;
use crate::editor::{Layout, Query};
use crate::script::World;
use crate::testing::{Choices, Choose, check_cases};
use crate::text::Side;
use crate::ttf::{ModelPos, ViewPos};
use unicode_segmentation::UnicodeSegmentation;

fn awkward(choices: &mut Choices, most: usize) -> String {
    (0..=choices.index(most)).filter_map(|_| choices.pick(&AWKWARD)).collect()
}

fn cluster_starts(text: &str) -> Vec<u32> {
    let lengths = text.graphemes(true).map(|cluster| cluster.chars().count() as u32);
    lengths.fold(vec![0], |starts, len| [&starts[..], &[starts[starts.len() - 1] + len]].concat())
}

fn spliced(text: &str, range: std::ops::Range<u32>, with: &str) -> String {
    let head = text.chars().take(range.start as usize);
    head.chain(with.chars()).chain(text.chars().skip(range.end as usize)).collect()
}

fn replaced(text: &str, query: &Query, with: &str) -> String {
    let found = super::find::reference(text, query, 0..u32::MAX);
    found.into_iter().rfold(text.into(), |text, range| spliced(&text, range, with))
}

fn own_action(pair: &mut Pair, choices: &mut Choices) {
    let motions =
        [Left, Right, WordLeft, WordRight, Up, Down, PageUp, PageDown, Home, End, Top, Bottom];
    let (motion, typed) = (choices.pick(&motions).unwrap(), awkward(choices, 3));
    let query = Query {
        text: awkward(choices, 1),
        match_case: true,
        whole_word: choices.one_in(4),
        is_regex: choices.one_in(4),
    };
    let (text, selection) = (pair.text(), pair.selection());
    let starts = cluster_starts(&text);
    let (action, expected): (Action, _) = match choices.below(13) {
        0..=2 => (Move(motion), Some(text)),
        3 => (Extend(motion), Some(text)),
        4..=6 => (Type(typed.clone()), Some(spliced(&text, selection, &typed))),
        7 => {
            let before = starts.iter().copied().rfind(|&start| start < selection.start);
            let start = before.filter(|_| selection.is_empty()).unwrap_or(selection.start);
            // In a margin of spaces, a whole level goes.
            let is_in_margin = text.chars().take(selection.start as usize).last() == Some(' ');
            (Delete(Left), (!is_in_margin).then(|| spliced(&text, start..selection.end, "")))
        }
        8 => (
            ReplaceAll(query.clone(), "r".into()),
            (!query.whole_word && !query.is_regex).then(|| replaced(&text, &query, "r")),
        ),
        9 => ([FindNext, FindPrevious][choices.index(2)](query), Some(text)),
        10 => (
            [NewLine, MoveLines { down: true }, MoveLines { down: false }, DuplicateLines]
                [choices.index(4)]
            .clone(),
            None,
        ),
        _ => ([Undo, Redo, Indent, Outdent, Delete(motion)][choices.index(5)].clone(), None),
    };
    let was_aligned = [pair.selection().start, pair.selection().end].map(|at| starts.contains(&at));
    pair.act(action.clone());
    if let Some(expected) = expected {
        assert_eq!(pair.text(), expected, "{action:?}");
    }
    if matches!(action, Move(_) | Extend(_)) && was_aligned == [true; 2] {
        assert!(starts.contains(&pair.caret()), "{action:?} split a cluster");
    }
    if matches!(action, Move(_) | Extend(_) | Type(_)) {
        let row = pair.screen().caret.expect("the caret is in view").0;
        assert!(row < pair.grid.rows.into());
    }
}

fn remote_edit(pair: &mut Pair, choices: &mut Choices) {
    let (len, selection) = (pair.document().len(), pair.selection());
    let (at, count) = (choices.below(len + 1), 1 + choices.below(5));
    let inserted = awkward(choices, 4);
    let deletes = at + count <= len && choices.one_in(2);
    let edge = |pair: &Pair, at, side| pair.document().anchor(ViewPos(at), side);
    let end = edge(pair, selection.end, Side::Left);
    let start = if selection.is_empty() { end } else { edge(pair, selection.start, Side::Right) };
    // Anchor the selection afresh: if its character was deleted, it is tied to a tombstone, which
    // the expected anchors above know nothing of.
    pair.select(selection.start, selection.end);
    pair.remote(|other| match deletes {
        true => other.delete(ViewPos(at), count).unwrap(),
        false => other.insert(ViewPos(at), &inserted).unwrap(),
    });
    if selection.end > 0 {
        let [start, end] = [start, end].map(|anchor| pair.document().resolve(anchor).0);
        assert_eq!(pair.selection(), start..end);
    }
}

/// The rows hold each visible character once, in order, and no control character.
fn check_rows(pair: &Pair) {
    let layout = Layout::new(pair.document(), pair.grid);
    let mut reached = ViewPos(0);
    for row in layout.row_showing(ModelPos(0)).take(usize::MAX) {
        assert!(!row.text(row.cells()).contains(|c: char| c.is_control() && c != '\t'));
        for cell in row.cells() {
            assert_eq!(cell.view, reached);
            assert!(cell.column + cell.width <= pair.grid.columns);
            reached = reached + cell.len;
        }
    }
    assert_eq!(reached.0, pair.document().len());
}

#[test]
fn random_actions_among_remote_edits_land_where_they_should() {
    check_cases(24, 61, |mut steps| {
        let first = &mut steps.pop().unwrap_or_default();
        let mut pair = Pair::new(&awkward(first, 30));
        (pair.grid.tombstones, pair.grid.columns) = (first.one_in(2), 5 + first.below(15) as u16);
        for choices in &mut steps {
            if choices.one_in(4) {
                remote_edit(&mut pair, choices)
            } else {
                own_action(&mut pair, choices)
            }
            check_rows(&pair);
        }
        pair.session.settle().unwrap();
        assert_eq!(pair.text(), pair.session.server.text());
    });
}
