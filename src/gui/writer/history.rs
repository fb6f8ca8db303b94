//! The past, as the host tells it: groups of versions, one file at one version, and restoring that.

use super::comparison::Comparison;
use crate::editor::Action;
use crate::files::NodeId;
use crate::gui::editor::{DocumentView, EditorView};
use crate::gui::files::Files;
use crate::gui::job::Job;
use crate::protocol::ClientState;
use crate::sync::{Client, EditError, HistoryQuery, HistoryReply, ToServer, VersionGroup};
use crate::ttf::Version;
use egui::Context;
use std::sync::Arc;
use std::task::Poll;
use std::time::{Duration, Instant};

/// While people type, the list is asked for no more often than this.
const LIST_GAP: Duration = Duration::from_secs(1);

/// One file at one version of a group.
pub struct Choice {
    pub group: VersionGroup,
    pub file: NodeId,
    /// From the one before the group's first, to its last.
    pub version: Version,
    pub marks_changes: bool,
    /// The latest text that has arrived, and its version.
    text: Option<(Version, Arc<String>)>,
    /// What the latest comparison was started for: a version, a revision of the client, and `marks_changes`.
    compared: Option<(Version, u64, bool)>,
    comparing: Option<Job<Option<Comparison>>>,
    pub comparison: Option<Comparison>,
    /// Counts comparisons.
    pub revision: u64,
    pub view: DocumentView,
    /// The index of the change that the view last went to.
    pub change: usize,
}

#[derive(Default)]
pub struct HistoryBrowser {
    pub lists_all_files: bool,
    /// Newest first.
    pub groups: Vec<VersionGroup>,
    /// The version up to which there may be more groups.
    pub more: Option<Version>,
    pub wants_more: bool,
    pub choice: Option<Choice>,
    /// The file that `groups` is for, and the version and the time at which it was asked for.
    listed: Option<(Option<NodeId>, Version, Instant)>,
    /// Older groups have been added, so the list is no longer replaced as people type.
    is_extended: bool,
    /// The host answers one query at a time.
    asked: Option<HistoryQuery>,
}

impl HistoryBrowser {
    pub fn is_waiting(&self) -> bool {
        self.asked.is_some()
    }

    pub fn choose(&mut self, group: VersionGroup, file: NodeId) {
        let (text, compared, comparing, comparison, view) = Default::default();
        self.choice = Some(Choice {
            version: group.last,
            group,
            file,
            marks_changes: true,
            text,
            compared,
            comparing,
            comparison,
            revision: 0,
            view,
            change: 0,
        });
    }

    /// Takes the host's reply, and asks for what is needed next.
    pub fn advance(&mut self, ctx: &Context, state: &mut ClientState) {
        if let Some((query, reply)) =
            state.sync.reply.take().filter(|(query, _)| self.asked == Some(*query))
        {
            self.asked = None;
            self.take(query, reply);
        }
        if self.asked.is_none() && !state.has_old_host {
            self.asked = self.next_query(ctx, &state.client);
            self.asked.inspect(|&query| state.sync.send(ToServer::History(query)));
        }
        self.choice.iter_mut().for_each(|choice| choice.compare(ctx, &state.client));
    }

    fn take(&mut self, query: HistoryQuery, reply: HistoryReply) {
        match (query, reply, &mut self.choice) {
            (HistoryQuery::Groups { up_to, .. }, HistoryReply::Groups(groups, more), _) => {
                self.is_extended = self.more == Some(up_to);
                self.groups.retain(|_| self.is_extended);
                self.groups.extend(groups);
                self.more = more;
            }
            (HistoryQuery::Text { file, version }, HistoryReply::Text(text), Some(choice))
                if choice.file == file =>
            {
                choice.text = Some((version, text.into()));
            }
            _ => {}
        }
    }

    fn next_query(&mut self, ctx: &Context, client: &Client) -> Option<HistoryQuery> {
        if let Some(choice) = self.choice.as_ref().filter(|choice| choice.text().is_none()) {
            return Some(HistoryQuery::Text { file: choice.file, version: choice.version });
        }
        let file = client.document().map(|_| client.open_file()).filter(|_| !self.lists_all_files);
        match self.listed.filter(|(listed, ..)| *listed == file) {
            None => (self.groups, self.more) = Default::default(),
            Some(_) if std::mem::take(&mut self.wants_more) => {
                return self.more.map(|up_to| HistoryQuery::Groups { file, up_to });
            }
            Some((_, version, _)) if version == client.version() || self.is_extended => {
                return None;
            }
            Some((.., at)) if at.elapsed() < LIST_GAP => {
                ctx.request_repaint_after(LIST_GAP);
                return None;
            }
            Some(_) => {}
        }
        self.listed = Some((file, client.version(), Instant::now()));
        Some(HistoryQuery::Groups { file, up_to: client.version() })
    }
}

impl Choice {
    /// `None` until the text of the chosen version has arrived.
    pub fn text(&self) -> Option<&Arc<String>> {
        self.text.as_ref().filter(|(version, _)| *version == self.version).map(|(_, text)| text)
    }

    /// Keeps the comparison up to date, on another thread.
    fn compare(&mut self, ctx: &Context, client: &Client) {
        if let Some(Poll::Ready(done)) = self.comparing.as_ref().map(Job::poll) {
            let is_first = self.comparison.is_none();
            (self.comparison, self.comparing, self.revision) =
                (done.ok().flatten(), None, self.revision + 1);
            is_first.then(|| self.go_to_change(0));
        }
        let wanted = Some((self.version, client.revision(), self.marks_changes));
        if let Some(then) =
            self.text().cloned().filter(|_| self.comparing.is_none() && self.compared != wanted)
        {
            let is_live = client.workspace().tree.is_live(self.file);
            let now = client
                .workspace()
                .document(self.file)
                .filter(|_| self.marks_changes && is_live)
                .cloned();
            let compare = move |_: &_| Comparison::new(&then, now.map(|now| now.text()).as_deref());
            (self.compared, self.comparing) = (wanted, Some(Job::spawn(ctx, compare)));
        }
    }

    /// Goes on by `step` changes, and around the ends.
    pub fn go_to_change(&mut self, step: isize) {
        let changes = self.comparison.iter().flat_map(|comparison| &comparison.changes);
        self.change = (self.change as isize + step)
            .rem_euclid(changes.clone().count().max(1) as isize) as usize;
        changes.clone().nth(self.change).inspect(|&&at| self.view.reveal(at));
    }

    /// Gives the file the chosen text, as one edit of this client. A file that was removed is made anew.
    pub fn restore(
        &self,
        client: &mut Client,
        editor: &mut EditorView,
        files: &mut Files,
    ) -> Result<(), EditError> {
        let Some(text) = self.text() else { return Ok(()) };
        if client.workspace().tree.is_live(self.file) {
            editor.queue(Action::Rewrite(text.to_string()));
            return client.open(self.file);
        }
        files.recreate(client, self.file, text)
    }
}
