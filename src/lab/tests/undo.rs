use super::{attempt, random_command, texts};
use crate::lab::FunctionSet::{Goto, Ttf};
use crate::lab::world;
use crate::script::{Report, Script, Target};
use crate::testing::{Choose, check_cases};
use crate::ttf::ClientId;

#[test]
fn an_edit_and_its_undo_are_folded_away_between_peers_and_through_a_server() {
    let edits = "text b|1: delete(1)|1: undo|2: delete(1)";
    assert_eq!(texts(&Goto, &format!("topology peers|{edits}")), ["", ""]);
    assert_eq!(texts(&Goto, edits), ["", ""]);
}

#[test]
fn earlier_forms_keep_the_other_delete_in_every_order_of_commits() {
    let deliveries = ["commit", "send", "refresh"];
    for first in deliveries {
        for second in deliveries {
            for undo_at in 0..=2 {
                let mut steps = vec![format!("1: {first}"), format!("2: {second}")];
                steps.insert(undo_at, "1: undo".into());
                let steps = format!("text abc|1: delete(1,2)|2: delete(2,2)|{}", steps.join("|"));
                assert_eq!(texts(&Goto, &steps), ["a", "a"], "{steps}");
                assert_eq!(texts(&Goto, &format!("{steps}|2: undo")), ["abc", "abc"], "{steps}");
            }
        }
    }
    let late = "text b|1: delete(1)|2: delete(1)|1: commit|2: commit|1: refresh|1: undo";
    assert_eq!(texts(&Goto, late), ["", ""]);
    let early = "text b|1: delete(1)|1: commit|1: undo|1: commit|2: delete(1)";
    assert_eq!(texts(&Goto, early), ["", ""]);
}

#[test]
fn a_client_mirrors_in_its_state_space_with_the_server() {
    let twice = "text b|1: delete(1)|2: delete(1)|1: commit|2: commit|2: undo";
    assert_eq!(texts(&Goto, twice), ["", ""]);
    let order = "text ab|1: delete(1)|1: commit|2: refresh|2: delete(1)|2: commit|1: refresh|1: undo|1: commit|2: refresh|2: undo";
    assert_eq!(texts(&Goto, order), ["ab", "ab"]);
}

#[test]
fn the_mirror_of_a_split_or_shortened_delete_restores_its_own_part() {
    for other in ["insert(XY,4)", "delete(1,3)", "delete(4,3)", "delete(3,2)"] {
        let steps =
            format!("topology peers|text abcdef|1: delete(2,4)|2: {other}|1: receive 2|1: undo");
        let alone = texts(&Ttf, &format!("text abcdef|2: {other}"));
        assert_eq!(texts(&Goto, &steps), alone, "{other}");
    }
}

#[test]
fn through_a_server_the_copies_agree_whatever_is_undone() {
    const HEADER: &str = "clients 3";
    check_cases(100, 40, |steps| {
        let mut world = world(&Goto, &Script::parse(HEADER).unwrap(), "abc").unwrap();
        for mut choices in steps {
            let site = 1 + choices.below(3);
            let len = world.read(Some(ClientId(site)), Target::Open).unwrap().len();
            let step = match choices.below(6) {
                3 => "send".into(),
                0 => "commit".into(),
                1 => "refresh".into(),
                2 => "undo".into(),
                _ => random_command(&mut choices, len),
            };
            attempt(world.as_mut(), HEADER, &format!("{site}: {step}"));
        }
        world.settle().unwrap();
        assert!(Report::of(world.as_ref()).converged);
    });
}

#[test]
fn through_a_server_undoing_every_delete_brings_the_starting_text_back() {
    const HEADER: &str = "clients 3";
    const TEXT: &str = "abcdefghijklmnop";
    check_cases(60, 12, |steps| {
        let mut world = world(&Goto, &Script::parse(HEADER).unwrap(), TEXT).unwrap();
        for mut choices in steps {
            let site = 1 + choices.below(3);
            let step =
                ["commit", "send", "refresh", "undo", "delete(1)", "delete(2)"][choices.index(6)];
            attempt(world.as_mut(), HEADER, &format!("{site}: {step}"));
        }
        for site in 1..=3 {
            while attempt(world.as_mut(), HEADER, &format!("{site}: undo")) {}
        }
        world.settle().unwrap();
        let report = Report::of(world.as_ref());
        assert!(report.converged && report.text == TEXT, "{report:?}");
    });
}

#[test]
fn through_a_server_an_undo_under_goto_may_have_missed_any_number_of_edits() {
    let missed = "1: insert(x,1)\n1: commit\n".repeat(401);
    let script = crate::script::Script::parse(&format!("{missed}2: insert(y,3)\n2: undo")).unwrap();
    let mut world = crate::lab::world(&crate::lab::FunctionSet::Goto, &script, "abc").unwrap();
    crate::script::run(&script, world.as_mut()).unwrap();
    world.settle().unwrap();
    assert_eq!(world.read(None, crate::script::Target::First), Some("x".repeat(401) + "abc"));
}
