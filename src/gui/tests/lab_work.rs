//! The lab judges the functions that are in its editor, and loses no work.

use super::lab_window::{Lab, choose, code_in, key, lab, write};
use super::{Whole, app, click, enter, press, see, send, until};
use crate::gui::intent::Intent;
use crate::gui::lab::address::{Address, Upload};
use crate::lab::TEMPLATES;
use crate::lab::permalink::Permalink;
use crate::store::Settings;
use egui::{Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use std::fs;
use std::path::Path;

const FUNCTIONS: &str = "Your functions";
const SCRIPT: &str = "The script";
const WRONG: &str = "fn transform(a, b) { a }\n";
const RESSEL: &str = TEMPLATES[1].1;
const RIGHT: &str = TEMPLATES[2].1;
const HOMEWORK: &str =
    "functions mine.rhai\ntopology peers\ntext ab\n1: insert(x,1)\n2: delete(2)\n";

fn says<S>(harness: &Harness<'_, S>, text: &str) -> bool {
    harness.query_all_by_label_contains(text).next().is_some()
}

fn start_from<S>(harness: &mut Harness<'_, S>, template: &str) {
    click(harness, "Functions");
    click(harness, "Write your own");
    click(harness, &format!("Start from {template}"));
}

fn editing(source: &str) -> Lab {
    let mut lab = lab();
    start_from(&mut lab, "Empty");
    write(&mut lab, FUNCTIONS, source);
    lab
}

fn go_to(lab: &mut Lab, address: Address) {
    let ctx = lab.ctx.clone();
    lab.state_mut().0.open_address(&ctx, address);
    lab.run_steps(3);
}

fn link(script: &str, functions: Option<&str>) -> Address {
    let functions = functions.map(|source| ("mine.rhai".into(), source.into()));
    let link = Permalink { name: "week-3".into(), script: script.into(), functions, step: None };
    Address { fragment: link.encode(), file: None }
}

fn reloaded(old: &Lab) -> Lab {
    let mut new = lab();
    go_to(&mut new, old.state().0.address());
    new
}

fn upload(lab: &mut Lab, files: &[(&str, &str)]) {
    let ctx = lab.ctx.clone();
    let files = files.iter().map(|&(name, text)| Upload { name: name.into(), text: text.into() });
    lab.state_mut().0.open_uploads(&ctx, files.collect());
    lab.run_steps(3);
}

#[track_caller]
fn assert_ends(lab: &mut Lab, verdict: &str) {
    key(lab, Key::Escape);
    key(lab, Key::End);
    assert!(says(lab, verdict), "{:#?}", lab.root());
}

#[test]
fn an_edit_stops_the_search_and_the_next_one_judges_the_new_text() {
    let mut lab = editing(RIGHT);
    click(&mut lab, "Search");
    see(&mut lab, "Stop");
    write(&mut lab, FUNCTIONS, WRONG);
    see(&mut lab, "The test was stopped, as mine.rhai has changed.");
    click(&mut lab, "Search");
    see(&mut lab, "mine.rhai diverges");
    assert_eq!(code_in(&lab, FUNCTIONS), WRONG);
}

#[test]
fn saving_under_another_name_does_not_stop_the_search() {
    let folder = tempfile::tempdir().unwrap();
    let mut lab = editing(RIGHT);
    click(&mut lab, "Search");
    press(&mut lab, Modifiers::COMMAND, Key::S);
    enter(&mut lab, "Path", folder.path().join("other.rhai").to_str().unwrap());
    until(&mut lab, |lab| says(lab, "OTHER.RHAI"));
    assert!(says(&lab, "Wrote ") && !says(&lab, "was stopped"));
    click(&mut lab, "Stop");
    see(&mut lab, "other.rhai: no violation");
}

#[test]
fn a_second_template_says_where_the_first_file_is() {
    let mut lab = editing(WRONG);
    start_from(&mut lab, "Empty");
    assert!(says(&lab, "mine.rhai is still open"));
    choose(&mut lab, "Functions shown", "mine.rhai");
    assert_eq!(code_in(&lab, FUNCTIONS), WRONG);
}

#[test]
fn the_gallerys_summary_leads_from_the_exercise_to_the_marks() {
    let mut lab = lab();
    click(&mut lab, "The exercise");
    click(&mut lab, "Run the gallery");
    see(&mut lab, "report passes");
    assert!(says(&lab, "click All puzzles"));
}

#[test]
fn an_error_leaves_the_line_that_is_being_typed_in_view() {
    let mut lab = editing(&format!("{}{WRONG}", "// A remark.\n".repeat(40)));
    super::layout::resize(&mut lab, egui::vec2(360.0, 640.0), 1.0);
    lab.event(egui::Event::Text("}".into()));
    lab.run_steps(8);
    let caret = lab.output().platform_output.ime.as_ref().unwrap().cursor_rect;
    let error = lab.get_all_by_label_contains("syntax error").last().unwrap().rect();
    assert!(caret.bottom() <= error.top(), "{caret:?} {error:?}");
}

#[test]
fn functions_with_a_syntax_error_get_no_verdict() {
    let mut lab = editing(RESSEL);
    click(&mut lab, "Run the gallery");
    see(&mut lab, "mine.rhai passes");
    assert_ends(&mut lab, "Converged");
    write(&mut lab, FUNCTIONS, &format!("{RESSEL} }}"));
    see(&mut lab, "Has an error");
    assert!(!says(&lab, "passes") && !says(&lab, "Converged") && !says(&lab, " from Client"));
    for button in ["Search", "Run the gallery"] {
        assert!(lab.get_by_label(button).accesskit_node().is_disabled());
    }
    click(&mut lab, "TTF paper, figure 1: divergence");
    click(&mut lab, "Diagram");
    assert_ends(&mut lab, "Has an error");
    assert_eq!(lab.query_all_by_label_contains("Converged").count(), 1, "that of ttf");
}

#[test]
fn corrected_functions_are_no_longer_said_to_violate_anything() {
    let mut lab = editing(RESSEL);
    click(&mut lab, "Search");
    see(&mut lab, "violates TP2");
    see(&mut lab, "Diverged");
    write(&mut lab, FUNCTIONS, RIGHT);
    see(&mut lab, "Converged as intended");
    assert!(!says(&lab, "violates"));
    click(&mut lab, "Script");
    assert!(
        !code_in(&lab, SCRIPT).contains("violates") && !code_in(&lab, SCRIPT).contains("ends with")
    );
}

#[test]
fn two_students_links_each_keep_their_own_functions() {
    let mut lab = lab();
    go_to(&mut lab, link(HOMEWORK, Some(WRONG)));
    assert_ends(&mut lab, "Diverged");
    let first = lab.state().0.address();
    go_to(&mut lab, link(HOMEWORK, Some(RIGHT)));
    assert_ends(&mut lab, "Converged as intended");
    let second = lab.state().0.address();

    click(&mut lab, "Unsaved: week-3 (mine-2.rhai)");
    assert_ends(&mut lab, "Diverged");
    assert_eq!(code_in(&lab, FUNCTIONS), WRONG);
    for (address, source) in [(second, RIGHT), (first, WRONG)] {
        go_to(&mut lab, address);
        assert_eq!(code_in(&lab, FUNCTIONS), source);
        assert_eq!(lab.query_all_by_label_contains("Unsaved: ").count(), 1);
    }
}

#[test]
fn back_returns_to_a_puzzle_but_not_to_older_code_even_after_a_reload() {
    let mut lab = editing(WRONG);
    let earlier = lab.state().0.address();
    click(&mut lab, "The double delete");
    write(&mut lab, FUNCTIONS, RIGHT);
    for mut lab in [reloaded(&lab), lab] {
        go_to(&mut lab, earlier.clone());
        see(&mut lab, "Three clients edit");
        assert_eq!(code_in(&lab, FUNCTIONS), RIGHT);
    }
}

#[test]
fn a_puzzle_and_its_functions_can_be_uploaded_in_any_order_and_under_a_numbered_name() {
    let puzzle = ("week-3.puzzle", HOMEWORK);
    for name in ["mine.rhai", "mine (1).rhai", "renamed.rhai"] {
        let functions = (name, WRONG);
        let mut lab = lab();
        upload(&mut lab, &[puzzle]);
        see(&mut lab, "are not open");
        upload(&mut lab, &[functions]);
        assert_ends(&mut lab, "Diverged");
        assert!(!says(&lab, "are not open"));

        // Older functions of the name in the header do not get in the way.
        upload(&mut lab, &[("mine.rhai", RIGHT)]);
        upload(&mut lab, &[puzzle, functions]);
        assert_ends(&mut lab, "Diverged");
    }
    let mut lab = lab();
    upload(&mut lab, &[("mine (1).rhai", WRONG)]);
    upload(&mut lab, &[puzzle]);
    see(&mut lab, "runs under mine (1).rhai, which was open already");
    assert_ends(&mut lab, "Diverged");
}

#[test]
fn a_puzzle_that_comes_without_its_functions_is_not_judged_under_anothers() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("other.puzzle");
    fs::write(&path, HOMEWORK).unwrap();
    let mut by_file = editing(WRONG);
    click(&mut by_file, "Open…");
    enter(&mut by_file, "Path", path.to_str().unwrap());
    let mut by_link = editing(WRONG);
    go_to(&mut by_link, link(HOMEWORK, None));
    for mut lab in [by_file, by_link] {
        see(&mut lab, "are not open for this puzzle");
        assert_ends(&mut lab, "Converged as intended");
        click(&mut lab, "Script");
        write(&mut lab, SCRIPT, &format!("{HOMEWORK}2: del"));
        write(&mut lab, SCRIPT, &format!("{HOMEWORK}# a remark\n"));
        click(&mut lab, "Dismiss");
        assert!(says(&lab, "are not open for this puzzle"));
        choose(&mut lab, "Functions shown", "mine.rhai");
        assert_ends(&mut lab, "Diverged");
        assert!(!says(&lab, "are not open"));
    }
}

