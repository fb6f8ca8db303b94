//! Whether a text has its characters in an order that fits all that the sites have seen.

use std::collections::{BTreeMap, VecDeque};

/// Two characters that `text` has swapped, with those that show it: each was seen before the next, and
/// yet `text` has the last before the first. Each of `pairs` was seen in that order.
pub fn swapped<T: Copy + Ord>(
    pairs: impl IntoIterator<Item = [T; 2]>,
    text: &[T],
) -> Option<Vec<T>> {
    let mut before = BTreeMap::<T, Vec<T>>::new();
    for [left, right] in pairs {
        before.entry(right).or_default().push(left);
    }
    // For each character known to precede some of the text so far: the next on its way there.
    let mut next = BTreeMap::<T, Option<T>>::new();
    for &character in text {
        if next.contains_key(&character) {
            return Some(std::iter::successors(Some(character), |earlier| next[earlier]).collect());
        }
        next.insert(character, None);
        let mut queue = VecDeque::from([character]);
        while let Some(later) = queue.pop_front() {
            for &earlier in before.get(&later).into_iter().flatten() {
                next.entry(earlier).or_insert_with(|| {
                    queue.push_back(earlier);
                    Some(later)
                });
            }
        }
    }
    None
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
