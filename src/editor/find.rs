//! Finding text, a bounded chunk at a time.

use crate::files::NodeId;
use crate::text::Document;
use crate::ttf::ViewPos;
use std::ops::Range;

/// Characters searched in one go.
const CHUNK: u32 = if cfg!(test) { 1 << 10 } else { 1 << 15 };

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Query {
    pub text: String,
    pub match_case: bool,
}

impl Query {
    fn len(&self) -> u32 {
        self.text.chars().count() as u32
    }

    /// Folds case one character to one, so that positions stay as they are.
    fn fold(&self, mut text: String) -> String {
        let lower = |c: char| if c == 'ς' { 'σ' } else { c.to_lowercase().next().unwrap_or(c) };
        if !self.match_case && text.is_ascii() {
            text.make_ascii_lowercase();
        } else if !self.match_case {
            text = text.chars().map(lower).collect();
        }
        text
    }

    /// The matches that start in `range`, none overlapping. O(its length).
    pub fn matches(&self, document: &Document, range: Range<ViewPos>) -> Vec<Range<ViewPos>> {
        let len = self.len();
        if len == 0 || range.is_empty() {
            return Vec::new();
        }
        let text = self.fold(document.slice(range.start..range.end + (len - 1)));
        let (mut at, mut counted) = (range.start, 0);
        let place = |byte| {
            at = at + str_indices::chars::count(&text[counted..byte]) as u32;
            counted = byte;
            at..at + len
        };
        memchr::memmem::find_iter(text.as_bytes(), &self.fold(self.text.clone()))
            .map(place)
            .collect()
    }

    /// The matches in the next chunk of `rest`, which is then taken off it.
    fn bite(&self, document: &Document, rest: &mut Range<ViewPos>) -> Vec<Range<ViewPos>> {
        let end = rest.end.min(rest.start + CHUNK.max(self.len()));
        let found = self.matches(document, rest.start..end);
        rest.start = found.last().map_or(end, |last| last.end.max(end));
        found
    }

    /// The matches that start in `range`, found as they are asked for.
    pub fn scan(
        &self,
        document: &Document,
        mut range: Range<ViewPos>,
    ) -> impl Iterator<Item = Range<ViewPos>> {
        std::iter::from_fn(move || (!range.is_empty()).then(|| self.bite(document, &mut range)))
            .flatten()
    }

    /// The first match from `from` on, going round the end, within `reach` characters.
    pub fn next(&self, document: &Document, from: ViewPos, reach: u32) -> Option<Range<ViewPos>> {
        let ahead = reach.min(document.len().saturating_sub(from.0));
        let wrapped = ViewPos(0)..from.min(ViewPos(reach - ahead));
        self.scan(document, from..from + ahead).chain(self.scan(document, wrapped)).next()
    }

    /// The last match that starts before `from`, going round the start.
    pub fn previous(&self, document: &Document, from: ViewPos) -> Option<Range<ViewPos>> {
        let last_in = |range: Range<u32>| {
            let chunk = |start: u32| ViewPos(start)..ViewPos(range.end.min(start + CHUNK));
            let starts = range.clone().step_by(CHUNK as usize);
            starts.rev().find_map(|start| self.matches(document, chunk(start)).pop())
        };
        last_in(0..from.0).or_else(|| last_in(from.0..document.len()))
    }

    pub fn is_match(&self, document: &Document, range: &Range<ViewPos>) -> bool {
        self.matches(document, range.start..range.start + 1).first() == Some(range)
    }
}

/// A count of matches, made a chunk at a time.
#[derive(Default)]
pub struct Tally {
    /// The query, the file with its revision, and the selection's start that it was made for.
    subject: (Query, Option<(NodeId, u64)>, ViewPos),
    rest: Range<ViewPos>,
    before: u32,
    total: u32,
}

impl Tally {
    /// Counts on. Once done, gives the number of matches before `at`, and of all.
    pub fn advance(
        &mut self,
        query: &Query,
        document: &Document,
        revision: (NodeId, u64),
        at: ViewPos,
    ) -> Option<(u32, u32)> {
        let subject = (query.clone(), Some(revision), at);
        if self.subject != subject {
            *self =
                Self { subject, rest: ViewPos(0)..ViewPos(document.len()), before: 0, total: 0 };
        }
        let found = query.bite(document, &mut self.rest);
        self.before += found.partition_point(|found| found.start < at) as u32;
        self.total += found.len() as u32;
        self.rest.is_empty().then_some((self.before, self.total))
    }
}
