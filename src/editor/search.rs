//! Finding text in all files, a chunk at a time.

use super::blocks::line_range;
use super::find::Query;
use crate::files::{NodeId, Workspace};
use crate::text::{Anchor, Document, Side};
use crate::ttf::ViewPos;
use std::ops::Range;

/// The search ends at this many matches.
pub const MOST_HITS: usize = 2000;
/// How many characters of a match's line are kept before it, of it, and after it.
const EXCERPT: [u32; 3] = [24, 100, 100];

#[derive(Clone, Debug)]
pub struct Hit {
    pub file: NodeId,
    pub ends: [Anchor; 2],
    /// From 0.
    pub line: u32,
    /// What precedes the match, the match, and what follows it.
    pub excerpt: [String; 3],
}

#[derive(Default)]
pub struct Search {
    pub query: Query,
    /// In tree order.
    pub hits: Vec<Hit>,
    /// The files that are left, last first, and where the next of them goes on.
    files: Vec<NodeId>,
    from: ViewPos,
}

impl Hit {
    fn new(file: NodeId, document: &Document, Range { start, end }: Range<ViewPos>) -> Self {
        let (line, [before, within, after]) = (document.line_of(start), EXCERPT);
        let whole = line_range(document, line);
        let shown_end = end.min(whole.end).min(start + within);
        let from = whole.start.max(ViewPos(start.0.saturating_sub(before)));
        let head = document.slice(from..start);
        let head = format!("{}{}", if from > whole.start { "…" } else { "" }, head.trim_start());
        let tail = document.slice(shown_end..whole.end.min(shown_end + after));
        let ends = [document.anchor(start, Side::Right), document.anchor(end, Side::Left)];
        Self { file, ends, line, excerpt: [head, document.slice(start..shown_end), tail] }
    }
}

impl Search {
    pub fn new(query: Query, workspace: &Workspace) -> Self {
        let can_match = !query.text.is_empty() && query.error().is_none();
        let mut files: Vec<_> = workspace.tree.files().filter(|_| can_match).collect();
        files.reverse();
        Self { query, files, ..Self::default() }
    }

    pub fn is_done(&self) -> bool {
        self.files.is_empty() || self.hits.len() >= MOST_HITS
    }

    /// Searches one more chunk.
    pub fn advance(&mut self, workspace: &Workspace) {
        let Some(&file) = self.files.last().filter(|_| !self.is_done()) else { return };
        let mut rest = self.from..self.from;
        if let Some(document) = workspace.document(file) {
            rest.end = rest.end.max(ViewPos(document.len()));
            let found = self.query.search_next_chunk(document, &mut rest).into_iter();
            let room = MOST_HITS - self.hits.len();
            self.hits.extend(found.take(room).map(|range| Hit::new(file, document, range)));
        }
        self.from = if rest.is_empty() { ViewPos(0) } else { rest.start };
        self.files.pop_if(|_| rest.is_empty());
    }

    /// Such as "3 matches in 2 files".
    pub fn describe(&self) -> String {
        let files = self.hits.chunk_by(|a, b| a.file == b.file).count();
        let files = if files == 1 { "1 file".into() } else { format!("{files} files") };
        match self.hits.len() {
            _ if !self.is_done() => "Searching…".into(),
            0 => "No match".into(),
            1 => "1 match".into(),
            MOST_HITS => format!("The first {MOST_HITS} matches, in {files}"),
            count => format!("{count} matches in {files}"),
        }
    }
}
