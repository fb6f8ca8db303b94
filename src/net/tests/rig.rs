//! The real host and guests, with their real stores in memory, on a network that a test moves by
//! hand, in virtual time.

use crate::net::frame::{Frame, chunks};
use crate::net::guest::{Guest, Step};
use crate::net::host::{Farewell, Host, PeerId, Wires};
use crate::net::limits::LONGEST_RETRY;
use crate::net::{Desk, Hub, LinkState, Pace, Stored, fuzzing};
use crate::script::parse_command;
use crate::store::{Hosted, HostedStore, Journal};
use crate::sync::{Access, Notice, ToClient, ToServer, Token};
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

impl Wires for Pipes {
    fn has_room(&self, peer: PeerId) -> bool {
        self.0.get(&peer).is_some_and(|pipe| pipe.dead || pipe.down.len() < 4)
    }

    fn send(&mut self, peer: PeerId, frames: Vec<Frame>) {
        let chunks = frames.iter().flat_map(|frame| chunks(frame)).map(|chunk| Some(chunk.into()));
        self.0.entry(peer).or_default().down.extend(chunks);
    }

    fn hang_up(&mut self, peer: PeerId, last: Frame) {
        self.send(peer, vec![last]);
        self.0.entry(peer).or_default().down.push_back(None);
    }
}

pub struct Node {
    pub guest: Guest,
    pub desk: Desk,
    pub secret: (Token, Access),
    pub peer: Option<PeerId>,
    pub inbox: VecDeque<ToClient>,
    pub notices: Vec<Notice>,
}

pub struct Rig {
    pub hub: Arc<Hub>,
    /// The host or, while it is down, its store.
    pub host: Option<Host>,
    pub store: Option<HostedStore>,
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
        let Stored { hub, store, ledger, stored } = fuzzing::stored(text);
        let mut rig = Self {
            edit: (ledger.credentials.edit, Access::Edit),
            view: (ledger.credentials.view, Access::View),
            host: Some(Host::start(hub.clone(), store, ledger, stored).unwrap()),
            hub,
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
        self.host.as_mut().unwrap()
    }

    fn node(&mut self, secret: (Token, Access), journal: Option<Journal>) -> Node {
        self.made += 1;
        let key = Token(u128::from(self.made).to_be_bytes());
        let pace = Pace { live: true, ..Pace::default() };
        let (guest, desk) = Guest::new(secret, key, journal, pace).unwrap();
        Node { guest, desk, secret, peer: None, inbox: VecDeque::new(), notices: Vec::new() }
    }

