//! The papers' scenarios, and the ones where the papers go wrong.

use crate::sync::explain::Reason;
use crate::sync::{describe, explain};
use crate::testing::played;
use crate::ttf::Version;
use crate::ttf::rules::Rule;

const FALSE_TIE: &str = "text abc\n1: delete(2)\n2: insert(x,3)\n3: insert(y,2)\n";

#[test]
fn the_reports_false_tie_gives_ayxc_in_every_order() {
    for [a, b, c] in [[1, 2, 3], [1, 3, 2], [2, 1, 3], [2, 3, 1], [3, 1, 2], [3, 2, 1]] {
        let session = played(&format!("{FALSE_TIE}{a}: commit\n{b}: commit\n{c}: commit"));
        assert_eq!(session.server.text(), "ayxc");
    }
}

#[test]
fn the_log_gives_back_each_operation_as_sent_and_the_rules_that_fired() {
    let server = played(&format!("{FALSE_TIE}1: commit\n3: commit\n2: commit")).server;
    let (third, tree) = (explain(&server, Version(3), 10).unwrap(), &server.workspace().tree);
    assert_eq!(describe(&third.sent.unwrap(), tree), r#"insert("x",3)"#);
    assert_eq!(describe(&third.applied, tree), r#"insert("x",4)"#);
    let rules: Vec<_> = third.steps.iter().map(|step| &step.rules[..]).collect();
    assert_eq!(rules, [[Reason::Text(Rule::OverHide)], [Reason::Text(Rule::InsertAfter)]]);
}

#[test]
fn the_log_says_what_really_happens_when_two_edits_meet() {
    let undone = |edit| format!("1: {edit}|1: commit|2: refresh|1: undo");
    let cases = [
        ("1: update(1,x)|2: update(1,y)".into(), "xb", "client 1 wins over client 2, because"),
        ("2: update(1,y)|1: update(1,x)|2: commit".into(), "xb", "client 1 wins over client 2"),
        ("1: update(1,x)|2: update(2,y)".into(), "xy", "over an update: it changes"),
        ("1: update(1,x)|1: undo|2: update(1,y)".into(), "yb", "only its author's value"),
        (undone("update(1,x)") + "|2: update(1,y)", "yb", "only its author's value"),
        (
            undone("update(1,x)") + "|1: commit|1: redo|2: update(1,y)",
            "yb",
            "client 2 wins over client 1, because it had seen",
        ),
        ("1: delete(1)|2: update(1,y)".into(), "b", "shows only if the delete is undone"),
        ("1: delete(1,2)|2: delete(2)".into(), "", "hidden twice"),
        ("1: insert(x,1)|1: delete(2)|2: delete(1)".into(), "xb", "hidden twice"),
        ("1: delete(1)|2: delete(2)".into(), "", "a tombstone keeps its place"),
        ("1: delete(1)|1: commit|1: undo|2: delete(1)".into(), "b", "only its author's delete"),
        (undone("delete(1)") + "|2: insert(x,2)", "abx", "over an undelete"),
        ("1: remove(/document.txt)|2: insert(x,1)".into(), "", "the edit is kept"),
        ("1: move(/document.txt,/a)|2: insert(x,1)".into(), "xab", "by an id"),
        ("1: move(/document.txt,/a)|2: move(/document.txt,/b)".into(), "ab", "later at the server"),
        ("1: create(/a)|2: create(/a)".into(), "ab", "gets a number"),
    ];
    for (steps, text, reason) in cases {
        let script = format!("text ab|{steps}|1: commit|2: commit").replace('|', "\n");
        let server = played(&script).server;
        let explanation = explain(&server, server.version(), 10).unwrap();
        let last = explanation.steps.last().unwrap().rules.last().unwrap().to_string();
        assert_eq!(server.text(), text, "{steps}");
        assert!(last.contains(reason), "{steps}: {last}");
    }
}

#[test]
fn an_overwritten_update_is_not_revived() {
    let steps = "text z\n1: update(1,A)\n2: update(1,B)\n1: commit\n3: refresh\n3: update(1,C)\n3: commit\n2: commit";
    assert_eq!(played(steps).server.text(), "B");
}

#[test]
fn backspace_and_type_stays_ahead_of_an_append_by_a_lower_client() {
    let steps = "text 90x\n2: delete(3)\n2: type(s,3)\n1: type(\" now\",4)\n1: commit\n2: commit";
    assert_eq!(played(steps).server.text(), "90s now");
}

#[test]
fn ace_example_1_undo_finds_its_character_after_anothers_insert() {
    // Client 2 pushes the "s" along, and client 1's undo must not take the "a" in its old place.
    let steps = "text m\n1: insert(s,2)\nexpect ms\n2: insert(a,2)\nexpect mas\n1: undo\n1: commit";
    assert_eq!(played(steps).server.text(), "ma");
}

#[test]
fn ace_example_2_the_order_puzzle_gives_ab_whoever_undoes_first() {
    for [first, second] in [[1, 2], [2, 1]] {
        let deleted = "text ab\n1: delete(1)\nexpect b\n2: delete(1)\nexpect \"\"";
        let undone = format!("{deleted}\n1: undo\n2: undo\n{first}: commit\n{second}: commit");
        assert_eq!(played(&undone).server.text(), "ab");
    }
}

#[test]
fn ace_example_3_a_character_deleted_twice_returns_once_when_both_undo() {
    // After client 2's undo, client 1's delete still stands.
    let steps =
        "text b\n1: delete(1)\n2: delete(1)\nexpect \"\"\n2: undo\nexpect \"\"\n1: undo\n1: commit";
    assert_eq!(played(steps).server.text(), "b");
}

#[test]
fn ace_example_4_a_do_undo_pair_leaves_a_concurrent_delete_alone() {
    // The server sees client 1's delete, then client 2's, and only then client 1's undo.
    let steps =
        "text b\n1: delete(1)\n2: delete(1)\n1: commit\n1: undo\n1: expect b\n2: commit\n1: commit";
    assert_eq!(played(steps).server.text(), "");
}
