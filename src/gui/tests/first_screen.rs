use super::*;
use crate::store::{Settings, Source, WindowState};
use egui::Event;

#[test]
fn one_click_sets_up_the_false_tie_and_each_client_says_what_to_enter() {
    let mut app = app(None, None);
    app.get_by_role_and_label(Role::ListItem, "Play the false tie").click();
    see(&mut app, "Each client says what to enter");
    for (client, command) in [(3, "insert(y,2)"), (1, "delete(2,1)"), (2, "insert(x,3)")] {
        let window = state(&app).session.clients[&ClientId(client)].window.clone();
        let mut window = Harness::builder().build_ui(move |ui| window.lock().show(ui));
        see(&mut window, command);
        enter(&mut window, "Command", command);
        lecture::settle(&mut app);
        window.run_steps(2);
        assert!(window.query_by_label_contains(&format!(": {command}")).is_none());
        assert!(window.query_by_label_contains("and Enter").is_none());
    }
    until(&mut app, |app| state(app).session.shared.lock().text() == "ayxc");
}

#[test]
fn typing_in_the_server_window_offers_a_client_and_help_lists_commands_and_keys() {
    let mut app = app(None, None);
    press(&mut app, Modifiers::NONE, Key::F1);
    ["reorder(path,n)", "Set the starting text", "Duplicate lines"]
        .iter()
        .for_each(|text| see(&mut app, text));
    click(&mut app, "Close");
    app.event(Event::Text("h".into()));
    click(&mut app, "Open a client to type in");
    assert_eq!(state(&app).session.clients.len(), 1);
}

#[test]
fn recents_have_names_that_people_know_and_open_in_the_window_that_suits_them() {
    let folder = tempfile::tempdir().unwrap();
    let [home, notes, gone] = ["home", "notes.md", "gone.md"].map(|name| folder.path().join(name));
    let store = home.join("shared/1797845866.cairn");
    std::fs::create_dir_all(home.join("shared")).unwrap();
    [&notes, &store].iter().for_each(|path| std::fs::write(path, "").unwrap());
    let invite = format!("cairn://127.0.0.1:9/edit/{}/{}", "A".repeat(43), "A".repeat(22));
    for (key, source) in [
        ("a", Source::Path(notes.clone())),
        ("b", Source::Path(gone)),
        ("c", Source::Invite(invite.clone())),
    ] {
        let mut state = WindowState::default();
        (state.source, state.title) = (Some(source), "thesis".into());
        state.save(&WindowState::path(&home, key)).unwrap();
    }
    let mut settings = Settings::default();
    settings.recent = vec![store, notes.clone()];
    settings.save(&home).unwrap();

    let (launcher, launched) = launcher();
    let mut app = app_with(launcher, Some(&home), None);
    see(&mut app, "Open A session that you shared");
    assert!(
        ["gone.md", "1797845866"].iter().all(|name| app.query_by_label_contains(name).is_none())
    );
    app.get_by_label("Open notes.md").click_accesskit();
    see(&mut app, "It opens in a writing window.");
    click(&mut app, "Open thesis");
    assert_eq!(
        Vec::from_iter(launched.try_iter()),
        [Target::Path(notes, None), Target::Invite(invite.parse().unwrap(), None)]
    );
}

#[test]
fn a_long_path_covers_no_switch_in_the_smallest_window() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a long name ".repeat(12) + ".txt"), "a").unwrap();
    std::fs::write(folder.path().join("b.txt"), "b").unwrap();
    let mut app = app(None, Some(folder.path()));
    app.set_size([440.0, 440.0].into());
    see(&mut app, "File on show");
    let [chooser, switch] = ["File on show", "Show"].map(|label| app.get_by_label(label).rect());
    assert!(chooser.right() <= switch.left() && chooser.width() > 40.0, "{chooser:?} {switch:?}");
}

#[test]
fn in_a_client_window_typing_goes_on_after_escape_and_after_a_click_on_a_switch() {
    let (session, _) = clients::<0>("text a\n1: refresh");
    let handle = session.clients[&ClientId(1)].handle.clone();
    let mut window =
        ClientWindow::new(handle, Default::default(), None).in_viewport(egui::ViewportId::ROOT);
    let mut window = Harness::builder().build_ui(move |ui| window.show(ui));
    let mut type_after = |key, text: &str| {
        match key {
            Some(key) => press(&mut window, Modifiers::NONE, key),
            None => window.get_by_label("Show tombstones").click(),
        }
        window.run_steps(4);
        window.event(Event::Text(text.into()));
        window.run_steps(2);
    };
    type_after(Some(Key::Escape), "insert(");
    type_after(None, "b,2)");
    type_after(Some(Key::Enter), "");
    assert_eq!(text_of(&session, 1), "ab");
}
