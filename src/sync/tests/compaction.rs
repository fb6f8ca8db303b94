//! What compaction drops, and what it must keep.

use crate::script::World;
use crate::store::{SessionFile, Windows};
use crate::sync::{Compaction, Session, compact};
use crate::testing::played;
use crate::ttf::{ClientId, Version, ViewPos};

fn compacted(session: &Session) -> (Session, String, Compaction) {
    let (saved, given_up) = compact(session, session.server.version()).unwrap();
    let file = SessionFile::new(saved.clone(), Windows::new()).to_ron();
    (Session::restore(saved).unwrap(), file, given_up)
}

#[test]
fn deleted_text_old_values_and_removed_files_are_gone_from_the_file() {
    let steps = "text \"keep SECRET Ж\"\n1: delete(6,7)\n1: update(6,!)\n1: create(/PLANS)\n1: open(/PLANS)\n\
                 1: type(HIDDEN,1)\n1: remove(/PLANS)\n1: commit";
    let (session, file, given_up) = compacted(&played(steps));
    assert_eq!(session.server.text(), "keep !");
    for gone in ["SECRET", "Ж", "PLANS", "HIDDEN"] {
        assert!(!file.contains(gone), "{gone} in {file}");
    }
    assert_eq!((given_up.versions, given_up.nodes, given_up.undo_steps), (1, 1, 5));
}

#[test]
fn a_client_that_is_behind_with_pending_edits_still_merges() {
    let steps = "text abcd\n1: delete(1)\nexpect bcd\n2: insert(x,2)\n1: delete(1,2)\n1: commit";
    let (mut session, _, given_up) = compacted(&played(steps));
    assert_eq!((given_up.floor, given_up.characters), (Version(1), 1));
    session.settle().unwrap();
    assert_eq!(session.server.text(), "xd");
}

#[test]
fn a_pending_undo_keeps_the_text_that_it_brings_back() {
    let (mut session, file, _) =
        compacted(&played("text \"one two\"\n1: delete(4,4)\n1: commit\n1: undo"));
    assert!(file.contains(" two"));
    session.settle().unwrap();
    assert_eq!(session.server.text(), "one two");
}

#[test]
fn a_million_edits_that_leave_a_kilobyte_compact_to_under_50_kb() {
    let (mut session, mut rng, id) =
        (played("clients 1"), fastrand::Rng::with_seed(5), ClientId(1));
    let client = session.clients.get_mut(&id).unwrap();
    client.type_text(ViewPos(0), &"x".repeat(1000)).unwrap();
    for _ in 0..20_000 {
        let (client, at) = (session.clients.get_mut(&id).unwrap(), rng.u32(..1000));
        // 50 edits: 25 characters typed, 24 of them taken back, and one old character deleted.
        (0..25).for_each(|key| client.type_text(ViewPos(at + key), "k").unwrap());
        (1..26).rev().for_each(|key| client.delete(ViewPos(at + key), 1).unwrap());
        session.commit(id).unwrap();
    }
    let (after, file, given_up) = compacted(&session);
    assert_eq!((after.server.text(), given_up.characters), (session.server.text(), 500_000));
    assert!(file.len() < 50_000, "{} bytes", file.len());
}
