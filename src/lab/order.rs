//! Whether a text has its characters in an order that fits all that the sites have seen.

use std::collections::{BTreeMap, VecDeque};

/// Two neighbours of `text` that are swapped, with the characters that show it: each was seen before
/// the next, and `text` has the last right before the first. Each of `pairs` was seen in that order.
pub fn swapped<T: Copy + Ord>(
    pairs: impl IntoIterator<Item = [T; 2]>,
    text: &[T],
) -> Option<Vec<T>> {
    let mut before = BTreeMap::<T, Vec<T>>::new();
    for [left, right] in pairs {
        before.entry(right).or_default().push(left);
    }
    text.array_windows().find_map(|&[left, right]| {
        let (mut queue, mut next) = (VecDeque::from([left]), BTreeMap::new());
        while let Some(later) = queue.pop_front() {
            for &earlier in before.get(&later).into_iter().flatten() {
                if earlier != left && !next.contains_key(&earlier) {
                    next.insert(earlier, later);
                    queue.push_back(earlier);
                }
            }
        }
        let chain = std::iter::successors(Some(right), |earlier| next.get(earlier).copied());
        next.contains_key(&right).then(|| chain.collect())
    })
}

/// Such as "sites saw y before b, and b before x, yet every copy has x before y".
pub fn describe(chain: &[char]) -> String {
    let mut parts: Vec<_> =
        chain.array_windows().map(|[left, right]| format!("{left} before {right}")).collect();
    if let [_, .., last] = &mut parts[..] {
        last.insert_str(0, "and ");
    }
    let [first, last] = [chain.first(), chain.last()].map(String::from_iter);
    format!("sites saw {}, yet every copy has {last} before {first}", parts.join(", "))
}
