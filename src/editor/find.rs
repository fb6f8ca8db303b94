//! Finding text, a bounded chunk at a time.
//!
//! A [`Query`] matches whole grapheme clusters that equal it once both are folded: decomposed
//! (NFD) and, unless case matters, in lower case. Or it is a regular expression, for `pattern`. A [`MatchCounter`] counts its matches.

use super::blocks::{clusters, starts_cluster};
use super::pattern::{self, with_regex};
use crate::files::NodeId;
use crate::text::Document;
use crate::ttf::ViewPos;
use memchr::memmem::Finder;
use std::borrow::Cow;
use std::ops::Range;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Characters searched in one go.
const CHUNK: u32 = if cfg!(test) { 1 << 10 } else { 1 << 15 };
/// The mark by which a decomposed "İ" differs from "I". It is dropped where case does not matter,
/// so that both match "i".
const DOT_ABOVE: char = '\u{307}';

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Query {
    pub text: String,
    pub match_case: bool,
    /// A match must not begin or end within a word.
    pub whole_word: bool,
    pub is_regex: bool,
}

fn splits_word(document: &Document, at: ViewPos) -> bool {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_' || is_combining_mark(c);
    at.0 > 0 && document.slice(at - 1..at + 1).chars().filter(|&c| is_letter(c)).count() == 2
}

impl Query {
    /// Why it is no regular expression, if it is meant as one.
    pub fn error(&self) -> Option<String> {
        let error = self
            .is_regex
            .then(|| with_regex(self, |regex| regex.as_ref().err().map(ToString::to_string)))??;
        // The lines before the last repeat the expression, and point into it.
        Some(error.lines().next_back().unwrap_or_default().trim_start_matches("error: ").into())
    }

