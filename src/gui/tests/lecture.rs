//! Guiding a puzzle in the client windows, and going back.

use super::*;
use crate::lab::gallery;
use crate::script::{Script, Topology, World, session_for};
use parking_lot::Mutex;
use std::sync::Arc;

pub type Client = Harness<'static, Arc<Mutex<ClientWindow>>>;

/// An app whose client windows are not drawn within it, so that each can have a harness of its own.
pub fn server(home: Option<&Path>, file: Option<&Path>) -> Whole {
    let mut app = app(home, file);
    app.ctx.set_embed_viewports(false);
    app.run_steps(2);
    app
}

pub fn window(app: &Whole, client: u32) -> Client {
    let window = state(app).session.clients[&ClientId(client)].window.clone();
    let builder = Harness::builder().with_size([760.0, 520.0]).allow_missing_glyphs();
    let builder = builder.with_context_setup(crate::gui::theme::install);
    builder.build_ui_state(|ui, window| window.lock().show(&mut layout::whole_window(ui)), window)
}

pub fn puzzle(name: &str) -> Script {
    let mut puzzles = gallery().into_iter().flat_map(|category| category.puzzles);
    puzzles.find(|puzzle| puzzle.name == name).unwrap().script
}

pub fn guided<const N: usize>(script: Script) -> (Whole, [Client; N]) {
    let mut app = server(None, None);
    send(&mut app, Intent::Guide(Box::new(script)));
    see(&mut app, "Step 1 of");
    let windows = std::array::from_fn(|index| window(&app, index as u32 + 1));
    (app, windows)
}

pub fn settle(app: &mut Whole) {
    until(app, |app| state(app).session.is_at_rest());
}

pub fn give(app: &mut Whole, window: &mut Client, command: &str) {
    enter(window, "Command", command);
    settle(app);
}

/// The master text, and then each client's.
fn texts(app: &Harness<'_, Option<App>>) -> Vec<String> {
    let session = &state(app).session;
    let master = session.shared.lock().text();
    [master].into_iter().chain(session.clients.keys().map(|id| text_of(session, id.0))).collect()
}

fn step_back(app: &mut Whole) {
    press(app, Modifiers::NONE, Key::F7);
    settle(app);
}

