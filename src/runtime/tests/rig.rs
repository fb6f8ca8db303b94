//! The real host and guests, with their real stores in memory, on a network that a test moves by
//! hand, in virtual time.

use crate::protocol::frame::chunks;
use crate::protocol::limits::LONGEST_RETRY;
use crate::protocol::{
    ClientState, CloseReason, Guest, Host, LinkError, LinkState, PeerId, SnapshotJob,
    SocketCommand, Transmit, oldest_to_keep,
};
use crate::runtime::durable_host::DurableHost;
use crate::runtime::remote_link::write_journal;
use crate::runtime::{HostSetup, SharedServer, fuzzing};
use crate::script::parse_command;
use crate::store::{Journal, Store, StoreContents};
use crate::sync::{Access, Notice, SyncMode, ToClient, Token};
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

/// One connection. `None` in a queue is the sender closing it.
#[derive(Default)]
pub struct Pipe {
    pub up: VecDeque<Option<Vec<u8>>>,
    pub down: VecDeque<Option<Vec<u8>>>,
    /// It loses everything, and tells neither end.
    pub dead: bool,
}

#[derive(Default)]
pub struct Pipes(pub BTreeMap<PeerId, Pipe>);

impl Pipes {
    fn has_room(&self, peer: PeerId) -> bool {
        self.0.get(&peer).is_some_and(|pipe| pipe.dead || pipe.down.len() < 4)
    }

    fn send(&mut self, transmits: Vec<Transmit>) {
        for Transmit { peer, frames, closes } in transmits {
            let chunks =
                frames.iter().flat_map(|frame| chunks(frame)).map(|chunk| Some(chunk.into()));
            self.0.entry(peer).or_default().down.extend(chunks.chain(closes.then_some(None)));
        }
    }
}

pub struct Node {
    pub guest: Guest,
    pub state: ClientState,
    pub secret: (Token, Access),
    pub peer: Option<PeerId>,
    pub journal: Option<Journal>,
    /// What has arrived, and has not reached the client's state machine yet.
    inbox: VecDeque<ToClient>,
    pub notices: Vec<Notice>,
}

pub struct Rig {
    pub shared: Arc<SharedServer>,
    /// The host or, while it is down, its store.
    pub host: Option<DurableHost>,
    pub store: Option<Store>,
    pub nodes: Vec<Node>,
    pub pipes: Pipes,
    pub now: Duration,
    pub folder: tempfile::TempDir,
    pub edit: (Token, Access),
    pub view: (Token, Access),
    made: u64,
}

impl Rig {
    /// With this many clients that may edit, all online.
    pub fn new(text: &str, clients: usize) -> Self {
        let setup = fuzzing::setup(text);
        let mut rig = Self {
            edit: (setup.records.credentials.edit, Access::Edit),
            view: (setup.records.credentials.view, Access::View),
            shared: setup.shared.clone(),
            host: Some(DurableHost::start(setup, false).unwrap()),
            store: None,
            nodes: Vec::new(),
            pipes: Pipes::default(),
            now: Duration::ZERO,
            folder: tempfile::tempdir().unwrap(),
            made: 0,
        };
        for _ in 0..clients {
            rig.add(rig.edit);
            rig.exchange();
        }
        rig
    }

    pub fn host(&mut self) -> &mut Host {
        &mut self.host.as_mut().unwrap().host
    }

    pub fn store(&self) -> &Store {
        self.host.as_ref().map(|durable| &durable.store).or(self.store.as_ref()).unwrap()
    }

    fn node(&mut self, secret: (Token, Access), mut journal: Option<Journal>) -> Node {
        self.made += 1;
        let key = Token(u128::from(self.made).to_be_bytes());
        let mode = SyncMode { live: true, ..SyncMode::default() };
        let resumed = journal.as_mut().and_then(|journal| journal.resume().unwrap());
        let (guest, state) = Guest::new(secret, key, resumed, journal.is_some(), mode);
        Node {
            guest,
            state,
            secret,
            journal,
            peer: None,
            inbox: VecDeque::new(),
            notices: Vec::new(),
        }
    }

