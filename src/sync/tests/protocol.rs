//! Commits, acknowledgements, and the log's runs.

use crate::files::{Edit, NodeId};
use crate::sync::{
    Applied, Commit, EditError, History, Line, Refusal, Server, Session, SyncError, ToClient,
    ToServer,
};
use crate::testing::played;
use crate::ttf::{Change, ClientId, Component, ModelPos, Op, Version, ViewPos};

const ONE: ClientId = ClientId(1);

#[test]
fn a_commit_that_is_bad_in_any_part_changes_nothing() {
    let mut server = played("text abc\nclients 1").server;
    let before = server.save(Vec::new());
    let parts = [(0, Op::Insert("x".into())), (3, Op::Hide(5))]
        .map(|(at, op)| Component { at: ModelPos(at), op });
    let edit = Edit::of_text(NodeId::FIRST, Change::try_from(parts.to_vec()).unwrap());
    let commit = |base| Commit { base: Version(base), edit: edit.clone() };
    assert!(matches!(server.treat_exp(ONE, commit(0)), Err(Refusal::Invalid(_))));
    assert_eq!(server.treat_exp(ONE, commit(7)), Err(Refusal::UnknownVersion(Version(7))));
    assert_eq!(server.treat_exp(ClientId(9), commit(0)), Err(Refusal::UnknownClient(ClientId(9))));
    assert_eq!((server.text().as_str(), server.save(Vec::new())), ("abc", before));
}

#[test]
fn a_resend_is_applied_once_and_later_edits_wait_for_the_acknowledgement() {
    let mut server = Server::default();
    let mut client = server.join();
    client.type_text(ViewPos(0), "a").unwrap();
    let commit = client.commit().unwrap();
    client.type_text(ViewPos(1), "b").unwrap();
    assert_eq!((client.commit(), client.pending()), (None, 2));
    for _ in 0..2 {
        assert_eq!(server.treat_exp(ONE, commit.clone()), Ok(Version(1)));
    }
    server.updates(ONE, Version(0)).for_each(|applied| client.receive(&applied).unwrap());
    server.treat_exp(ONE, client.commit().unwrap()).unwrap();
    assert_eq!(server.text(), "ab");
}

#[test]
fn a_client_refuses_a_version_out_of_turn() {
    let Session { server, mut clients } =
        played("clients 2\n2: type(a,1)\n2: commit\n2: type(b,2)\n2: commit");
    let second = server.updates(ONE, Version(1)).next().unwrap();
    assert_eq!(
        clients.get_mut(&ONE).unwrap().receive(&second),
        Err(SyncError::Missing(Version(1)))
    );
}

#[test]
fn the_public_wire_forms_are_those_of_the_protocol() {
    let Session { server, mut clients } =
        played("clients 2\n2: type(a,1)\n2: commit\n1: type(b,1)");
    let applied = server.updates(ONE, Version(0)).next().unwrap();
    let commit = clients.get_mut(&ONE).unwrap().commit().unwrap();
    assert_eq!(
        applied.to_bytes(),
        postcard::to_stdvec(&ToClient::Applied(applied.clone())).unwrap()
    );
    assert_eq!(commit.to_bytes(), postcard::to_stdvec(&ToServer::Commit(commit.clone())).unwrap());
    assert_eq!(applied.to_bytes(), [0, 1, 2, 0, 0, 1, 0, 1, b'a']);
    assert_eq!(Commit::from_bytes(&commit.to_bytes()), Ok(commit));
    assert!(Applied::from_bytes(&applied.to_bytes()[..8]).is_err());
}

#[test]
fn typing_is_logged_as_runs_and_every_version_stays_reachable() {
    let keys = [
        "type(a,1)",
        "type(文,2)",
        "type(c,3)",
        "type(d,4)",
        "delete(4)",
        "delete(3)",
        "delete(1)",
        "delete(1)",
    ];
    let session = played(&keys.map(|key| format!("1: {key}\n1: commit\n")).concat());
    let runs = [
        Line::Typed(ONE, ModelPos(0), "a文cd".into()),
        Line::Backspaced(ONE, ModelPos(3), 2),
        Line::Deleted(ONE, ModelPos(0), 2),
    ];
    assert_eq!(session.save().log, runs);
    let texts = ["", "a", "a文", "a文c", "a文cd", "a文c", "a文", "文", ""];
    let mut history = History::new(&session.server);
    for version in [7, 2, 5, 0, 8, 3, 4, 1, 6] {
        history.seek(&session.server, Version(version));
        assert_eq!(history.workspace().first_text(), texts[version as usize]);
    }
}

#[test]
fn single_key_steps_share_an_entry_yet_undo_one_by_one_after_a_reload() {
    let keys = "1: type(a,1)\n1: type(b,2)\n1: type(c,3)\nexpect abc\n2: insert(-,3)\nexpect ab-c\n1: delete(4)\n1: delete(2)\n1: delete(1)";
    let mut session = Session::restore(played(keys).save()).unwrap();
    let client = session.clients.get_mut(&ONE).unwrap();
    for text in ["a-", "ab-", "ab-c", "ab-", "a-", "-"] {
        client.undo().unwrap();
        assert_eq!(client.text(), text);
    }
    assert_eq!(client.undo(), Err(EditError::NothingToUndo));
}

#[test]
fn a_continued_step_is_undone_and_redone_whole() {
    let mut client = Server::new("xy").unwrap().join();
    client.type_text(ViewPos(0), "a").unwrap();
    client.type_text(ViewPos(1), "b").unwrap();
    client.continue_step();
    client.type_text(ViewPos(2), "c").unwrap();
    client.continue_step();
    client.delete(ViewPos(2), 2).unwrap();
    client.undo().unwrap();
    assert_eq!(client.text(), "axy");
    client.redo().unwrap();
    assert_eq!(client.text(), "aby");
}

#[test]
fn a_second_commit_on_one_base_is_refused_unless_it_is_a_resend() {
    let mut session =
        played("text abc\n1: insert(x,3)\n2: insert(yy,1)\n2: commit\n2: delete(1)\n2: commit");
    let mut client = session.clients.remove(&ONE).unwrap();
    let mut clone = client.clone();
    clone.insert(ViewPos(0), "z").unwrap();
    let (sent, other) = (client.commit().unwrap(), clone.commit().unwrap());
    let mut server = session.server;
    assert_eq!(server.treat_exp(ONE, sent.clone()), Ok(Version(3)));
    assert_eq!(server.treat_exp(ONE, other), Err(Refusal::Diverged(Version(3))));

    // A resend is known after later commits, and after a restart.
    server.updates(ONE, Version(0)).for_each(|applied| client.receive(&applied).unwrap());
    client.delete(ViewPos(0), 1).unwrap();
    server.treat_exp(ONE, client.commit().unwrap()).unwrap();
    let mut server = Session::restore(server.save(Vec::new())).unwrap().server;
    assert_eq!(server.treat_exp(ONE, sent), Ok(Version(3)));
    assert_eq!((server.text().as_str(), server.version()), ("abxc", Version(4)));
}