/// The client that the app brings to the front next.
fn next_raised(app: &mut Whole) -> ClientId {
    for _ in 0..10_000 {
        app.step();
        for &id in state(app).session.clients.keys() {
            let output = app.output().viewport_output.get(&ClientWindow::viewport(id));
            if output.is_some_and(|it| it.commands.contains(&egui::ViewportCommand::Focus)) {
                return id;
            }
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    panic!("no client was raised");
}

/// Does what the window's prompt says, reading it as a person would. Returns whether it had one.
pub fn obey(window: &mut Client) -> bool {
    window.step();
    let prompts = ["Type ", "Commit: ", "Refresh: "];
    let found = prompts.into_iter().find_map(|it| window.query_by_label_contains(it)?.value());
    let Some(prompt) = found else { return false };
    let (command, keys) = match prompt.strip_prefix("Type ") {
        Some(rest) => rest.rsplit_once(" and ").unwrap(),
        None => ("", prompt.rsplit_once(' ').unwrap().1),
    };
    window.get_by_role_and_label(Role::TextInput, "Command").focus();
    window.step();
    if !command.is_empty() {
        window.event(egui::Event::Text(command.into()));
    }
    match keys {
        "Enter" => window.key_press(Key::Enter),
        "Shift+Enter" => window.key_press_modifiers(Modifiers::SHIFT, Key::Enter),
        "F5" => window.key_press(Key::F5),
        other => panic!("no such key: {other}"),
    }
    window.step();
    true
}

#[test]
fn doing_what_the_windows_say_plays_every_puzzle_that_has_a_server() {
    // The harnesses are used again for each puzzle, since a new one is slow to draw its first glyphs.
    let (mut app, mut harnesses) = guided::<3>(puzzle("ayxc"));
    let puzzles = gallery().into_iter().flat_map(|category| category.puzzles);
    for puzzle in puzzles.filter(|puzzle| puzzle.script.topology == Topology::Server) {
        let script = puzzle.script;
        let mut expected = session_for(&script, script.text.as_deref().unwrap_or("")).unwrap();
        crate::script::run(&script, &mut expected).unwrap();
        expected.settle().unwrap();

        send(&mut app, Intent::Guide(Box::new(script.clone())));
        if app.query_by_label("Discard changes").is_some() {
            click(&mut app, "Discard changes");
        }
        let windows = &mut harnesses[..script.client_count() as usize];
        for (harness, local) in windows.iter_mut().zip(state(&app).session.clients.values()) {
            *harness.state_mut() = local.window.clone();
        }
        for _ in 0..100 {
            if !windows.iter_mut().any(obey) {
                break;
            }
            settle(&mut app);
        }
        assert!(app.query_by_label("The puzzle is over").is_some(), "{}", puzzle.name);
        let played = state(&app).session.capture().session();
        for site in expected.sites() {
            assert_eq!(played.listing(site), expected.listing(site), "{}", puzzle.name);
        }
    }
}

#[test]
fn the_focus_goes_to_the_client_whose_turn_it_is() {
    let (mut app, [mut one, _two, _three]) = guided(puzzle("ayxc"));
    assert_eq!(next_raised(&mut app), ClientId(1));
    enter(&mut one, "Command", "delete(2)");
    assert_eq!(next_raised(&mut app), ClientId(2));
}

#[test]
fn a_stray_refresh_is_named_and_taken_back() {
    let (mut app, [mut one, mut two, mut three]) = guided(puzzle("ayxc"));
    give(&mut app, &mut one, "delete(2,1)");
    press(&mut two, Modifiers::NONE, Key::F5);
    see(&mut app, "Client 2 is not where the puzzle has it");
    assert_eq!(texts(&app), ["ac", "ac", "ac", "abc"]);

    click(&mut app, "Step back");
    see(&mut two, "Type insert(x,3) and Enter");
    assert_eq!(texts(&app), ["ac", "ac", "abc", "abc"]);
    give(&mut app, &mut two, "insert(x,3)");
    give(&mut app, &mut three, "insert(y,2)");
    click(&mut app, "Refresh all");
    see(&mut app, "The puzzle is over");
    assert_eq!(texts(&app), ["ayxc"; 4]);
}

#[test]
fn a_client_that_has_missed_its_turn_is_named_at_once() {
    let script = "text a\n1: insert(b,2)\n1: commit\n2: refresh\n1: insert(c,3)\n1: commit";
    let (mut app, [mut one, _two]) = guided(Script::parse(script).unwrap());
    give(&mut app, &mut one, "insert(b,2)");
    give(&mut app, &mut one, "insert(c,3)");
    see(&mut app, "Client 2 is not where the puzzle has it");
}

#[test]
fn each_command_is_one_step_and_starting_again_can_be_taken_back() {
    let mut app = server(None, None);
    send(&mut app, Intent::NewClient);
    let mut one = window(&app, 1);
    give(&mut app, &mut one, "insert(a,1)");
    send(&mut app, Intent::NewClient);
    let mut two = window(&app, 2);
    enter(&mut two, "Name", "Bo");
    give(&mut app, &mut two, "insert(b,2)");
    fill(&mut one, "Command", "insert(c,1)");
    press(&mut one, Modifiers::SHIFT, Key::Enter);
    settle(&mut app);
    assert_eq!(texts(&app), ["ab", "ca", "ab"]);

    click(&mut app, "Start again");
    assert_eq!(texts(&app), ["", "", ""]);
    assert_eq!(state(&app).session.replica.name_of(ClientId(2)), "Bo");
    for earlier in [["ab", "ca", "ab"], ["ab", "a", "ab"], ["a", "a", "a"], ["", "", ""]] {
        step_back(&mut app);
        assert_eq!(texts(&app), earlier);
    }
    step_back(&mut app);
    see(&mut app, "There is no earlier step");
    press(&mut one, Modifiers::NONE, Key::ArrowUp);
    let recalled = one.get_by_role_and_label(Role::TextInput, "Command").value();
    assert_eq!(recalled.as_deref(), Some("insert(c,1)"));
}

#[test]
fn a_step_back_returns_a_client_to_manual_mode_and_reopens_a_closed_one() {
    let (mut app, [mut one, mut two, mut three]) = guided(puzzle("ayxc"));
    give(&mut app, &mut one, "delete(2,1)");
    click(&mut two, "Live");
    until(&mut app, |app| texts(app)[2] == "ac");
    settle(&mut app);
    press(&mut three, Modifiers::COMMAND, Key::W);
    until(&mut app, |app| texts(app).len() == 3);
    step_back(&mut app);
    step_back(&mut app);
    two.run_steps(3);
    settle(&mut app);
    assert_eq!(texts(&app), ["ac", "ac", "abc", "abc"]);
}

#[test]
fn what_replaces_a_saved_step_is_unsaved_and_reaches_the_recovery_file_and_the_log() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = server(Some(folder.path()), None);
    send(&mut app, Intent::NewClient);
    let mut one = window(&app, 1);
    give(&mut app, &mut one, "insert(a,1)");
    send(&mut app, Intent::Save);
    enter(&mut app, "Path", folder.path().join("a.ron").to_str().unwrap());
    see(&mut app, "Saved");
    give(&mut app, &mut one, "insert(b,2)");
    let recovers = |text: &str| {
        let files = std::fs::read_dir(folder.path().join("recovery")).into_iter().flatten();
        let open = |path: &Path| crate::store::open_session(path, None, &Default::default());
        files.flatten().any(|it| open(&it.path()).is_ok_and(|it| it.session.server.text() == text))
    };
    until(&mut app, |_| recovers("ab"));

    step_back(&mut app);
    assert!(app.query_by_label("unsaved").is_none());
    step_back(&mut app);
    give(&mut app, &mut one, "insert(z,1)");
    see(&mut app, r#"Version 1, Client 1: sent insert("z",1)"#);
    assert!(app.query_by_label("unsaved").is_some());
    until(&mut app, |_| recovers("z"));
}

#[test]
fn a_shared_session_does_not_go_back() {
    let home = tempfile::tempdir().unwrap();
    let mut app = server(Some(home.path()), None);
    send(&mut app, Intent::NewClient);
    let mut one = window(&app, 1);
    give(&mut app, &mut one, "insert(a,1)");
    send(&mut app, Intent::Share);
    click(&mut app, "Start sharing");
    see(&mut app, "Nobody yet");
    click(&mut app, "Close");
    for intent in [Intent::StepBack, Intent::StartAgain] {
        send(&mut app, intent);
        see(&mut app, "Stop sharing first");
        assert_eq!(texts(&app), ["a", "a"]);
    }
}

/// The master text as its window shows it, and the text under it.
pub fn shown_texts(app: &Harness<'_, Option<App>>) -> Vec<String> {
    let mut documents: Vec<_> = app.get_all_by_label("Document").collect();
    documents.sort_by_key(|document| document.rect().top() as i32);
    documents.iter().filter_map(|document| document.value()).collect()
}

fn carry_on_from_the_first_commit(file: &Path) {
    let mut app = server(None, Some(file));
    see(&mut app, "Opened");
    let [mut two, mut three] = [2, 3].map(|client| window(&app, client));
    see(&mut three, "Later: insert(y,2)");
    assert!(obey(&mut two));
    settle(&mut app);
    assert!(obey(&mut three));
    until(&mut app, |app| shown_texts(app) == ["ayxc", "axyc"]);
    click(&mut app, "Start again");
    assert_eq!(texts(&app), ["abc"; 4]);
}

#[test]
fn a_saved_session_keeps_its_guide_and_its_older_set() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("half.ron");
    let (mut app, [mut one]) = guided(puzzle("ayxc"));
    give(&mut app, &mut one, "delete(2,1)");
    send(&mut app, Intent::Save);
    enter(&mut app, "Path", file.to_str().unwrap());
    see(&mut app, "Saved");
    carry_on_from_the_first_commit(&file);
}

#[test]
fn the_fixture_of_a_guided_session_goes_on() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    carry_on_from_the_first_commit(&fixtures.join("session-1-guided.ron"));
}

