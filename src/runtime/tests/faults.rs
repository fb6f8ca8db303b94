//! Lost links, crashes, full disks and compaction, one at a time.

use super::rig::Rig;
use crate::protocol::LinkState;
use crate::protocol::limits::{HEARTBEAT, LONGEST_RETRY, MAX_COMMIT, SILENCE};
use crate::sync::{Notice, SyncMode};
use crate::ttf::{Version, ViewPos};
use std::time::Duration;

fn listing(rig: &Rig) -> Vec<String> {
    let files = rig.shared.lock().workspace().listing();
    files.into_iter().map(|(path, text)| format!("{path}: {text}")).collect()
}

fn restart_compacted(rig: &mut Rig, force: bool) {
    rig.kill_host();
    rig.compact(force);
    rig.start_host();
}

#[test]
fn send_lose_the_acknowledgement_type_more_reconnect() {
    for restarts in 0..4 {
        let mut rig = Rig::new("ab", 2);
        rig.run(0, "type(1,2)");
        rig.upload(0);
        assert_eq!(rig.text(), "a1b");
        rig.break_link(0);
        rig.run(0, "type(2,3)");
        rig.turn(0, 0);
        assert!(matches!(rig.nodes[0].state.link, LinkState::Lost(_)), "it says so at once");
        rig.run(1, "type(x,1)");
        rig.upload(1);
        if restarts & 1 != 0 {
            rig.restart_client(0, false);
            assert_eq!(rig.nodes[0].state.client.text(), "a12b");
        }
        if restarts & 2 != 0 {
            rig.kill_host();
            rig.start_host();
        }
        rig.settle();
        assert_eq!((rig.text().as_str(), rig.shared.lock().version()), ("xa12b", Version(3)));
    }
}

#[test]
fn a_full_disk_acknowledges_nothing_and_shows_nothing() {
    let mut rig = Rig::new("", 2);
    rig.store().set_full(true);
    rig.run(0, "type(a,1)");
    rig.exchange();
    assert_eq!(
        (rig.nodes[0].state.client.pending(), rig.nodes[1].state.client.text()),
        (1, "".into())
    );
    assert_eq!(
        rig.nodes[0].state.link.to_string(),
        "Reconnecting: the host cannot write to its store"
    );
    rig.start_host();
    rig.settle();
    assert_eq!(rig.text(), "a");
}

#[test]
fn a_window_of_the_host_receives_only_what_is_durable() {
    let mut rig = Rig::new("", 0);
    let mut client = rig.shared.lock().join();
    client.insert(ViewPos(0), "a").unwrap();
    let mut window = rig.shared.connect(client, SyncMode { live: true, ..SyncMode::default() });
    window.turn();
    assert_eq!((rig.text().as_str(), window.state.lock().client.pending()), ("a", 1));
    rig.round();
    window.turn();
    assert_eq!(window.state.lock().client.pending(), 0);
    assert_eq!(rig.store().expect_contents().unwrap().server.text(), "a");
}

#[test]
fn heartbeats_keep_an_idle_link_and_their_absence_ends_a_dead_one() {
    let mut rig = Rig::new("", 2);
    let healthy = rig.nodes[1].peer;
    rig.pipe(0).unwrap().dead = true;
    let silent = rig.now;
    while rig.nodes[0].state.link == LinkState::Online {
        rig.now += HEARTBEAT;
        rig.exchange();
    }
    assert_eq!(rig.now - silent, SILENCE);
    rig.nodes[0].state.sync.mode.offline = true;
    rig.now += HEARTBEAT;
    rig.exchange();
    assert_eq!((rig.host().guests().len(), rig.nodes[1].peer), (1, healthy));
}

#[test]
fn retries_back_off_up_to_a_limit() {
    let mut rig = Rig::new("", 1);
    rig.kill_host();
    rig.exchange();
    let mut pauses = Vec::new();
    for _ in 0..10 {
        let due = rig.nodes[0].guest.due().unwrap();
        pauses.push(due - std::mem::replace(&mut rig.now, due));
        rig.exchange();
    }
    assert!(pauses[..6].is_sorted() && pauses[0] <= Duration::from_millis(100), "{pauses:?}");
    assert!((LONGEST_RETRY / 2..=LONGEST_RETRY).contains(&pauses[9]), "{pauses:?}");
}

