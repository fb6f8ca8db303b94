use super::*;

const TREE: &str = "1: create(/src/a.rs)\n1: create(/b.md)\n1: commit\n2: refresh";

fn paths(session: &OpenSession) -> Vec<String> {
    let listing = session.clients[&ClientId(1)].handle.state().client.workspace().listing();
    listing.into_iter().map(|(path, _)| path).collect()
}

fn row(window: &Harness<'_>, name: &str) -> egui::Rect {
    window.get_by_role_and_label(Role::TreeItem, name).rect()
}

#[test]
fn the_keyboard_makes_renames_reorders_removes_and_undoes() {
    let (session, [mut window]) = clients("clients 1");
    assert!(window.query_by_label("File tree").is_none(), "one file needs no panel");
    press(&mut window, Modifiers::COMMAND, Key::B);
    press(&mut window, Modifiers::NONE, Key::N);
    enter(&mut window, "File name", "notes.txt");
    window.event(egui::Event::Text("new".into()));
    until(&mut window, |_| text_of(&session, 1) == "new");
    press(&mut window, Modifiers::COMMAND, Key::B);
    press(&mut window, Modifiers::ALT, Key::ArrowUp);
    assert_eq!(paths(&session), ["/notes.txt", "/document.txt"]);
    press(&mut window, Modifiers::NONE, Key::F2);
    enter(&mut window, "New name or /path", "document.txt");
    see(&mut window, "already exists");
    enter(&mut window, "New name or /path", "old/notes.md");
    assert_eq!(paths(&session), ["/document.txt", "/old/notes.md"]);
    press(&mut window, Modifiers::NONE, Key::Delete);
    see(&mut window, "has been removed");
    assert_eq!(paths(&session), ["/document.txt"]);
    press(&mut window, Modifiers::COMMAND, Key::Z);
    assert_eq!(paths(&session), ["/document.txt", "/old/notes.md"]);
}

#[test]
fn dragging_moves_a_file_into_a_folder_or_between_rows() {
    let (session, [mut window]) = clients(TREE);
    let mut drag = |name, target, down: f32| {
        window.run_steps(3);
        let (from, to) =
            (row(&window, name).center(), row(&window, target).lerp_inside([0.5, down]));
        window.hover_at(from);
        window.drag_at(from);
        for share in [0.5, 1.0, 1.0] {
            window.hover_at(from.lerp(to, share));
            window.step();
        }
        window.drop_at(to);
        window.run_steps(3);
        paths(&session)
    };
    assert_eq!(drag("b.md", "src", 0.5), ["/document.txt", "/src/a.rs", "/src/b.md"]);
    assert_eq!(drag("b.md", "a.rs", 0.1), ["/document.txt", "/src/b.md", "/src/a.rs"]);
    assert_eq!(drag("src", "a.rs", 0.9), ["/document.txt", "/src/b.md", "/src/a.rs"]);
    see(&mut window, "cannot be moved into itself");
}

#[test]
fn an_opened_file_is_a_tab_and_the_others_see_who_is_in_it() {
    let (session, [mut one, mut two]) = clients(TREE);
    click(&mut one, "b.md");
    let place = || {
        session.clients[&ClientId(2)]
            .handle
            .state()
            .client
            .people()
            .get(&ClientId(1))?
            .caret
            .map(|c| c.file)
    };
    let opened = session.clients[&ClientId(1)].handle.state().client.find("/b.md").ok();
    until(&mut two, |_| place() == opened);
    click(&mut one, "Close b.md");
    until(&mut two, |_| place() == Some(crate::files::NodeId::FIRST));
}

#[test]
fn of_5000_files_only_those_in_sight_are_drawn() {
    let script: String = (0..5000).map(|number| format!("1: create(/f{number})\n")).collect();
    let (_session, [mut window]) = clients(&script);
    window.get_by_label("File tree").focus();
    window.run_steps(2);
    press(&mut window, Modifiers::NONE, Key::End);
    see(&mut window, "f4999");
    assert!(window.get_all_by_role(Role::TreeItem).count() < 30);
}
