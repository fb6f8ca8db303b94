use super::*;
use crate::protocol::LinkState;
use crate::runtime;
use crate::runtime::HostStatus;
use crate::ttf::ViewPos;

fn invites(app: &Harness<'_, Option<App>>) -> Option<HostStatus> {
    app.state().as_ref()?.share.host.as_ref().map(|host| host.status().clone())
}

fn shared(home: &Path, file: Option<&Path>) -> (Whole, HostStatus) {
    let mut app = app(Some(home), file);
    file.inspect(|_| see(&mut app, "Opened"));
    click(&mut app, "Share…");
    assert!(invites(&app).is_none(), "nothing listens until its user asks");
    click(&mut app, "Start sharing");
    see(&mut app, "Nobody yet");
    let invites = invites(&app).unwrap();
    (app, invites)
}

#[test]
fn the_host_sees_who_is_connected_and_can_remove_renew_and_stop() {
    let home = tempfile::tempdir().unwrap();
    let (mut app, first) = shared(home.path(), None);
    assert!(first.edit.to_string().starts_with("cairn://127.0.0.1:"));
    let [writer, reader] =
        [&first.edit, &first.view].map(|to| runtime::join(to, None, || {}).unwrap());
    see(&mut app, "reads from 127.0.0.1");
    click(&mut app, "Remove Client 2");
    until(&mut app, |_| matches!(reader.state().link, LinkState::Ended(_)));
    click(&mut app, "Renew invites");
    until(&mut app, |app| invites(app).unwrap().edit != first.edit);
    let renewed = invites(&app).unwrap().edit;

    // The host stops at once, however long the background thread is busy.
    let (release, busy) = crossbeam_channel::bounded::<()>(0);
    crate::gui::background::run(move || _ = busy.recv());
    click(&mut app, "Stop sharing");
    until(&mut app, |_| matches!(writer.state().link, LinkState::Lost(_)));
    drop(release);
    writer.state().client.insert(ViewPos(0), "away").unwrap();
    click(&mut app, "Start sharing");
    until(&mut app, |app| app.state().as_ref().unwrap().session.shared.lock().text() == "away");
    assert_eq!(invites(&app).unwrap().edit, renewed);
}

#[test]
fn a_session_keeps_its_invite_across_restarts_and_another_gets_its_own() {
    let home = tempfile::tempdir().unwrap();
    let (app, first) = shared(home.path(), None);
    drop(app);
    let (mut app, second) = shared(home.path(), None);
    assert_ne!(first.edit.fingerprint, second.edit.fingerprint);
    let writer = runtime::join(&second.edit, None, || {}).unwrap();
    writer.state().client.insert(ViewPos(0), "never saved").unwrap();
    writer.wake();
    until(&mut app, |_| writer.state().client.pending() == 0);
    let store = app.state().as_ref().unwrap().share.store.clone().unwrap();
    drop((writer, app));
    _ = std::fs::remove_dir_all(home.path().join("recovery"));

    let (_app, again) = shared(home.path(), Some(&store));
    assert_eq!(
        (again.edit.fingerprint, again.edit.secret),
        (second.edit.fingerprint, second.edit.secret)
    );
    assert_eq!(
        runtime::join(&again.view, None, || {}).unwrap().state().client.text(),
        "never saved"
    );
}

#[test]
fn sharing_an_older_state_points_to_the_store_that_has_more() {
    let home = tempfile::tempdir().unwrap();
    let file = home.path().join("notes.txt");
    std::fs::write(&file, "ab").unwrap();
    let (mut app, first) = shared(home.path(), Some(&file));
    let writer = runtime::join(&first.edit, None, || {}).unwrap();
    writer.state().client.delete(ViewPos(0), 1).unwrap();
    writer.wake();
    until(&mut app, |_| writer.state().client.pending() == 0);
    drop((writer, app));
    _ = std::fs::remove_dir_all(home.path().join("recovery"));
    let (mut app, _) = shared(home.path(), Some(&file));
    see(&mut app, "shared before, and edited further");
    let stores = app
        .state()
        .as_ref()
        .unwrap()
        .preferences
        .settings
        .recent
        .iter()
        .filter(|path| crate::store::is_store_path(path));
    assert_eq!(stores.count(), 2);
}

