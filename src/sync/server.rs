//! The server: the master copy, the log, and what it knows of each client.

use super::log::{Log, Record};
use super::{
    Applied, Caret, Chat, ChatLine, Client, Commit, Identity, Profile, Selection, Times, ToServer,
    clean_chat, clean_name,
};
use crate::files::{Edit, Invalid, NodeId, Snapshot, Workspace};
use crate::ttf::{Arrival, ClientId, ModelPos, Version, rebase, rules, transform};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Why the server refused a commit. It changed nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The sender never joined.
    #[error("there is no client {0}")]
    UnknownClient(ClientId),
    /// The commit is based on a version that the log does not hold.
    #[error("it is based on version {0}, which the server does not hold")]
    UnknownVersion(Version),
    /// The commit does not fit the workspace, for this reason.
    #[error("{0}")]
    Invalid(String),
    /// The sender's number has made this version, and the commit is neither based on it nor a resend
    /// of it. That happens when two clones of one [`Client`] both commit.
    #[error("this client has already committed other edits, as version {0}")]
    Diverged(Version),
}

impl From<Invalid> for Refusal {
    fn from(cause: Invalid) -> Self {
        Self::Invalid(cause.to_string())
    }
}

/// A client, as the server knows it.
#[derive(Clone, Debug, Default)]
pub struct Member {
    pub name: String,
    pub profile: Profile,
    /// The latest version that the client has reported.
    pub version: Version,
    pub pending: u32,
    pub present: bool,
    pub caret: Option<Selection>,
    pub(super) last_commit: Version,
    /// The server's `presence_count` when its name, profile or presence, and its caret, last changed.
    pub(super) named_at: u64,
    pub(super) moved_at: u64,
}

/// The master copy, and the log of the commits that made it. Share it behind a mutex.
#[derive(Clone)]
pub struct Server {
    /// The workspace at the log's floor.
    pub(super) start: Arc<Snapshot>,
    pub(super) log: Log,
    pub(super) workspace: Workspace,
    pub(super) members: BTreeMap<ClientId, Member>,
    /// Counts changes to all that has no version, so that a feed can tell which it has not passed on.
    pub(super) presence_count: u64,
    pub(crate) identity: Identity,
    pub(crate) chat: Chat,
    pub(crate) times: Times,
    /// The name of the file or the folder that it holds, if it has one. It must be set before any feed runs.
    pub(crate) title: Option<String>,
}

/// A server with one empty file.
impl Default for Server {
    fn default() -> Self {
        Self::new("").expect("an empty text is within every limit")
    }
}

impl Server {
    /// A server at version 0, with one file that holds `text`.
    pub fn new(text: &str) -> Result<Self, Refusal> {
        Ok(Self::starting_from(Snapshot::of_text(text))?)
    }

    pub(crate) fn starting_from(start: Snapshot) -> Result<Self, Invalid> {
        let (workspace, log) = (Workspace::restore(&start)?, Log::starting_at(start.version));
        Ok(Self::of_parts(Arc::new(start), log, workspace))
    }

    pub(super) fn of_parts(start: Arc<Snapshot>, log: Log, workspace: Workspace) -> Self {
        let (members, chat, times) = Default::default();
        let identity = Identity::Unshared;
        Self {
            start,
            log,
            workspace,
            members,
            presence_count: 0,
            identity,
            chat,
            times,
            title: None,
        }
    }

    /// How many commits it has applied.
    pub fn version(&self) -> Version {
        self.log.head()
    }

    /// The text of the first file. O(n).
    pub fn text(&self) -> String {
        self.workspace.first_text()
    }

    /// A new client with the next number. It starts from a copy of the master, not from the log.
    pub fn join(&mut self) -> Client {
        let id = self.add_member();
        Client::new(id, self.version(), self.workspace.clone())
    }

