//! The real `Client` and `Server`, with undo recorded and a burst of typing as one step.

use super::{Contender, Finished};
use crate::timed;
use crate::work::{Offline, Patch};
use cairn::{Applied, Client, ClientId, Commit, Server, Version, ViewPos};
use std::time::Duration;

pub struct Cairn;

#[inline]
pub fn edit(client: &mut Client, patch: &Patch) {
    let at = ViewPos(patch.at as u32);
    if patch.continues {
        client.continue_step();
    }
    if patch.deleted > 0 {
        client.delete(at, patch.deleted as u32).unwrap();
        if patch.inserted.is_empty() {
            return;
        }
        client.continue_step();
    }
    client.type_text(at, patch.inserted).unwrap();
}

/// Sends what is pending through the wire format, and returns the size of that message.
pub fn send(client: &mut Client, server: &mut Server) -> usize {
    let Some(bytes) = client.commit().map(|commit| commit.to_bytes()) else { return 0 };
    server.treat_exp(client.id(), Commit::from_bytes(&bytes).unwrap()).unwrap();
    bytes.len()
}

pub fn refresh(client: &mut Client, server: &Server) {
    for applied in server.updates(client.id(), client.version()) {
        client.receive(&Applied::from_bytes(&applied.to_bytes()).unwrap()).unwrap();
    }
}

/// A session in which each patch is a commit, and the bytes that went to the server.
pub fn key_by_key(patches: &[Patch]) -> (Server, Client, usize) {
    let mut server = Server::default();
    let (mut client, mut bytes) = (server.join(), 0);
    for patch in patches {
        edit(&mut client, patch);
        bytes += send(&mut client, &mut server);
        refresh(&mut client, &server);
    }
    (server, client, bytes)
}

impl Contender for Cairn {
    fn name(&self) -> &'static str {
        "Cairn"
    }

    fn replay(&self, patches: &[Patch]) -> Finished {
        let mut client = Server::default().join();
        patches.iter().for_each(|patch| edit(&mut client, patch));
        Box::new(move || client.text())
    }

    fn send(&self, patches: &[Patch]) -> Vec<Vec<u8>> {
        key_by_key(patches)
            .0
            .updates(ClientId(2), Version(0))
            .map(|applied| applied.to_bytes())
            .collect()
    }

    fn receive(&self, messages: &[Vec<u8>]) -> Finished {
        let mut server = Server::default();
        let [_, mut client] = [server.join(), server.join()];
        for bytes in messages {
            client.receive(&Applied::from_bytes(bytes).unwrap()).unwrap();
        }
        Box::new(move || client.text())
    }

    /// Each patch also goes through the server and into its log, and is acknowledged.
    fn relay(&self, patches: &[Patch]) -> Finished {
        let mut server = Server::default();
        let [mut author, mut reader] = [server.join(), server.join()];
        for patch in patches {
            edit(&mut author, patch);
            send(&mut author, &mut server);
            refresh(&mut author, &server);
            refresh(&mut reader, &server);
        }
        Box::new(move || reader.text())
    }

    /// The server's work counts too, so three copies are merged, to the others' two.
    fn merge(&self, work: &Offline) -> (Duration, [String; 2]) {
        let mut server = Server::new(work.start).unwrap();
        let mut clients = work.sides.each_ref().map(|patches| {
            let mut client = server.join();
            patches.iter().for_each(|patch| edit(&mut client, patch));
            client
        });
        let (time, ()) = timed(|| {
            clients.iter_mut().for_each(|client| _ = send(client, &mut server));
            clients.iter_mut().for_each(|client| refresh(client, &server));
        });
        assert_eq!(server.text(), clients[0].text());
        (time, clients.map(|client| client.text()))
    }
}
