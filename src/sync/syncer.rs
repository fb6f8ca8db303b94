//! When a client sends and takes messages. Every way of running a client drives this one state machine.

use super::{
    Applied, Chat, Client, HistoryQuery, HistoryReply, Selection, Server, SyncError, ToClient,
    ToServer, clean_chat,
};
use crate::ttf::Version;
use std::collections::VecDeque;
use std::time::Duration;

/// The most messages applied in one call, since a key press may be waiting for the client.
const BATCH: usize = 512;
/// The most memory that versions take while they wait for a manual client's refresh. Past that they
/// are dropped, and the refresh fetches them again.
const MOST_HELD_BYTES: usize = if cfg!(test) { 4 << 10 } else { 1 << 20 };

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SyncMode {
    /// Edits flow both ways as they are made. Otherwise they flow on commit and refresh.
    pub live: bool,
    /// A delay that is added to every message, each way.
    pub delay: Duration,
    pub offline: bool,
}

/// Is told what a client and its server do, and changes no text.
pub trait Observer {
    /// The commit that `author` has in flight has become the server's latest version.
    fn committed(&mut self, _server: &Server, _author: &Client) {}
    fn before_receive(&mut self, _client: &Client, _applied: &Applied) {}
    /// The client is lent mutably so that the observer can take its notices.
    fn after_receive(&mut self, _client: &mut Client, _applied: &Applied) {}
}

impl Observer for () {}

/// The queues between a client and its link. A driver sends what [`Self::outgoing`] returns, passes
/// what arrives to [`Self::receive`], calls [`Self::deliver`], and starts again at [`Self::due`].
/// Times count from any fixed moment.
#[derive(Default)]
pub struct Syncer {
    pub mode: SyncMode,
    /// A selection for the others to see. One that follows the client's own edit is implied.
    pub moved: Option<Selection>,
    pub chat: Chat,
    /// The name that the server has for the workspace.
    pub title: Option<String>,
    /// The query that awaits its reply. It is asked again on a new link.
    query: Option<HistoryQuery>,
    /// The latest reply, for a front end to take.
    pub reply: Option<(HistoryQuery, HistoryReply)>,
    /// Messages, each with the time at which its delay began.
    outbox: VecDeque<(Duration, ToServer)>,
    inbox: VecDeque<(Duration, ToClient)>,
    /// About how much memory the inbox takes.
    held_bytes: usize,
    /// Versions have been dropped, so all that arrive are, until the link starts again.
    has_dropped: bool,
    wants_commit: bool,
    wants_refresh: bool,
    /// The client takes no version, not even an acknowledgement, until its next refresh or commit.
    is_holding: bool,
    /// How many `Sync` messages it has made, and whether the last is still to be answered.
    fetches: u32,
    is_fetching: bool,
    /// The newest version that has arrived, and the newest that a manual client has asked for.
    head: Version,
    wanted: Version,
    reported: Option<(Version, u32)>,
}

impl Syncer {
    pub fn new(client: &Client, mode: SyncMode) -> Self {
        Self { mode, head: client.version(), ..Self::default() }
    }

    /// Sends everything pending, then refreshes.
    pub fn request_commit(&mut self) {
        self.wants_commit = true;
        self.request_refresh();
    }

    /// Sends everything pending, unless a commit is in flight already, and takes nothing.
    pub fn request_send(&mut self, client: &Client) {
        self.wants_commit = client.in_flight().is_none();
        self.hold();
    }

    /// Takes no version until the next refresh or commit, so that a commit stays in flight.
    pub fn hold(&mut self) {
        self.is_holding = true;
    }

    #[cfg(feature = "gui")]
    pub fn is_holding(&self) -> bool {
        self.is_holding
    }

    /// Takes all that has arrived.
    pub fn request_refresh(&mut self) {
        self.wants_refresh = true;
        self.is_holding = false;
    }

    /// Takes all that a host elsewhere has now, some of which may not have arrived.
    pub fn request_fetch(&mut self) {
        (self.fetches, self.is_fetching) = (self.fetches.wrapping_add(1), true);
        self.outbox.push_back((Duration::ZERO, ToServer::Sync(self.fetches)));
    }

