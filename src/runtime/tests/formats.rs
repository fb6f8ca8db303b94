//! The bytes that later releases must still understand: the protocol, the store and the journal.

use crate::files::{Edit, NodeId};
use crate::protocol::frame::frame_of;
use crate::runtime::fuzzing::hello_frame;
use crate::store::{Journal, Store};
use crate::sync::{Access, Commit, ToClient, ToServer, Token};
use crate::ttf::{Change, ClientId, ModelPos, Op, Version};
use std::path::Path;

/// A folder with a copy of a fixture, since opening one writes beside it.
fn fixture(name: &str, copy: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    std::fs::copy(fixtures.join(name), folder.path().join(copy)).unwrap();
    folder
}

#[test]
fn protocol_1_keeps_its_bytes() {
    let edit =
        Edit::of_text(NodeId::FIRST, Change::single(ModelPos(5), Op::Insert("a".into())).unwrap());
    let key = ToServer::Commit(Commit { base: Version(9), edit });
    assert_eq!(*frame_of(&key), [0, 9, 0, 0, 1, 5, 1, b'a']);
    assert_eq!(
        hello_frame(1, Token([7; 16]), 8),
        [&[4, 1, 5][..], &[7; 16], &[8; 16], &[0]].concat()
    );
    assert_eq!(
        *frame_of(&ToClient::Closed { reason: "no".into(), retry: true }),
        [4, 2, b'n', b'o', 1]
    );
}

#[test]
fn a_store_of_format_1_opens() {
    let folder = fixture("store-1.cairn", "store");
    let contents = Store::claim(&folder.path().join("store")).unwrap().expect_contents().unwrap();
    let files =
        [("/document.txt", "Xne two"), ("/notes/b.txt", "é")].map(|(a, b)| (a.into(), b.into()));
    assert_eq!(contents.server.workspace().listing(), files);
    assert_eq!((contents.server.floor(), contents.server.version()), (Version(1), Version(4)));
    assert_eq!(contents.records.guests[&ClientId(1)].access, Access::Edit);
    assert!(contents.records.epochs.iter().any(|record| record.compacted));
    assert!(crate::net::acceptor(&contents.records.credentials).is_ok());
}

#[test]
fn a_journal_of_format_1_opens() {
    let folder = fixture("journal-1.journal", "host-1.journal");
    let client = Journal::claim(folder.path(), "host").unwrap().resume().unwrap().unwrap().client;
    assert_eq!(client.text(), "waiting sent Xne two");
    assert_eq!((client.version(), client.pending()), (Version(4), 2));
    assert!(client.in_flight().is_some());
}

#[test]
fn a_newer_store_a_damaged_one_and_another_file_are_refused_and_left_alone() {
    let folder = fixture("store-1.cairn", "store");
    let path = folder.path().join("store");
    let whole = std::fs::read(&path).unwrap();
    let newer = [&whole[..63], &[3], &whole[64..]].concat();
    for (bytes, cause) in [
        (&newer[..], "format version 3"),
        (&whole[..5000], "malformed"),
        (b"notes", "not a Cairn store"),
    ] {
        std::fs::write(&path, bytes).unwrap();
        let error = Store::claim(&path).and_then(|store| store.load()).err().unwrap();
        assert!(error.to_string().contains(cause), "{error}");
        assert!(std::fs::read(&path).unwrap() == bytes);
    }
}
