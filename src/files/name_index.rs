//! The names that are taken in one folder.

use super::{Name, NodeId};
use std::collections::BTreeMap;

/// What stands before and after the number in names such as "notes (2).txt".
type Pattern = (String, String);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NameIndex {
    nodes: BTreeMap<Name, NodeId>,
    /// For each pattern, the ranges of numbers that are taken, as first and last. They let
    /// `free_name` skip a whole range; otherwise n nodes that ask for one name would try n² names.
    numbers: BTreeMap<Pattern, BTreeMap<u32, u32>>,
}

impl NameIndex {
    pub fn get(&self, name: &Name) -> Option<NodeId> {
        self.nodes.get(name).copied()
    }

    /// `wanted`, or the first "wanted (n)" that is free. O(log n).
    pub fn free_name(&self, wanted: &Name) -> Name {
        let (mut name, mut number) = (wanted.clone(), 1);
        while self.nodes.contains_key(&name) {
            number += 1;
            let runs = self.numbers.get(&wanted.around_number(number));
            // A number with more digits may shorten the stem, and so have another pattern.
            let longer = 10_u32.pow(number.ilog10() + 1);
            if let Some((_, last)) = runs.and_then(|runs| run_with(runs, number)) {
                number = longer.min(last + 1);
            }
            name = wanted.numbered(number);
        }
        name
    }

    /// `name` must be free.
    pub fn insert(&mut self, name: Name, node: NodeId) {
        for (pattern, number) in name.numberings() {
            let runs = self.numbers.entry(pattern).or_default();
            let first = run_with(runs, number - 1).map_or(number, |(first, _)| first);
            let last = runs.remove(&(number + 1)).unwrap_or(number);
            runs.insert(first, last);
        }
        self.nodes.insert(name, node);
    }

    pub fn remove(&mut self, name: &Name) {
        for (pattern, number) in name.numberings() {
            let mut runs = self.numbers.remove(&pattern).unwrap_or_default();
            if let Some((first, last)) = run_with(&runs, number) {
                runs.remove(&first);
                let parts = [(first, number - 1), (number + 1, last)];
                runs.extend(parts.into_iter().filter(|(first, last)| first <= last));
            }
            self.numbers.extend((!runs.is_empty()).then_some((pattern, runs)));
        }
        self.nodes.remove(name);
    }
}

fn run_with(runs: &BTreeMap<u32, u32>, number: u32) -> Option<(u32, u32)> {
    let (&first, &last) = runs.range(..=number).next_back()?;
    (number <= last).then_some((first, last))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Choose, check_cases};

    #[test]
    fn a_free_name_is_the_first_that_trying_each_number_finds() {
        let long = "x".repeat(249);
        let names = ["a", "a (3)", "a.b", "a.b (3)", "a (03).b", ".a", &long, &format!("{long}yz")];
        check_cases(2, 1000, |steps| {
            let mut index = NameIndex::default();
            for mut choices in steps {
                let wanted = Name::new(choices.pick(&names).unwrap()).unwrap();
                let mut tried =
                    [wanted.clone()].into_iter().chain((2..).map(|n| wanted.numbered(n)));
                let free = index.free_name(&wanted);
                assert_eq!(Some(&free), tried.find(|name| index.get(name).is_none()).as_ref());
                index.insert(free, NodeId::FIRST);
                if choices.one_in(4) {
                    let name = index.nodes.keys().nth(choices.index(index.nodes.len()));
                    index.remove(&name.unwrap().clone());
                }
            }
        });
    }
}