    /// Takes the versions up to `version`, once they arrive.
    pub fn request_version(&mut self, version: Version) {
        self.wanted = self.wanted.max(version);
    }

    pub fn rename(&mut self, name: String, now: Duration) {
        self.outbox.push_back((now, ToServer::Rename(name)));
    }

    /// Queues a profile, a line of the chat or a query, none of which depends on a version.
    pub fn send(&mut self, message: ToServer) {
        if let ToServer::History(query) = message {
            self.query = Some(query);
        }
        self.outbox.push_back((Duration::ZERO, message));
    }

    /// Starts from where `client` stands, on a link that has carried nothing yet: what has arrived
    /// will come again, and the commit in flight goes again.
    pub fn restart(&mut self, client: &Client, now: Duration) {
        let was_fetching = self.is_fetching || client.version() < self.wanted;
        self.inbox.clear();
        (self.held_bytes, self.has_dropped) = (0, false);
        self.outbox.retain(|(_, message)| {
            matches!(message, ToServer::Rename(_) | ToServer::Profile(_) | ToServer::Say(_))
        });
        self.outbox.extend(self.query.map(|query| (now, ToServer::History(query))));
        self.outbox.extend(client.in_flight().map(|sent| (now, ToServer::Commit(sent.clone()))));
        (self.head, self.wanted, self.reported) = (client.version(), Version(0), None);
        if was_fetching {
            self.request_fetch();
        }
    }

    /// The messages to send now.
    pub fn outgoing(&mut self, client: &mut Client, now: Duration) -> Vec<ToServer> {
        if self.has_commit(client) {
            self.outbox.extend(client.commit().map(|commit| (now, ToServer::Commit(commit))));
            self.wants_commit = false;
        }
        self.wants_commit &= client.in_flight().is_some();
        if self.mode.offline {
            return Vec::new();
        } else if self.has_caret(client) {
            let caret = self.moved.take().and_then(|moved| moved.to_wire(client.workspace()));
            self.outbox.extend(caret.map(|caret| (now, ToServer::Caret(client.version(), caret))));
        }
        let is_due = |(since, _): &mut (Duration, _)| *since + self.mode.delay <= now;
        let due = std::iter::from_fn(|| self.outbox.pop_front_if(is_due));
        let mut messages: Vec<_> = due.map(|(_, message)| message).collect();
        let status = (client.version(), client.pending());
        if self.reported.replace(status) != Some(status) {
            messages.push(ToServer::Status(status.0, status.1));
        }
        messages
    }

    fn has_commit(&self, client: &Client) -> bool {
        let is_wanted = self.wants_commit || (self.mode.live && !self.mode.offline);
        is_wanted && client.in_flight().is_none() && client.has_waiting()
    }

    /// A caret refers to a version of the server's, so it waits until nothing is pending.
    fn has_caret(&self, client: &Client) -> bool {
        self.moved.is_some() && client.pending() == 0
    }

    /// Queues what has arrived. What changes no text is not held back.
    pub fn receive(&mut self, client: &mut Client, arrived: Vec<ToClient>, now: Duration) {
        for message in arrived {
            match message {
                ToClient::Person(id, name, present) => {
                    // A profile that is not the usual one follows.
                    client.set_person(id, &name, present);
                    client.set_profile(id, Default::default());
                }
                ToClient::Profile(id, profile) => client.set_profile(id, profile),
                ToClient::Said(line) => self.chat.add(line),
                ToClient::Title(title) => self.title = Some(clean_chat(&title)),
                ToClient::History(reply) => {
                    self.query.take_if(|query| *query == reply.0);
                    self.reply = Some(*reply);
                }
                ToClient::Synced(number) if number == self.fetches => {
                    self.is_fetching = false;
                    self.request_version(self.head);
                }
                message => {
                    if let ToClient::Applied(applied) = &message {
                        self.head = self.head.max(applied.version);
                    }
                    self.held_bytes += memory_of(&message);
                    self.inbox.push_back((now, message));
                }
            }
        }
        // A commit ends with a refresh, so everything is wanted until it is acknowledged.
        if std::mem::take(&mut self.wants_refresh) || client.in_flight().is_some() {
            self.request_version(self.head);
        }
        let is_at_rest = !self.wants_versions(client) && client.in_flight().is_none();
        self.has_dropped |= is_at_rest && self.held_bytes > MOST_HELD_BYTES;
        if self.has_dropped {
            self.inbox.retain(|(_, it)| !matches!(it, ToClient::Applied(_) | ToClient::Caret(..)));
            self.inbox.shrink_to_fit();
            self.held_bytes = self.inbox.iter().map(|(_, it)| memory_of(it)).sum();
        }
    }

