//! Saves that delete what someone else has just written. An editor with an old buffer does that, and it
//! looks like any other edit, so the user is told and can bring the text back.

use super::Mirror;
use crate::files::{Edit, Invalid, NodeId};
use crate::folder::{Burst, Event, make_edit};
use crate::sync::Client;
use crate::text::{CharId, Span};
use crate::ttf::{Builder, ClientId, Op};
use std::collections::{HashMap, VecDeque};
use std::time::Duration;

/// How long someone's text counts as just written.
const RECENT: Duration = Duration::from_secs(300);
/// Arrivals that are closer than this are noted as one.
const GRAIN: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct RecentEdits {
    /// For each file, times at which others' edits arrived, with the first id that those could get.
    arrivals: HashMap<NodeId, VecDeque<(Duration, CharId)>>,
    overwritten: HashMap<NodeId, Vec<Span>>,
}

impl RecentEdits {
    pub fn note_arrival(&mut self, client: &Client, file: NodeId, now: Duration) {
        let Some(document) = client.workspace().document(file) else { return };
        let arrivals = self.arrivals.entry(file).or_default();
        while arrivals.pop_front_if(|(at, _)| *at + RECENT < now).is_some() {}
        if arrivals.back().is_none_or(|(at, _)| *at + GRAIN < now) {
            arrivals.push_back((now, document.next_id()));
        }
    }
}

impl Mirror {
    /// `deleted` is what a save has just deleted from `file`, with its authors.
    pub(super) fn warn_if_overwritten(
        &mut self,
        client: &Client,
        file: NodeId,
        mut deleted: Vec<(Span, ClientId)>,
        now: Duration,
    ) {
        let mut arrivals = self.recent.arrivals.get(&file).into_iter().flatten();
        let Some(&(_, first)) = arrivals.find(|(at, _)| now <= *at + RECENT) else { return };
        deleted.retain(|(span, author)| span.end() > first && *author != client.id());
        for (span, _) in &mut deleted {
            let start = span.start.max(first);
            *span = Span { start, len: span.end().0 - start.0 };
        }
        let Some(document) = client.workspace().document(file) else { return };
        // A formatter takes out spaces and line breaks all the time.
        let has_words = |&&(span, _): &&(Span, ClientId)| {
            let mut pieces = document
                .ranges_of(span)
                .into_iter()
                .flat_map(|(at, len)| document.model_pieces(at..at + len));
            pieces.any(|piece| !piece.text.trim().is_empty())
        };
        let (Some(&(_, author)), Some(path)) =
            (deleted.iter().find(has_words), self.records.path_of(file))
        else {
            return;
        };
        let (author, characters) =
            (client.name_of(author), deleted.iter().map(|(span, _)| span.len).sum());
        let event = Event::Overwritten { path: path.clone(), author, characters };
        self.notes.tell_in_burst(Burst::Overwritten, event, now);
        self.recent.overwritten.insert(file, deleted.into_iter().map(|(span, _)| span).collect());
    }

    /// Brings back what the latest such save deleted from `file`. Returns how many characters that is.
    pub fn bring_back(&mut self, client: &mut Client, file: NodeId) -> Result<u32, Invalid> {
        let spans = self.recent.overwritten.remove(&file).unwrap_or_default();
        let document = client.workspace().document(file).ok_or(Invalid::NoSuchNode)?;
        let mut ranges: Vec<_> = spans.iter().flat_map(|&span| document.ranges_of(span)).collect();
        ranges.sort_unstable();
        let mut change = Builder::default();
        ranges.iter().for_each(|&(at, len)| change.push(at, &Op::Show(len)));
        if !ranges.is_empty() {
            self.before_edit(client, file);
            make_edit(client, Edit::of_text(file, change.finish()))?;
        }
        Ok(ranges.iter().map(|(_, len)| len).sum())
    }
}
