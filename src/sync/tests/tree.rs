//! Concurrent edits to the tree of files.

use crate::script::Report;
use crate::script::World;
use crate::sync::Session;
use crate::testing::played;
use crate::ttf::ClientId;

fn paths(session: &mut Session) -> Vec<String> {
    session.settle().unwrap();
    let report = Report::of(session);
    assert!(report.converged);
    report.files.into_iter().map(|(path, _)| path).filter(|path| path != "/document.txt").collect()
}

fn told(session: &mut Session, client: u32) -> Vec<String> {
    session
        .clients
        .get_mut(&ClientId(client))
        .unwrap()
        .take_notices()
        .iter()
        .map(ToString::to_string)
        .collect()
}

#[test]
fn an_edit_follows_its_file_through_a_move_of_its_folder() {
    let steps = "1: create(/foo/bar)\nexpect \"\"\n1: move(/foo,/qux)\n2: open(/foo/bar)\n2: insert(hi,1)\nexpect \"/qux/bar\" \"hi\"";
    assert_eq!(paths(&mut played(steps)), ["/qux/bar"]);
}

#[test]
fn of_two_moves_the_later_at_the_server_wins() {
    let steps =
        "1: create(/a)\nexpect \"\"\n1: move(/a,/one)\n2: move(/a,/two)\n2: commit\n1: commit";
    assert_eq!(paths(&mut played(steps)), ["/one"]);
}

#[test]
fn the_move_that_would_make_a_cycle_does_nothing_and_its_author_is_told() {
    let mut session =
        played("1: create(/a/x)\n1: create(/b/y)\nexpect \"\"\n1: move(/a,/b/a)\n2: move(/b,/a/b)");
    assert_eq!(paths(&mut session), ["/b/y", "/b/a/x"]);
    assert!(told(&mut session, 1).is_empty());
    assert!(told(&mut session, 2)[0].starts_with("/b was not moved"));
}

#[test]
fn of_two_nodes_with_one_name_the_later_is_numbered() {
    let mut session = played("1: create(/notes.txt)\n2: create(/notes.txt)\n3: create(/notes.txt)");
    assert_eq!(paths(&mut session), ["/notes.txt", "/notes (2).txt", "/notes (3).txt"]);
    assert!(told(&mut session, 2)[0].ends_with("/notes (2).txt"));
}

#[test]
fn undoing_a_removal_brings_back_the_edits_made_meanwhile() {
    let removed = "1: create(/d/f)\nexpect \"\"\n2: open(/d/f)\n1: remove(/d)\n2: insert(kept,1)\nexpect \"\"";
    let mut session = played(removed);
    assert!(paths(&mut session).is_empty());
    assert!(told(&mut session, 2)[0].starts_with("Client 1 removed /d/f"));
    assert_eq!(
        paths(&mut played(&format!("{removed}\n1: undo\nexpect \"/d/f\" \"kept\""))),
        ["/d/f"]
    );
}

#[test]
fn undo_puts_a_moved_node_back_in_its_place_and_takes_made_folders_away() {
    let steps = "1: create(/a)\n1: create(/b)\n1: create(/c)\n1: reorder(/c,2)\n1: move(/a,/new/a)\n1: undo";
    let mut session = played(steps);
    assert_eq!(paths(&mut session), ["/c", "/a", "/b"]);
    assert_eq!(session.server.workspace().tree.live().count(), 4);
}

#[test]
fn a_move_cannot_make_a_path_deeper_than_the_limit() {
    let mut session = played(&format!("1: create(/a{}/file)", "/folder".repeat(97)));
    let client = session.clients.values_mut().next().unwrap();
    let node = client.find("/a").unwrap();
    let refusal = client.move_to(node, "/b/c/a", None).unwrap_err();
    assert_eq!(refusal.to_string(), "a path can be at most 100 names deep");
    client.move_to(node, "/b/a", None).unwrap();
}