    pub fn add(&mut self, secret: (Token, Access)) -> usize {
        let node = self.node(secret, Some(Journal::in_memory(self.folder.path())));
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Gives a client commands, which are separated by semicolons.
    pub fn run(&mut self, index: usize, commands: &str) {
        for command in commands.split(';') {
            self.nodes[index].desk.client.execute(&parse_command(command).unwrap()).unwrap();
        }
    }

    /// A turn of the client's thread, in which it takes up to `most` messages.
    pub fn turn(&mut self, index: usize, most: usize) {
        let Node { guest, desk, inbox, notices, .. } = &mut self.nodes[index];
        inbox.extend(guest.receive());
        for message in inbox.drain(..most.min(inbox.len())) {
            desk.client.handle(message).unwrap();
        }
        if desk.pace.live
            && !desk.pace.offline
            && let Some(commit) = desk.client.commit()
        {
            guest.send(ToServer::Commit(commit));
        }
        guest.send(ToServer::Status(desk.client.version(), desk.client.pending()));
        if guest.tend(desk, self.now).rewound {
            inbox.clear();
        }
        notices.extend(desk.client.take_notices());
        self.take_steps(index);
    }

    fn take_steps(&mut self, index: usize) {
        let Node { guest, peer, .. } = &mut self.nodes[index];
        for step in guest.steps(self.now, true) {
            let pipe = peer.and_then(|peer| self.pipes.0.get_mut(&peer));
            match (step, pipe, &mut self.host) {
                (Step::Dial, _, None) => guest.lost("refused", self.now),
                (Step::Dial, _, Some(host)) => {
                    self.made += 1;
                    let id = *peer.insert(PeerId(self.made));
                    self.pipes.0.insert(id, Pipe::default());
                    host.open(id, self.now);
                    guest.opened(self.now);
                }
                (Step::Send(frame), Some(pipe), _) => {
                    pipe.up.extend(chunks(&frame).map(|c| Some(c.into())))
                }
                (Step::HangUp, Some(pipe), _) => {
                    pipe.up.push_back(None);
                    *peer = None;
                }
                _ => {}
            }
        }
    }

    /// Moves up to `most` chunks to the host.
    pub fn carry_up(&mut self, peer: PeerId, most: usize) {
        let (Some(pipe), Some(host)) = (self.pipes.0.get_mut(&peer), &mut self.host) else {
            return;
        };
        let mut closed = false;
        for chunk in pipe.up.drain(..most.min(pipe.up.len())).filter(|_| !pipe.dead) {
            closed |= chunk.map(|chunk| host.hear(peer, &chunk, self.now)).is_none();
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
                Some(chunk) => guest.hear(&chunk, self.now),
                None => guest.lost("closed", self.now),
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
        if host.round(self.now, &mut self.pipes).is_err() {
            host.stop(Farewell::StoreFailed, &mut self.pipes).unwrap();
            self.kill_host();
        }
    }

    /// One client speaks and the host answers, but the answer is still on its way.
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
            let head = self.hub.server().version();
            let rests = |Node { desk, .. }: &Node| match desk.link {
                LinkState::Online => (desk.client.pending(), desk.client.version()) == (0, head),
                ref other => matches!(other, LinkState::Ended(_) | LinkState::Paused),
            };
            if self.nodes.iter().all(rests) {
                let master = self.hub.server().workspace().listing();
                let online = self.nodes.iter().filter(|node| node.desk.link == LinkState::Online);
                return online
                    .for_each(|node| assert_eq!(node.desk.client.workspace().listing(), master));
            }
            self.now += LONGEST_RETRY;
        }
        panic!(
            "it does not settle: {:?}",
            self.nodes.iter().map(|node| &node.desk.link).collect::<Vec<_>>()
        );
    }

    pub fn text(&self) -> String {
        self.hub.server().text()
    }

    /// As `kill -9` would. What it has sent may still arrive.
    pub fn kill_host(&mut self) {
        if let Some(host) = self.host.take() {
            self.store.insert(host.into_store()).set_full(false);
            self.pipes.0.values_mut().for_each(|pipe| pipe.down.push_back(None));
        }
    }

    pub fn start_host(&mut self) {
        if let Some(store) = self.store.take() {
            let Hosted { server, ledger } = store.expect_contents().unwrap();
            let stored = server.version();
            self.hub = Hub::new(server, || {});
            self.host = Some(Host::start(self.hub.clone(), store, ledger, stored).unwrap());
        }
    }

    /// Compacts the store of a host that is down, as `cairn compact` does.
    pub fn compact(&mut self, force: bool) {
        let store = self.store.as_ref().unwrap();
        let Hosted { server, ledger } = store.expect_contents().unwrap();
        let need = ledger.needs(&server).first().copied().filter(|_| !force);
        let keep_from = need.map_or(server.version(), |(version, _)| version);
        store.compact(server, keep_from).unwrap();
    }

    /// Stops a client, in good order or as `kill -9` would, and starts it again from its journal.
    pub fn restart_client(&mut self, index: usize, clean: bool) {
        if clean {
            let Node { guest, desk, .. } = &mut self.nodes[index];
            guest.leave(&mut desk.client);
            self.take_steps(index);
        }
        self.pipe(index).into_iter().for_each(|pipe| pipe.up.push_back(None));
        let old = self.nodes.remove(index);
        let mut node = self.node(old.secret, old.guest.into_journal());
        node.desk
            .client
            .in_flight()
            .inspect(|&commit| node.guest.send(ToServer::Commit(commit.clone())));
        node.desk.pace = old.desk.pace;
        self.nodes.insert(index, node);
    }
}
