//! Compacting the open session, without stranding guests who are away unless the user says so.

use super::App;
use super::work::{Compacted, Done, Question, Replacement};
use crate::gui::widgets::Status;
use crate::protocol::oldest_to_keep;
use crate::store::{FileError, SessionFile, SharedStores};
use crate::sync::{self, Session};
use std::path::Path;

impl Compacted {
    /// Whether the compaction keeps history for guests, which the user could drop too.
    pub fn is_held_back(&self) -> bool {
        !self.guests.is_empty() && !self.strands_guests
    }

    pub fn explanation(&self) -> String {
        let guests = self.guests.join(", ");
        let guests = match (self.guests.is_empty(), self.strands_guests) {
            (true, _) => String::new(),
            (false, false) => format!(
                "\n\nThe history from version {} on is kept for guests who are away, and may come back with pending edits: {guests}.",
                self.given_up.floor
            ),
            (false, true) => format!(
                "\n\nThe pending edits of these guests can then no longer be merged: {guests}."
            ),
        };
        let invites =
            if self.ends_invites { "\n\nSharing again will make new invites." } else { "" };
        format!(
            "The text and these windows' pending edits stay. Any guests lose their undo steps. This is given up for good:\n\n{}{guests}{invites}",
            self.given_up
        )
    }
}

impl App {
    pub(super) fn plan_compaction(&mut self, strands_guests: bool) {
        let (of, capture) = (self.session.revision(), self.session.capture());
        let (file, source, home) = (self.file.clone(), self.source.clone(), self.home.clone());
        self.start("Working out the compaction".into(), move |_| {
            let blame = FileError::at(Path::new("compaction"));
            let session = capture.session();
            let server = &session.server;
            let store = home.and_then(|home| SharedStores::under(&home).find(server)).map(|it| it.1);
            let needs = store.as_ref().map(|store| store.records.needs(server)).unwrap_or_default();
            let keep_from = oldest_to_keep(server, &needs, strands_guests);
            let (saved, given_up) = sync::compact(&session, keep_from).map_err(&blame)?;

            let size = |saved| SessionFile::new(saved, capture.windows.clone()).to_ron().len();
            let (before, after) = (size(session.save()), size(saved.clone()));
            let message = format!(
                "Compacted: {} bytes saved, from {before} to {after}. Save, to drop them from the file too.",
                before.saturating_sub(after)
            );
            let new = Replacement::new(Session::restore(saved).map_err(&blame)?, message);
            let new = Replacement { windows: capture.windows, file, source, unsaved: true, ..new };
            let guests = needs.iter().map(|&(_, id)| server.name_of(id)).collect();
            let ends_invites = store.is_some_and(|store| !store.belongs_to(&new.session.server));
            let compacted = Compacted { given_up, guests, strands_guests, ends_invites, new, of };
            Ok(Done::Ask(Question::Compact(Box::new(compacted))))
        });
    }

    pub(super) fn compact(&mut self, compacted: Compacted) {
        if compacted.of == self.session.revision() {
            self.install(Replacement { windows: self.session.windows(), ..compacted.new });
        } else {
            self.status =
                Status::info("The session changed meanwhile, so this is worked out anew.");
            self.plan_compaction(compacted.strands_guests);
        }
    }
}
