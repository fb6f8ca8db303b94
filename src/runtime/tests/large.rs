//! What keeps the cost of a large workspace, or of a long absence, from falling on everyone.

use super::rig::Rig;
use crate::protocol::frame::{TooLarge, deflate, frame_of, inflate, messages};
use crate::protocol::limits::{HEARTBEAT, SILENCE};
use crate::protocol::{LinkState, SnapshotJob};
use crate::runtime::SharedServer;
use crate::sync::{Server, SyncMode, ToClient};
use crate::ttf::ViewPos;
use std::time::Duration;

/// Adds a guest whose hello the host has taken.
fn knock(rig: &mut Rig) -> usize {
    let index = rig.add(rig.edit);
    (0..2).for_each(|_| rig.turn(index, usize::MAX));
    rig.carry_up(rig.nodes[index].peer.unwrap(), usize::MAX);
    index
}

#[test]
fn a_joining_guest_is_sent_a_fraction_of_the_text() {
    let text = include_str!("rig.rs").repeat(2);
    let mut rig = Rig::new(&text, 0);
    let guest = knock(&mut rig);
    rig.round();
    let sent: usize = rig.pipe(guest).unwrap().down.iter().flatten().map(Vec::len).sum();
    assert!((1000..text.len() * 3 / 10).contains(&sent), "{sent} bytes");
    rig.settle();
    assert_eq!(rig.nodes[guest].state.client.text(), text);
}

#[test]
fn others_write_on_while_a_snapshot_is_encoded_however_long_that_takes() {
    let mut rig = Rig::new("b", 2);
    let slow = knock(&mut rig);
    let job: SnapshotJob = rig.host().next_snapshot_job().unwrap();
    let later = [knock(&mut rig), knock(&mut rig)];
    rig.run(0, "type(a,1)");
    while rig.now < 2 * SILENCE {
        rig.exchange();
        rig.now += HEARTBEAT;
    }
    assert_eq!(rig.nodes[1].state.client.text(), "ab");
    assert_eq!(rig.nodes[slow].state.link, LinkState::Connecting);

    job.run();
    rig.host().next_snapshot_job().unwrap().run();
    assert!(rig.host().next_snapshot_job().is_none(), "{later:?} share one snapshot");
    rig.settle();
    assert!(rig.nodes.iter().all(|node| node.state.client.text() == "ab"));
}

#[test]
fn a_snapshot_that_inflates_past_its_limit_or_is_damaged_is_refused() {
    let message = ToClient::Title("a".repeat(5000));
    let bytes = deflate(&message);
    assert_eq!(inflate(&bytes, 6000), Ok(frame_of(&message).to_vec()));
    assert_eq!(inflate(&bytes, 4000), Err(TooLarge));
    let cut = inflate(&bytes[..bytes.len() / 2], 6000).unwrap();
    assert!(!messages::<ToClient>(&cut).any(|it| it.is_ok()));
}

#[test]
fn a_snapshot_is_encoded_again_only_once_nobody_is_being_sent_it() {
    let mut rig = Rig::new("a", 0);
    knock(&mut rig);
    rig.host().next_snapshot_job().unwrap().run();
    let being_sent = rig.host().transmit(Duration::ZERO, |_| true);
    knock(&mut rig);
    assert!(rig.host().next_snapshot_job().is_none());
    drop((being_sent, rig.host().transmit(Duration::ZERO, |_| true)));
    knock(&mut rig);
    assert!(rig.host().next_snapshot_job().is_some());
}

#[test]
fn a_long_version_reaches_readers_whole_and_its_author_as_an_acknowledgement() {
    let (mut rig, long) = (Rig::new("", 3), "é".repeat(40_000));
    rig.run(1, "type(a,1)");
    rig.nodes[0].state.client.insert(ViewPos(0), &long).unwrap();
    rig.run(2, "type(b,1)");
    for index in [1, 0, 2] {
        rig.turn(index, usize::MAX);
        rig.carry_up(rig.nodes[index].peer.unwrap(), usize::MAX);
    }
    rig.round();
    assert!(rig.pipe(0).unwrap().down.iter().flatten().map(Vec::len).sum::<usize>() < 100);
    rig.settle();
    assert_eq!(rig.text(), long + "ab");
}

#[test]
fn a_manual_guest_drops_what_it_has_not_asked_for_and_fetches_it_to_commit() {
    let mut rig = Rig::new("", 2);
    rig.nodes[1].state.sync.mode.live = false;
    rig.run(1, "type(b,1)");
    for _ in 0..60 {
        rig.run(0, "type(a,1)");
        rig.exchange();
    }
    let state = &mut rig.nodes[1].state;
    assert_eq!((state.sync.has_dropped(), state.behind()), (true, 60));
    state.sync.request_commit();
    rig.settle();
    assert_eq!(rig.text(), "a".repeat(60) + "b");
    rig.restart_client(1, true);
    assert_eq!(rig.nodes[1].state.client.text(), rig.text());
}

#[test]
fn a_manual_window_drops_what_it_has_not_asked_for_and_fetches_it_to_refresh() {
    let shared = SharedServer::new(Server::default(), || {});
    let [mut writer, mut idle] = [true, false].map(|live| {
        let client = shared.lock().join();
        shared.connect(client, SyncMode { live, ..SyncMode::default() })
    });
    for _ in 0..100 {
        writer.state.lock().client.insert(ViewPos(0), "a").unwrap();
        _ = (writer.turn(), idle.turn());
    }
    assert!(idle.state.lock().sync.has_dropped());
    assert_eq!(idle.state.lock().behind(), 100);
    idle.state.lock().sync.request_refresh();
    (0..3).for_each(|_| _ = idle.turn());
    assert_eq!((idle.is_idle(), idle.state.lock().client.text()), (true, "a".repeat(100)));
}
