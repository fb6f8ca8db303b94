//! The shapes of histories: who makes each edit, and what each has seen by then.

use crate::lab::causality::{Causality, StateVector, Timestamp, sites};
use std::collections::BTreeSet;

/// The timestamps of a history's edits, each after all that it has seen.
pub type Shape = Vec<Timestamp>;

/// Every way for two sites, then three, to make `edits` edits before any receives one.
pub fn before_any_receive(edits: u32) -> Vec<Shape> {
    let two = (1..edits).map(|a| vec![edits - a, a]);
    let three = (1..edits).flat_map(|c| (1..edits - c).map(move |b| vec![edits - b - c, b, c]));
    let shape = |counts: Vec<u32>| {
        let mut causality = Causality::new(counts.len() as u32);
        for (site, &count) in sites(counts.len() as u32).zip(&counts) {
            (0..count).for_each(|_| causality.edit(site));
        }
        causality.edits().to_vec()
    };
    two.chain(three).map(shape).collect()
}

/// Every way for two sites, then three, then four, to make `edits` edits of which some follow a receive.
///
/// A history is left out if one of its edits is concurrent with no other. That edit only divides it
/// into two smaller ones.
pub fn after_a_receive(edits: u32) -> Vec<Shape> {
    let mut found = Vec::new();
    for count in 2..=edits.min(4) {
        let mut shapes = BTreeSet::from([Shape::new()]);
        for _ in 0..edits {
            shapes = shapes.iter().flat_map(|shape| extensions(shape, count)).collect();
        }
        let follows_receive = |edit: &Timestamp| edit.seen.total() > edit.serial();
        found.extend(shapes.into_iter().filter(|shape| {
            let has_rival = |a: &Timestamp| {
                shape.iter().any(|b| a != b && !a.seen.holds(b) && !b.seen.holds(a))
            };
            sites(count).all(|site| shape.iter().any(|edit| edit.author == site))
                && shape.iter().any(follows_receive)
                && shape.iter().all(has_rival)
        }));
    }
    found
}

/// `shape` with one more edit, in every way.
fn extensions(shape: &Shape, count: u32) -> Vec<Shape> {
    let mut longer = Vec::new();
    for author in sites(count) {
        let mut least = StateVector::zero(count);
        for own in shape.iter().filter(|edit| edit.author == author) {
            least = own.seen.with(author, own.serial() + 1);
        }
        let (mut states, mut known) = (vec![least], BTreeSet::new());
        while let Some(seen) = states.pop() {
            if known.insert(seen.clone()) {
                let ready = shape.iter().filter(|edit| seen.is_ready_for(edit));
                states.extend(ready.map(|edit| seen.with(edit.author, edit.serial() + 1)));
                let mut next = [&shape[..], &[Timestamp { author, seen }]].concat();
                // One order for each history, so that the set holds it once.
                next.sort_by_key(|edit| (edit.seen.total(), edit.author));
                longer.push(next);
            }
        }
    }
    longer
}

#[cfg(test)]
mod tests {
    use super::StateVector;
    use crate::ttf::ClientId;

    /// Site 1's edit is seen by sites 2 and 4, and site 3's by none, as in the TTF paper's figure 12.
    #[test]
    fn the_history_that_breaks_sdt_is_among_the_shapes() {
        let seen = |shape: &super::Shape| {
            shape.iter().map(|edit| (edit.author.0, edit.seen.clone())).collect::<Vec<_>>()
        };
        let none = StateVector::zero(4);
        let first = none.with(ClientId(1), 1);
        let wanted = [(1, none.clone()), (3, none), (2, first.clone()), (4, first)];
        assert!(super::after_a_receive(4).iter().any(|shape| seen(shape) == wanted));
    }

    /// With three edits, one follows another, and the third is concurrent with both. Two sites cannot
    /// do that after a receive, and three can in each of their six orders.
    #[test]
    fn three_edits_have_six_shapes_with_a_receive() {
        let shapes = super::after_a_receive(3);
        assert_eq!(shapes.len(), 6);
        assert!(shapes.iter().all(|shape| shape[2].seen.total() == 1 && shape[2].serial() == 0));
    }
}
