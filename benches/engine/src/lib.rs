//! Cairn's engine beside the CRDT libraries. docs/performance.md has the method and the results.

pub mod chart;
pub mod contenders;
pub mod growth;
pub mod work;

use std::time::{Duration, Instant};

pub fn timed<T>(work: impl FnOnce() -> T) -> (Duration, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed(), result)
}

/// The median seconds of each contestant. They take turns, so that a slow spell hits all alike.
/// One sits out once it has used ten seconds, setting up included.
pub fn medians(rounds: usize, contestants: &[&dyn Fn() -> Duration]) -> Vec<f64> {
    let mut times = vec![Vec::new(); contestants.len()];
    let mut used = vec![Duration::ZERO; contestants.len()];
    for round in 0..rounds.max(1) {
        for turn in 0..contestants.len() {
            let index = (round + turn) % contestants.len();
            if used[index] < Duration::from_secs(10) {
                let (whole, measured) = timed(contestants[index]);
                used[index] += whole;
                times[index].push(measured);
            }
        }
    }
    let median = |mut times: Vec<Duration>| {
        times.sort();
        times[times.len() / 2].as_secs_f64()
    };
    times.into_iter().map(median).collect()
}