#[test]
fn a_slow_change_by_hand_does_not_overwrite_what_is_typed_meanwhile() {
    let mut lab = lab();
    click(&mut lab, "Script");
    let ctx = lab.ctx.clone();
    let (release, held) = crossbeam_channel::bounded::<()>(0);
    lab.state_mut().0.change_by_hand(&ctx, move |_| {
        _ = held.recv();
        Ok(())
    });
    see(&mut lab, "Working the puzzle out");
    write(&mut lab, SCRIPT, "1: ins");
    drop(release);
    until(&mut lab, |lab| !says(lab, "Working the puzzle out"));
    assert_eq!(code_in(&lab, SCRIPT), "1: ins");
}

#[test]
fn on_the_desktop_a_puzzle_waits_for_functions_that_are_not_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    let mut lab = lab();
    for (name, text, button) in
        [("a.puzzle", HOMEWORK, "Open…"), ("mine (1).rhai", WRONG, "Open functions…")]
    {
        let path = folder.path().join(name);
        fs::write(&path, text).unwrap();
        click(&mut lab, button);
        enter(&mut lab, "Path", path.to_str().unwrap());
    }
    see(&mut lab, "FUNCTIONS: MINE (1).RHAI");
    assert_ends(&mut lab, "Diverged");
}

#[test]
fn no_tool_erases_a_script_with_half_a_line() {
    let half = "# mine\ntext ab\n1: insert(x,1)\n2: dele";
    let mut typed = lab();
    click(&mut typed, "Script");
    write(&mut typed, SCRIPT, half);
    for mut lab in [reloaded(&typed), typed] {
        let text = code_in(&lab, SCRIPT);
        assert!(text.ends_with(half));
        click(&mut lab, "Diagram");
        choose(&mut lab, "Functions shown", "imor");
        click(&mut lab, "Add a site");
        see(&mut lab, "Mend the script first: line");
        assert_eq!(code_in(&lab, SCRIPT), text);
    }
}

