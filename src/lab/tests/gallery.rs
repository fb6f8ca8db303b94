use super::{finished, run, texts};
use crate::lab::{FunctionSet, Verdict, gallery};

/// For none, report, table1, dopt, ellis, ressel, suleiman, imor, goto and ttf: converged as intended (`.`) or on
/// a wrong text (`W`), diverged (`D`), or a step that the set cannot express (`-`).
const VERDICTS: &str = "
D......... no-transformation
D......... figure-1
D......... figure-2
D......... chat
W......... double-delete
D..D...... dopt
D......... inner-states
D......... two-and-two
D......... one-more-between
D......... in-flight
D......... inverse
..WD...... forbidden-swap
DW.DDW.... ayxc
DD.DDD.... figure-3
.......... figure-4
DD.DDD.... ace-2-22
D.D....... ace-2-23
DD.DDD.DD. ace-2-24
DDDDDDW.D. figure-12
DW.DD..... breaks-report
D..DD..... breaks-ellis
DD.DDD.... breaks-ressel
..DD..D... breaks-suleiman
D..DD..D.. breaks-imor
DD.DDD..D. breaks-goto
DW.DWW.... wrong-order
D.D...W... table-tie
D-D------. table-update
D.DDD..... table-delete
D-W------. table-revive
D.DDD..... insert-in-delete
D-.------. rival-updates
.W.WWW.... backspace-and-type
WWWWWWWW.. undo-1
WWWWWWWW.. undo-2
WWWWWWWW.. undo-3
DWWWWWWW.. undo-4
WWWWWWWW.. redo
---------. edit-follows-move
---------. move-cycle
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
        player.show_sets(&FunctionSet::BUILT_IN).unwrap();
        let marks: String = player.panes().iter().map(|pane| mark(pane.verdict)).collect();
        table += &format!("{marks} {}\n", puzzle.name);
        for pane in player.panes() {
            let passes =
                run(&pane.set, &puzzle.script.to_string()).is_ok_and(|report| report.converged);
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
        assert!(plan.script.title.is_some() && plan.script.citation.is_some());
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

/// Each line is a puzzle, a set, what is changed in its script, and the texts that its notes then claim.
const CLAIMS: &str = "
no-transformation none = 1A2B34 1A23B4
figure-1 none = axc acx
chat none = chta chat
double-delete none = no no
dopt dopt = bcefg bcdfg
dopt ellis = bcdfg bcdfg
two-and-two none = ACBD12 AB1C2D
ayxc report = axyc axyc axyc
figure-3 ressel = axyc ayxc axyc
ace-2-22 goto = ca ca ca
ace-2-23 goto = abc abc
ace-2-24 goto = x0cb2 x0bc2 x0cb2 x0bc2
figure-12 ressel = axzb azxb axzb axzb
breaks-report report = wek wek wek
breaks-ellis ellis = axc xac
breaks-ressel ressel = ayxc axyc ayxc
breaks-imor imor = zyw zwy zyw
breaks-goto goto = yvx yvx yxv
wrong-order ressel = xy xy
table-tie table1 = ayx axy
table-update table1 = bcat sbat
table-delete table1 = acde aXYe
table-revive table1 = A A A
insert-in-delete none = aeXY acde
rival-updates ttf 1:_refresh>1:_refresh|1:_undo = hat hat
backspace-and-type ressel = 90!s 90!s
backspace-and-type ttf type>insert = 90!s 90!s
undo-1 ressel = ms ms
undo-2 ressel = ba ba
undo-3 ressel = b b
undo-3 goto 2:_undo>2:_undo|1:_undo = b b
undo-3 ttf 2:_undo>2:_undo|1:_undo = b b
undo-4 ressel = b b
inner-states none = SaxTb SxabT
redo ressel = asm asm
";

#[test]
fn the_notes_claim_what_a_run_gives() {
    let mut found = String::from("\n");
    for (case, _) in CLAIMS.lines().filter_map(|line| line.split_once(" = ")) {
        let words: Vec<_> = case.split(' ').collect();
        let source = finished(words[0]).plan().script.to_string();
        let steps: Vec<_> = source.lines().filter(|line| !line.starts_with("expect")).collect();
        let mut steps = steps.join("|");
        if let Some((old, new)) = words.get(2).and_then(|change| change.split_once('>')) {
            steps = steps.replace(&old.replace('_', " "), &new.replace('_', " "));
        }
        found += &format!("{case} = {}\n", texts(&words[1].parse().unwrap(), &steps).join(" "));
    }
    assert_eq!(found, CLAIMS, "{found}");
}
