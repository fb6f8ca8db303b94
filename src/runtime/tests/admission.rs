//! Who gets in, and what becomes of those who break the rules.

use super::rig::{Pipe, Rig};
use crate::files::{Edit, Name, NodeId, NodeKind, TreeOp};
use crate::protocol::LinkState;
use crate::protocol::PeerId;
use crate::protocol::frame::{chunks, frame_of, messages};
use crate::protocol::limits::{MAX_FRAME, MESSAGES, PROTOCOL, SILENCE, SMALL_FRAME};
use crate::runtime::fuzzing::hello_frame;
use crate::sync::{Access, Commit, ToClient, ToServer, Token};
use crate::ttf::{Change, ClientId, ModelPos, Op, Update, Version};

const INTRUDER: PeerId = PeerId(999);

/// Sends `frames` over a new connection, and returns all that the host answers. Client 1, who has
/// deleted and updated a character, must come to no harm.
fn answers(frames: impl FnOnce(&Rig) -> Vec<Vec<u8>>) -> Vec<ToClient> {
    let mut rig = Rig::new("abc", 1);
    rig.run(0, "delete(1); update(1,B)");
    rig.settle();
    let (frames, now, healthy) = (frames(&rig), rig.now, rig.nodes[0].peer);
    rig.host().open(INTRUDER, now);
    rig.pipes.0.insert(INTRUDER, Pipe::default());
    for frame in frames {
        chunks(&frame).for_each(|chunk| rig.host().receive_chunk(INTRUDER, chunk, now));
        rig.round();
    }
    rig.run(0, "type(!,3)");
    rig.settle();
    assert_eq!((rig.text().as_str(), rig.nodes[0].peer), ("Bc!", healthy));
    let mut down = rig.pipes.0.remove(&INTRUDER).unwrap().down;
    assert_eq!(down.pop_back(), Some(None), "it was cut off");
    down.iter().flatten().flat_map(|frame| messages(frame)).map(Result::unwrap).collect()
}

fn reason(frames: impl FnOnce(&Rig) -> Vec<Vec<u8>>) -> String {
    match answers(frames).pop() {
        Some(ToClient::Closed { reason, .. } | ToClient::Refused(reason)) => reason,
        other => panic!("no reason, but {other:?}"),
    }
}

fn commit(at: u32, op: Op) -> Vec<u8> {
    let edit = Edit::of_text(NodeId::FIRST, Change::single(ModelPos(at), op).unwrap());
    Commit { base: Version(1), edit }.to_bytes()
}

fn insert() -> Vec<u8> {
    commit(0, Op::Insert("x".into()))
}

#[test]
fn with_a_wrong_secret_or_none_nobody_reads_or_writes() {
    let told = answers(|_| vec![hello_frame(PROTOCOL, Token([0; 16]), 1), insert()]);
    assert!(
        matches!(&told[..], [ToClient::Closed { reason, retry: false }] if reason.contains("secret"))
    );
    assert!(matches!(&answers(|_| vec![insert()])[..], [ToClient::Closed { .. }]));
}

#[test]
fn a_read_only_client_cannot_write() {
    assert_eq!(
        reason(|rig| vec![hello_frame(PROTOCOL, rig.view.0, 1), insert()]),
        "the invite is read-only"
    );
}

#[test]
fn calling_a_read_only_secret_an_editing_one_changes_nothing() {
    let mut rig = Rig::new("a", 0);
    rig.add((rig.view.0, Access::Edit));
    rig.settle();
    assert!(rig.nodes[0].state.read_only);
}