#[test]
fn a_script_that_the_player_refuses_is_kept_too() {
    let large = "clients 99\n1: insert(x,1)\n";
    let mut typed = lab();
    click(&mut typed, "Script");
    write(&mut typed, SCRIPT, large);
    for mut lab in [reloaded(&typed), typed] {
        click(&mut lab, "Diagram");
        click(&mut lab, "Add a site");
        see(&mut lab, "at most 32 clients");
        click(&mut lab, "The double delete");
        lab.get_by_label_contains("Unsaved: ").click_accesskit();
        see(&mut lab, "at most 32 clients");
        assert!(code_in(&lab, SCRIPT).ends_with(large));
    }
}

#[test]
fn a_change_by_hand_keeps_comments() {
    let mut lab = lab();
    click(&mut lab, "Script");
    write(&mut lab, SCRIPT, "# top\ntext ab\n\n# why\n1: insert(x,1) # here\n# end\n");
    click(&mut lab, "Diagram");
    click(&mut lab, "Add a site");
    click(&mut lab, "Script");
    assert_eq!(
        code_in(&lab, SCRIPT),
        "# top\ntext ab\nclients 2\n\n# why\n1: insert(x,1) # here\n# end\n"
    );
}

#[test]
fn a_reload_returns_to_the_step_and_an_older_link_shows_what_was_built() {
    let mut lab = lab();
    click(&mut lab, "Forward");
    click(&mut lab, "Forward");
    assert!(says(&reloaded(&lab), "Step 2 of 9"));
    go_to(&mut lab, link("text ab\n1: insert(x,1)\n2: delete(2)\n", None));
    assert!(says(&lab, "Step 2 of"));
}

