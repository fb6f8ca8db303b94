use super::run;
use crate::lab::FunctionSet::{self, Ellis, Goto, Imor, Report, Ressel, Suleiman, Ttf};
use crate::lab::{DEFAULT_SEARCH_EDITS, search};
use crate::script::{Script, SiteAction, Step};

#[test]
fn the_search_breaks_every_classic_set_with_a_script_that_ttf_survives() {
    let sizes = [
        (FunctionSet::None, 2),
        (Ellis, 2),
        (Report, 3),
        (Ressel, 3),
        (Imor, 4),
        (Goto, 4),
        (Suleiman, 4),
    ];
    for (set, size) in sizes {
        let script = search(set, DEFAULT_SEARCH_EDITS, |_| true).unwrap().script.unwrap();
        let source = script.to_string();
        assert_eq!(Script::parse(&source).unwrap(), script);
        let edits = script
            .steps
            .iter()
            .filter(|(_, step)| matches!(step, Step::Act(_, SiteAction::Edit(_))));
        assert_eq!(edits.count(), size, "{source}");
        assert!(!run(set, &source).unwrap().converged, "{source}");
        assert!(run(Ttf, &source).unwrap().converged, "{source}");
    }
}

#[test]
fn the_search_finds_nothing_in_ttf_and_states_its_bounds() {
    let result = search(Ttf, 3, |_| true).unwrap();
    assert!(result.script.is_none() && !result.cut_short);
    assert!(result.to_string().contains("2 edits on up to 2, 3 edits on up to 1"), "{result}");
}

#[test]
fn two_edits_are_every_pair_of_inserts_and_deletes() {
    let result = search(Ttf, 2, |_| true).unwrap();
    assert_eq!(result.tried, 1 + 3 * 3);
}

#[test]
fn a_search_that_is_stopped_claims_only_the_bounds_that_it_finished() {
    for limit in [0, 1] {
        let result = search(Ttf, DEFAULT_SEARCH_EDITS, |tried| tried < limit).unwrap();
        assert!(result.cut_short && result.tried == limit);
        assert_eq!(result.to_string().contains("edits on"), limit > 0, "{result}");
    }
}
