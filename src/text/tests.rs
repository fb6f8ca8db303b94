//! Compares the tree with a plain list. Nodes and runs are tiny in tests, so that small texts split
//! them.

use super::*;
use crate::testing::{
    Choices, Choose, ListModel, arbitrary_change, cases, change_step, change_steps,
};
use crate::ttf::{Change, ClientId, MAX_MODEL_LEN, ModelPos, Op, ViewPos, compose, transform};
use proptest::prelude::*;

const NOBODY: ClientId = ClientId::NOBODY;

#[track_caller]
fn assert_agrees(document: &Document, list: &ListModel) {
    document.assert_sound();
    assert_eq!(document.text(), list.text());
    let pieces = document.model_pieces(ModelPos(0)..ModelPos(u32::MAX));
    let model: Vec<_> =
        pieces.flat_map(|piece| piece.text.chars().map(move |c| (c, piece.visible))).collect();
    assert_eq!(model, list.shown().collect::<Vec<_>>());

    let (mut view, mut line) = (ViewPos(0), 0);
    for (at, (value, visible)) in (0..).map(ModelPos).zip(list.shown()) {
        assert_eq!(document.model_to_view(at), view);
        if visible {
            assert_eq!((document.view_to_model(view), document.line_of(view)), (at, line));
            view = view + 1;
            if value == '\n' {
                line += 1;
                assert_eq!(document.line_start(line), view);
            }
        }
    }
    assert_eq!((document.len(), document.line_count()), (view.0, line + 1));
}

/// Applies one random change for each step to both, and returns each with the list before it.
fn grow(
    document: &mut Document,
    list: &mut ListModel,
    steps: impl IntoIterator<Item = Choices>,
) -> Vec<(Change, ClientId, ListModel)> {
    let step = |mut choices: Choices| {
        let (author, before) = (ClientId(1 + choices.below(3)), list.clone());
        let change = arbitrary_change(&mut choices, list, author);
        assert_eq!(document.check(&change, author, MAX_MODEL_LEN), Ok(()));
        document.apply(&change, author, NOBODY);
        list.apply(&change, author);
        (change, author, before)
    };
    steps.into_iter().map(step).collect()
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn the_tree_agrees_with_a_plain_list_forwards_and_backwards(
        first in change_steps(16),
        again in change_steps(4),
    ) {
        let (mut document, mut list) = (Document::default(), ListModel::default());
        let mut steps = Vec::new();
        for some in first.chunks(4) {
            steps.extend(grow(&mut document, &mut list, some.to_vec()));
            assert_agrees(&document, &list);
        }
        assert_agrees(&Document::restore(&document.snapshot()).unwrap(), &list);
        for (change, author, before) in steps.into_iter().rev() {
            document.revert(&change, author);
            assert_agrees(&document, &before);
        }
        list = ListModel::default();
        grow(&mut document, &mut list, again);
        assert_agrees(&document, &list);
    }

    #[test]
    fn pending_flags_do_what_transform_and_compose_do(steps in change_steps(14), start in change_steps(2)) {
        let (mut document, mut server) = (Document::default(), ListModel::default());
        grow(&mut document, &mut server, start);
        let (me, mut mine) = (ClientId(2), server.clone());
        let (mut sent, mut waiting, mut in_flight) = (Change::default(), Change::default(), false);
        for mut choices in steps {
            match choices.below(5) {
                0 | 1 => {
                    let change = arbitrary_change(&mut choices, &mine, me);
                    document.apply_own(&change, me);
                    mine.apply(&change, me);
                    waiting = compose(&waiting, &change);
                }
                2 | 3 => {
                    let other = ClientId(if choices.one_in(2) { 1 } else { 3 });
                    let change = arbitrary_change(&mut choices, &server, other);
                    document.apply(&change, other, me);
                    server.apply(&change, other);
                    let past_sent = transform(&change, other, &sent, me);
                    mine.apply(&transform(&past_sent, other, &waiting, me), other);
                    (sent, waiting) = (transform(&sent, me, &change, other), transform(&waiting, me, &past_sent, other));
                }
                _ if std::mem::take(&mut in_flight) => {
                    document.mark_acknowledged();
                    server.apply(&std::mem::take(&mut sent), me);
                }
                _ => {
                    document.mark_sent();
                    (sent, in_flight) = (std::mem::take(&mut waiting), true);
                }
            }
            prop_assert_eq!(&document.pending(Layer::Sent, me), &sent);
            prop_assert_eq!(&document.pending(Layer::Waiting, me), &waiting);
        }
        assert_agrees(&document, &mine);
    }

    #[test]
    fn an_anchor_stays_with_its_character(
        steps in change_steps(10),
        start in [change_step(), change_step(), change_step()],
        place in any::<prop::sample::Index>(),
    ) {
        let (mut document, mut list) = (Document::default(), ListModel::default());
        grow(&mut document, &mut list, start);
        let mut at = ModelPos(place.index(document.model_len() as usize) as u32);
        let (before, after) = (document.model_anchor(at, Side::Right), document.model_anchor(at + 1, Side::Left));
        for choices in steps {
            let (change, ..) = &grow(&mut document, &mut list, [choices])[0];
            at = change.insertions().fold(at, |at, (start, len)| if start <= at { at + len } else { at });
            prop_assert_eq!((document.resolve_model(before), document.resolve_model(after)), (at, at + 1));
            prop_assert_eq!(document.resolve(before), document.model_to_view(at));
        }
    }
}

#[test]
fn nobody_can_undo_anothers_delete_or_reach_past_the_end() {
    let mut document = Document::restore(&TextSnapshot::plain("abc".into())).unwrap();
    let change = |at, op| Change::single(ModelPos(at), op).unwrap();
    document.apply(&change(1, Op::Hide(1)), ClientId(1), NOBODY);
    assert_eq!(
        document.check(&change(1, Op::Show(1)), ClientId(2), MAX_MODEL_LEN),
        Err(ChangeError::NotOwn)
    );
    assert_eq!(
        document.check(&change(0, Op::Hide(2)), ClientId(1), MAX_MODEL_LEN),
        Err(ChangeError::NotOwn)
    );
    assert_eq!(
        document.check(&change(2, Op::Hide(2)), ClientId(1), MAX_MODEL_LEN),
        Err(ChangeError::OutOfRange)
    );
    assert_eq!(
        document.check(&change(4, Op::Insert("x".into())), ClientId(1), MAX_MODEL_LEN),
        Err(ChangeError::OutOfRange)
    );
    assert_eq!(document.check(&change(1, Op::Show(1)), ClientId(1), MAX_MODEL_LEN), Ok(()));
}
