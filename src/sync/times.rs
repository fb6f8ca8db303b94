//! When versions were made, to the minute. The server has no clock, so its host tells it the time.

use crate::ttf::Version;
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

/// A mark covers the versions of this many seconds.
const GRAIN: u64 = 60;

/// Seconds since 1970.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Timestamp(pub u64);

/// The versions from this one on were made at this time or soon after.
pub type TimeMark = (Version, Timestamp);

#[derive(Clone, Debug, Default)]
pub struct Times {
    marks: Vec<TimeMark>,
    /// The latest time that was told, and the server's version then.
    latest: Option<(Timestamp, Version)>,
}

impl Times {
    /// `marks` must be in the order of their versions.
    pub fn new(marks: Vec<TimeMark>) -> Self {
        Self { marks, latest: None }
    }

    pub fn now(&self) -> Option<Timestamp> {
        self.latest.map(|(time, _)| time)
    }

    /// Dates the versions since the last call, which reach up to `head`.
    pub fn tell(&mut self, now: Timestamp, head: Version) {
        let Some((_, dated)) = self.latest.replace((now, head)) else { return };
        let last = self.marks.last().map(|(_, time)| *time);
        if head > dated && last.is_none_or(|last| last.0.abs_diff(now.0) >= GRAIN) {
            self.marks.push((dated + 1, now));
        }
    }

    pub fn marks_after(&self, version: Version) -> &[TimeMark] {
        &self.marks[self.marks.partition_point(|(first, _)| *first <= version)..]
    }

    /// The versions up to `last` that have one time, and that time.
    pub fn stretch_up_to(&self, last: Version) -> (RangeInclusive<Version>, Option<Timestamp>) {
        let earlier = &self.marks[..self.marks.partition_point(|(first, _)| *first <= last)];
        let (first, time) = earlier.last().copied().unzip();
        (first.unwrap_or_default()..=last, time)
    }
}
