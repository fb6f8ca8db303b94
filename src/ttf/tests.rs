//! The algebra of changes, on random changes over a plain list.

use super::*;
use crate::testing::{Cell, Choose, ListModel, arbitrary_change, cases, change_step, change_steps};
use proptest::prelude::*;

const A: ClientId = ClientId(1);
const B: ClientId = ClientId(2);

fn after(model: &ListModel, steps: &[(&Change, ClientId)]) -> Vec<Cell> {
    let mut model = model.clone();
    steps.iter().for_each(|(change, author)| model.apply(change, *author));
    model.cells
}

/// Three sites in any order, a concurrent change by each, and the model that they change.
fn concurrent() -> impl Strategy<Value = ([ClientId; 3], [Change; 3], ListModel)> {
    const SITES: [ClientId; 3] = [A, B, ClientId(3)];
    let (edits, order) = ([(); 3].map(|()| change_step()), Just(SITES).prop_shuffle());
    (change_steps(3), edits, order).prop_map(|(history, mut edits, sites)| {
        let mut model = ListModel::default();
        for (site, mut choices) in SITES.into_iter().zip(history) {
            model.apply(&arbitrary_change(&mut choices, &model, site), site);
        }
        let changes = [0, 1, 2].map(|n| arbitrary_change(&mut edits[n], &model, sites[n]));
        (sites, changes, model)
    })
}

fn well_formed(change: &Change) -> bool {
    Change::try_from(change.components().to_vec()).is_ok()
}

proptest! {
    #![proptest_config(cases(1000))]

    #[test]
    fn tp1_both_orders_give_one_model(([i, j, _], [a, b, _], model) in concurrent()) {
        let (a_after, b_after) = (transform(&a, i, &b, j), transform(&b, j, &a, i));
        prop_assert!(well_formed(&a_after));
        prop_assert_eq!(after(&model, &[(&a, i), (&b_after, j)]), after(&model, &[(&b, j), (&a_after, i)]));
    }

    #[test]
    fn tp2_both_paths_give_one_change(([i, j, k], [a, b, c], _) in concurrent()) {
        let by_a = transform(&transform(&c, k, &a, i), k, &transform(&b, j, &a, i), j);
        let by_b = transform(&transform(&c, k, &b, j), k, &transform(&a, i, &b, j), i);
        prop_assert_eq!(by_a, by_b);
    }

    #[test]
    fn inverse_after_transform_is_the_identity(([i, j, _], [a, b, _], _) in concurrent()) {
        prop_assert_eq!(inverse_transform(&transform(&a, i, &b, j), &b), Some(a));
    }

    #[test]
    fn compose_agrees_with_applying_and_transforming_one_by_one(
        ([i, j, _], [first, other, _], model) in concurrent(),
        mut choices in change_step(),
    ) {
        let mut between = model.clone();
        between.apply(&first, i);
        let second = arbitrary_change(&mut choices, &between, i);
        let both = compose(&first, &second);
        prop_assert!(well_formed(&both));
        prop_assert_eq!(after(&model, &[(&both, i)]), after(&between, &[(&second, i)]));

        let other_between = transform(&other, j, &first, i);
        prop_assert_eq!(transform(&other, j, &both, i), transform(&other_between, j, &second, i));
        let in_turn = compose(&transform(&first, i, &other, j), &transform(&second, i, &other_between, j));
        prop_assert_eq!(transform(&both, i, &other, j), in_turn);
    }

    #[test]
    fn rebase_agrees_with_transforming_in_turn_and_can_be_inverted(
        ([i, j, k], [sent, ..], mut model) in concurrent(),
        steps in change_steps(7),
        count in 0..=7_usize,
    ) {
        let (mut in_turn, mut arrivals, mut missed) = (sent.clone(), Vec::new(), Vec::new());
        for mut choices in steps.into_iter().take(count) {
            let author = if choices.one_in(2) { j } else { k };
            let change = arbitrary_change(&mut choices, &model, author);
            model.apply(&change, author);
            in_turn = transform(&in_turn, i, &change, author);
            arrivals.extend(change.insertions().map(|(at, len)| Arrival { at, len, author }));
            missed.push(change);
        }
        prop_assert_eq!(&rebase(&sent, i, &mut arrivals), &in_turn);
        let all = compose_insertions(&missed.iter().collect::<Vec<_>>());
        prop_assert_eq!(inverse_transform(&in_turn, &all), Some(sent));
    }
}

fn one(at: u32, op: Op) -> Change {
    Change::single(ModelPos(at), op).unwrap()
}

#[test]
fn at_a_tie_the_lower_client_goes_left() {
    let (x, y) = (one(1, Op::Insert("x".into())), one(1, Op::Insert("yy".into())));
    assert_eq!(transform(&x, A, &y, B), x);
    assert_eq!(transform(&y, B, &x, A), one(2, Op::Insert("yy".into())));
    assert_eq!(rules_fired(&y, B, &x, A), [rules::Rule::InsertLosesTie]);
}

#[test]
fn a_delete_splits_around_an_insert_inside_it() {
    let (delete, insert) = (one(1, Op::Hide(4)), one(3, Op::Insert("xy".into())));
    assert_eq!(transform(&delete, A, &insert, B).to_string(), "delete(2,2) delete(6,2)");
    assert!(rules_fired(&delete, A, &insert, B).contains(&rules::Rule::MarkSplit));
}

#[test]
fn a_delete_of_inserted_text_has_no_form_before_that_insert() {
    assert_eq!(inverse_transform(&one(1, Op::Hide(1)), &one(1, Op::Insert("x".into()))), None);
}

#[test]
fn malformed_changes_are_refused() {
    let insert = || Op::Insert("ab".into());
    let malformed = [
        vec![(0, Op::Hide(0))],
        vec![(u32::MAX, Op::Hide(2))],
        vec![(4, Op::Hide(1)), (2, Op::Hide(1))],
        vec![(0, Op::Hide(3)), (2, Op::Show(1))],
        vec![(0, insert()), (1, insert())],
        vec![(0, insert()), (1, Op::Hide(2))],
    ];
    for parts in malformed {
        let parts: Vec<Component> =
            parts.into_iter().map(|(at, op)| (ModelPos(at), op).into()).collect();
        assert!(Change::try_from(parts.clone()).is_err(), "{parts:?}");
    }
}
