use super::{run, texts};
use crate::lab::FunctionSet::{self, Ellis, Goto, Imor, Report, Ressel, Suleiman, Ttf};
use crate::lab::events::EventLog;
use crate::lab::functions::PlainCopy;
use crate::sync::Command;
use crate::ttf::{ClientId, ViewPos};
use std::collections::BTreeSet;

/// What sites 4 and 5, which only listen, read after they receive the edits in these two orders.
fn two_orders(set: &FunctionSet, text: &str, edits: &str, orders: [&str; 2]) -> Vec<String> {
    let heard = |site, order: &str| -> String {
        order.chars().map(|from| format!("|{site}: receive {from}")).collect()
    };
    let (one, other) = (heard(4, orders[0]), heard(5, orders[1]));
    texts(set, &format!("topology peers|text {text}|{edits}{one}{other}")).split_off(3)
}

#[test]
fn each_classic_set_diverges_on_its_known_counterexample() {
    assert_eq!(
        two_orders(&Ellis, "abc", "1: insert(x,2)|2: delete(2)", ["12", "21"]),
        ["axc", "xac"]
    );
    let edits = "1: insert(x,3)|2: delete(2)|3: insert(y,2)";
    assert_eq!(two_orders(&Ressel, "abc", edits, ["231", "321"]), ["axyc", "ayxc"]);
    let edits = "1: insert(v,1)|1: delete(1)|2: delete(1)|2: insert(y,1)|3: insert(z,2)";
    assert_eq!(two_orders(&Suleiman, "a", edits, ["11223", "22113"]), ["yz", "zy"]);
    let edits = "1: insert(z,1)|1: insert(y,2)|2: delete(1)|3: insert(w,2)";
    assert_eq!(two_orders(&Imor, "a", edits, ["1123", "1213"]), ["zyw", "zwy"]);
}

#[test]
fn a_server_hides_the_false_tie_behind_a_wrong_text() {
    let steps = "text abc|1: delete(2)|2: insert(x,3)|3: insert(y,2)";
    assert_eq!(texts(&Report, steps), ["axyc"; 3]);
    assert_eq!(texts(&Ttf, steps), ["ayxc"; 3]);
}

#[test]
fn only_some_sets_merge_equal_inserts() {
    for set in FunctionSet::BUILT_IN {
        let merged = [Report, FunctionSet::Dopt, Ellis, Suleiman, Imor].contains(&set);
        assert_eq!(
            texts(&set, "1: insert(x,1)|2: insert(x,1)"),
            [if merged { "x" } else { "xx" }; 2]
        );
    }
}

#[test]
fn goto_has_fourteen_cases_and_each_keeps_both_intentions() {
    const TEXT: &str = "abcde";
    let set = Goto.classic(&Default::default()).unwrap();
    let commands = |word: &'static str| {
        let deletes =
            (0..5).flat_map(|at| (1..=5 - at).map(move |n| Command::Delete(ViewPos(at), n)));
        deletes.chain((0..=5).map(move |at| Command::Insert(word.into(), ViewPos(at))))
    };
    let mut cases = BTreeSet::new();
    for (a, b) in commands("12").flat_map(|a| commands("XYZ").map(move |b| (a.clone(), b))) {
        let [mut one, mut two] = [1, 2].map(|site| PlainCopy::new(&set, ClientId(site), TEXT));
        let (xs, ys) = (one.edit(&a).unwrap(), two.edit(&b).unwrap());
        let mut transforms = EventLog::on(&[], "").new_transform_log();
        let (xs, ys) = set.transform_both(&xs, &ys, &mut transforms).unwrap();
        one.apply(&ys);
        two.apply(&xs);
        let wanted = texts(&Ttf, &format!("text {TEXT}|1: {a}|2: {b}"));
        assert_eq!([one.text(), two.text()], *wanted, "{a} and {b}");
        cases.insert(transforms.shown[0].rules[0].split(',').next().unwrap().to_owned());
    }
    assert_eq!(cases, (1..=14).map(|case| format!("case {case}")).collect());
}

#[test]
fn a_set_for_single_characters_takes_a_string_as_a_series() {
    let steps = "text abcd|1: insert(XY,3)|2: delete(2,2)|2: insert(pq,3)";
    assert_eq!(texts(&Ressel, steps), ["aXYdpq"; 2]);
    assert_eq!(texts(&Ressel, &format!("topology peers|{steps}")), ["aXYdpq"; 2]);
}

#[test]
fn the_naive_undo_hits_whatever_is_now_at_the_old_position() {
    let steps =
        "text m|1: insert(s,2)|1: commit|2: refresh|2: insert(a,2)|2: commit|1: refresh|1: undo";
    assert_eq!(texts(&Ressel, steps), ["ms"; 2]);
    assert_eq!(texts(&Ressel, &format!("{steps}|1: redo")), ["mas"; 2]);
}

#[test]
fn a_step_that_a_set_cannot_take_is_named() {
    let refusal = |set: &_, source: &str| run(set, source).unwrap_err().to_string();
    assert!(
        refusal(&Imor, "text a\n1: update(1,b)")
            .contains("imor functions cannot express an update")
    );
    assert!(refusal(&Goto, "1: mkdir(a)").contains("cannot express a step on files and folders"));
    assert!(refusal(&Ttf, "topology peers\n1: mkdir(a)").contains("the tree needs a server"));
    assert!(refusal(&Ellis, "text a\n1: delete(1,2)").contains("the length can be 1 to 1"));
    assert!(
        refusal(&Ellis, &format!("1: insert({},1)", "x".repeat(2001))).contains("at most 2000")
    );
    assert!("got".parse::<FunctionSet>().unwrap_err().to_string().contains("imor, goto, ttf"));
}

#[cfg(feature = "gui")]
#[test]
fn the_rule_table_has_every_rule_in_the_code() {
    let counts = FunctionSet::BUILT_IN.map(|set| set.rule_table().len());
    assert_eq!(counts, [1, 12, 10, 13, 13, 11, 14, 14, 18, 21]);
    for set in FunctionSet::BUILT_IN {
        for row in set.rule_table() {
            // Two of ttf's rules name the clients, which the code fills in.
            let mut wording = row.rule.clone();
            for named in ["client 1 wins over client 2", "client 2 wins over client 1"] {
                wording = wording.replace(named, "client {winner} wins over client {loser}");
            }
            let code = set.code().split("\\\n").map(str::trim_start).collect::<String>();
            assert!(code.contains(&wording), "{set}: {}", row.rule);
        }
    }
}

#[cfg(feature = "gui")]
#[test]
fn the_rule_table_of_ttf_has_the_inverses_and_the_forbidden_swap() {
    let rows = Ttf.rule_table();
    let inverses = rows.iter().filter(|row| row.rule.starts_with("inverse"));
    assert_eq!(
        inverses.map(|row| row.example.as_deref().unwrap()).collect::<Vec<_>>(),
        [
            r#"inverse T(insert("x",2), insert("y",2)) = insert("x",2)"#,
            r#"inverse T(insert("x",3), insert("y",2)) = insert("x",2)"#,
            r#"inverse T(insert("x",2), delete(2,1)) = insert("x",2)"#,
            r#"inverse T(delete(2,1), insert("y",2)) has no result"#,
        ]
    );
}