    fn wants_versions(&self, client: &Client) -> bool {
        self.mode.live || self.is_fetching || client.version() < self.wanted
    }

    /// Whether the versions that arrive are dropped.
    pub fn has_dropped(&self) -> bool {
        self.has_dropped
    }

    /// Whether the link must pass on the versions after the client's again. The driver then calls
    /// [`Self::restart`] for a new link, or [`Self::rewind`] for one that goes on.
    pub fn needs_rewind(&self, client: &Client) -> bool {
        self.has_dropped && self.wants_versions(client)
    }

    pub fn rewind(&mut self) {
        self.has_dropped = false;
    }

    /// Gives the client the messages that are due. Returns whether there were any.
    pub fn deliver(
        &mut self,
        client: &mut Client,
        now: Duration,
        observer: &mut dyn Observer,
    ) -> Result<bool, SyncError> {
        let mut delivered = 0;
        while delivered < BATCH
            && self.next_delivery().is_some_and(|due| due <= now)
            && let Some((_, message)) = self.inbox.pop_front()
        {
            delivered += 1;
            self.held_bytes -= memory_of(&message);
            let ToClient::Applied(applied) = message else {
                client.handle(message)?;
                continue;
            };
            observer.before_receive(client, &applied);
            client.receive(&applied)?;
            observer.after_receive(client, &applied);
        }
        // In live mode the acknowledgement is taken all the same, and then nothing is left to hold.
        if client.in_flight().is_none() && !self.wants_commit {
            self.is_holding = false;
        }
        Ok(delivered > 0)
    }

    fn next_delivery(&self) -> Option<Duration> {
        let (arrived, next) = self.inbox.front().filter(|_| !self.mode.offline)?;
        let is_unwanted = match next {
            ToClient::Applied(next) => self.is_holding || next.version > self.wanted,
            _ => false,
        };
        (self.mode.live || !is_unwanted).then(|| *arrived + self.mode.delay)
    }

    /// When the driver must call again, if no message arrives first.
    pub fn due(&self, client: &Client) -> Option<Duration> {
        let is_unreported = self.reported != Some((client.version(), client.pending()));
        let now = self.has_commit(client) || self.has_caret(client) || is_unreported;
        let sending = self.outbox.front().map(|(since, _)| *since + self.mode.delay);
        let times = [now.then_some(Duration::ZERO), sending, self.next_delivery()];
        times.into_iter().flatten().min().filter(|_| !self.mode.offline)
    }

    /// Whether every request has been carried out and answered.
    pub fn is_idle(&self, client: &Client) -> bool {
        if self.is_holding {
            let is_answered = client.in_flight().is_none() || self.holds_acknowledgement(client);
            return is_answered && self.due(client).is_none();
        }
        let awaits_answer = self.is_fetching || client.in_flight().is_some();
        let lacks_versions = self.wants_refresh || client.version() < self.wanted;
        !awaits_answer && !lacks_versions && self.due(client).is_none()
    }

    fn holds_acknowledgement(&self, client: &Client) -> bool {
        self.inbox.iter().any(|(_, message)| {
            matches!(message, ToClient::Applied(applied) if applied.author == client.id())
        })
    }

    /// Whether the client has taken all that [`Self::request_fetch`] asked for.
    pub fn has_fetched(&self, client: &Client) -> bool {
        !self.is_fetching && client.version() >= self.wanted
    }

    /// How many messages wait to be sent.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn queued(&self) -> usize {
        self.outbox.len()
    }

    /// The newest version that has arrived.
    pub fn head(&self) -> Version {
        self.head
    }
}

fn memory_of(message: &ToClient) -> usize {
    match message {
        ToClient::Applied(applied) => size_of::<ToClient>() + applied.edit.heap_size(),
        _ => size_of::<ToClient>(),
    }
}
