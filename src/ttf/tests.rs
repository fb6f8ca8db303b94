//! The algebra of changes, on random changes over a plain list.

use super::*;
use crate::testing::{Cell, ListModel, arbitrary_change, cases, seeds};
use fastrand::Rng;
use proptest::prelude::*;

const A: ClientId = ClientId(1);
const B: ClientId = ClientId(2);

fn after(model: &ListModel, steps: &[(&Change, ClientId)]) -> Vec<Cell> {
    let mut model = model.clone();
    steps.iter().for_each(|(change, author)| model.apply(change, *author));
    model.cells
}

/// A model with some history, and three sites in a random order.
fn setting(seed: u64) -> (Rng, ListModel, [ClientId; 3]) {
    let mut rng = Rng::with_seed(seed);
    let mut sites = [A, B, ClientId(3)];
    let mut model = ListModel::default();
    for site in sites {
        model.apply(&arbitrary_change(&mut rng, &model, site), site);
    }
    rng.shuffle(&mut sites);
    (rng, model, sites)
}

fn well_formed(change: &Change) -> bool {
    Change::try_from(change.components().to_vec()).is_ok()
}

proptest! {
    #![proptest_config(cases(1000))]

    #[test]
    fn tp1_both_orders_give_one_model(seed in seeds()) {
        let (mut rng, model, [i, j, _]) = setting(seed);
        let [a, b] = [i, j].map(|site| arbitrary_change(&mut rng, &model, site));
        let (a_after, b_after) = (transform(&a, i, &b, j), transform(&b, j, &a, i));
        prop_assert!(well_formed(&a_after));
        prop_assert_eq!(after(&model, &[(&a, i), (&b_after, j)]), after(&model, &[(&b, j), (&a_after, i)]));
    }

    #[test]
    fn tp2_both_paths_give_one_change(seed in seeds()) {
        let (mut rng, model, [i, j, k]) = setting(seed);
        let [a, b, c] = [i, j, k].map(|site| arbitrary_change(&mut rng, &model, site));
        let by_a = transform(&transform(&c, k, &a, i), k, &transform(&b, j, &a, i), j);
        let by_b = transform(&transform(&c, k, &b, j), k, &transform(&a, i, &b, j), i);
        prop_assert_eq!(by_a, by_b);
    }

    #[test]
    fn inverse_after_transform_is_the_identity(seed in seeds()) {
        let (mut rng, model, [i, j, _]) = setting(seed);
        let [a, b] = [i, j].map(|site| arbitrary_change(&mut rng, &model, site));
        prop_assert_eq!(inverse_transform(&transform(&a, i, &b, j), &b), Some(a));
    }

    #[test]
    fn compose_agrees_with_applying_and_transforming_one_by_one(seed in seeds()) {
        let (mut rng, model, [i, j, _]) = setting(seed);
        let [first, other] = [i, j].map(|site| arbitrary_change(&mut rng, &model, site));
        let mut between = model.clone();
        between.apply(&first, i);
        let second = arbitrary_change(&mut rng, &between, i);
        let both = compose(&first, &second);
        prop_assert!(well_formed(&both));
        prop_assert_eq!(after(&model, &[(&both, i)]), after(&between, &[(&second, i)]));

        let other_between = transform(&other, j, &first, i);
        prop_assert_eq!(transform(&other, j, &both, i), transform(&other_between, j, &second, i));
        let in_turn = compose(&transform(&first, i, &other, j), &transform(&second, i, &other_between, j));
        prop_assert_eq!(transform(&both, i, &other, j), in_turn);
    }

    #[test]
    fn rebase_agrees_with_transforming_in_turn_and_can_be_inverted(seed in seeds()) {
        let (mut rng, mut model, [i, j, k]) = setting(seed);
        let sent = arbitrary_change(&mut rng, &model, i);
        let (mut in_turn, mut arrivals, mut missed) = (sent.clone(), Vec::new(), Vec::new());
        for _ in 0..rng.usize(..8) {
            let author = if rng.bool() { j } else { k };
            let change = arbitrary_change(&mut rng, &model, author);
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
