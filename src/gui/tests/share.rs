use super::*;
use crate::net::{self, LinkState, Roster};
use crate::ttf::ViewPos;

type AppHarness = Harness<'static, Option<App>>;

fn roster(app: &Harness<'_, Option<App>>) -> Option<Roster> {
    app.state().as_ref()?.network.share.roster()
}

fn shared(home: &Path, file: Option<&Path>) -> (AppHarness, Roster) {
    let mut app = app(Some(home), file);
    file.inspect(|_| see(&mut app, "Opened"));
    click(&mut app, "Share…");
    assert!(roster(&app).is_none(), "nothing listens until its user asks");
    click(&mut app, "Start sharing");
    see(&mut app, "Nobody yet");
    let roster = roster(&app).unwrap();
    (app, roster)
}

#[test]
fn the_host_sees_who_is_connected_and_can_remove_renew_and_stop() {
    let home = tempfile::tempdir().unwrap();
    let (mut app, first) = shared(home.path(), None);
    assert!(first.edit.to_string().starts_with("cairn://127.0.0.1:"));
    let [writer, reader] = [&first.edit, &first.view].map(|to| net::join(to, None, || {}).unwrap());
    see(&mut app, "reads from 127.0.0.1");
    click(&mut app, "Remove Client 2");
    until(&mut app, |_| matches!(reader.desk().link, LinkState::Ended(_)));
    click(&mut app, "Renew invites");
    until(&mut app, |app| roster(app).unwrap().edit != first.edit);
    let renewed = roster(&app).unwrap().edit;

    click(&mut app, "Stop sharing");
    until(&mut app, |_| matches!(writer.desk().link, LinkState::Lost(_)));
    writer.desk().client.insert(ViewPos(0), "away").unwrap();
    click(&mut app, "Start sharing");
    until(&mut app, |app| app.state().as_ref().unwrap().live.hub.server().text() == "away");
    assert_eq!(roster(&app).unwrap().edit, renewed);
}

#[test]
fn a_session_keeps_its_invite_across_restarts_and_another_gets_its_own() {
    let home = tempfile::tempdir().unwrap();
    let (app, first) = shared(home.path(), None);
    drop(app);
    let (mut app, second) = shared(home.path(), None);
    assert_ne!(first.edit.fingerprint, second.edit.fingerprint);
    let writer = net::join(&second.edit, None, || {}).unwrap();
    writer.desk().client.insert(ViewPos(0), "never saved").unwrap();
    writer.wake();
    until(&mut app, |_| writer.desk().client.pending() == 0);
    let store = app.state().as_ref().unwrap().network.share.store().unwrap().to_owned();
    drop((writer, app));
    _ = std::fs::remove_dir_all(home.path().join("recovery"));

    let (_app, again) = shared(home.path(), Some(&store));
    assert_eq!(
        (again.edit.fingerprint, again.edit.secret),
        (second.edit.fingerprint, second.edit.secret)
    );
    assert_eq!(net::join(&again.view, None, || {}).unwrap().desk().client.text(), "never saved");
}

#[test]
fn sharing_an_older_state_points_to_the_store_that_has_more() {
    let home = tempfile::tempdir().unwrap();
    let file = home.path().join("notes.txt");
    std::fs::write(&file, "ab").unwrap();
    let (mut app, first) = shared(home.path(), Some(&file));
    let writer = net::join(&first.edit, None, || {}).unwrap();
    writer.desk().client.delete(ViewPos(0), 1).unwrap();
    writer.wake();
    until(&mut app, |_| writer.desk().client.pending() == 0);
    drop((writer, app));
    _ = std::fs::remove_dir_all(home.path().join("recovery"));
    let (mut app, _) = shared(home.path(), Some(&file));
    see(&mut app, "shared before, and edited further");
    let stores = app
        .state()
        .as_ref()
        .unwrap()
        .settings
        .recent
        .iter()
        .filter(|path| crate::store::is_store_path(path));
    assert_eq!(stores.count(), 2);
}

#[test]
fn a_joined_window_respects_a_read_only_invite_and_says_when_its_link_is_lost() {
    let home = tempfile::tempdir().unwrap();
    let (host, roster) = shared(home.path(), None);
    let mut guest = app(None, None);
    click(&mut guest, "Join…");
    enter(&mut guest, "Invite", &roster.view.to_string()[..50]);
    see(&mut guest, "cut short");
    enter(&mut guest, "Invite", &roster.view.to_string());
    see(&mut guest, "Your invite is read-only");
    enter(&mut guest, "Command", "insert(x,1)");
    see(&mut guest, "cannot be edited");
    assert!(guest.query_by_label("1 pending").is_none());
    drop(host);
    see(&mut guest, "Reconnecting");
}
