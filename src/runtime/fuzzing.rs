//! The fuzz target for the wire: bytes from several connections, through the decoder and
//! `treat_exp`, into the store and out to an honest reader.

use super::durable_host::DurableHost;
use super::{HostSetup, SharedServer};
use crate::files::Workspace;
use crate::protocol::frame::{frame_of, messages};
use crate::protocol::limits::{FIRST_PROTOCOL, PROTOCOL};
use crate::protocol::{Credentials, PeerId, SnapshotJob, Transmit};
use crate::store::Store;
use crate::sync::{Client, Hello, Server, Session, ToClient, ToServer, Token, compact};
use crate::ttf::ClientId;
use std::cell::Cell;
use std::time::Duration;

const READER: PeerId = PeerId(9);

thread_local! {
/// Making a database takes far longer than running an input.
static SPARE: Cell<Option<Store>> = const { Cell::new(None) };
}

/// A host in memory, with fixed secrets and no certificate.
pub fn setup(text: &str) -> HostSetup {
    let (edit, view) = (Token([b'e'; 16]), Token([b'v'; 16]));
    let credentials =
        Credentials { certificate: Vec::new(), private_key: Vec::new(), edit, view, port: 0 };
    let (server, store) =
        (Server::new(text).expect("it is short"), SPARE.take().unwrap_or_else(Store::in_memory));
    HostSetup::begin(SharedServer::new(server, || {}), store, credentials).expect("there is memory")
}

/// The first frame of a new client.
pub fn hello_frame(protocol: u32, secret: Token, key: u8) -> Vec<u8> {
    let hello = Hello { secret, key: Token([key; 16]), resume: None };
    frame_of(&(ToServer::Protocol(protocol), ToServer::Hello(Box::new(hello)))).to_vec()
}

/// Takes a round, and gives `reader` what is sent to it.
fn round(durable: &mut DurableHost, reader: &mut Option<Client>) {
    let transmits =
        durable.round(Duration::ZERO, |_| true, SnapshotJob::run).expect("there is memory");
    for Transmit { peer, frames, closes } in transmits {
        assert!(!closes || peer != READER, "nobody else's bytes may harm the reader");
        for message in frames.iter().flat_map(|frame| messages(frame)) {
            match (message.expect("the host's messages decode"), &mut *reader) {
                _ if peer != READER => {}
                (ToClient::Snapshot(snapshot), _) => {
                    let workspace = Workspace::restore(&snapshot).expect("the snapshot is sound");
                    *reader = Some(Client::new(ClientId::MAX, snapshot.version, workspace));
                }
                (message, Some(client)) => client.handle(message).expect("every version fits"),
                (_, None) => {}
            }
        }
    }
}

/// The input is chunks, each after a byte that picks its connection and a byte for its length.
/// Connections 0 and 1 may edit, the latter by the first protocol, 2 may read, and 3 has not introduced itself.
pub fn wire(mut bytes: &[u8]) {
    let setup = setup("abc\ndéf");
    let (Credentials { edit, view, .. }, now) = (setup.records.credentials.clone(), Duration::ZERO);
    let (shared, mut reader) = (setup.shared.clone(), None);
    let mut durable = DurableHost::start(setup, false).expect("there is memory");
    let host = &mut durable.host;
    host.open(PeerId(3), now);
    for (peer, secret) in [(PeerId(0), edit), (PeerId(1), edit), (PeerId(2), view), (READER, view)]
    {
        host.open(peer, now);
        host.mark_in_process(peer);
        let protocol = if peer.0 == 1 { FIRST_PROTOCOL } else { PROTOCOL };
        host.receive_chunk(peer, &hello_frame(protocol, secret, peer.0 as u8), now);
    }
    // A round makes the snapshot for one protocol.
    (0..2).for_each(|_| round(&mut durable, &mut reader));
    while let [peer, len, rest @ ..] = bytes {
        let chunk;
        (chunk, bytes) = rest.split_at(rest.len().min((*len).into()));
        durable.host.receive_chunk(PeerId(u64::from(peer % 4)), chunk, now);
        round(&mut durable, &mut reader);
    }

    let master = shared.lock().workspace().listing();
    assert_eq!(reader.expect("the reader was welcomed").workspace().listing(), master);
    let store = durable.store;
    let server = store.expect_contents().expect("the store loads").server;
    assert_eq!(server.workspace().listing(), master);
    let halfway = crate::ttf::Version(server.version().0 / 2);
    let (compacted, _) = compact(&Session::new(server), halfway).expect("it compacts");
    let server = Session::restore(compacted).expect("it loads after compaction").server;
    assert_eq!(server.workspace().listing(), master);
    store.clear();
    SPARE.set(Some(store));
}
