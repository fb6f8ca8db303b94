use super::*;

#[test]
fn typing_needs_no_click_and_reaches_the_disk_and_an_outside_change_appears() {
    let scratch = Scratch::with(&[("notes.md", "one\r\n")]);
    let (mut window, path) = (scratch.open("notes.md"), scratch.path("notes.md"));
    assert!(window.query_by_label("Command").is_none());
    assert!(!inner(&window).target.host_control().unwrap().status().is_listening);
    write(&mut window, "zero ");
    holds(&mut window, &path, "zero one\r\n");
    fs::write(&path, "zero one\r\ntwo\r\n").unwrap();
    until(&mut window, |it| text(it) == "zero one\ntwo\n");
    press(&mut window, CTRL, Key::S);
    see(&mut window, "Everything is on disk");
    see(&mut window, "Saved");

    // The last key before quitting is written too.
    window.event(Event::Text("!".into()));
    window.step();
    close(window);
    assert_eq!(fs::read_to_string(path).unwrap(), "zero !one\r\ntwo\r\n");
}

#[test]
fn a_new_file_stays_only_if_something_is_written_in_it() {
    let scratch = Scratch::with(&[]);
    close(scratch.open("new.txt"));
    assert!(!scratch.path("new.txt").exists());
    let mut window = scratch.open("new.txt");
    write(&mut window, "a");
    close(window);
    assert_eq!(fs::read_to_string(scratch.path("new.txt")).unwrap(), "a");

    // What was written and deleted again stays in the history.
    let mut window = scratch.open("emptied.txt");
    write(&mut window, "a");
    press(&mut window, Modifiers::NONE, Key::Backspace);
    close(window);
    let mut window = scratch.open("emptied.txt");
    click(&mut window, "History");
    see(&mut window, "emptied.txt +1 −1");
}

#[test]
fn typing_goes_on_after_escape_a_switch_and_a_menu() {
    let scratch = Scratch::with(&[("a.md", "")]);
    let mut window = scratch.open("a.md");
    press(&mut window, Modifiers::NONE, Key::Escape);
    write(&mut window, "a");
    for switch in ["Preview", "History", "People"] {
        window.get_by_label(switch).click();
        window.run_steps(3);
        write(&mut window, "b");
    }
    choose(&mut window, "View", "Tombstones");
    write(&mut window, "c");
    fill(&mut window, "Message", "unsent");
    press(&mut window, Modifiers::NONE, Key::Escape);
    write(&mut window, "d");
    press(&mut window, CTRL, Key::B);
    window.get_by_label("File tree").click();
    press(&mut window, Modifiers::NONE, Key::N);
    write(&mut window, "n");
    assert_eq!(text(&window), "abbbcdn");
}

#[test]
fn a_character_that_the_encoding_lacks_is_said_not_to_be_saved_until_utf8_is_chosen() {
    let scratch = Scratch::with(&[]);
    fs::write(scratch.path("a.txt"), b"caf\xe9 au lait\r\n").unwrap();
    let mut window = scratch.open("a.txt");
    write(&mut window, "文");
    see(&mut window, "Not saved: a.txt: '文' on line 1 does not exist in its encoding");
    click(&mut window, "Save it as UTF-8");
    holds(&mut window, &scratch.path("a.txt"), "文café au lait\r\n");
    until(&mut window, |it| it.query_by_label("Saved").is_some());
}

#[test]
fn a_file_that_is_deleted_under_the_window_stops_the_typing_and_can_be_written_again() {
    let scratch = Scratch::with(&[("a.txt", "text")]);
    let mut window = scratch.open("a.txt");
    fs::remove_file(scratch.path("a.txt")).unwrap();
    see(&mut window, "Not saved");
    write(&mut window, "lost");
    assert_eq!(text(&window), "text");
    click(&mut window, "Write it to disk again");
    see(&mut window, "Saved");
    write(&mut window, "the ");
    holds(&mut window, &scratch.path("a.txt"), "the text");
}

