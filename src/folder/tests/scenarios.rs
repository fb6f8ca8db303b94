//! What a live folder does in particular cases, on model disks.

use super::model_disk::path;
use super::world::World;
use crate::folder::Existing;
use crate::folder::disk::Kind;
use crate::runtime::tests::formats::fixture;
use crate::store::Journal;
use crate::sync::Access::{Edit, View};

pub const FILE: &str = "document.txt";

#[track_caller]
pub fn assert_everywhere(world: &mut World, name: &str, text: &str) {
    world.settle();
    (0..world.machines.len())
        .for_each(|index| assert_eq!(world.read(index, name).as_deref(), Some(text), "on {index}"));
}

#[test]
fn an_edit_follows_a_file_that_is_moved_meanwhile() {
    for copies in [false, true] {
        let mut world = World::live("one\n", &[Edit]);
        world.write(0, "other", "other");
        world.settle();
        world.kill(1);
        world.rig.run(2, "type(0 ,1)");
        match copies {
            false => world.model(1).files.rename(&path(FILE), &path("moved")).unwrap(),
            true => (world.write(1, "moved", "one\n"), world.model(1).files.remove(&path(FILE))).1,
        }
        assert_everywhere(&mut world, "moved", "0one\n");
        assert_eq!((world.read(0, FILE), world.put_aside(0, "trash")), (None, vec![]));
    }
}

#[test]
fn a_file_that_is_emptied_or_deleted_for_a_moment_keeps_concurrent_edits_in_place() {
    for deletes in [false, true] {
        let mut world = World::live("one\ntwo\n", &[Edit]);
        if deletes {
            world.model(0).files.remove(&path(FILE))
        } else {
            world.write(0, FILE, "")
        }
        world.rig.run(2, "type(-,6)");
        world.run_for(300);
        assert_eq!(world.read(1, FILE).unwrap(), "one\nt-wo\n");
        world.write(0, FILE, "one\ntwo\nthree\n");
        assert_everywhere(&mut world, FILE, "one\nt-wo\nthree\n");
    }
}

#[test]
fn a_file_that_stays_empty_is_empty_for_everyone() {
    let mut world = World::live("text", &[Edit]);
    world.write(1, FILE, "");
    assert_everywhere(&mut world, FILE, "");
}

#[test]
fn a_save_that_began_before_an_edit_arrived_keeps_that_edit() {
    let mut world = World::live("one\ntwo\n", &[]);
    world.model(0).files.create(&path("sed~"), Kind::File, b"one\nTWO\n").unwrap();
    world.rig.run(1, "type(zero-,1)");
    world.run_for(200);
    assert_eq!(world.read(0, FILE).unwrap(), "zero-one\ntwo\n");
    world.model(0).files.remove(&path(FILE));
    world.model(0).files.rename(&path("sed~"), &path(FILE)).unwrap();
    assert_everywhere(&mut world, FILE, "zero-one\nTWO\n");
}

