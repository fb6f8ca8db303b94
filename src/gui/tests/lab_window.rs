use super::layout::whole_window;
use super::{app, click, enter, fill, press, see, text_of, until};
use crate::gui::lab::LabWindow;
use crate::lab::gallery;
use crate::script::Script;
use crate::sync::Session;
use egui::{Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

/// The window, and each session that it has asked the app to play.
pub type Lab = Harness<'static, (LabWindow, Vec<Session>)>;

/// It fails on a missing glyph, and on an input with no label.
pub fn lab() -> Lab {
    let frame = |ui: &mut egui::Ui, (window, played): &mut (LabWindow, Vec<Session>)| {
        // A font is there from the frame after it was added.
        if ui.ctx().cumulative_pass_nr() == 0 {
            return crate::gui::theme::install(ui.ctx());
        }
        played.extend(window.show(&mut whole_window(ui)));
    };
    Harness::builder().with_size([1280.0, 780.0]).build_ui_state(frame, Default::default())
}

pub fn key(lab: &mut Lab, key: Key) {
    press(lab, Modifiers::NONE, key);
}

pub fn choose(lab: &mut Lab, chooser: &str, set: &str) {
    click(lab, chooser);
    lab.get_all_by_label_contains(&format!("{set:8} ")).last().unwrap().click_accesskit();
    lab.run_steps(3);
}

#[test]
fn it_opens_on_the_false_tie_and_holds_its_verdicts_until_the_end() {
    let mut lab = lab();
    see(&mut lab, "How will it end?");
    assert!(lab.query_all_by_label_contains("Converged").next().is_none());
    key(&mut lab, Key::End);
    see(&mut lab, "Converged on a wrong text");
    see(&mut lab, "Converged as intended");
    choose(&mut lab, "Functions shown", "none");
    see(&mut lab, "Diverged");
    click(&mut lab, "Side by side");
    assert!(lab.query_by_label("Converged as intended").is_none());
}

#[test]
fn every_puzzle_is_drawn_in_every_tab_and_then_the_window_rests() {
    let mut lab = lab();
    for puzzle in gallery().into_iter().flat_map(|category| category.puzzles) {
        let ctx = lab.ctx.clone();
        lab.state_mut().0.open(&ctx, puzzle.name, puzzle.script);
        see(&mut lab, "Step 0 of");
        key(&mut lab, Key::End);
        for tab in ["State space", "TP1, TP2", "Storage", "Script", "Functions", "Diagram"] {
            lab.get_by_label(tab).click_accesskit();
            lab.run_steps(2);
        }
        assert!(lab.try_run().is_ok(), "{} keeps repainting", puzzle.name);
    }
}

#[test]
fn buttons_and_keys_step_both_ways() {
    let mut lab = lab();
    key(&mut lab, Key::ArrowRight);
    key(&mut lab, Key::PageDown);
    see(&mut lab, "2: insert(\"x\",3)");
    key(&mut lab, Key::ArrowLeft);
    see(&mut lab, "Step 1 of 9");
    let down = |key| egui::Event::Key {
        key,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers: Modifiers::NONE,
    };
    lab.input_mut().events.extend([Key::End, Key::ArrowLeft].map(down));
    see(&mut lab, "Step 8 of 9");
    key(&mut lab, Key::End);
    click(&mut lab, "Back");
    see(&mut lab, "Step 8 of 9");
    click(&mut lab, "Restart");
    click(&mut lab, "Forward");
    see(&mut lab, "Client 1 deletes the b");
}

#[test]
fn play_runs_to_the_end_unless_it_is_paused() {
    let mut lab = lab();
    key(&mut lab, Key::Space);
    key(&mut lab, Key::Space);
    lab.run_steps(60);
    lab.get_by_label("Step 1 of 9");
    click(&mut lab, "Play");
    see(&mut lab, "Step 9 of 9");
    lab.get_by_label("Play");
}

#[test]
fn clicking_a_message_shows_its_rule_under_both_sets() {
    let mut lab = lab();
    key(&mut lab, Key::End);
    click(&mut lab, "Step 6: insert(\"y\",2) from Client 3 to Server");
    see(&mut lab, "p1 = p2: the higher site moves right");
    see(&mut lab, r#"T(insert("y",2), insert("x",3)) = insert("y",2)"#);
}

#[test]
fn between_peers_the_user_chooses_the_next_delivery() {
    let mut lab = lab();
    click(&mut lab, "TTF paper, figure 1: divergence");
    key(&mut lab, Key::ArrowRight);
    click(&mut lab, "1 to 2");
    see(&mut lab, "2: receive 1");
    key(&mut lab, Key::End);
    see(&mut lab, "Converged as intended");
    assert!(lab.query_by_label("Diverged").is_none());
    click(&mut lab, "Undo the change");
    key(&mut lab, Key::End);
    see(&mut lab, "Diverged");
}

#[test]
fn each_step_goes_to_the_client_windows_once() {
    let mut lab = lab();
    click(&mut lab, "Play in the client windows");
    click(&mut lab, "Forward");
    click(&mut lab, "Back");
    click(&mut lab, "Play in the client windows");
    click(&mut lab, "Forward");
    let texts = lab.state().1.iter().map(|session| session.clients.values().next().unwrap().text());
    assert_eq!(texts.collect::<Vec<_>>(), ["abc", "ac", "abc"]);
}

#[test]
fn the_search_opens_what_it_finds_and_can_be_stopped() {
    let mut lab = lab();
    click(&mut lab, "Search");
    see(&mut lab, "report violates TP2");
    key(&mut lab, Key::End);
    see(&mut lab, "Diverged");
    choose(&mut lab, "Functions shown", "ttf");
    click(&mut lab, "Search");
    click(&mut lab, "Stop");
    see(&mut lab, "It was stopped before");
}

#[test]
fn a_diagram_and_a_puzzle_go_to_disk_and_a_bad_file_changes_nothing() {
    let (mut lab, folder) = (lab(), tempfile::tempdir().unwrap());
    let path = |name: &str| folder.path().join(name).display().to_string();
    key(&mut lab, Key::End);
    for (button, name) in [("Export SVG…", "a.svg"), ("Save…", "a.puzzle")] {
        click(&mut lab, button);
        enter(&mut lab, "Path", &path("a"));
        see(&mut lab, &format!("Wrote {}", path(name)));
    }
    let svg = std::fs::read_to_string(path("a.svg")).unwrap();
    assert!(svg.starts_with("<svg") && svg.contains("report: converged on a wrong text"));

    std::fs::write(path("bad.puzzle"), "text abc\n1: frobnicate").unwrap();
    click(&mut lab, "Open…");
    enter(&mut lab, "Path", &path("bad.puzzle"));
    see(&mut lab, "bad.puzzle: line 2: unknown command");
    lab.get_by_label("Step 9 of 9");
    click(&mut lab, "Open…");
    enter(&mut lab, "Path", &path("a.puzzle"));
    see(&mut lab, "Step 0 of 9");
}

#[test]
fn a_puzzle_file_is_played_in_the_client_windows_and_exported_again() {
    let folder = tempfile::tempdir().unwrap();
    let (own, exported) = (folder.path().join("own.puzzle"), folder.path().join("out.puzzle"));
    std::fs::write(&own, "\u{feff}text ab\r\n1: delete(1)\r\n2: insert(x,3)\r\n").unwrap();
    let mut app = app(None, Some(&own));
    click(&mut app, "Forward");
    click(&mut app, "Play in the client windows");
    until(&mut app, |app| app.state().as_ref().unwrap().session.clients.len() == 2);
    click(&mut app, "Forward");
    until(&mut app, |app| text_of(&app.state().as_ref().unwrap().session, 2) == "abx");

    app.state().as_ref().unwrap().intents.send(crate::gui::intent::Intent::ExportPuzzle);
    enter(&mut app, "Path", exported.to_str().unwrap());
    see(&mut app, "Exported");
    let script = Script::parse(&std::fs::read_to_string(exported).unwrap()).unwrap();
    assert!(script.to_string().ends_with("1: delete(1,1)\n2: insert(\"x\",3)\nexpect \"bx\"\n"));
}

/// Replaces all the text in the field of code `label`.
pub fn write<S>(lab: &mut Harness<'_, S>, label: &str, text: &str) {
    lab.get_by_role_and_label(egui::Role::MultilineTextInput, label).focus();
    lab.run_steps(2);
    press(lab, Modifiers::COMMAND, Key::A);
    lab.event(egui::Event::Paste(text.into()));
    lab.run_steps(3);
}

pub fn code_in<S>(lab: &Harness<'_, S>, label: &str) -> String {
    lab.get_by_role_and_label(egui::Role::MultilineTextInput, label).value().unwrap()
}

#[test]
fn a_puzzle_is_built_by_hand_and_kept_when_another_is_opened() {
    let mut lab = lab();
    click(&mut lab, "New puzzle");
    enter(&mut lab, "Starting text", "ab");
    enter(&mut lab, "Text of client 1", "axb");
    fill(&mut lab, "Text of client 2", "a");
    key(&mut lab, Key::Home);
    key(&mut lab, Key::Enter);
    click(&mut lab, "Deliver delete(2,1) to Server");
    click(&mut lab, "Script");
    assert!(
        code_in(&lab, "The script").ends_with("1: insert(\"x\",2)\n2: delete(2,1)\n2: commit\n")
    );
    assert_eq!(lab.state().0.unsaved_work().unwrap(), "Not saved in the puzzle lab: My puzzle.");
    click(&mut lab, "Breaking imor");
    click(&mut lab, "Unsaved: My puzzle");
    assert!(code_in(&lab, "The script").ends_with("2: commit\n"));
}

#[test]
fn the_script_is_played_as_it_is_typed_and_an_error_names_its_line() {
    let mut lab = lab();
    click(&mut lab, "Script");
    let script = "functions none # mine\ntopology peers\n1: insert(a,1)\n2: insert(b,1)\n1: receive 2\n2: receive 1";
    write(&mut lab, "The script", script);
    see(&mut lab, "Diverged");
    assert_eq!(code_in(&lab, "The script"), script);
    write(&mut lab, "The script", "text a\n1: frobnicate");
    see(&mut lab, "line 2: unknown command");
    lab.get_by_label("Diverged");
}

#[test]
fn own_functions_are_written_tested_and_saved() {
    let (mut lab, folder) = (lab(), tempfile::tempdir().unwrap());
    click(&mut lab, "Functions");
    see(&mut lab, "the same character: it is dropped");
    click(&mut lab, "Write your own");
    click(&mut lab, "Start from Empty");
    write(&mut lab, "Your functions", "fn transform(a, b) {\n  a.\n}");
    see(&mut lab, "line 3: syntax error");
    write(&mut lab, "Your functions", "fn transform(a, b) {\n  loop {}\n}");
    see(&mut lab, "did not end");
    write(&mut lab, "Your functions", crate::lab::TEMPLATES[1].1);
    click(&mut lab, "Run the gallery");
    see(&mut lab, "mine.rhai passes");
    click(&mut lab, "Search");
    see(&mut lab, "mine.rhai diverges, as it violates TP2");

    let path = folder.path().join("Best.rhai");
    click(&mut lab, "Save functions…");
    enter(&mut lab, "Path", path.to_str().unwrap());
    see(&mut lab, "FUNCTIONS: BEST.RHAI");
    assert_eq!(std::fs::read_to_string(path).unwrap(), crate::lab::TEMPLATES[1].1);
    assert_eq!(lab.state().0.unsaved_work(), None);
}

#[test]
fn a_puzzle_between_peers_opens_under_its_own_set_after_the_client_windows() {
    let mut lab = lab();
    click(&mut lab, "Play in the client windows");
    click(&mut lab, "Breaking imor");
    key(&mut lab, Key::End);
    see(&mut lab, "Diverged");
}

#[test]
fn opened_on_a_session_it_follows_the_clients_under_two_sets() {
    let mut app = app(None, None);
    app.run_steps(2);
    super::send(&mut app, crate::gui::intent::Intent::PlayFalseTie);
    super::send(&mut app, crate::gui::intent::Intent::Lab);
    let handles: Vec<_> =
        super::state(&app).session.clients.values().map(|it| it.handle.clone()).collect();
    for (handle, command) in handles.iter().zip(["delete(2,1)", "insert(x,3)", "insert(y,2)"]) {
        handle.state().client.execute(&crate::script::parse_command(command).unwrap()).unwrap();
    }
    see(&mut app, "Step 3 of");
    for handle in handles.iter().chain(&handles) {
        handle.commit();
        assert!(handle.flush(std::time::Duration::from_secs(30)));
    }
    see(&mut app, r#"Every copy ends with "axyc"; ttf gives "ayxc"."#);
}

#[test]
fn a_saved_puzzle_names_the_set_on_show_and_keeps_its_comments() {
    let (mut lab, folder) = (lab(), tempfile::tempdir().unwrap());
    click(&mut lab, "Script");
    write(&mut lab, "The script", "# mine\nfunctions none\n1: insert(a,1)\n");
    choose(&mut lab, "Functions shown", "imor");
    press(&mut lab, Modifiers::COMMAND, Key::S);
    let path = folder.path().join("a.puzzle");
    enter(&mut lab, "Path", path.to_str().unwrap());
    see(&mut lab, "Wrote");
    assert_eq!(std::fs::read_to_string(path).unwrap(), "# mine\nfunctions imor\n1: insert(a,1)\n");
    assert_eq!(lab.state().0.unsaved_work(), None);
}

#[test]
fn a_script_with_a_mistake_is_kept_as_it_was_typed() {
    let (mut lab, script) = (lab(), "# mine\n1: insrt(q,1)");
    click(&mut lab, "Script");
    write(&mut lab, "The script", script);
    assert!(lab.state().0.unsaved_work().is_some());
    click(&mut lab, "Breaking imor");
    lab.get_by_label_contains("Unsaved: ").click_accesskit();
    see(&mut lab, "line 2: unknown command");
    assert_eq!(code_in(&lab, "The script"), script);
}

#[test]
fn saving_a_puzzle_asks_where_its_new_functions_go() {
    let (mut lab, folder) = (lab(), tempfile::tempdir().unwrap());
    click(&mut lab, "Functions");
    click(&mut lab, "Write your own");
    click(&mut lab, "Start from TTF");
    click(&mut lab, "Save…");
    enter(&mut lab, "Path", folder.path().join("a.puzzle").to_str().unwrap());
    see(&mut lab, "Save the functions");
    enter(&mut lab, "Path", folder.path().join("other.rhai").to_str().unwrap());
    see(&mut lab, "FUNCTIONS: OTHER.RHAI");
    click(&mut lab, "Script");
    let script = Script::parse(&code_in(&lab, "The script")).unwrap();
    assert_eq!(script.functions.unwrap(), "other.rhai");
    until(&mut lab, |lab| lab.state().0.unsaved_work().is_none());
    let saved = std::fs::read_to_string(folder.path().join("a.puzzle")).unwrap();
    assert_eq!(Script::parse(&saved).unwrap().functions.unwrap(), "other.rhai");
    click(&mut lab, "Diagram");
    assert!(lab.query_by_label("Undo the change").is_none());
    click(&mut lab, "Add a site");
    click(&mut lab, "Script");
    assert!(code_in(&lab, "The script").contains("other.rhai"));
}

#[test]
fn a_puzzle_with_a_server_is_guided_in_the_client_windows() {
    let mut app = app(None, None);
    app.run_steps(2);
    super::send(&mut app, crate::gui::intent::Intent::Lab);
    click(&mut app, "Two inserts make \"chat\"");
    click(&mut app, "Guide in the client windows");
    until(&mut app, |app| super::state(app).session.clients.len() == 2);
    assert_eq!(text_of(&super::state(&app).session, 1), "ca");
    assert!(!super::state(&app).lab.as_ref().unwrap().lock().is_open());
}
