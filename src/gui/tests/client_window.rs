use super::*;

fn command_box(window: &Harness<'_>) -> String {
    window.get_by_role_and_label(Role::TextInput, "Command").value().unwrap()
}

#[test]
fn three_windows_play_the_false_tie() {
    let (session, mut windows) = clients::<3>("text abc\nclients 3");
    for (version, (window, command)) in
        (1..).zip(windows.iter_mut().zip(["delete(2,1)", "insert(x,3)", "insert(y,2)"]))
    {
        enter(window, "Command", command);
        see(window, &format!("version {version}"));
    }
    see(&mut windows[0], "2 behind");
    assert_eq!(text_of(&session, 1), "ac");
    click(&mut windows[0], "Refresh");
    see(&mut windows[0], "up to date");
    assert_eq!([text_of(&session, 1), session.shared.lock().text()], ["ayxc", "ayxc"]);
}

#[test]
fn a_wrong_command_stays_in_the_box_with_its_cause_below() {
    let (session, [mut window]) = clients("text abc\nclients 1");
    enter(&mut window, "Command", "insert(x,9)");
    see(&mut window, "text can go at 1 to 4");
    assert_eq!(
        (command_box(&window).as_str(), text_of(&session, 1).as_str()),
        ("insert(x,9)", "abc")
    );
}

#[test]
fn the_papers_notation_runs_and_the_reports_is_offered_as_the_command_that_was_meant() {
    let (session, [mut window]) = clients("text abc\nclients 1");
    enter(&mut window, "Command", "del(2)");
    enter(&mut window, "Command", "insert(2,0,'x',3)");
    see(&mut window, "Enter runs what is in the box");
    assert_eq!([command_box(&window), text_of(&session, 1)], [r#"insert("x",3)"#, "ac"]);
    press(&mut window, Modifiers::NONE, Key::Enter);
    assert_eq!(text_of(&session, 1), "acx");
}

#[test]
fn up_and_down_recall_commands_and_come_back_to_the_draft() {
    let (_session, [mut window]) = clients("clients 1");
    see(&mut window, "update(pos,c)");
    enter(&mut window, "Command", "insert(a,1)");
    enter(&mut window, "Command", "insert(b,1)");
    fill(&mut window, "Command", "draft");
    let (up, down) = (Key::ArrowUp, Key::ArrowDown);
    for (key, shown) in [
        (up, "insert(b,1)"),
        (up, "insert(a,1)"),
        (up, "insert(a,1)"),
        (down, "insert(b,1)"),
        (down, "draft"),
    ] {
        press(&mut window, Modifiers::NONE, key);
        assert_eq!(command_box(&window), shown);
    }
}

#[test]
fn a_pending_edit_survives_a_refresh_and_goes_with_commit() {
    let (session, [mut window]) = clients("text abc\n2: delete(1)\n2: commit");
    fill(&mut window, "Command", "insert(x,4)");
    press(&mut window, Modifiers::SHIFT, Key::Enter);
    press(&mut window, Modifiers::NONE, Key::F5);
    see(&mut window, "version 1");
    see(&mut window, "1 pending");
    assert_eq!([text_of(&session, 1), session.shared.lock().text()], ["bcx", "bc"]);
    click(&mut window, "Commit");
    until(&mut window, |_| session.shared.lock().text() == "bcx");
}

#[test]
fn live_edits_flow_but_wait_while_offline() {
    let (session, [mut one, mut two]) = clients("clients 2");
    click(&mut one, "Live");
    click(&mut two, "Live");
    one.event(egui::Event::Text("hi".into()));
    until(&mut one, |_| text_of(&session, 2) == "hi");
    click(&mut one, "Offline");
    enter(&mut one, "Command", "insert(!,3)");
    enter(&mut two, "Command", "insert(oh ,1)");
    until(&mut two, |_| session.shared.lock().text() == "ohhi");
    assert_eq!(text_of(&session, 1), "hi!");
    click(&mut one, "Offline");
    until(&mut one, |_| [text_of(&session, 1), text_of(&session, 2)] == ["ohhi!", "ohhi!"]);
}

#[test]
fn a_caret_at_the_very_start_is_seen_where_its_owner_has_it() {
    let (session, [mut one, mut two]) = clients("text abc\nclients 2");
    click(&mut one, "Live");
    click(&mut two, "Live");
    let seen = || {
        let client = &session.clients[&ClientId(2)].handle.state().client;
        Some(client.document()?.resolve(client.people().get(&ClientId(1))?.caret?.head).0)
    };
    until(&mut two, |_| seen() == Some(0));
    two.event(egui::Event::Text("BBB".into()));
    until(&mut two, |_| text_of(&session, 1) == "BBBabc");
    see(&mut one, "position 4");
    assert_eq!(seen(), Some(3));
}

#[test]
fn a_new_name_reaches_the_others_and_the_title() {
    let (session, [mut window]) = clients("clients 2");
    enter(&mut window, "Name", " Left desk ");
    until(&mut window, |_| {
        session.clients[&ClientId(2)].handle.state().client.name_of(ClientId(1)) == "Left desk"
    });
    assert_eq!(session.clients[&ClientId(1)].window.lock().title(), "Client 1 (Left desk) - Cairn");
}

#[test]
fn closing_with_pending_edits_asks_first() {
    let (session, [mut window]) = clients("1: insert(x,1)");
    let closed = || session.clients[&ClientId(1)].window.lock().is_closed();
    press(&mut window, Modifiers::COMMAND, Key::W);
    click(&mut window, "Cancel");
    assert!(!closed());
    press(&mut window, Modifiers::COMMAND, Key::W);
    click(&mut window, "Commit and close");
    until(&mut window, |_| closed());
    assert_eq!(session.shared.lock().text(), "x");
}

#[test]
fn every_notice_stays_until_it_is_dismissed() {
    let script = "1: create(/a)\n2: create(/a)\n2: remove(/document.txt)\n2: commit";
    let (_session, [mut window]) = clients(script);
    click(&mut window, "Commit");
    see(&mut window, "the name a was taken");
    enter(&mut window, "Command", "insert(x,1)");
    see(&mut window, "Client 2 removed /document.txt");
    see(&mut window, "the name a was taken");
    click(&mut window, "Dismiss");
    assert!(window.query_by_label_contains("was taken").is_none());
}