    pub fn add(&mut self, secret: (Token, Access)) -> usize {
        let node = self.node(secret, Some(Journal::in_memory(self.folder.path())));
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Gives a client commands, which are separated by semicolons.
    pub fn run(&mut self, index: usize, commands: &str) {
        for command in commands.split(';') {
            self.nodes[index].state.client.execute(&parse_command(command).unwrap()).unwrap();
        }
    }

    /// A turn of the client's thread, in which it takes up to `most` messages.
    pub fn turn(&mut self, index: usize, most: usize) {
        let (Node { guest, state, inbox, notices, journal, .. }, now) =
            (&mut self.nodes[index], self.now);
        inbox.extend(guest.receive());
        let arrived = inbox.drain(..most.min(inbox.len())).collect();
        state.sync.receive(&mut state.client, arrived, now);
        while state.sync.deliver(&mut state.client, now, &mut ()).unwrap() {}
        for message in state.sync.outgoing(&mut state.client, now) {
            guest.send(message, now);
        }
        // The second poll passes on what came of the writes.
        for _ in 0..2 {
            guest.poll(state, now);
            write_journal(guest, journal);
        }
        if state.link != LinkState::Online {
            inbox.clear();
        }
        notices.extend(state.client.take_notices());
        self.carry_out_commands(index);
    }

    fn carry_out_commands(&mut self, index: usize) {
        let Node { guest, journal, .. } = &mut self.nodes[index];
        write_journal(guest, journal);
        self.run_commands(index);
    }

    /// For a client whose journal is written.
    pub fn run_commands(&mut self, index: usize) {
        let Node { guest, peer, .. } = &mut self.nodes[index];
        for command in guest.take_commands(self.now, true) {
            let pipe = peer.and_then(|peer| self.pipes.0.get_mut(&peer));
            match (command, pipe, &mut self.host) {
                (SocketCommand::Connect, _, None) => guest.lost(LinkError::Dropped, self.now),
                (SocketCommand::Connect, _, Some(DurableHost { host, .. })) => {
                    self.made += 1;
                    let id = *peer.insert(PeerId(self.made));
                    self.pipes.0.insert(id, Pipe::default());
                    host.open(id, self.now);
                    guest.connected(self.now);
                }
                (SocketCommand::Send(frame), Some(pipe), _) => {
                    pipe.up.extend(chunks(&frame).map(|c| Some(c.into())))
                }
                (SocketCommand::Close, Some(pipe), _) => {
                    pipe.up.push_back(None);
                    *peer = None;
                }
                _ => {}
            }
        }
    }

    /// Moves up to `most` chunks to the host.
    pub fn carry_up(&mut self, peer: PeerId, most: usize) {
        let (Some(pipe), Some(DurableHost { host, .. })) =
            (self.pipes.0.get_mut(&peer), &mut self.host)
        else {
            return;
        };
        let mut closed = false;
        for chunk in pipe.up.drain(..most.min(pipe.up.len())).filter(|_| !pipe.dead) {
            closed |= chunk.map(|chunk| host.receive_chunk(peer, &chunk, self.now)).is_none();
        }
        if closed {
            host.close(peer);
            self.pipes.0.remove(&peer);
        }
    }

    /// Moves up to `most` chunks to a client.
    pub fn carry_down(&mut self, index: usize, most: usize) {
        let Node { guest, peer, .. } = &mut self.nodes[index];
        let Some(pipe) = peer.and_then(|peer| self.pipes.0.get_mut(&peer)) else { return };
        for chunk in pipe.down.drain(..most.min(pipe.down.len())).filter(|_| !pipe.dead) {
            match chunk {
                Some(chunk) => guest.receive_chunk(&chunk, self.now),
                None => guest.lost(LinkError::Dropped, self.now),
            }
        }
    }

    pub fn pipe(&mut self, index: usize) -> Option<&mut Pipe> {
        self.pipes.0.get_mut(&self.nodes[index].peer?)
    }

    /// Breaks a client's connection, with all that is on its way down. Both ends will notice.
    pub fn break_link(&mut self, index: usize) {
        if let Some(pipe) = self.pipe(index) {
            pipe.down = [None].into();
            pipe.up.push_back(None);
        }
        self.carry_down(index, 1);
    }

    /// A round of the host, which stops if its store fails.
    pub fn round(&mut self) {
        let Some(host) = &mut self.host else { return };
        match host.round(self.now, |peer| self.pipes.has_room(peer), SnapshotJob::run) {
            Ok(transmits) => self.pipes.send(transmits),
            Err(_) => self.stop_host(&CloseReason::StoreFailed),
        }
    }

    /// Stops the host in good order.
    pub fn stop_host(&mut self, reason: &CloseReason) {
        self.host.iter_mut().for_each(|host| self.pipes.send(host.stop(reason).0));
        self.kill_host();
    }

    /// One client sends and the host answers, but the answer is still on its way.
    pub fn upload(&mut self, index: usize) {
        self.turn(index, usize::MAX);
        self.nodes[index].peer.inspect(|&peer| self.carry_up(peer, usize::MAX));
        self.round();
    }

    /// Lets everything flow for a moment.
    pub fn exchange(&mut self) {
        for _ in 0..8 {
            (0..self.nodes.len()).for_each(|index| self.turn(index, usize::MAX));
            for peer in self.pipes.0.keys().copied().collect::<Vec<_>>() {
                self.carry_up(peer, usize::MAX);
            }
            self.round();
            (0..self.nodes.len()).for_each(|index| self.carry_down(index, usize::MAX));
        }
    }

    /// Lets everything flow until all are online with nothing pending, and checks that they agree.
    pub fn settle(&mut self) {
        for _ in 0..12 {
            self.exchange();
            let head = self.shared.lock().version();
            let rests = |Node { state, .. }: &Node| match state.link {
                LinkState::Online => (state.client.pending(), state.client.version()) == (0, head),
                ref other => matches!(other, LinkState::Ended(_) | LinkState::Paused),
            };
            if self.nodes.iter().all(rests) {
                let master = self.shared.lock().workspace().listing();
                let online = self.nodes.iter().filter(|node| node.state.link == LinkState::Online);
                return online
                    .for_each(|node| assert_eq!(node.state.client.workspace().listing(), master));
            }
            self.now += LONGEST_RETRY;
        }
        panic!(
            "it does not settle: {:?}",
            self.nodes.iter().map(|node| &node.state.link).collect::<Vec<_>>()
        );
    }

    pub fn text(&self) -> String {
        self.shared.lock().text()
    }

    /// As `kill -9` would. What it has sent may still arrive.
    pub fn kill_host(&mut self) {
        if let Some(host) = self.host.take() {
            self.store.insert(host.store).set_full(false);
            self.pipes.0.values_mut().for_each(|pipe| pipe.down.push_back(None));
        }
    }

    pub fn start_host(&mut self) {
        if let Some(store) = self.store.take() {
            let contents = store.expect_contents().unwrap();
            let setup = HostSetup::of_contents(store, contents);
            self.shared = setup.shared.clone();
            self.host = Some(DurableHost::start(setup, false).unwrap());
        }
    }

    /// Compacts the store of a host that is down, as `cairn compact` does.
    pub fn compact(&mut self, force: bool) {
        let store = self.store.as_ref().unwrap();
        let StoreContents { server, records } = store.expect_contents().unwrap();
        let keep_from = oldest_to_keep(&server, &records.needs(&server), force);
        store.compact(server, keep_from).unwrap();
    }

    /// Stops a client, in good order or as `kill -9` would, and starts it again from its journal.
    pub fn restart_client(&mut self, index: usize, clean: bool) {
        if clean {
            let Node { guest, state, .. } = &mut self.nodes[index];
            guest.leave(&state.client, self.now);
            self.carry_out_commands(index);
        }
        self.pipe(index).into_iter().for_each(|pipe| pipe.up.push_back(None));
        let old = self.nodes.remove(index);
        let mut node = self.node(old.secret, old.journal);
        node.state.sync.mode = old.state.sync.mode;
        self.nodes.insert(index, node);
    }
}