#[test]
fn a_commit_stays_in_flight_through_a_step_back_and_a_save() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("flight.ron");
    let script = "1: insert(a,1)\n1: send\n2: insert(b,1)\n2: commit\n1: refresh";
    let (mut app, [mut one, mut two]) = guided(Script::parse(script).unwrap());
    for _ in 0..2 {
        assert!(obey(&mut one));
        settle(&mut app);
    }
    give(&mut app, &mut two, "insert(b,1)");
    step_back(&mut app);
    fill(&mut one, "Command", "insert(c,1)");
    press(&mut one, Modifiers::SHIFT, Key::Enter);
    see(&mut one, "1 in flight");
    see(&mut one, "1 pending");
    step_back(&mut app);
    give(&mut app, &mut two, "insert(b,1)");
    send(&mut app, Intent::Save);
    enter(&mut app, "Path", file.to_str().unwrap());
    see(&mut app, "Saved");

    let mut app = server(None, Some(&file));
    see(&mut app, "Step 5 of 5");
    assert_eq!(texts(&app), ["ab", "a", "ab"]);
    assert!(obey(&mut window(&app, 1)));
    until(&mut app, |app| texts(app) == ["ab"; 3]);
}

#[test]
fn a_script_that_is_saved_with_a_commit_in_flight_opens_so_and_starts_again_so() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("flight.ron");
    let session = played("1: insert(a,1)\n1: commit\n2: insert(b,1)\n2: send");
    let saved = crate::store::SessionFile::new(session.save(), Windows::new());
    std::fs::write(&file, saved.to_ron()).unwrap();
    let mut app = server(None, Some(&file));
    see(&mut app, "Opened");
    settle(&mut app);
    assert_eq!(texts(&app), ["ab", "a", "b"]);
    click(&mut app, "Refresh all");
    until(&mut app, |app| texts(app) == ["ab"; 3]);
    click(&mut app, "Start again");
    settle(&mut app);
    assert_eq!(texts(&app), ["ab", "a", "b"]);
}

