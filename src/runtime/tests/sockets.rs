//! Hosts and clients in this process, over TLS on loopback.

use crate::net::{self, new_credentials};
use crate::protocol::frame::messages;
use crate::protocol::limits::PROTOCOL;
use crate::protocol::{ClientState, Invite, LinkState};
use crate::runtime::fuzzing::hello_frame;
use crate::runtime::{ClientHandle, HostHandle, HostOptions, HostSetup, SharedServer, join};
use crate::store::Store;
use crate::sync::{Digest, Server, ToClient, Token};
use crate::ttf::ViewPos;
use futures_util::{SinkExt, StreamExt};
use std::path::Path;
use std::time::{Duration, Instant};
use tokio_tungstenite::tungstenite::Message;

const TIMEOUT: Duration = Duration::from_secs(120);

fn host(folder: &Path) -> (HostHandle, Invite) {
    let store = Store::claim(&folder.join("store")).unwrap();
    let stored = match store.load().unwrap() {
        Some(contents) => HostSetup::of_contents(store, contents),
        None => {
            let shared = SharedServer::new(Server::default(), || {});
            HostSetup::begin(shared, store, new_credentials().unwrap()).unwrap()
        }
    };
    let options = HostOptions { listen: ([127, 0, 0, 1], 0).into(), advertise: None, renew: false };
    let handle = HostHandle::start(stored, &options, || {}).unwrap();
    let invite = handle.status().edit.clone();
    (handle, invite)
}

#[track_caller]
fn until(handle: &ClientHandle, holds: impl Fn(&ClientState) -> bool) {
    let began = Instant::now();
    while !holds(&handle.state()) {
        assert!(began.elapsed() < TIMEOUT, "the link stayed {}", handle.state().link);
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn put(handle: &ClientHandle, text: &str) {
    handle.state().client.type_text(ViewPos(0), text).unwrap();
    handle.wake();
}

#[test]
fn a_wrong_fingerprint_and_a_wrong_secret_are_told_apart() {
    let folder = tempfile::tempdir().unwrap();
    let (handle, invite) = host(folder.path());
    let refusal = |invite| join(&invite, None, || {}).err().unwrap().to_string();
    assert!(
        refusal(Invite { fingerprint: Digest::of(b""), ..invite.clone() }).contains("fingerprint")
    );
    assert!(refusal(Invite { secret: Token([0; 16]), ..invite }).contains("secret is wrong"));
    assert_eq!(handle.status().guests, []);
}

#[test]
fn a_5_mb_paste_goes_through_past_a_client_that_never_reads() {
    let folder = tempfile::tempdir().unwrap();
    let (_handle, invite) = host(folder.path());
    let _deaf = net::runtime().unwrap().block_on(async {
        let mut socket = net::tests::open(&invite).await;
        socket.send(Message::binary(hello_frame(PROTOCOL, invite.secret, 1))).await.unwrap();
        socket
    });
    let [writer, reader] =
        [Some(folder.path()), None].map(|home| join(&invite, home, || {}).unwrap());
    let paste = "A line of a long paste, with é in it.\n".repeat(135_000);
    put(&writer, &paste);
    until(&reader, |state| state.client.version().0 == 1);
    assert!(paste.len() > 5 << 20 && reader.state().client.text() == paste);
    assert!(join(&invite, None, || {}).unwrap().state().client.text() == paste);
}

#[test]
fn what_is_no_chunk_is_answered_with_a_reason() {
    let folder = tempfile::tempdir().unwrap();
    let (_handle, invite) = host(folder.path());
    for message in [Message::text("hello"), Message::binary(vec![0; 20_000])] {
        let answer = net::runtime().unwrap().block_on(async {
            let mut socket = net::tests::open(&invite).await;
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
    let (handle, invite) = host(folder.path());
    let client = join(&invite, Some(folder.path()), || {}).unwrap();
    client.rename("Left\n".into());
    put(&client, "c");
    until(&client, |state| {
        state.client.pending() == 0 && state.client.name_of(state.client.id()) == "Left"
    });
    drop(handle);
    until(&client, |state| matches!(state.link, LinkState::Lost(_)));
    put(&client, "b");
    drop(client);

    let client = join(&invite, Some(folder.path()), || {}).unwrap();
    assert_eq!(client.state().client.text(), "bc");
    put(&client, "a");
    let (handle, again) = host(folder.path());
    assert_eq!(again, invite);
    until(&client, |state| state.client.pending() == 0);
    assert_eq!(
        crate::store::read_store(&folder.path().join("store")).unwrap().server.text(),
        "abc"
    );

    let id = client.state().client.id();
    until(&client, |_| handle.status().guests.iter().any(|(who, _)| who.name == "Left"));
    handle.remove(id);
    until(&client, |state| matches!(state.link, LinkState::Ended(_)));
}

fn copy_files(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
    }
}

fn files(client: &ClientHandle) -> Vec<String> {
    until(client, |state| state.link == LinkState::Online && state.client.pending() == 0);
    let listing = client.state().client.workspace().listing();
    listing.into_iter().map(|(path, text)| format!("{path}: {text}")).collect()
}

#[test]
fn what_a_store_from_a_backup_lacks_comes_back_as_a_recovered_file() {
    let [folder, backup] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let (handle, invite) = host(folder.path());
    let client = join(&invite, None, || {}).unwrap();
    put(&client, "b");
    files(&client);
    copy_files(folder.path(), backup.path());
    put(&client, "a");
    files(&client);
    drop(handle);
    let _handle = host(backup.path());
    until(&client, |state| state.reloads == 2);
    assert_eq!(files(&client), ["/document.txt: b", "/document (recovered).txt: ab"]);
}

#[test]
fn a_commit_from_a_stale_journal_is_not_taken_for_a_resend() {
    let [folder, backup] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let (handle, invite) = host(folder.path());
    drop(join(&invite, Some(folder.path()), || {}).unwrap());
    copy_files(&folder.path().join("joined"), &backup.path().join("joined"));
    let client = join(&invite, Some(folder.path()), || {}).unwrap();
    put(&client, "a");
    files(&client);
    drop((client, handle));

    let stale = join(&invite, Some(backup.path()), || {}).unwrap();
    put(&stale, "b");
    until(&stale, |state| state.client.in_flight().is_some());
    let _handle = host(folder.path());
    assert_eq!(files(&stale), ["/document.txt: a", "/document (recovered).txt: b"]);
}

#[test]
fn of_two_clients_that_stopped_the_one_with_pending_edits_comes_back_first() {
    let folder = tempfile::tempdir().unwrap();
    let (handle, invite) = host(folder.path());
    let clients = [(); 2].map(|()| join(&invite, Some(folder.path()), || {}).unwrap());
    drop(handle);
    put(&clients[1], "second");
    drop(clients);
    assert_eq!(join(&invite, Some(folder.path()), || {}).unwrap().state().client.text(), "second");
}