#[test]
fn a_joined_window_respects_a_read_only_invite_and_says_when_its_link_is_lost() {
    let home = tempfile::tempdir().unwrap();
    let (host, invites) = shared(home.path(), None);
    let mut guest = app(None, None);
    open_join_dialog(&mut guest);
    enter(&mut guest, "Invite", &invites.view.to_string()[..50]);
    see(&mut guest, "cut short");
    enter(&mut guest, "Invite", &invites.view.to_string());
    see(&mut guest, "Your invite is read-only");
    enter(&mut guest, "Command", "insert(x,1)");
    see(&mut guest, "cannot be edited");
    assert!(guest.query_by_label("1 pending").is_none());
    drop(host);
    see(&mut guest, "The host is away.");
}

fn open_join_dialog(app: &mut Whole) {
    click(app, "Join…");
    click(app, "In a client window, for a demonstration");
}

fn share_again(app: &mut Whole) -> HostStatus {
    send(app, Intent::Share);
    click(app, "Start sharing");
    see(app, "This session is shared");
    invites(app).unwrap()
}

#[test]
fn the_invites_of_a_file_do_not_open_a_later_session_on_the_same_file() {
    let home = tempfile::tempdir().unwrap();
    let [text, session] = ["notes.txt", "notes.ron"].map(|name| home.path().join(name));
    std::fs::write(&text, "notes").unwrap();
    let saved =
        crate::store::SessionFile::new(played("1: insert(a,1)\n1: commit").save(), Windows::new());
    // As a file that does not say whether it was shared.
    std::fs::write(&session, saved.to_ron().replace(" identity:Unshared,\n", "")).unwrap();
    for file in [text, session] {
        let (app, first) = shared(home.path(), Some(&file));
        drop(app);
        let (_app, second) = shared(home.path(), Some(&file));
        assert!(first.edit.secret != second.edit.secret && first.view.secret != second.view.secret);
    }
}

#[test]
fn a_session_that_was_saved_after_sharing_keeps_its_invites_unless_told_not_to() {
    let home = tempfile::tempdir().unwrap();
    let path = home.path().join("s.ron");
    let (mut host, first) = shared(home.path(), None);
    let writer = runtime::join(&first.edit, None, || {}).unwrap();
    writer.state().client.insert(ViewPos(0), "a guest's").unwrap();
    writer.wake();
    until(&mut host, |_| writer.state().client.pending() == 0);
    click(&mut host, "Close");
    send(&mut host, Intent::Save);
    enter(&mut host, "Path", path.to_str().unwrap());
    see(&mut host, "Saved");
    drop((writer, host));
    assert_eq!(shared(home.path(), Some(&path)).1.edit.secret, first.edit.secret);

    // A file that does not say so is known by the guest's edit in it.
    let (saved, silent) = (std::fs::read_to_string(&path).unwrap(), home.path().join("silent.ron"));
    let lines: Vec<_> = saved.lines().filter(|line| !line.starts_with(" identity:")).collect();
    std::fs::write(&silent, lines.join("\n")).unwrap();
    assert_eq!(shared(home.path(), Some(&silent)).1.edit.secret, first.edit.secret);

    let mut host = app(Some(home.path()), Some(&path));
    see(&mut host, "Opened");
    click(&mut host, "Share…");
    click(&mut host, "Make new invites, and shut out those who have the old");
    assert_ne!(share_again(&mut host).edit.secret, first.edit.secret);
}

