use super::run;
use crate::lab::FunctionSet::{self, Ellis, Goto, Imor, Report, Ressel, Suleiman, Table1, Ttf};
use crate::lab::search::Property::{Order, Tp1, Tp2};
use crate::lab::{DEFAULT_SEARCH_EDITS, Goal, order, search};
use crate::script::{Script, SiteAction, Step};

fn edits(script: &Script) -> usize {
    script
        .steps
        .iter()
        .filter(|(_, step)| matches!(step, Step::Act(_, SiteAction::Edit(_))))
        .count()
}

#[test]
fn the_search_breaks_every_classic_set_with_a_script_that_ttf_survives() {
    let sizes = [
        (FunctionSet::None, 2, Tp1),
        (Table1, 2, Tp1),
        (Ellis, 2, Tp1),
        (Report, 3, Tp2),
        (Ressel, 3, Tp2),
        (Imor, 4, Tp2),
        (Goto, 4, Tp2),
        (Suleiman, 4, Tp2),
    ];
    for (set, size, property) in sizes {
        let finding =
            search(&set, Goal::Any, DEFAULT_SEARCH_EDITS, |_| true).unwrap().finding.unwrap();
        let source = finding.script.to_string();
        assert_eq!(Script::parse(&source).unwrap(), finding.script);
        assert_eq!((edits(&finding.script), finding.property), (size, property), "{source}");
        assert!(!run(&set, &source).unwrap().converged, "{source}");
        assert!(run(&Ttf, &source).unwrap().converged, "{source}");
    }
}

/// For the four sets that VeriFx has too, these are its verdicts, but for TP1 under suleiman.
#[test]
fn each_property_is_judged_alone() {
    let verdicts = [
        (FunctionSet::None, [true, false]),
        (Ellis, [true, true]),
        (Ressel, [false, true]),
        (Imor, [false, true]),
        (Suleiman, [false, true]),
        (Ttf, [false, false]),
    ];
    for (set, fails) in verdicts {
        for ((goal, property), fails) in [(Goal::Tp1, Tp1), (Goal::Tp2, Tp2)].into_iter().zip(fails)
        {
            let most_edits = if fails { DEFAULT_SEARCH_EDITS } else { 3 };
            let finding = search(&set, goal, most_edits, |_| true).unwrap().finding;
            assert_eq!(finding.as_ref().map(|it| it.property), fails.then_some(property), "{set}");
            if let Some(finding) = finding {
                let source = finding.script.to_string();
                assert!(!run(&set, &source).unwrap().converged, "{source}");
                assert!(run(&Ttf, &source).unwrap().converged, "{source}");
            }
        }
    }
}

#[test]
fn copies_that_agree_on_a_wrong_order_are_reported() {
    let finding =
        search(&Ressel, Goal::Order, DEFAULT_SEARCH_EDITS, |_| true).unwrap().finding.unwrap();
    let source = finding.script.to_string();
    assert!(
        finding.property == Order && source.contains("The order is wrong: sites saw"),
        "{source}"
    );
    assert!(run(&Ressel, &source).unwrap_err().to_string().contains("expected"), "{source}");
    assert!(run(&Ttf, &source).unwrap().converged, "{source}");
    let unchecked: String =
        source.split_inclusive('\n').filter(|line| !line.starts_with("expect")).collect();
    assert!(run(&Ressel, &unchecked).unwrap().converged, "{source}");
}

#[test]
fn a_swap_is_found_through_characters_that_are_gone() {
    let pairs = |text: &'static str| {
        text.split(' ').map(|pair| [0, 1].map(|at| pair.as_bytes()[at] as char))
    };
    assert_eq!(order::swapped(pairs("ab ac bd cd cb"), &['c', 'b']), None);
    let chain = order::swapped(pairs("ya ab bx xy"), &['x', 'y']).unwrap();
    assert_eq!(
        order::describe(&chain),
        "sites saw y before a, a before b, and b before x, yet every copy has x before y"
    );
    assert_eq!(order::swapped(pairs("ab ba ax xy"), &['x', 'y']), None);
}

#[test]
fn the_search_finds_nothing_in_ttf_and_states_its_bounds() {
    let result = search(&Ttf, Goal::Any, 4, |_| true).unwrap();
    assert!(result.finding.is_none() && !result.cut_short);
    let report = result.to_string();
    assert!(report.contains("3 edits on up to 2, 4 edits on up to 1"), "{report}");
    assert!(report.contains("after a receive: 3 edits on up to 1"), "{report}");
}

#[test]
fn two_edits_are_every_pair_of_inserts_and_deletes() {
    assert_eq!(search(&Ttf, Goal::Any, 2, |_| true).unwrap().tried, 1 + 3 * 3);
}

#[test]
fn a_search_that_is_stopped_claims_only_the_bounds_that_it_finished() {
    for limit in [0, 1] {
        let result = search(&Ttf, Goal::Any, DEFAULT_SEARCH_EDITS, |tried| tried < limit).unwrap();
        assert!(result.cut_short && result.tried == limit);
        assert!(result.to_string().lines().next().unwrap().ends_with("INCOMPLETE"), "{result}");
        assert_eq!(result.to_string().contains("edits on"), limit > 0, "{result}");
    }
}

#[test]
fn a_search_with_fewer_edits_than_the_default_says_so() {
    let report = |edits| search(&Goto, Goal::Any, edits, |tried| tried < 50).unwrap().to_string();
    assert!(report(3).contains("SMALLER search than the default"));
    assert!(!report(DEFAULT_SEARCH_EDITS).contains("SMALLER"));
}
