//! Random choices that shrink.
//!
//! A property test takes a list of [`Choices`], one for each step, and draws all that the step does
//! from it. A failing case shrinks by losing steps, and then by lowering choices towards 0. So a
//! generator should make 0 its simplest outcome.

use fastrand::Rng;
use proptest::prelude::{ProptestConfig, Strategy, any};
use proptest::strategy::{NewTree, ValueTree};
use proptest::test_runner::{RngSeed, TestRunner};
use std::fmt;
use std::ops::Range;

/// A source of choices: [`Choices`] in a property test, or a seeded `Rng` in a simulation.
pub trait Choose {
    fn below(&mut self, limit: u32) -> u32;

    fn index(&mut self, len: usize) -> usize {
        self.below(len as u32) as usize
    }

    /// True once in `times`. It shrinks to false.
    fn one_in(&mut self, times: u32) -> bool {
        self.below(times) == times - 1
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| items[self.index(items.len())])
    }
}

impl Choose for Rng {
    fn below(&mut self, limit: u32) -> u32 {
        self.u32(..limit)
    }

    fn index(&mut self, len: usize) -> usize {
        self.usize(..len)
    }

    fn one_in(&mut self, times: u32) -> bool {
        self.u32(..times) == 0
    }
}

/// The choices of one step, each as a fraction of its range. Past the end, every choice is 0.
#[derive(Clone, Default, PartialEq)]
pub struct Choices {
    fractions: Vec<u16>,
    drawn: usize,
}

impl Choose for Choices {
    fn below(&mut self, limit: u32) -> u32 {
        let fraction = self.fractions.get(self.drawn).copied().unwrap_or(0);
        self.drawn += 1;
        ((u64::from(fraction) * u64::from(limit)) >> u16::BITS) as u32
    }
}

/// Lists only the choices that are not 0, by index.
impl fmt::Debug for Choices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let made = self.fractions.iter().enumerate().filter(|(_, fraction)| **fraction > 0);
        f.debug_map().entries(made).finish()
    }
}

/// The same `count` cases on every run.
pub fn cases(count: u32) -> ProptestConfig {
    ProptestConfig {
        cases: count,
        rng_seed: RngSeed::Fixed(2006),
        failure_persistence: None,
        max_shrink_iters: 20_000,
        ..ProptestConfig::default()
    }
}

/// Runs `test` on `count` cases of `steps` steps each, and panics with the smallest that fails.
pub fn check_cases(count: u32, steps: usize, test: impl Fn(Vec<Choices>)) {
    let outcome = TestRunner::new(cases(count)).run(&command_steps(steps), |steps| {
        test(steps);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

/// `count` steps, each with enough choices for a few commands.
pub fn command_steps(count: usize) -> impl Strategy<Value = Vec<Choices>> {
    Steps { count, choices_each: 96 }
}

/// `count` steps, each with enough choices for a change to a model of 150 characters.
pub fn change_steps(count: usize) -> impl Strategy<Value = Vec<Choices>> {
    Steps { count, choices_each: 512 }
}

/// Like [`change_steps`], for one step that cannot be left out.
pub fn change_step() -> impl Strategy<Value = Choices> {
    change_steps(1).prop_map(|mut steps| steps.pop().unwrap_or_default())
}

#[derive(Debug)]
struct Steps {
    count: usize,
    choices_each: usize,
}

impl Strategy for Steps {
    type Tree = Shrinker;
    type Value = Vec<Choices>;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let mut rng = Rng::with_seed(any::<u64>().new_tree(runner)?.current());
        let step = |_| Choices {
            fractions: (0..self.choices_each).map(|_| rng.u16(..)).collect(),
            drawn: 0,
        };
        let current = (0..self.count).map(step).collect();
        Ok(Shrinker { current, failing: Vec::new(), untried: Vec::new(), has_shrunk: true })
    }
}

/// One way to make a case smaller. Each names a step by its index.
enum Reduction {
    Remove(usize),
    Zero(usize, Range<usize>),
    Halve(usize, usize),
}

/// Tries every [`Reduction`] and keeps those that still fail, in passes, until none does.
struct Shrinker {
    current: Vec<Choices>,
    /// The smallest case that is known to fail.
    failing: Vec<Choices>,
    /// The rest of this pass, the next one last.
    untried: Vec<Reduction>,
    /// Whether this pass has kept a reduction.
    has_shrunk: bool,
}

impl Shrinker {
    /// Removals come first, then long ranges of choices, then short ones.
    fn plan_pass(&mut self) {
        for (step, Choices { fractions, .. }) in self.failing.iter().enumerate() {
            let len = fractions.len();
            self.untried.extend((0..len).map(|index| Reduction::Halve(step, index)));
            for size in (0..=len.ilog2()).map(|power| 1 << power) {
                let ranges = (0..len).step_by(size).map(|start| start..len.min(start + size));
                self.untried.extend(ranges.map(|range| Reduction::Zero(step, range)));
            }
        }
        self.untried.extend((0..self.failing.len()).map(Reduction::Remove));
    }

    /// Makes `current` the next smaller case to try or, if there is none, `failing`.
    fn advance(&mut self) -> bool {
        self.current = self.failing.clone();
        while self.current == self.failing {
            if self.untried.is_empty() && std::mem::take(&mut self.has_shrunk) {
                self.plan_pass();
            }
            let steps = self.current.len();
            match self.untried.pop() {
                Some(Reduction::Remove(step)) => _ = self.current.remove(step),
                Some(Reduction::Zero(step, range)) if step < steps => {
                    self.current[step].fractions[range].fill(0);
                }
                Some(Reduction::Halve(step, index)) if step < steps => {
                    self.current[step].fractions[index] /= 2;
                }
                Some(_) => {}
                None => return false,
            }
        }
        true
    }
}

impl ValueTree for Shrinker {
    type Value = Vec<Choices>;

    fn current(&self) -> Vec<Choices> {
        self.current.clone()
    }

    /// Proptest calls this after `current` has failed.
    fn simplify(&mut self) -> bool {
        self.has_shrunk |= self.failing != self.current;
        self.failing = self.current.clone();
        self.advance()
    }

    /// Proptest calls this after `current` has passed. Returning false would also stop the
    /// shrinking of the test's other arguments.
    fn complicate(&mut self) -> bool {
        self.advance();
        true
    }
}

#[test]
fn a_failing_case_shrinks_to_the_steps_and_choices_that_matter() {
    let outcome = TestRunner::new(cases(10)).run(&command_steps(50), |steps| {
        let large = steps.into_iter().filter(|step| step.clone().below(100) >= 50);
        proptest::prop_assert!(large.count() < 2);
        Ok(())
    });
    let Err(proptest::test_runner::TestError::Fail(_, steps)) = outcome else { panic!("it held") };
    let made = |step: &Choices| step.fractions.iter().filter(|&&fraction| fraction > 0).count();
    assert_eq!(steps.iter().map(made).collect::<Vec<_>>(), [1, 1]);
}