#[test]
fn a_folder_that_was_moved_away_is_not_replaced_by_a_new_file_and_a_deleted_one_is_written_again() {
    let scratch = Scratch::with(&[("p/a.txt", "text")]);
    close(scratch.open("p"));
    fs::rename(scratch.path("p"), scratch.path("q")).unwrap();
    let mut window = scratch.open("p");
    see(&mut window, "is no longer there");
    fs::rename(scratch.path("q"), scratch.path("p")).unwrap();
    click(&mut window, "Try again");
    see(&mut window, "Saved");
    assert_eq!(text(&window), "text");

    fs::remove_dir_all(scratch.path("p")).unwrap();
    click(&mut window, "Write it to disk again");
    holds(&mut window, &scratch.path("p/a.txt"), "text");
}

#[test]
fn what_cannot_be_live_says_why_and_is_left_as_it_is() {
    let scratch = Scratch::with(&[("a.bin", "\0\0\x01\0\0\0\x02"), ("p/a.txt", "")]);
    let mut binary = scratch.open("a.bin");
    see(&mut binary, "a.bin: it is a binary file");
    let _first = scratch.open("p");
    see(&mut scratch.open("p/a.txt"), "p is open in another Cairn window");
}

#[test]
fn files_are_reached_by_name_by_tab_and_by_a_search_and_follow_an_outer_editorconfig() {
    let config = "[p/**.py]\nindent_style = space\nindent_size = 3";
    let scratch = Scratch::with(&[
        (".editorconfig", config),
        ("p/README.md", "read"),
        ("p/a.txt", "needles"),
        ("p/src/tool.py", "needle"),
    ]);
    let mut window = scratch.open("p");
    assert_eq!(text(&window), "read");
    go_to_file(&mut window, "tpy");
    press(&mut window, Modifiers::NONE, Key::Tab);
    assert_eq!(text(&window), "   needle");
    press(&mut window, Modifiers::CTRL, Key::Tab);
    assert_eq!(text(&window), "read");

    press(&mut window, CTRL | Modifiers::SHIFT, Key::F);
    write(&mut window, "needle");
    see(&mut window, "2 matches in 2 files");
    click(&mut window, "Whole word");
    click(&mut window, "src/tool.py:1");
    write(&mut window, "pin");
    holds(&mut window, &scratch.path("p/src/tool.py"), "   pin");
}

#[test]
fn the_preview_follows_the_typing_and_a_link_is_only_copied() {
    let scratch = Scratch::with(&[(
        "a.md",
        "# Title\n\n[a link](http://127.0.0.1:9/)\n\n<script>x</script>",
    )]);
    let mut window = scratch.open("a.md");
    press(&mut window, CTRL, Key::E);
    press(&mut window, Modifiers::NONE, Key::End);
    write(&mut window, " *two*");
    see(&mut window, "Title two");
    see(&mut window, "<script>x</script>");
    window.get_by_label("a link").click();
    for _ in 0..4 {
        window.step();
        let commands = &window.output().platform_output.commands;
        assert!(!commands.iter().any(|it| matches!(it, egui::OutputCommand::OpenUrl(_))));
    }
    see(&mut window, "Copied http://127.0.0.1:9/");
}

#[test]
fn typing_in_a_removed_file_is_not_called_saved_and_its_text_can_be_kept() {
    let scratch = Scratch::with(&[("p/a.txt", "old"), ("p/b.txt", "b")]);
    let mut window = scratch.open("p");
    fs::remove_file(scratch.path("p/a.txt")).unwrap();
    see(&mut window, "Not saved: this file has been removed");
    write(&mut window, "typed ");
    until(&mut window, |it| inner(it).target.folder.as_ref().unwrap().status().version.0 > 2);
    fs::write(scratch.path("p/a.txt"), "new").unwrap();
    click(&mut window, "Keep this text too");
    holds(&mut window, &scratch.path("p/a (2).txt"), "typed old");
    assert_eq!(inner(&window).files.tabs.len(), 1);
}
