//! The same change on several disks.

use super::model_disk::path;
use super::scenarios::{FILE, assert_everywhere};
use super::world::World;
use crate::sync::Access::Edit;

fn names(world: &World) -> Vec<String> {
    world.listing(1).keys().map(ToString::to_string).collect()
}

/// Every folder reads its disk before any of them hears from another.
fn read_at_one_moment(world: &mut World) {
    for _ in 0..2 {
        (0..world.machines.len()).for_each(|index| world.turn(index));
        world.rig.now += std::time::Duration::from_millis(40);
    }
}

#[test]
fn what_both_sides_changed_alike_while_apart_comes_once() {
    let mut world = World::live("a\nb\nc\n", &[Edit]);
    world.kill(0);
    world.run_for(100);
    for index in 0..2 {
        world.write(index, "new/same", "same");
        world.write(index, "differs", index.to_string());
    }
    world.write(0, FILE, "host\na\nb\npulled\nc\n");
    world.write(1, FILE, "a\nb\npulled\nc\nguest\n");
    world.run_for(3000);
    assert_everywhere(&mut world, FILE, "host\na\nb\npulled\nc\nguest\n");
    let names: Vec<_> = world.listing(1).keys().map(ToString::to_string).collect();
    assert_eq!(names, ["differs", "differs (2)", FILE, "new", "new/same"]);
    assert_everywhere(&mut world, "differs (2)", "1");
}

#[test]
fn commits_that_both_have_pulled_come_once_if_one_has_pulled_more() {
    let (less, more) = ("a\nb = 2\nc\nd\nz\n", "a\nb = 2\nc\nd\nlater\nz\n");
    for texts in [[less, more], [more, less]] {
        let mut world = World::live("a\nb = 1\nz\n", &[Edit]);
        world.kill(1);
        (0..2).for_each(|index| world.write(index, FILE, texts[index]));
        world.run_for(500);
        assert_everywhere(&mut world, FILE, more);
        assert!(!world.has_said(1, "both changed"));
    }
}

#[test]
fn a_line_that_both_have_rewritten_while_apart_is_reported() {
    let mut world = World::live("a\nred cat\n", &[Edit]);
    world.kill(1);
    world.write(0, FILE, "a\nbig cat\n");
    world.write(1, FILE, "a\nred dog\n");
    world.run_for(500);
    assert_everywhere(&mut world, FILE, "a\nbig dog\n");
    assert!(world.has_said(1, "both changed it near line 2"));
}

#[test]
fn a_file_that_both_have_renamed_and_changed_stays_one() {
    let mut world = World::live("", &[Edit]);
    world.write(0, "old", "one\n");
    world.settle();
    world.kill(1);
    world.model(0).files.rename(&path("old"), &path("new")).unwrap();
    world.model(1).files.remove(&path("old"));
    world.write(0, "new", "one\ntwo\n");
    world.write(1, "new", "one\ntwo\nthree\n");
    world.run_for(1000);
    assert_everywhere(&mut world, "new", "one\ntwo\nthree\n");
    assert_eq!(names(&world), [FILE, "new"]);
}

#[test]
fn the_same_save_on_three_disks_at_one_moment_comes_once() {
    let mut world = World::live("a = 1\nz\n", &[Edit, Edit]);
    for index in 0..3 {
        world.write(index, FILE, "a = 2\nnew\nz\n");
        world.write(index, "x/y/same", "same");
        world.write(index, &format!("x/own {index}"), "own");
    }
    read_at_one_moment(&mut world);
    assert_everywhere(&mut world, FILE, "a = 2\nnew\nz\n");
    assert_everywhere(&mut world, "x/y/same", "same");
    assert_eq!(names(&world), [FILE, "x", "x/own 0", "x/own 1", "x/own 2", "x/y", "x/y/same"]);
}

#[test]
fn equal_lines_that_two_programs_append_are_both_kept() {
    let mut world = World::live("log\n", &[Edit]);
    (0..2).for_each(|index| world.write(index, FILE, "log\ntick\n"));
    (0..2).for_each(|index| world.write(index, "differs", index.to_string()));
    read_at_one_moment(&mut world);
    assert_everywhere(&mut world, FILE, "log\ntick\ntick\n");
    assert!(world.has_said(1, "yours is now differs (2)"));
}
