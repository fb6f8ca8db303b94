//! Hosts and clients in this process, over TLS on loopback.

use crate::net::frame::messages;
use crate::net::fuzzing::greeting;
use crate::net::{
    ClientHandle, Desk, Hosting, Hub, Invite, LinkState, Options, Stored, join, socket, tls,
};
use crate::store::{Hosted, HostedStore};
use crate::sync::{Digest, Server, ToClient, Token};
use crate::ttf::ViewPos;
use futures_util::{SinkExt, StreamExt};
use std::io::ErrorKind;
use std::net::SocketAddr;
use std::path::Path;
use std::time::{Duration, Instant};
use tokio_tungstenite::tungstenite::Message;

const PATIENCE: Duration = Duration::from_secs(120);

fn host(folder: &Path) -> (Hosting, Invite) {
    let store = HostedStore::claim(&folder.join("store")).unwrap();
    let stored = match store.load().unwrap() {
        Some(Hosted { server, ledger }) => {
            Stored { stored: server.version(), hub: Hub::new(server, || {}), store, ledger }
        }
        None => Stored::begin(Hub::new(Server::default(), || {}), store).unwrap(),
    };
    let options = Options { listen: ([127, 0, 0, 1], 0).into(), advertise: None, renew: false };
    let hosting = Hosting::start(stored, &options, || {}).unwrap();
    let invite = hosting.roster().edit.clone();
    (hosting, invite)
}

