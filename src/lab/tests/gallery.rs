use super::{finished, run};
use crate::lab::{FunctionSet, Verdict, gallery};

/// For none, report, ellis, ressel, suleiman, imor, goto and ttf: converged as intended (`.`) or on
/// a wrong text (`W`), diverged (`D`), or a step that the set cannot express (`-`).
const VERDICTS: &str = "
D....... no-transformation
D....... figure-1
D....... figure-2
D....... chat
W....... double-delete
D....... dopt
DWDW.... ayxc
DDDD.... figure-3
........ figure-4
DDDD.... ace-2-22
D...W... ace-2-23
DWD..... breaks-report
D.D..... breaks-ellis
DDDD.... breaks-ressel
....D... breaks-suleiman
D.D..D.. breaks-imor
DDDD..D. breaks-goto
D.D..... insert-in-delete
D------. rival-updates
.WWW.... backspace-and-type
WWWWWWW. undo-1
WWWWWWW. undo-2
WWWWWWW. undo-3
DWWWWWW. undo-4
-------. edit-follows-move
-------. move-cycle
";

fn mark(verdict: Verdict) -> char {
    match verdict {
        Verdict::Intended => '.',
        Verdict::WrongText => 'W',
        Verdict::Diverged => 'D',
        Verdict::Stopped => '-',
    }
}

#[test]
fn every_puzzle_has_its_verdict_under_every_set() {
    let mut table = String::from("\n");
    for puzzle in gallery().into_iter().flat_map(|category| category.puzzles) {
        let mut player = finished(puzzle.name);
        player.show_sets(&FunctionSet::ALL).unwrap();
        let marks: String = player.panes().iter().map(|pane| mark(pane.verdict)).collect();
        table += &format!("{marks} {}\n", puzzle.name);
        for pane in player.panes() {
            let passes =
                run(pane.set, &puzzle.script.to_string()).is_ok_and(|report| report.converged);
            assert_eq!(
                passes,
                pane.verdict == Verdict::Intended,
                "{} under {}",
                puzzle.name,
                pane.set
            );
            assert!(pane.verdict != Verdict::Stopped || pane.detail.contains("cannot express"));
            assert_eq!(pane.split.is_some(), pane.verdict == Verdict::Diverged);
        }
    }
    assert_eq!(table, VERDICTS, "{table}");
}

#[test]
fn every_file_in_the_assets_is_in_the_gallery_and_is_narrated() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/puzzles")).unwrap();
    for file in files.map(|file| file.unwrap().path()) {
        let player = finished(file.file_stem().unwrap().to_str().unwrap());
        let plan = player.plan();
        assert!(plan.script.title.is_some());
        assert!(
            [0, 1, plan.last_step()].iter().all(|&step| plan.entries[step].note.is_some()),
            "{file:?}"
        );
    }
}

#[test]
fn a_verdict_says_what_the_copies_read_and_where_they_differ() {
    let details =
        |name| finished(name).panes().iter().map(|pane| pane.detail.clone()).collect::<Vec<_>>();
    assert_eq!(
        details("ayxc"),
        [r#"Every copy ends with "axyc", not "ayxc"."#, r#"Every copy ends with "ayxc"."#]
    );
    assert_eq!(
        details("figure-1")[0],
        r#"Site 1 ends with "axc", site 2 with "acx": they differ at position 2. The copies split at step 4."#
    );
}