#[test]
fn a_new_starting_text_ends_the_guide() {
    let (mut app, [_one]) = guided(puzzle("ayxc"));
    send(&mut app, Intent::StartingText);
    click(&mut app, "Start with this text");
    see(&mut app, "The starting text is set");
    assert!(app.query_by_label("End the guide").is_none());
    assert!(!obey(&mut window(&app, 1)));
}

#[test]
fn a_refresh_reaches_the_recovery_file() {
    let home = tempfile::tempdir().unwrap();
    let mut app = server(Some(home.path()), None);
    send(&mut app, Intent::NewClient);
    send(&mut app, Intent::NewClient);
    let mut one = window(&app, 1);
    give(&mut app, &mut one, "insert(a,1)");
    let recovers = |texts: [&str; 2]| {
        let files = std::fs::read_dir(home.path().join("recovery")).into_iter().flatten();
        let open = |path: &Path| crate::store::open_session(path, None, &Default::default());
        let mut sessions = files.flatten().filter_map(|it| Some(open(&it.path()).ok()?.session));
        sessions.any(|it| it.clients.values().map(|client| client.text()).eq(texts))
    };
    until(&mut app, |_| recovers(["a", ""]));
    click(&mut app, "Refresh all");
    until(&mut app, |_| recovers(["a", "a"]));
}

#[test]
fn an_offline_client_is_named_as_such_until_it_is_back() {
    let (mut app, [mut one]) = guided(puzzle("ayxc"));
    click(&mut one, "Offline");
    give(&mut app, &mut one, "delete(2,1)");
    see(&mut app, "Client 1 is offline");
    click(&mut app, "End the guide");
    see(&mut one, "the commit will go once");
    click(&mut one, "Offline");
    see(&mut one, "version 1");
    assert!(one.query_by_label_contains("the commit will go once").is_none());
}

#[test]
fn enter_on_an_item_closes_its_menu() {
    let (mut app, []) = guided(puzzle("ayxc"));
    click(&mut app, "Session");
    app.get_by_label_contains("Arrange windows").focus();
    app.run_steps(2);
    press(&mut app, Modifiers::NONE, Key::Enter);
    app.run_steps(2);
    assert!(!egui::Popup::is_any_open(&app.ctx));
}
