//! The bytes that later releases must still understand: the protocol, the store and the journal.

use crate::files::{Edit, LineEnd, NodeId, SharedFormat, TextFormat, TreeOp};
use crate::protocol::frame::frame_of;
use crate::runtime::fuzzing::hello_frame;
use crate::store::{Journal, Store};
use crate::sync::{
    Access, ChatLine, Colour, Commit, FileChange, HistoryQuery, HistoryReply, Profile, Server,
    Timestamp, ToClient, ToServer, Token, VersionGroup,
};
use crate::ttf::{Change, ClientId, ModelPos, Op, Version};
use std::path::Path;

/// A folder with a copy of a fixture, since opening one writes beside it.
pub fn fixture(name: &str, copy: &str) -> tempfile::TempDir {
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
fn protocol_2_keeps_its_bytes() {
    let format = TextFormat { odd_line_ends: vec![(0, LineEnd::Cr)], ..TextFormat::default() };
    let format = Some(SharedFormat::new(&format, "\n").into());
    let tree =
        vec![TreeOp::SetExecutable(NodeId::FIRST, true), TreeOp::SetFormat(NodeId::FIRST, format)];
    let commit = Commit { base: Version(9), edit: Edit { tree, ..Edit::default() } };
    let empty_line = [0xc5, 0xbb, 0xf2, 0x88, 8];
    let ops =
        [&[5, 0, 1, 1, 6, 0, 1, 1, 0, 0, 0, 0, 0, 2][..], &empty_line, &empty_line, &[1, 0, 2, 0]];
    assert_eq!(commit.to_bytes(), [&[0, 9, 2, 2][..], &ops.concat(), &[0]].concat());
}

#[test]
fn the_messages_about_people_and_history_keep_their_bytes() {
    let profile = Profile { colour: Colour::all().nth(3), is_disk: true };
    let query = HistoryQuery::Groups { file: Some(NodeId::FIRST), up_to: Version(9) };
    let asked = [ToServer::Profile(profile), ToServer::Say("a".into()), ToServer::History(query)];
    assert_eq!(
        asked.map(|it| frame_of(&it).to_vec()),
        [&[8, 1, 3, 1][..], &[9, 1, b'a'], &[10, 0, 1, 0, 1, 9]]
    );

    let (author, time) = (ClientId(2), Some(Timestamp(7)));
    let files = [(
        NodeId::FIRST,
        FileChange { added: 4, deleted: 5, was_made: true, ..Default::default() },
    )];
    let group =
        VersionGroup { author, first: Version(3), last: Version(8), time, files: files.into() };
    let text = (
        HistoryQuery::Text { file: NodeId::FIRST, version: Version(9) },
        HistoryReply::Text("a".into()),
    );
    let told = [
        (ToClient::Profile(author, profile), &[8, 2, 1, 3, 1][..]),
        (
            ToClient::Said(ChatLine { number: 6, author, time, text: "a".into() }),
            &[9, 6, 2, 1, 7, 1, b'a'],
        ),
        (
            ToClient::History((query, HistoryReply::Groups(vec![group], None)).into()),
            &[10, 0, 1, 0, 1, 9, 0, 1, 2, 3, 8, 1, 7, 1, 0, 1, 4, 5, 1, 0, 0, 0],
        ),
        (ToClient::History(text.into()), &[10, 1, 0, 1, 9, 1, 1, b'a']),
        (ToClient::Title("a".into()), &[11, 1, b'a']),
        (ToClient::Deflated(vec![3, 0]), &[12, 2, 3, 0]),
    ];
    for (message, bytes) in told {
        assert_eq!((&frame_of(&message)[..], message.is_in_first_protocol()), (bytes, false));
    }
}

#[test]
fn a_session_a_store_and_a_journal_of_format_2_open_with_their_attributes() {
    let session = include_bytes!("../../../tests/fixtures/session-2.ron");
    let (store, journal) =
        (fixture("store-2.cairn", "store"), fixture("journal-2.journal", "host-1.journal"));
    let session = Server::restore_session(session.into()).unwrap().0;
    let store =
        Store::claim(&store.path().join("store")).unwrap().expect_contents().unwrap().server;
    let client = Journal::claim(journal.path(), "host").unwrap().resume().unwrap().unwrap().client;
    for workspace in [session.workspace(), store.workspace(), client.workspace()] {
        let [script, mixed] = [2, 3].map(|number| NodeId(ClientId(1), number));
        assert_eq!(workspace.first_text(), "xother\n");
        assert_eq!([script, mixed].map(|file| workspace.is_executable(file)), [true, false]);
        assert_eq!(workspace.format(mixed).odd_line_ends, [(1, LineEnd::CrLf)]);
    }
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

/// Both are in tables that the first release passes over, so the store keeps its format.
#[test]
fn a_store_opens_with_its_chat_and_the_times_of_its_versions() {
    let folder = fixture("store-1-chat.cairn", "store");
    let server =
        Store::claim(&folder.path().join("store")).unwrap().expect_contents().unwrap().server;
    let line = server.chat.after(0).next().unwrap();
    assert_eq!((line.author, &line.text[..]), (ClientId(3), "Shall we add the hut?"));
    let [first, last] =
        [Version(1), server.version()].map(|it| server.times.stretch_up_to(it).1.unwrap());
    assert!(first < line.time.unwrap() && line.time.unwrap() < last);
}