#[test]
fn no_client_undoes_anothers_edit_or_acts_in_its_name() {
    let (node, name) = (NodeId(ClientId(1), 7), Name::of_first_file());
    let tree = vec![TreeOp::Create { node, kind: NodeKind::File, parent: NodeId::ROOT, name }];
    let create = Commit { base: Version(1), edit: Edit { tree, ..Edit::default() } };
    for (frame, why) in [
        (commit(0, Op::Show(1)), "not its author's"),
        (commit(1, Op::Update(Box::new(Update::Retract(1)))), "not its author's"),
        (create.to_bytes(), "another client's name"),
        (commit(9, Op::Hide(1)), "past the end"),
    ] {
        assert!(reason(|rig| vec![hello_frame(PROTOCOL, rig.edit.0, 1), frame]).contains(why));
    }
}

#[test]
fn a_malformed_oversized_or_too_fast_sender_is_cut_off_with_a_reason() {
    let after_hello = |frame| reason(|rig| vec![hello_frame(PROTOCOL, rig.edit.0, 1), frame]);
    assert!(after_hello(vec![0xff; 9]).contains("malformed"));
    assert!(after_hello(insert()[..4].into()).contains("malformed"));
    assert!(after_hello(hello_frame(PROTOCOL, Token([0; 16]), 2)).contains("out of place"));
    assert!(after_hello(vec![0; MAX_FRAME + 1]).contains("larger than the limit"));
    assert!(reason(|_| vec![vec![0; SMALL_FRAME + 1]]).contains("limit of 4096 bytes"));
    let status = frame_of(&ToServer::Status(Version(0), 0));
    assert!(after_hello(status.repeat(MESSAGES.burst as usize + 1)).contains("too fast"));
}

#[test]
fn another_protocol_version_is_named() {
    let told = reason(|_| vec![[&frame_of(&ToServer::Protocol(3))[..], &[0xff]].concat()]);
    assert_eq!(told, "the host speaks protocol versions up to 2, and this client version 3");
}

#[test]
fn a_stranger_cannot_stay_by_heartbeats() {
    let mut rig = Rig::new("", 0);
    rig.host().open(INTRUDER, Default::default());
    rig.now = SILENCE * 2;
    rig.host().receive_chunk(INTRUDER, &[], SILENCE * 2);
    rig.round();
    assert_eq!(rig.pipes.0[&INTRUDER].down.back(), Some(&None));
}

#[test]
fn nothing_piles_up_for_a_client_that_stops_reading() {
    let mut rig = Rig::new("", 2);
    for _ in 0..200 {
        rig.run(1, "type(a,1)");
        rig.upload(1);
        rig.carry_down(1, usize::MAX);
    }
    assert_eq!((rig.text().len(), rig.pipe(0).unwrap().down.len()), (200, 4));
    rig.settle();
}

#[test]
fn renewing_keeps_those_who_are_connected_and_shuts_out_the_rest() {
    let mut rig = Rig::new("", 2);
    rig.nodes[1].state.sync.mode.offline = true;
    rig.run(1, "type(kept,1)");
    rig.settle();
    rig.host().renew();
    rig.round();
    rig.kill_host();
    rig.start_host();
    rig.nodes[1].state.sync.mode.offline = false;
    rig.add(rig.view);
    rig.settle();
    let ended = |rig: &Rig| {
        rig.nodes
            .iter()
            .map(|node| matches!(node.state.link, LinkState::Ended(_)))
            .collect::<Vec<_>>()
    };
    assert_eq!(ended(&rig), [false, true, true]);

    rig.nodes[1].secret.0 = rig.host().credentials().edit;
    rig.restart_client(1, true);
    rig.settle();
    assert_eq!(rig.text(), "kept");
}

#[test]
fn a_removed_client_stays_out_until_it_has_a_new_invite() {
    let mut rig = Rig::new("", 1);
    rig.host().remove(ClientId(1));
    for _ in 0..2 {
        rig.settle();
        assert_eq!(rig.nodes[0].state.link.to_string(), "Disconnected: the host has removed you");
        rig.restart_client(0, true);
    }
    rig.host().renew();
    rig.nodes[0].secret.0 = rig.host().credentials().edit;
    rig.restart_client(0, true);
    rig.settle();
    assert_eq!(rig.nodes[0].state.link, LinkState::Online);
}
