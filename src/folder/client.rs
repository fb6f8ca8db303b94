//! One turn of a live folder: receive, read, plan, write the journal, and only then change the disk.

use super::bridge::{Bridge, Context, EditorId};
use super::mirror::{Contact, Mirror};
use super::presence::Presence;
use super::{Event, FolderError};
use crate::protocol::{ClientState, Guest, LinkState};
use crate::runtime::write_with_rows;
use crate::store::Journal;
use crate::sync::{Applied, Client, Notice, Observer, Start};
use crate::ttf::Version;
use serde_json::Value;
use std::path::PathBuf;
use std::time::Duration;

/// The folder's client, with its side of the protocol and its journal.
pub struct Member<'a> {
    pub guest: &'a mut Guest,
    pub state: &'a mut ClientState,
    pub journal: &'a mut Journal,
}

pub struct FolderClient {
    pub mirror: Mirror,
    pub bridge: Bridge,
    presence: Presence,
    link: LinkState,
    /// The client has asked for all that the host had when it connected, and has got it.
    has_caught_up: bool,
    is_ready: bool,
    /// What the editors have sent, as for `Bridge::receive`, and what they are to get.
    pub from_editors: Vec<(EditorId, Option<Vec<u8>>)>,
    pub to_editors: Vec<(EditorId, Value)>,
    pub events: Vec<Event>,
}

struct Arrivals<'a>(&'a mut Mirror, Duration);

impl Observer for Arrivals<'_> {
    fn before_receive(&mut self, client: &Client, applied: &Applied) {
        self.0.before_receive(client, applied, self.1);
    }

    fn after_receive(&mut self, client: &mut Client, _: &Applied) {
        self.0.after_receive(client);
    }
}

impl FolderClient {
    pub fn new(mirror: Mirror, root: PathBuf) -> Self {
        Self {
            mirror,
            bridge: Bridge::new(root),
            presence: Presence::default(),
            link: LinkState::Connecting,
            has_caught_up: false,
            is_ready: false,
            from_editors: Vec::new(),
            to_editors: Vec::new(),
            events: Vec::new(),
        }
    }

    /// Afterwards, carry out the guest's commands. Returns when to take the next turn at the latest.
    pub fn turn(
        &mut self,
        member: &mut Member,
        now: Duration,
    ) -> Result<Option<Duration>, FolderError> {
        let contact = self.receive(member, now)?;
        let state = &mut *member.state;
        self.mirror.set_contact(contact, state.read_only, now);
        // An editor's edits come before the disk's, since it may have saved them too.
        let context = &mut Context { state, mirror: &mut self.mirror, now };
        let readable = if self.is_ready { self.from_editors.len() } else { 0 };
        for (editor, message) in self.from_editors.drain(..readable) {
            self.bridge.receive(editor, message.as_deref(), context);
        }
        context.mirror.read(&mut context.state.client, now)?;
        context.mirror.plan(&mut context.state.client, now);
        self.to_editors.extend(self.bridge.take_outgoing(context));

        let ClientState { client, sync, .. } = &mut *member.state;
        sync.outgoing(client, now).into_iter().for_each(|message| member.guest.send(message, now));
        if self.mirror.must_save(now) | member.guest.has_writes(client, now) {
            self.save(member, now)?;
        }
        self.report(member, contact, now);
        let ClientState { client, sync, .. } = &*member.state;
        Ok([
            (self.is_ready && !self.from_editors.is_empty()).then_some(now),
            sync.due(client),
            self.mirror.due(client),
            self.presence.due().filter(|_| contact == Contact::Online),
        ]
        .into_iter()
        .flatten()
        .min())
    }

    fn receive(
        &mut self,
        Member { guest, state, .. }: &mut Member,
        now: Duration,
    ) -> Result<Contact, FolderError> {
        state.sync.receive(&mut state.client, guest.receive(), now);
        if let Err(error) =
            state.sync.deliver(&mut state.client, now, &mut Arrivals(&mut self.mirror, now))
        {
            guest.reload(error.into(), now);
        }
        let before = guest.upcoming_start().map(|start| (start, self.mirror.texts(&state.client)));
        let (reloads, was_online) = (state.reloads, guest.is_online());
        guest.poll(state, now);
        if let Some((start, texts)) = before.filter(|_| state.reloads != reloads) {
            self.mirror.reload(&state.client, texts, start == Start::Forked, now);
            self.bridge.reload(&state.client);
            self.presence.forget_unannounced();
        }
        if guest.is_online() && !was_online {
            state.sync.request_fetch();
            self.has_caught_up = false;
        }
        self.has_caught_up |= state.sync.has_fetched(&state.client);
        Ok(match &state.link {
            LinkState::Ended(error) if self.is_ready => {
                return Err(FolderError::Ended(error.clone()));
            }
            LinkState::Ended(error) => return Err(FolderError::Join(error.clone())),
            LinkState::Online if self.has_caught_up => Contact::Online,
            LinkState::Lost(_) if guest.has_copy() => Contact::Offline,
            _ => Contact::CatchingUp,
        })
    }

    /// Writes the client and the records in one transaction, and then takes the steps that they announce.
    fn save(
        &mut self,
        Member { guest, state, journal }: &mut Member,
        now: Duration,
    ) -> Result<(), FolderError> {
        guest.record_all(&state.client);
        write_with_rows(guest, journal, &self.mirror.changed_rows(&state.client))?;
        self.mirror.take_steps(now);
        Ok(())
    }

    fn report(&mut self, Member { state, .. }: &mut Member, contact: Contact, now: Duration) {
        let is_in_step = (self.mirror.is_in_step(now) && state.client.pending() == 0)
            || (self.mirror.is_past_start(now) && !state.client.has_waiting());
        if is_in_step {
            self.mirror.end_first_sync();
        }
        if !self.is_ready && (is_in_step || contact == Contact::Offline) {
            self.is_ready = true;
            self.mirror.count_existing();
            self.events.extend(self.mirror.take_events().into_iter().chain([Event::Ready(None)]));
        }
        self.events.append(&mut self.mirror.take_events());
        // The client's open file means nothing here, and the mirror tells of names that were taken.
        let notices = state
            .client
            .take_notices()
            .into_iter()
            .filter(|it| !matches!(it, Notice::Removed { .. } | Notice::Renamed { .. }));
        self.events.extend(notices.map(Event::Notice));
        let is_lost = |link: &LinkState| matches!(link, LinkState::Lost(_));
        if self.is_ready && is_lost(&state.link) != is_lost(&self.link) {
            self.link = state.link.clone();
            self.events.push(Event::Link(state.link.clone()));
        }
        // A copy from the journal has those who were here last time.
        if contact == Contact::Online {
            self.events.append(&mut self.presence.update(&state.client, now));
        }
    }

    /// Whether nothing more would get across if the folder went on. The host has `version`.
    pub fn is_done(&self, state: &ClientState, version: Version, now: Duration) -> bool {
        state.link != LinkState::Online
            || (state.client.version() >= version
                && self.mirror.is_in_step(now + Duration::from_millis(100))
                && state.client.pending() == 0)
    }

    /// Leaves the journal and the work folder in order. The host is not told that this client has left for
    /// good, since its files may change meanwhile, and merging those needs the history.
    pub fn stop(&mut self, member: &mut Member, now: Duration) -> Result<(), FolderError> {
        self.mirror.stop(&mut member.state.client, now);
        self.save(member, now)
    }
}