#[test]
fn a_stale_save_is_an_edit_that_is_reported_and_can_be_brought_back() {
    let mut world = World::live("one\n", &[]);
    world.rig.run(1, r#"type("theirs\n",5)"#);
    world.settle();
    world.write(0, FILE, "mine\none\n");
    assert_everywhere(&mut world, FILE, "mine\none\n");
    assert!(world.has_said(0, r#"author: "Client 2", characters: 7"#));
    let (mirror, client) = (
        &mut world.machines[0].client.as_mut().unwrap().mirror,
        &mut world.rig.nodes[0].state.client,
    );
    assert_eq!([(); 2].map(|()| mirror.bring_back(client, client.open_file())), [Ok(7), Ok(0)]);
    assert_everywhere(&mut world, FILE, "mine\none\ntheirs\n");
}

#[test]
fn an_edit_outlives_a_deletion_that_did_not_know_of_it() {
    for (deleter, editor) in [(0, 1), (1, 0)] {
        let mut world = World::live("", &[Edit]);
        world.write(0, "a", "a");
        world.settle();
        world.kill(1);
        world.model(deleter).files.remove(&path("a"));
        world.write(editor, "a", "a b");
        world.run_for(2000);
        assert_everywhere(&mut world, "a", "a b");
    }
}

#[test]
fn a_removed_file_goes_to_the_trash_and_its_folder_goes_too() {
    let mut world = World::live("", &[Edit]);
    world.write(0, "x/y/a", "text");
    world.settle();
    world.model(1).files.remove(&path("x"));
    world.settle();
    assert_eq!((world.listing(0).len(), world.put_aside(0, "trash")), (1, vec!["text".into()]));
    // It comes back as the node that it was.
    let nodes = world.rig.shared.lock().workspace().tree.len();
    world.write(1, "x/y/a", "text");
    assert_everywhere(&mut world, "x/y/a", "text");
    assert_eq!(world.rig.shared.lock().workspace().tree.len(), nodes);
}

#[test]
fn files_that_swap_names_and_a_file_that_becomes_a_folder_are_followed() {
    let mut world = World::live("", &[]);
    ["a", "b", "c"].into_iter().for_each(|name| world.write(0, name, name));
    world.settle();
    world.rig.run(1, "move(a,t); move(b,a); move(t,b); move(c,t); move(t,c/c)");
    world.settle();
    assert_eq!(["a", "b", "c/c"].map(|name| world.read(0, name).unwrap()), ["b", "a", "c"]);
}

#[test]
fn joining_leaves_existing_files_alone_unless_it_is_told_otherwise() {
    for (existing, differing, shared, own) in [
        (Existing::Keep, "mine", "theirs", None),
        (Existing::Share, "mine", "mine", Some("own!")),
        (Existing::Replace, "theirs", "theirs", None),
    ] {
        let mut world = World::new("theirs", &[Edit], 0);
        world.write(0, "same", "same");
        world.start(0);
        world.run_for(500);
        [("same", "same"), (FILE, "mine"), ("own", "own")]
            .into_iter()
            .for_each(|(name, text)| world.write(1, name, text));
        world.machines[1].options.existing = existing;
        world.settle();
        world.write(1, "own", "own!");
        world.model(1).files.rename(&path("own"), &path("renamed")).unwrap();
        world.write(1, "same", "same!");
        assert_everywhere(&mut world, "same", "same!");
        assert_eq!((&*world.read(1, FILE).unwrap(), &*world.rig.text()), (differing, shared));
        let is_replaced = existing == Existing::Replace;
        assert_eq!(world.put_aside(1, "kept"), Vec::from_iter(is_replaced.then_some("mine")));
        assert_eq!(world.read(0, "renamed").as_deref(), own);
        assert_eq!(world.has_said(1, "Differs"), existing == Existing::Keep);
    }
}

#[test]
fn a_read_only_folder_follows_the_host_and_keeps_its_own_changes_aside() {
    let mut world = World::live("text", &[View]);
    world.write(0, "deleted", "back");
    world.settle();
    world.write(1, FILE, "changed");
    world.write(1, "new", "local");
    world.model(1).files.remove(&path("deleted"));
    assert_everywhere(&mut world, FILE, "text");
    assert_everywhere(&mut world, "deleted", "back");
    assert_eq!((world.read(0, "new"), world.read(1, "new")), (None, Some("local".into())));
    world.write(0, "new", "shared");
    assert_everywhere(&mut world, "new", "shared");
    assert_eq!(world.put_aside(1, "kept"), ["changed", "local"]);
}

#[test]
fn a_full_disk_is_reported_and_catches_up_later() {
    let mut world = World::live("one", &[Edit]);
    world.model(1).is_full = true;
    world.write(0, FILE, "one two");
    world.write(0, "new", "new");
    world.run_for(5000);
    assert!(world.has_said(1, "no storage space"));
    assert_eq!(
        (world.read(1, FILE).unwrap(), world.read(0, "new").unwrap()),
        ("one".into(), "new".into())
    );
    world.write(1, FILE, "zero one");
    world.kill(1);
    world.model(1).is_full = false;
    assert_everywhere(&mut world, FILE, "zero one two");
    assert_everywhere(&mut world, "new", "new");
}

#[test]
fn a_file_that_turns_binary_is_left_alone_until_it_is_text_again() {
    let mut world = World::live("one", &[Edit]);
    world.write(0, FILE, "\0\x01\x02");
    world.write(1, FILE, "one two");
    world.settle();
    assert!(world.has_said(0, "binary") && world.read(0, FILE).unwrap().starts_with('\0'));
    world.write(0, FILE, "zero one");
    assert_everywhere(&mut world, FILE, "zero one two");
}

#[test]
fn a_name_that_the_disk_cannot_hold_gets_a_stand_in() {
    let mut world = World::live("", &[]);
    world.rig.run(1, "create(a?.txt); open(a?.txt); type(one,1)");
    assert_everywhere(&mut world, "a_.txt", "one");
    world.write(0, "a_.txt", "one two");
    world.settle();
    assert!(world.has_said(0, "stands in for a?.txt"));
    assert_eq!(world.rig.nodes[1].state.client.text(), "one two");
}

#[test]
fn changes_made_while_off_merge_after_a_compaction() {
    for force in [false, true] {
        let mut world = World::live("one two", &[Edit]);
        world.kill(1);
        world.write(0, FILE, "one three");
        world.run_for(1500);
        world.kill(0);
        world.rig.compact(force);
        world.write(1, FILE, "zero one two");
        assert_everywhere(&mut world, FILE, "zero one three");
    }
}

#[test]
fn at_rest_nothing_is_written() {
    let mut world = World::live("text", &[Edit]);
    let before = (world.model(0).writes, world.model(1).writes, world.rig.shared.lock().version());
    world.rig.now += std::time::Duration::from_secs(3600);
    world.settle();
    world.kill(0);
    world.settle();
    assert_eq!(
        (world.model(0).writes, world.model(1).writes, world.rig.shared.lock().version()),
        before
    );
}

/// The fixture is that of a guest that was killed. It has a row of every kind.
#[test]
fn a_folder_journal_of_format_1_opens() {
    let (mut world, folder) =
        (World::new("", &[Edit], 0), fixture("folder-journal-1.journal", "journal"));
    world.rig.nodes[1].journal =
        Some(Journal::claim_for_folder(&folder.path().join("journal")).unwrap());
    let files =
        [("go.sh", "#!/bin/sh\n"), ("sub/behind.txt", "zero\none\n"), ("own.txt", "mine\n")];
    files.into_iter().for_each(|(name, text)| world.write(1, name, text));
    let script = world.model(1).files.names[&path("go.sh")];
    world.model(1).files.inodes[script].stat.executable = Some(true);
    world.kill(0);
    world.start(1);
    world.run_for(200);
    assert_eq!(
        world.listing(1)[&path("go.sh")],
        (Kind::File, Some(true), "#!/bin/sh\necho hi\n".into())
    );
    assert_eq!(world.read(1, "sub/behind.txt").unwrap(), "zero\none\ntwo\n");
    assert!(world.has_said(1, "Unshared(1)"));
}