    /// What takes the place of each of the matches `found`, which lie near each other.
    pub fn replacements<'a>(
        &self,
        document: &Document,
        found: &[Range<ViewPos>],
        with: &'a str,
    ) -> Vec<Cow<'a, str>> {
        let expand = |regex: &Result<_, _>| {
            let expanded = pattern::expand(regex.as_ref().ok()?, document, found, with);
            Some(expanded.into_iter().map(Cow::Owned).collect())
        };
        let expanded = self.is_regex.then(|| with_regex(self, expand)).flatten();
        expanded.unwrap_or_else(|| vec![with.into(); found.len()])
    }

    fn len(&self) -> u32 {
        self.text.chars().count() as u32
    }

    /// Appends the form in which a cluster is compared.
    fn fold(&self, cluster: &str, folded: &mut String) {
        if let [ascii] = *cluster.as_bytes() {
            let ascii = if self.match_case { ascii } else { ascii.to_ascii_lowercase() };
            return folded.push(ascii.into());
        } else if self.match_case {
            return folded.extend(cluster.nfd());
        }
        let mut previous = None;
        for c in cluster.nfd().flat_map(char::to_lowercase) {
            if (previous.replace(c), c) != (Some('i'), DOT_ABOVE) {
                folded.push(if c == 'ς' { 'σ' } else { c });
            }
        }
    }

    /// The matches that start in `range`, none overlapping. O(its length).
    pub fn matches(&self, document: &Document, range: Range<ViewPos>) -> Vec<Range<ViewPos>> {
        let mut found = match self.is_regex {
            true => with_regex(self, |it| {
                it.as_ref().map(|it| pattern::matches(it, document, range)).unwrap_or_default()
            }),
            false => self.plain_matches(document, range),
        };
        found.retain(|it| {
            !self.whole_word || !(splits_word(document, it.start) || splits_word(document, it.end))
        });
        found
    }

    fn plain_matches(&self, document: &Document, range: Range<ViewPos>) -> Vec<Range<ViewPos>> {
        let mut needle = String::new();
        clusters(&self.text).for_each(|(cluster, _)| self.fold(cluster, &mut needle));
        let mut starts = (range.start.0..range.end.0.min(document.len())).map(ViewPos);
        let start = starts.find(|&at| starts_cluster(document, at));
        let Some(start) = start.filter(|_| !needle.is_empty()) else { return Vec::new() };
        // Read far enough past `range` for the longest possible match, and one character more to
        // tell whether its last cluster has ended. A match is longer than the needle only by the
        // dots that folding drops after an "i".
        let longest = (needle.chars().count() + needle.matches('i').count()) as u32;
        let text = document.slice(start..range.end + longest);
        let finder = Finder::new(&needle);
        let mut found = match text.is_ascii() {
            true => self.find_in_ascii(&finder, text, start),
            false => self.find_in_clusters(&finder, &text, start),
        };
        found.truncate(found.partition_point(|found| found.start < range.end));
        found
    }

    /// In ASCII, each byte is a position and a cluster.
    fn find_in_ascii(
        &self,
        finder: &Finder,
        mut text: String,
        start: ViewPos,
    ) -> Vec<Range<ViewPos>> {
        if !self.match_case {
            text.make_ascii_lowercase();
        }
        let len = finder.needle().len() as u32;
        let starts = finder.find_iter(text.as_bytes()).map(|byte| start + byte as u32);
        starts.map(|at| at..at + len).collect()
    }

    fn find_in_clusters(&self, finder: &Finder, text: &str, start: ViewPos) -> Vec<Range<ViewPos>> {
        // Each edge of a cluster: its byte offset in `folded`, and its position.
        let (mut folded, mut edges, mut at) = (String::new(), vec![(0, start)], start);
        for (cluster, len) in clusters(text) {
            self.fold(cluster, &mut folded);
            at = at + len;
            edges.push((folded.len(), at));
        }
        let position = |byte| Some(edges[edges.binary_search_by_key(&byte, |edge| edge.0).ok()?].1);
        let (mut found, mut from) = (Vec::new(), 0);
        while let Some(offset) = finder.find(&folded.as_bytes()[from..]) {
            let bytes = from + offset..from + offset + finder.needle().len();
            let whole = position(bytes.start).zip(position(bytes.end));
            found.extend(whole.map(|(start, end)| start..end));
            from = if whole.is_some() { bytes.end } else { bytes.start + 1 };
        }
        found
    }

    /// Returns the matches in the first chunk of `rest`, and removes that chunk from `rest`.
    pub(super) fn search_next_chunk(
        &self,
        document: &Document,
        rest: &mut Range<ViewPos>,
    ) -> Vec<Range<ViewPos>> {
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
        std::iter::from_fn(move || {
            (!range.is_empty()).then(|| self.search_next_chunk(document, &mut range))
        })
        .flatten()
    }

    /// The first match within `reach` characters after `from`, wrapping from the end to the start.
    pub fn next(&self, document: &Document, from: ViewPos, reach: u32) -> Option<Range<ViewPos>> {
        let ahead = reach.min(document.len().saturating_sub(from.0));
        let wrapped = ViewPos(0)..from.min(ViewPos(reach - ahead));
        self.scan(document, from..from + ahead).chain(self.scan(document, wrapped)).next()
    }

    /// The last match that starts before `from`, wrapping from the start to the end.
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

/// Counts matches a chunk at a time, so that a long text does not hold up drawing.
#[derive(Default)]
pub struct MatchCounter {
    /// What is being counted: the query, the file with its revision, and the selection's start. The
    /// count restarts when any of them changes.
    subject: (Query, Option<(NodeId, u64)>, ViewPos),
    rest: Range<ViewPos>,
    before: u32,
    total: u32,
}

#[cfg_attr(not(feature = "gui"), allow(dead_code))]
impl MatchCounter {
    /// Counts one more chunk. Once all are counted, returns the number of matches before `at`, and
    /// the total.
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
        let found = query.search_next_chunk(document, &mut self.rest);
        self.before += found.partition_point(|found| found.start < at) as u32;
        self.total += found.len() as u32;
        self.rest.is_empty().then_some((self.before, self.total))
    }
}