    /// The same, for a client that had the number `earlier`, if that is one of this server's and is free.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub(crate) fn join_again(&mut self, earlier: Option<ClientId>) -> Client {
        match earlier.filter(|id| self.members.get(id).is_some_and(|member| !member.present)) {
            Some(id) => Client::new(id, self.version(), self.workspace.clone()),
            None => self.join(),
        }
    }

    /// Gives out the next number, for a client elsewhere: see [`Client::from_snapshot`].
    pub fn add_member(&mut self) -> ClientId {
        let id = ClientId(self.members.keys().next_back().map_or(1, |last| last.0 + 1));
        let (name, version) = (clean_name("", id), self.version());
        self.members.insert(id, Member { name, version, ..Member::default() });
        self.set_present(id, true);
        id
    }

    /// Notes that a client has come or gone. Its number and name stay its own.
    pub(crate) fn set_present(&mut self, id: ClientId, present: bool) {
        if let Some(member) = self.members.get_mut(&id) {
            self.presence_count += 1;
            (member.present, member.named_at) = (present, self.presence_count);
        }
    }

    /// Checks a commit whole, transforms it over the versions that its author had not seen, applies
    /// it and logs it. Returns its version. A resend changes nothing, and returns the same version.
    /// Any other commit that is not based on its author's latest is refused.
    ///
    /// O((components + missed inserts) · log n).
    pub fn treat_exp(&mut self, author: ClientId, commit: Commit) -> Result<Version, Refusal> {
        let Commit { base, mut edit } = commit;
        let member = self.members.get(&author).ok_or(Refusal::UnknownClient(author))?;
        let last_commit = member.last_commit;
        if !(self.log.floor()..=self.version()).contains(&base) {
            return Err(Refusal::UnknownVersion(base));
        }
        if base < last_commit {
            return self
                .version_of_resend(author, base, edit)
                .ok_or(Refusal::Diverged(last_commit));
        }
        self.transform_over_log(&mut edit, author, base, self.version());
        self.workspace.check(&edit, author)?;

        let end = self.workspace.apply(&edit, author);
        self.log.push(author, base, edit);
        if let Some(member) = self.members.get_mut(&author) {
            member.version = member.version.max(base);
            member.last_commit = self.log.head();
            member.caret = end.map(Selection::caret).or(member.caret);
        }
        Ok(self.version())
    }

    /// The version that this very commit became. The log holds edits as they were applied, so the
    /// commit is transformed again to compare it.
    fn version_of_resend(
        &self,
        author: ClientId,
        base: Version,
        mut edit: Edit,
    ) -> Option<Version> {
        let logged = self.log.get(self.log.next_by(author, base)?)?;
        self.transform_over_log(&mut edit, author, base, logged.version - 1);
        (logged.base == base && *logged.edit == edit).then_some(logged.version)
    }

    /// Transforms `edit` over the versions after `base`, up to `to`.
    fn transform_over_log(&self, edit: &mut Edit, author: ClientId, base: Version, to: Version) {
        if base == to {
            return;
        }
        if let Some(only) = self.log.get(base + 1).filter(|r| r.version == to) {
            for (file, change) in &mut edit.texts {
                if let Some(missed) = only.edit.change_of(*file) {
                    *change = transform(change, author, missed, only.author);
                }
            }
            return;
        }
        let mut missed: Vec<Vec<Arrival>> = vec![Vec::new(); edit.texts.len()];
        self.log.each_arrival(base, to, |file, arrival| {
            if let Ok(index) = edit.texts.binary_search_by_key(&file, |text| text.0) {
                missed[index].push(arrival);
            }
        });
        for ((_, change), arrivals) in edit.texts.iter_mut().zip(&mut missed) {
            *change = rebase(change, author, arrivals);
        }
    }

    /// The versions after `since`, as messages for the client `to`.
    #[inline]
    pub fn updates(&self, to: ClientId, since: Version) -> impl Iterator<Item = Applied> {
        self.log.messages_since(since, to)
    }

    /// Treats any message from the client `from`.
    pub(crate) fn handle(&mut self, from: ClientId, message: ToServer) -> Result<(), Refusal> {
        let head = self.version();
        let caret = match message {
            ToServer::Commit(commit) => return self.treat_exp(from, commit).map(drop),
            ToServer::Caret(seen, caret) => self.place_caret(seen, caret),
            _ => None,
        };
        let member = self.members.get_mut(&from).ok_or(Refusal::UnknownClient(from))?;
        match message {
            ToServer::Status(version, pending) => {
                (member.version, member.pending) = (version.min(head), pending);
            }
            ToServer::Rename(name) => {
                self.presence_count += 1;
                (member.name, member.named_at) = (clean_name(&name, from), self.presence_count);
            }
            ToServer::Profile(profile) => {
                self.presence_count += 1;
                (member.profile, member.named_at) = (profile, self.presence_count);
            }
            ToServer::Say(text) if !clean_chat(&text).trim().is_empty() => {
                let (number, time) = (self.chat.last() + 1, self.times.now());
                self.chat.add(ChatLine { number, author: from, time, text });
                self.presence_count += 1;
            }
            ToServer::Caret(..) => {
                self.presence_count += 1;
                (member.caret, member.moved_at) = (caret.or(member.caret), self.presence_count);
            }
            _ => {}
        }
        Ok(())
    }

    fn place_caret(&self, seen: Version, caret: Caret) -> Option<Selection> {
        let Caret { file, mut tail, mut head } = caret;
        self.log.each_arrival(seen.min(self.version()), self.version(), |within, arrival| {
            for end in [&mut tail, &mut head] {
                // A caret stays with the character to its left.
                let left = end.0.checked_sub(1).map(ModelPos).filter(|_| within == file);
                if left.is_some_and(|left| rules::del_ins(left, arrival.at).moves()) {
                    end.0 = end.0.saturating_add(arrival.len);
                }
            }
        });
        Selection::from_wire(Caret { file, tail, head }, &self.workspace)
    }

    pub(crate) fn workspace(&self) -> &Workspace {
        &self.workspace
    }

    /// The oldest version that the log can reach: 0 until a compaction.
    pub(crate) fn floor(&self) -> Version {
        self.log.floor()
    }

    pub(crate) fn record(&self, version: Version) -> Option<Record<'_>> {
        self.log.get(version)
    }

    pub(crate) fn members(&self) -> &BTreeMap<ClientId, Member> {
        &self.members
    }

    pub(crate) fn name_of(&self, id: ClientId) -> String {
        clean_name(self.members.get(&id).map_or("", |member| &member.name), id)
    }

    /// The file that a new client opens.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub(crate) fn first_file(&self) -> NodeId {
        self.workspace.tree.first_file().unwrap_or(NodeId::FIRST)
    }
}
