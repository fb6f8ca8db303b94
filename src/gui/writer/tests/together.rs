use super::*;
use crate::sync::Colour;

#[test]
fn a_guest_joins_chats_keeps_a_folder_and_is_told_when_the_host_is_away() {
    let scratch = Scratch::with(&[("p/a.txt", "a"), ("docs/mine.txt", "private")]);
    close(scratch.start("Bo", Target::Path(scratch.path("docs"), None)));
    let mut host = scratch.open("p");
    let mut guest = scratch.join(&share(&mut host), "Bo");
    write(&mut guest, "b");
    holds(&mut host, &scratch.path("p/a.txt"), "ba");
    see(&mut guest, "Saved by the host");

    click(&mut guest, "People");
    enter(&mut guest, "Message", "hello");
    see(&mut host, "Bo: hello");
    click(&mut host, "People · 1 new");
    see(&mut host, "Bo in a.txt");
    see(&mut guest, "Ada in a.txt");

    // Among other files, the copy gets a folder of its own.
    click(&mut guest, "Keep a folder…");
    enter(&mut guest, "Path", scratch.path("docs").to_str().unwrap());
    holds(&mut guest, &scratch.path("docs/p/a.txt"), "ba");
    fs::write(scratch.path("docs/p/a.txt"), "ba!").unwrap();
    until(&mut host, |it| text(it) == "ba!");
    assert!(host.query_by_label_contains("(on disk) in").is_none(), "a disk is no person");
    close(scratch.start("Bo", Target::Path(scratch.path("docs/p/a.txt"), None)));
    see(&mut scratch.open("p/new.txt"), "new.txt is not among the shared files");

    close(host);
    see(&mut guest, "The host is away. Keep writing");
    assert!(guest.query_by_label("Ada in a.txt").is_none());
    press(&mut guest, Modifiers::NONE, Key::Escape);
    write(&mut guest, "c");
    see(&mut guest, "1 edit for the host, kept on this machine");
    close(guest);

    // The guest's folder leads back to the host, who has kept the chat.
    let mut host = scratch.open("p");
    see(&mut host, "Shared again");
    let mut guest = scratch.start("Bo", Target::Path(scratch.path("docs/p"), None));
    holds(&mut host, &scratch.path("p/a.txt"), "bca!");
    holds(&mut guest, &scratch.path("docs/p/a.txt"), "bca!");
    see(&mut guest, "hello");
}

#[test]
fn the_next_day_has_the_same_tabs_carets_name_colour_and_invite() {
    let scratch = Scratch::with(&[("p/a.txt", "one two"), ("p/b.txt", "three"), ("p/c.txt", "")]);
    let mut host = scratch.open("p");
    let invite = share(&mut host);
    press(&mut host, CTRL, Key::ArrowRight);
    go_to_file(&mut host, "b");
    press(&mut host, Modifiers::NONE, Key::End);
    let id = inner(&host).target.client.state().client.id();
    close(host);

    let mut host = scratch.open("p");
    see(&mut host, "Shared again, with the same invite.");
    write(&mut host, "!");
    press(&mut host, Modifiers::CTRL, Key::Tab);
    write(&mut host, ",");
    holds(&mut host, &scratch.path("p/a.txt"), "one, two");
    holds(&mut host, &scratch.path("p/b.txt"), "three!");
    assert_eq!(copy_with(&mut host, "Copy invite"), invite.to_string());
    let mut guest = scratch.join(&invite, "Bo");
    see(&mut guest, "Go to Ada");
    until(&mut guest, |it| {
        inner(it).target.client.state().client.colour_of(id) == Colour::all().nth(4)
    });

    choose(&mut host, "Sharing", "Stop sharing");
    see(&mut guest, "The host is away");
    until(&mut host, |it| inner(it).target.state.shared_at.is_none());
    close(host);
    let mut host = scratch.open("p");
    assert_eq!(copy_with(&mut host, "Share"), invite.to_string());
}

#[test]
fn a_click_jumps_to_someone_and_following_lasts_until_i_type() {
    let long = "line\n".repeat(500);
    let scratch = Scratch::with(&[("p/a.txt", "a"), ("p/b.txt", &long)]);
    let mut host = scratch.open("p");
    let mut guest = scratch.join(&share(&mut host), "Bo");
    click(&mut host, "People");
    click(&mut host, "Follow Bo");
    go_to_file(&mut guest, "b");
    press(&mut guest, CTRL, Key::End);
    until(&mut host, |it| inner(it).editor.top_line > 400);
    write(&mut host, "x");
    assert!(text(&host).starts_with('x') && host.query_by_label_contains("Following").is_none());

    go_to_file(&mut guest, "a");
    press(&mut guest, Modifiers::NONE, Key::End);
    write(&mut guest, "b");
    see(&mut host, "Bo in a.txt");
    holds(&mut host, &scratch.path("p/a.txt"), "ab");
    assert!(text(&host).starts_with('x'));
    click(&mut host, "Bo in a.txt");
    write(&mut host, "c");
    assert_eq!(text(&host), "abc");
}

#[test]
fn a_read_only_guest_changes_nothing_and_saves_a_copy() {
    let scratch = Scratch::with(&[("a.txt", "text\r\n")]);
    let mut host = scratch.open("a.txt");
    share(&mut host);
    let invite = inner(&host).target.host_control().unwrap().status().view.clone();
    let mut guest = scratch.join(&invite, "Bo");
    write(&mut guest, "x");
    see(&mut guest, "This copy is read-only.");
    press(&mut guest, CTRL, Key::S);
    enter(&mut guest, "Path", scratch.path("copy.txt").to_str().unwrap());
    holds(&mut guest, &scratch.path("copy.txt"), "text\r\n");
}

#[test]
fn a_title_from_a_host_is_never_more_than_one_plain_name() {
    for (title, name) in [
        ("notes.md", "notes"),
        ("../../.ssh", "shared"),
        (".git", "git"),
        ("a/b\\c", "abc"),
        ("", "shared"),
    ] {
        assert_eq!(crate::gui::writer::open_target::folder_name(title), name);
    }
}

#[test]
fn a_newcomer_starts_in_the_hosts_file_and_a_host_that_quits_has_all_that_it_acknowledged() {
    let scratch = Scratch::with(&[("p/a.txt", "a"), ("p/b.txt", "")]);
    let mut host = scratch.open("p");
    go_to_file(&mut host, "b");
    let invite = share(&mut host);
    let guest = scratch.join(&invite, "Bo");
    assert_eq!(text(&guest), "");

    let typist = inner(&guest).target.client.clone();
    let typing = std::thread::spawn(move || {
        while typist.state().link.is_connected() {
            typist.state().client.type_text(crate::ViewPos(0), "x").unwrap();
            typist.wake();
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        let client = &typist.state().client;
        client.text().len() - client.pending() as usize
    });
    until(&mut host, |it| text(it).len() > 20);
    close(host);
    assert!(fs::read(scratch.path("p/b.txt")).unwrap().len() >= typing.join().unwrap());
}