#[track_caller]
fn until(handle: &ClientHandle, holds: impl Fn(&Desk) -> bool) {
    let began = Instant::now();
    while !holds(&handle.desk()) {
        assert!(began.elapsed() < PATIENCE, "the link stayed {}", handle.desk().link);
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn put(handle: &ClientHandle, text: &str) {
    handle.desk().client.type_text(ViewPos(0), text).unwrap();
    handle.wake();
}

#[test]
fn a_wrong_fingerprint_and_a_wrong_secret_are_told_apart() {
    let folder = tempfile::tempdir().unwrap();
    let (hosting, invite) = host(folder.path());
    let refusal = |invite| join(&invite, None, || {}).err().unwrap().to_string();
    assert!(
        refusal(Invite { fingerprint: Digest::of(b""), ..invite.clone() }).contains("fingerprint")
    );
    assert!(refusal(Invite { secret: Token([0; 16]), ..invite }).contains("secret is wrong"));
    assert_eq!(hosting.roster().attendees, []);
}

#[test]
fn a_5_mb_paste_goes_through_past_a_client_that_never_reads() {
    let folder = tempfile::tempdir().unwrap();
    let (_hosting, invite) = host(folder.path());
    let _deaf = socket::runtime().unwrap().block_on(async {
        let mut socket = socket::connect(&invite).await.unwrap();
        socket.send(Message::binary(greeting(invite.secret, 1))).await.unwrap();
        socket
    });
    let [writer, reader] =
        [Some(folder.path()), None].map(|home| join(&invite, home, || {}).unwrap());
    let paste = "A line of a long paste, with é in it.\n".repeat(135_000);
    put(&writer, &paste);
    until(&reader, |desk| desk.client.version().0 == 1);
    assert!(paste.len() > 5 << 20 && reader.desk().client.text() == paste);
    assert!(join(&invite, None, || {}).unwrap().desk().client.text() == paste);
}

#[test]
fn what_is_no_chunk_is_answered_with_a_reason() {
    let folder = tempfile::tempdir().unwrap();
    let (_hosting, invite) = host(folder.path());
    for message in [Message::text("hello"), Message::binary(vec![0; 20_000])] {
        let answer = socket::runtime().unwrap().block_on(async {
            let mut socket = socket::connect(&invite).await.unwrap();
            socket.send(message).await.unwrap();
            socket.next().await.unwrap().unwrap().into_data()
        });
        let told = messages(&answer).next();
        assert!(
            matches!(told, Some(Ok(ToClient::Closed { reason, .. })) if reason.contains("malformed"))
        );
    }
}

#[test]
fn edits_made_while_the_host_is_away_outlive_the_client_and_merge() {
    let folder = tempfile::tempdir().unwrap();
    let (hosting, invite) = host(folder.path());
    let client = join(&invite, Some(folder.path()), || {}).unwrap();
    client.rename("Left\n".into());
    put(&client, "c");
    until(&client, |desk| {
        desk.client.pending() == 0 && desk.client.name_of(desk.client.id()) == "Left"
    });
    drop(hosting);
    until(&client, |desk| matches!(desk.link, LinkState::Lost(_)));
    put(&client, "b");
    drop(client);

    let client = join(&invite, Some(folder.path()), || {}).unwrap();
    assert_eq!(client.desk().client.text(), "bc");
    put(&client, "a");
    let (hosting, again) = host(folder.path());
    assert_eq!(again, invite);
    until(&client, |desk| desk.client.pending() == 0);
    assert_eq!(
        crate::store::read_store(&folder.path().join("store")).unwrap().server.text(),
        "abc"
    );

    let id = client.desk().client.id();
    until(&client, |_| hosting.roster().attendees.iter().any(|(who, _)| who.name == "Left"));
    hosting.remove(id);
    until(&client, |desk| matches!(desk.link, LinkState::Ended(_)));
}

fn copy_files(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
    }
}

fn files(client: &ClientHandle) -> Vec<String> {
    until(client, |desk| desk.link == LinkState::Online && desk.client.pending() == 0);
    let listing = client.desk().client.workspace().listing();
    listing.into_iter().map(|(path, text)| format!("{path}: {text}")).collect()
}

#[test]
fn what_a_store_from_a_backup_lacks_comes_back_as_a_recovered_file() {
    let [folder, backup] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let (hosting, invite) = host(folder.path());
    let client = join(&invite, None, || {}).unwrap();
    put(&client, "b");
    files(&client);
    copy_files(folder.path(), backup.path());
    put(&client, "a");
    files(&client);
    drop(hosting);
    let _hosting = host(backup.path());
    until(&client, |desk| desk.reloads == 2);
    assert_eq!(files(&client), ["/document.txt: b", "/document (recovered).txt: ab"]);
}

#[test]
fn a_commit_from_a_stale_journal_is_not_taken_for_a_resend() {
    let [folder, backup] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let (hosting, invite) = host(folder.path());
    drop(join(&invite, Some(folder.path()), || {}).unwrap());
    copy_files(&folder.path().join("joined"), &backup.path().join("joined"));
    let client = join(&invite, Some(folder.path()), || {}).unwrap();
    put(&client, "a");
    files(&client);
    drop((client, hosting));

    let stale = join(&invite, Some(backup.path()), || {}).unwrap();
    put(&stale, "b");
    until(&stale, |desk| desk.client.in_flight().is_some());
    let _hosting = host(folder.path());
    assert_eq!(files(&stale), ["/document.txt: a", "/document (recovered).txt: b"]);
}

#[test]
fn of_two_clients_that_stopped_the_one_with_pending_edits_comes_back_first() {
    let folder = tempfile::tempdir().unwrap();
    let (hosting, invite) = host(folder.path());
    let clients = [(); 2].map(|()| join(&invite, Some(folder.path()), || {}).unwrap());
    drop(hosting);
    put(&clients[1], "second");
    drop(clients);
    assert_eq!(join(&invite, Some(folder.path()), || {}).unwrap().desk().client.text(), "second");
}

#[test]
fn a_host_is_reached_past_addresses_that_are_silent_closed_or_another_hosts() {
    let folders = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let [(_hosting, invite), (_other_hosting, other)] = folders.each_ref().map(|f| host(f.path()));
    let [right, wrong] = [&invite, &other].map(|at| at.address.to_string().parse().unwrap());
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let silent = listener.local_addr().unwrap();
    // A connection's own port is held, and nothing listens on it.
    let connection = std::net::TcpStream::connect(silent).unwrap();
    let closed = connection.local_addr().unwrap();
    let race = |addresses: &[SocketAddr]| {
        let race = socket::race(addresses.to_vec(), invite.fingerprint);
        let bounded = async { tokio::time::timeout(PATIENCE, race).await.unwrap() };
        let stream = socket::runtime().unwrap().block_on(bounded)?;
        stream.get_ref().0.peer_addr()
    };
    assert_eq!(race(&[silent, closed, wrong, silent, right]).unwrap(), right);
    assert_eq!(race(&[right, silent]).unwrap(), right);
    assert_eq!(race(&[closed, closed]).unwrap_err().kind(), ErrorKind::ConnectionRefused);
    assert!(tls::is_impostor(&race(&[wrong, closed]).unwrap_err()));
    assert!(race(&[]).unwrap_err().to_string().contains("no address"));
}

#[test]
fn addresses_are_tried_from_each_family_in_turn() {
    let parse = |list: &str| list.split(' ').map(|at| at.parse().unwrap()).collect::<Vec<_>>();
    assert_eq!(
        socket::alternate_families(parse("[::1]:1 [::1]:2 [::1]:3 127.0.0.1:4 127.0.0.1:5")),
        parse("[::1]:1 127.0.0.1:4 [::1]:2 127.0.0.1:5 [::1]:3")
    );
}