/// Client 0 goes offline and edits, while client 1 goes on.
fn parted(offline: &str, meanwhile: &str) -> Rig {
    let mut rig = Rig::new("abc", 2);
    rig.run(0, "delete(1)");
    rig.settle();
    rig.now += HEARTBEAT;
    rig.settle();
    rig.nodes[0].state.sync.mode.offline = true;
    rig.run(0, offline);
    rig.run(1, meanwhile);
    rig.settle();
    rig
}

#[test]
fn compaction_keeps_what_an_absent_client_needs_to_merge() {
    let mut rig = parted("type(X,2); update(1,B)", "update(2,C); type(!,3)");
    restart_compacted(&mut rig, false);
    assert_eq!(rig.shared.lock().floor(), Version(1));
    rig.nodes[0].state.sync.mode.offline = false;
    rig.settle();
    assert_eq!(listing(&rig), ["/document.txt: BXC!"]);
    for node in &rig.nodes {
        assert_eq!((node.state.reloads, node.state.client.can_undo()), (2, false));
        assert!(node.notices[0].to_string().contains("cannot be undone"));
    }
}

#[test]
fn a_client_whose_version_is_gone_gets_its_text_back_as_a_recovered_file() {
    let mut rig = parted("type(X,2)", "type(!,3)");
    restart_compacted(&mut rig, true);
    rig.restart_client(0, true);
    rig.nodes[0].state.sync.mode.offline = false;
    rig.settle();
    assert_eq!(listing(&rig), ["/document.txt: bc!", "/document (recovered).txt: bXc"]);
    assert_eq!(
        rig.nodes[0].notices[0].to_string(),
        "the host has compacted your version away; your text of document.txt is in /document (recovered).txt"
    );
}

#[test]
fn an_undo_of_what_compaction_dropped_comes_back_as_a_recovered_file() {
    let mut rig = parted("undo", "type(!,3)");
    restart_compacted(&mut rig, false);
    rig.nodes[0].state.sync.mode.offline = false;
    rig.settle();
    assert_eq!(listing(&rig), ["/document.txt: bc!", "/document (recovered).txt: abc"]);
}

#[test]
fn a_commit_that_landed_before_the_compaction_is_not_recovered_too() {
    let mut rig = Rig::new("ab", 2);
    rig.run(0, "type(1,2)");
    rig.upload(0);
    rig.break_link(0);
    rig.run(1, "type(x,1)");
    rig.upload(1);
    restart_compacted(&mut rig, true);
    rig.settle();
    assert_eq!(listing(&rig), ["/document.txt: xa1b"]);
}

#[test]
fn a_client_that_left_with_nothing_pending_holds_no_history_back() {
    let mut rig = Rig::new("", 2);
    rig.restart_client(0, true);
    rig.nodes[0].state.sync.mode.offline = true;
    rig.run(1, "type(a,1)");
    rig.settle();
    rig.restart_client(1, true);
    rig.nodes[1].state.sync.mode.offline = true;
    rig.settle();
    restart_compacted(&mut rig, false);
    assert_eq!(rig.shared.lock().floor(), Version(1));
}

#[test]
fn a_host_with_another_history_does_not_swallow_a_clients_text() {
    let mut rig = Rig::new("a", 1);
    rig.run(0, "type(1,2)");
    rig.settle();
    let mut other = Rig::new("a", 1);
    other.run(0, "type(2,2)");
    other.settle();
    rig.kill_host();
    other.kill_host();
    rig.store = other.store;
    rig.start_host();
    rig.settle();
    assert_eq!(listing(&rig), ["/document.txt: a2", "/document (recovered).txt: a1"]);
}

#[test]
fn an_edit_too_large_to_send_is_kept_in_a_file() {
    let mut rig = Rig::new("", 1);
    rig.nodes[0].state.client.insert(ViewPos(0), &"🙂".repeat(MAX_COMMIT / 4)).unwrap();
    rig.settle();
    let kept = rig.folder.path().join("document (recovered).txt");
    assert_eq!(std::fs::metadata(kept).unwrap().len(), MAX_COMMIT as u64);
    assert!(
        matches!(&rig.nodes[0].notices[0], Notice::Unmerged { why, .. } if why.contains("16 MB"))
    );
    assert_eq!(listing(&rig), ["/document.txt: "]);
}