fn open_lab(home: &Path) -> Whole {
    let mut app = app(Some(home), None);
    app.run_steps(2);
    send(&mut app, Intent::Lab);
    app
}

fn kept(home: &Path) -> Vec<String> {
    let files = fs::read_dir(home.join("recovery")).into_iter().flatten().flatten();
    let files = files.filter(|file| file.path().extension().is_some_and(|it| it == "lab"));
    files.filter_map(|file| fs::read_to_string(file.path()).ok()).collect()
}

#[test]
fn unsaved_work_survives_a_crash_and_enter_in_the_quit_dialog() {
    let home = tempfile::tempdir().unwrap();
    let mut first = open_lab(home.path());
    click(&mut first, "Script");
    write(&mut first, SCRIPT, "title Half\n1: ins");
    click(&mut first, "The double delete");
    start_from(&mut first, "Empty");
    write(&mut first, FUNCTIONS, "fn unfinished(");
    until(&mut first, |_| kept(home.path()).concat().contains("fn unfinished("));
    assert!(!says(&app(Some(home.path()), None), "Recover"));
    drop(first);
    crate::gui::background::wait();

    let mut second = app(Some(home.path()), None);
    click(&mut second, "Recover");
    see(&mut second, "Unsaved: Half");
    assert_eq!(code_in(&second, FUNCTIONS), "fn unfinished(");
    send(&mut second, Intent::Quit);
    see(&mut second, "Not saved in the puzzle lab: Half, mine.rhai.");
    press(&mut second, Modifiers::NONE, Key::Enter);
    crate::gui::background::wait();
    assert!(!says(&second, "Not saved in the puzzle lab"));
    assert_eq!(kept(home.path()).len(), 1);

    send(&mut second, Intent::Quit);
    click(&mut second, "Discard it and quit");
    until(&mut second, |_| kept(home.path()).is_empty());
}

