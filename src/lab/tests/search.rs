use super::run;
use crate::lab::FunctionSet::{self, Ellis, Goto, Imor, Report, Ressel, Suleiman, Ttf};
use crate::lab::{Bounds, Progress, search};
use crate::script::{Action, Script, Step};
use std::time::Duration;

const UNHURRIED: Bounds = Bounds { time: Duration::MAX, ..Bounds::USUAL };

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
        let script = search(set, UNHURRIED, &Progress::default()).unwrap().script.unwrap();
        let source = script.to_string();
        assert_eq!(Script::parse(&source).unwrap(), script);
        let edits =
            script.steps.iter().filter(|(_, step)| matches!(step, Step::Act(_, Action::Edit(_))));
        assert_eq!(edits.count(), size, "{source}");
        assert!(!run(set, &source).unwrap().converged, "{source}");
        assert!(run(Ttf, &source).unwrap().converged, "{source}");
    }
}

#[test]
fn the_search_finds_nothing_in_ttf_and_states_its_bounds() {
    let finding = search(Ttf, Bounds { edits: 3, ..UNHURRIED }, &Progress::default()).unwrap();
    assert!(finding.script.is_none() && !finding.cut_short);
    assert!(finding.to_string().contains("2 edits on up to 2, 3 edits on up to 1"), "{finding}");
}

#[test]
fn two_edits_are_every_pair_of_inserts_and_deletes() {
    let finding = search(Ttf, Bounds { edits: 2, ..UNHURRIED }, &Progress::default()).unwrap();
    assert_eq!(finding.tried, 1 + 3 * 3);
}

#[test]
fn a_search_that_is_stopped_claims_no_bounds() {
    let progress = Progress::default();
    progress.cancel();
    let cancelled = search(Ttf, UNHURRIED, &progress).unwrap();
    let late =
        search(Ttf, Bounds { time: Duration::ZERO, ..UNHURRIED }, &Progress::default()).unwrap();
    for finding in [cancelled, late] {
        assert!(
            finding.cut_short && finding.tried == 0 && !finding.to_string().contains("edits on")
        );
    }
}
