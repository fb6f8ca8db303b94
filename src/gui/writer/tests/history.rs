use super::*;

#[test]
fn a_version_is_compared_with_now_and_restored_as_an_edit_that_undo_takes_back() {
    let scratch = Scratch::with(&[("a.txt", "one two\n")]);
    let (mut host, path) = (scratch.open("a.txt"), scratch.path("a.txt"));
    let mut guest = scratch.join(&share(&mut host), "Bo");
    for letter in ["x", "y", " "] {
        write(&mut host, letter);
        until(&mut guest, |it| text(it) == text(&host));
    }
    holds(&mut host, &path, "xy one two\n");
    fs::write(&path, "xy one\nthree\n").unwrap();
    until(&mut guest, |it| text(it) == "xy one\nthree\n");

    // Ada's three keys are one group, and a guest gets it from the host.
    click(&mut guest, "History");
    click(&mut guest, "a.txt +3");
    see(&mut guest, "a.txt after the edits of Ada");
    see(&mut guest, "1 change since");
    click(&mut guest, "Restore");
    holds(&mut guest, &path, "xy one two\n");
    press(&mut guest, CTRL, Key::Z);
    holds(&mut guest, &path, "xy one\nthree\n");
}

#[test]
fn a_file_that_was_removed_on_an_earlier_day_is_restored_with_its_format() {
    let scratch = Scratch::with(&[("p/a.txt", "a"), ("p/old/b.txt", "lost\r\nwords\r\n")]);
    close(scratch.open("p"));
    fs::remove_dir_all(scratch.path("p/old")).unwrap();
    let mut host = scratch.open("p");
    click(&mut host, "History");
    click(&mut host, "All files");
    see(&mut host, "old/b.txt removed");
    host.get_by_label_contains("old/b.txt removed").click_accesskit();
    see(&mut host, "It has been removed");
    until(&mut host, |it| it.query_by_label("Document").is_some());
    click(&mut host, "Restore");
    holds(&mut host, &scratch.path("p/old/b.txt"), "lost\r\nwords\r\n");
    press(&mut host, CTRL, Key::Z);
    until(&mut host, |_| !scratch.path("p/old/b.txt").exists());
}