#[test]
fn a_recovery_file_of_format_1_opens_and_a_later_one_is_left_alone() {
    let home = tempfile::tempdir().unwrap();
    let fixture = include_str!("../../../tests/fixtures/lab-recovery-1.lab");
    let later = fixture.replace("format: 1", "format: 2");
    fs::create_dir(home.path().join("recovery")).unwrap();
    fs::write(home.path().join("recovery/1.lab"), fixture).unwrap();
    fs::write(home.path().join("recovery/2.lab"), &later).unwrap();
    let mut app = app(Some(home.path()), None);
    click(&mut app, "Recover");
    see(&mut app, "Step 2 of");
    assert_eq!(code_in(&app, FUNCTIONS), WRONG);
    click(&mut app, "Unsaved: Half done");
    see(&mut app, "line 3: ");
    assert!(code_in(&app, SCRIPT).ends_with("2: ins"));
    assert!(!says(&app, "Recover the") && kept(home.path()).contains(&later));
}

#[test]
fn saved_files_are_recent_at_the_next_start_and_need_no_recovery() {
    let home = tempfile::tempdir().unwrap();
    let elsewhere = home.path().join("functions/best");
    fs::create_dir(elsewhere.parent().unwrap()).unwrap();
    let mut first = open_lab(home.path());
    start_from(&mut first, "Empty");
    write(&mut first, FUNCTIONS, WRONG);
    until(&mut first, |_| !kept(home.path()).is_empty());
    click(&mut first, "Save…");
    enter(&mut first, "Path", home.path().join("week-3").to_str().unwrap());
    see(&mut first, "Save the functions");
    enter(&mut first, "Path", elsewhere.to_str().unwrap());
    until(&mut first, |_| {
        kept(home.path()).is_empty() && Settings::load(home.path()).recent.len() == 2
    });
    drop(first);

    let mut second = open_lab(home.path());
    see(&mut second, "RECENT");
    click(&mut second, "week-3.puzzle");
    see(&mut second, "BEST.RHAI");
    click(&mut second, "Functions");
    assert_eq!(code_in(&second, FUNCTIONS), WRONG);
}

#[test]
fn the_exercise_is_the_manuals_page_and_opens_each_puzzle_that_it_names() {
    let page = include_str!("../../../docs/exercise.md");
    let mut lab = lab();
    click(&mut lab, "The exercise");
    see(&mut lab, page.lines().next().unwrap().trim_start_matches("# "));
    let without_bold = page.replace("**", "");
    let named: Vec<_> = without_bold.split('*').skip(1).step_by(2).collect();
    assert!(named.len() >= 4);
    for name in named {
        click(&mut lab, &format!("Open {name}"));
        click(&mut lab, "Script");
        assert!(code_in(&lab, SCRIPT).replace('\\', "").starts_with(&format!("title \"{name}")));
    }
}

#[test]
fn the_code_field_indents() {
    let mut lab = editing("fn transform(a, b) {");
    for line in ["if true {", "a", "}", "}"] {
        lab.key_press(Key::Enter);
        lab.event(egui::Event::Text(line.into()));
    }
    lab.run_steps(3);
    let indented = "fn transform(a, b) {\n    if true {\n        a\n    }\n}";
    assert_eq!(code_in(&lab, FUNCTIONS), indented);

    press(&mut lab, Modifiers::COMMAND, Key::A);
    key(&mut lab, Key::Tab);
    assert_eq!(code_in(&lab, FUNCTIONS), format!("    {}", indented.replace('\n', "\n    ")));
    press(&mut lab, Modifiers::SHIFT, Key::Tab);
    assert_eq!(code_in(&lab, FUNCTIONS), indented);

    write(&mut lab, FUNCTIONS, "é\n");
    key(&mut lab, Key::Tab);
    assert_eq!(code_in(&lab, FUNCTIONS), "é\n    ");
    press(&mut lab, Modifiers::SHIFT, Key::Tab);
    press(&mut lab, Modifiers::SHIFT, Key::Tab);
    assert_eq!(code_in(&lab, FUNCTIONS), "é\n");
}