#[test]
fn compaction_keeps_what_an_absent_guest_needs_and_its_edits_merge_afterwards() {
    let home = tempfile::tempdir().unwrap();
    let (mut app, first) = shared(home.path(), None);
    let guest = runtime::join(&first.edit, None, || {}).unwrap();
    guest.rename("Left desk".into());
    for edit in [
        crate::sync::Command::Insert("a secret".into(), ViewPos(0)),
        crate::sync::Command::Delete(ViewPos(1), 7),
    ] {
        guest.state().client.execute(&edit).unwrap();
        guest.wake();
        until(&mut app, |_| guest.state().client.pending() == 0);
    }
    see(&mut app, "Remove Left desk");
    click(&mut app, "Stop sharing");
    click(&mut app, "Close");
    guest.state().client.insert(ViewPos(1), " guest").unwrap();
    send(&mut app, Intent::NewClient);
    enter(&mut app, "Command", "insert(>,1)");
    see(&mut app, "Version 3");

    send(&mut app, Intent::Compact);
    see(&mut app, "may come back with pending edits: Left desk");
    click(&mut app, "Keep nothing for them…");
    see(&mut app, "can then no longer be merged: Left desk");
    click(&mut app, "Cancel");
    send(&mut app, Intent::Compact);
    click(&mut app, "Compact");
    see(&mut app, "bytes saved");
    assert!(state(&app).session.shared.lock().floor().0 > 0);
    assert_eq!(share_again(&mut app).edit, first.edit);
    until(&mut app, |app| state(app).session.shared.lock().text() == ">a guest");
}

#[test]
fn quitting_names_connected_guests_and_joined_windows() {
    let home = tempfile::tempdir().unwrap();
    let (mut host, invites) = shared(home.path(), None);
    let mut guest = app(None, None);
    open_join_dialog(&mut guest);
    enter(&mut guest, "Invite", &invites.edit.to_string());
    see(&mut guest, "Joined");
    send(&mut guest, Intent::Quit);
    see(&mut guest, "The joined window on document.txt closes too");
    see(&mut host, "Remove Client 1");
    for intent in [Intent::Quit, Intent::NewSession] {
        send(&mut host, intent);
        see(&mut host, "This disconnects 1 guest: Client 1.");
        click(&mut host, "Cancel");
    }
    assert!(state(&host).share.is_on());
}

#[test]
fn a_guest_saves_a_copy_in_the_files_own_format() {
    let home = tempfile::tempdir().unwrap();
    let [original, copy] = ["notes.txt", "copy.txt"].map(|name| home.path().join(name));
    std::fs::write(&original, b"caf\xe9 au lait\r\n").unwrap();
    let (_host, invites) = shared(home.path(), Some(&original));
    let mut guest = app(None, None);
    open_join_dialog(&mut guest);
    enter(&mut guest, "Invite", &invites.view.to_string());
    click(&mut guest, "Save a copy…");
    enter(&mut guest, "Path", copy.to_str().unwrap());
    see(&mut guest, "Exported");
    assert_eq!(std::fs::read(copy).unwrap(), std::fs::read(original).unwrap());
}

#[test]
fn a_guest_whose_journal_cannot_be_made_joins_and_is_told() {
    let [home, guests_home] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let (_host, invites) = shared(home.path(), None);
    std::fs::write(guests_home.path().join("joined"), "").unwrap();
    let mut guest = app(Some(guests_home.path()), None);
    open_join_dialog(&mut guest);
    enter(&mut guest, "Invite", &invites.edit.to_string());
    see(&mut guest, "pending edits will not survive a restart");
}

#[test]
fn recovering_an_older_state_points_to_the_store_that_has_more() {
    let home = tempfile::tempdir().unwrap();
    let (mut host, invites) = shared(home.path(), None);
    let writer = runtime::join(&invites.edit, None, || {}).unwrap();
    let write = |text| {
        writer.state().client.insert(ViewPos(0), text).unwrap();
        assert!(writer.flush(std::time::Duration::from_secs(60)));
    };
    write("a");
    let files = || std::fs::read_dir(home.path().join("recovery")).into_iter().flatten().flatten();
    let open = |path: &Path| crate::store::open_session(path, None, &Default::default());
    until(&mut host, |_| files().any(|file| open(&file.path()).is_ok()));
    // The app takes no more frames, so only the store gets this edit.
    write("b");
    drop((writer, host));
    crate::gui::background::wait();

    let mut host = app(Some(home.path()), None);
    click(&mut host, "Recover");
    see(&mut host, "this store holds later edits");
}
