//! The fuzz target for the wire: bytes from several connections, through the decoder and
//! `treat_exp`, into the store and out to an honest reader.

use super::frame::{Frame, frame_of, messages};
use super::host::{Host, PeerId, Wires};
use super::limits::PROTOCOL;
use super::{Hub, Stored};
use crate::files::Workspace;
use crate::store::{Credentials, HostedStore};
use crate::sync::{Client, Hello, Server, Session, ToClient, ToServer, Token, compact};
use crate::ttf::ClientId;
use std::cell::Cell;
use std::time::Duration;

const READER: PeerId = PeerId(9);

thread_local! {
/// Making a database takes far longer than running an input.
static SPARE: Cell<Option<HostedStore>> = const { Cell::new(None) };
}

/// A host in memory, with fixed secrets and no certificate.
pub fn stored(text: &str) -> Stored {
    let (edit, view) = (Token([b'e'; 16]), Token([b'v'; 16]));
    let credentials =
        Credentials { certificate: Vec::new(), private_key: Vec::new(), edit, view, port: 0 };
    let (server, store) = (
        Server::new(text).expect("it is short"),
        SPARE.take().unwrap_or_else(HostedStore::in_memory),
    );
    let stored = server.version();
    let ledger =
        store.begin(server.save(Vec::new()), stored, credentials).expect("there is memory");
    Stored { hub: Hub::new(server, || {}), store, ledger, stored }
}

/// The first frame of a new client.
pub fn greeting(secret: Token, key: u8) -> Vec<u8> {
    let hello = Hello { secret, key: Token([key; 16]), resume: None };
    [frame_of(&ToServer::Protocol(PROTOCOL)), frame_of(&ToServer::Hello(Box::new(hello)))].concat()
}

struct Reader(Option<Client>);

impl Wires for Reader {
    fn has_room(&self, _: PeerId) -> bool {
        true
    }

    fn send(&mut self, peer: PeerId, frames: Vec<Frame>) {
        for message in frames.iter().flat_map(|frame| messages(frame)) {
            match (message.expect("the host's messages decode"), &mut self.0) {
                _ if peer != READER => {}
                (ToClient::Snapshot(snapshot), _) => {
                    let workspace = Workspace::restore(&snapshot).expect("the snapshot is sound");
                    self.0 = Some(Client::new(ClientId::MAX, snapshot.version, workspace));
                }
                (message, Some(client)) => client.handle(message).expect("every version fits"),
                (_, None) => {}
            }
        }
    }

    fn hang_up(&mut self, peer: PeerId, _: Frame) {
        assert_ne!(peer, READER, "nobody else's bytes may harm the reader");
    }
}

/// The input is chunks, each after a byte that picks its connection and a byte for its length.
/// Connections 0 and 1 may edit, 2 may read, and 3 has not introduced itself.
pub fn wire(mut bytes: &[u8]) {
    let Stored { hub, store, ledger, stored } = stored("abc\ndéf");
    let (Credentials { edit, view, .. }, now) = (ledger.credentials.clone(), Duration::ZERO);
    let mut host = Host::start(hub.clone(), store, ledger, stored).expect("there is memory");
    let mut reader = Reader(None);
    host.open(PeerId(3), now);
    for (peer, secret) in [(PeerId(0), edit), (PeerId(1), edit), (PeerId(2), view), (READER, view)]
    {
        host.open(peer, now);
        host.hear(peer, &greeting(secret, peer.0 as u8), now);
    }
    host.round(now, &mut reader).expect("there is memory");
    while let [peer, len, rest @ ..] = bytes {
        let chunk;
        (chunk, bytes) = rest.split_at(rest.len().min((*len).into()));
        host.hear(PeerId(u64::from(peer % 4)), chunk, now);
        host.round(now, &mut reader).expect("there is memory");
    }

    let master = hub.server().workspace().listing();
    assert_eq!(reader.0.expect("the reader was welcomed").workspace().listing(), master);
    let store = host.into_store();
    let server = store.expect_contents().expect("the store loads").server;
    assert_eq!(server.workspace().listing(), master);
    let halfway = crate::ttf::Version(server.version().0 / 2);
    let (compacted, _) = compact(&Session::new(server), halfway).expect("it compacts");
    let server = Session::restore(compacted).expect("it loads after compaction").server;
    assert_eq!(server.workspace().listing(), master);
    store.clear();
    SPARE.set(Some(store));
}
