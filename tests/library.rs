//! The library, as a program that depends on it sees it.

use cairn::{Client, ClientId, Server, ViewPos};

fn commit(client: &mut Client, server: &mut Server) {
    server.treat_exp(client.id(), client.commit().unwrap()).unwrap();
}

#[test]
fn a_slice_counts_characters_and_stops_at_the_end() {
    let mut client = Server::new("añb😀c").unwrap().join();
    client.delete(ViewPos(2), 1).unwrap();
    let slice = |from, to| client.slice(ViewPos(from)..ViewPos(to));
    assert_eq!([slice(1, 3), slice(3, u32::MAX), slice(9, 12), slice(3, 1)], ["ñ😀", "c", "", ""]);
}

#[test]
fn splices_count_the_receivers_pending_edits() {
    let mut server = Server::new("abcd").unwrap();
    let (mut author, mut reader) = (server.join(), server.join());
    reader.insert(ViewPos(2), "XY").unwrap();
    author.delete(ViewPos(1), 2).unwrap();
    commit(&mut author, &mut server);
    let applied = server.updates(reader.id(), reader.version()).next().unwrap();
    let splices = reader.receive_changes(&applied).unwrap();
    let splices: Vec<_> = splices.iter().map(|it| (it.at.0, it.deleted, &*it.inserted)).collect();
    assert_eq!((splices, &*reader.text()), (vec![(1, 1, ""), (3, 1, "")], "aXYd"));
    assert_eq!(reader.receive_changes(&applied).unwrap(), []);
}

#[test]
fn a_restored_session_keeps_pending_edits_and_undo() {
    let mut server = Server::new("b").unwrap();
    let (mut first, mut second) = (server.join(), server.join());
    first.insert(ViewPos(0), "a").unwrap();
    commit(&mut first, &mut server);
    second.insert(ViewPos(1), "c").unwrap();

    let (mut server, mut clients) =
        Server::restore_session(server.save_session(&[&first, &second]).unwrap()).unwrap();
    commit(&mut clients[1], &mut server);
    assert_eq!(server.text(), "abc");
    clients[0].undo().unwrap();
    assert_eq!((&*clients[0].text(), server.add_member()), ("b", ClientId(3)));
}

#[test]
fn cut_bytes_are_refused() {
    let mut server = Server::new("some text").unwrap();
    let (id, snapshot, session) =
        (server.add_member(), server.snapshot(), server.save_session(&[]).unwrap());
    for len in 0..snapshot.len() {
        assert!(Client::from_snapshot(id, &snapshot[..len]).is_err(), "{len}");
    }
    for len in 0..session.trim_ascii_end().len() {
        assert!(Server::restore_session(session[..len].into()).is_err(), "{len}");
    }
}

#[test]
fn a_client_that_does_not_fit_the_server_is_not_saved() {
    let mut server = Server::new("").unwrap();
    let (mut client, snapshot) = (server.join(), server.snapshot());
    let stale = client.clone();
    client.insert(ViewPos(0), "a").unwrap();
    commit(&mut client, &mut server);
    let stranger = Client::from_snapshot(ClientId(7), &snapshot).unwrap();
    for clients in [&[&stale][..], &[&stranger], &[&client, &client]] {
        assert!(server.save_session(clients).is_err());
    }
    assert!(Client::from_snapshot(ClientId(0), &snapshot).is_err());
}
