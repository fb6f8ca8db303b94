use super::encoding::tests::utf16;
use super::*;
use crate::script::World;
use crate::sync::{Identity, Session};
use crate::testing::played;
use std::fs;
use std::path::Path;

fn parse_session(bytes: Vec<u8>) -> Result<(Session, Windows), Cause> {
    super::parse_session(bytes, EncodingChoice::Guess)
        .map(|(session, windows, _)| (session, windows))
}

#[test]
fn binary_and_oversized_files_are_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let (image, huge) = (folder.path().join("icon.png"), folder.path().join("huge.txt"));
    fs::write(&image, include_bytes!("../../assets/icon.png")).unwrap();
    fs::File::create(&huge).unwrap().set_len(MAX_TEXT_BYTES + 1).unwrap();
    let refusal = |path| {
        read_text(path, EncodingChoice::Guess, &Progress::default()).unwrap_err().to_string()
    };
    assert!(refusal(&image).ends_with("icon.png: it is a binary file, not text"));
    assert!(refusal(&huge).ends_with("huge.txt: it is larger than the limit of 256 MB"));
}

fn session_text() -> String {
    let session = played("text abç\n1: delete(2)\n1: commit\n2: insert(x,3)");
    SessionFile::new(session.save(), Windows::new()).to_ron()
}

#[test]
fn a_session_cut_anywhere_is_called_cut() {
    let whole = session_text().into_bytes();
    for len in 0..whole.len() - 1 {
        assert!(matches!(parse_session(whole[..len].into()), Err(Cause::Cut)), "cut at {len}");
    }
}

#[test]
fn a_session_that_is_newer_or_inconsistent_names_the_cause() {
    let damage = [
        ("format:1,", "format:3,novelty:[1],", "format version 3, from a newer Cairn"),
        ("format:1,\n identity:Unshared,\n start:", "format:3,\n other:", "format version 3"),
        ("Deleted(1,1,1)", "Deleted(1,7,1)", "version 1 of the log does not fit"),
        ("Deleted(1,1,1)", "Deleted(4,1,1)", "client 4"),
        ("Deleted(1,1,1),", "", "client 1 is at version 1"),
        ("Insert((0,1),2,", "Insert((0,1),9,", "pending edits or undo steps of client 2"),
        ("document.txt", "../escape", "cannot contain '/'"),
    ];
    for (sound, damaged, cause) in damage {
        let error = parse_session(session_text().replace(sound, damaged).into())
            .err()
            .map(|e| e.to_string());
        assert!(error.as_ref().is_some_and(|error| error.contains(cause)), "{damaged}: {error:?}");
    }
}

#[test]
fn a_session_resaved_by_a_windows_editor_still_opens() {
    let resaved = format!("\u{feff}{}", session_text().replace('\n', "\r\n"));
    for bytes in [utf16(&resaved, u16::to_le_bytes), resaved.into_bytes()] {
        assert_eq!(parse_session(bytes).unwrap().0.server.text(), "aç");
    }
}

#[test]
fn settings_of_format_1_open() {
    let settings =
        Settings::load(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/home-1"));
    assert_eq!((settings.dark, settings.zoom, settings.typed_paths), (Some(true), 1.5, true));
    assert_eq!(settings.recent, [Path::new("/talks/false-tie.ron")]);
}

#[test]
fn two_processes_keep_each_others_changes_to_the_settings() {
    let (home, before) = (tempfile::tempdir().unwrap(), Settings::default());
    let (mut named, mut dark) = (before.clone(), before.clone());
    (named.name, dark.dark) = ("Ada".into(), Some(true));
    [named, dark].into_iter().for_each(|it| it.save_changes(before.clone(), home.path()).unwrap());
    let settings = Settings::load(home.path());
    assert_eq!((&settings.name[..], settings.dark), ("Ada", Some(true)));
}

#[cfg(feature = "gui")]
#[test]
fn a_window_state_of_format_1_opens_and_another_history_gets_only_its_view() {
    use crate::ttf::ClientId;
    let home = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/home-1");
    let path = WindowState::path(&home, "0123456789abcdef");
    let (state, file) =
        (WindowState::load(&path, "00ff-edit"), crate::files::NodeId(ClientId(1), 3));
    assert_eq!(state.source, Some(Source::Path("/talks/thesis".into())));
    assert_eq!((state.client, state.tabs[1], state.carets[&file].0), (Some(ClientId(2)), file, 17));
    assert_eq!(
        (state.reach, state.view.side_panel),
        (Some(Reach::LocalNetwork), SidePanel::History)
    );
    let other = WindowState::load(&path, "another");
    assert_eq!((other.view, other.client, other.shared_at), (state.view, None, None));
}

/// With what the other fixture lacks: a compacted start, a commit in flight, and windows.
#[test]
fn a_compacted_session_of_format_1_opens_whole() {
    let bytes = include_bytes!("../../tests/fixtures/session-1-compacted.ron");
    let (mut session, windows) = parse_session(bytes.into()).unwrap();
    assert_eq!(
        (session.server.text().as_str(), session.server.identity),
        ("aZd", Identity::Unrecorded)
    );
    session.settle().unwrap();
    assert_eq!(session.server.workspace().listing(), [("/document.txt".into(), "xacZdy".into())]);
    let (id, window) = windows.first_key_value().unwrap();
    assert_eq!(
        (session.server.name_of(*id).as_str(), window.command.as_str()),
        ("Left desk", "insert(")
    );
    assert_eq!(
        (window.live, window.delay_ms, window.place),
        (true, 300, Some([768.0, 0.0, 820.0, 280.0]))
    );
}

#[test]
fn a_shared_session_of_format_1_keeps_its_identity() {
    let bytes = include_bytes!("../../tests/fixtures/session-1-shared.ron");
    let Identity::Shared(id) = parse_session(bytes.into()).unwrap().0.server.identity else {
        panic!()
    };
    assert_eq!(id.to_string(), "00000000000000010000000000000020");
}

#[test]
fn a_file_named_ron_is_a_session_only_if_it_is_meant_as_one() {
    let (folder, session) = (tempfile::tempdir().unwrap(), session_text());
    let bare = session.split_once('\n').unwrap().1;
    for (name, bytes, is_session) in [
        ("a.ron", &b"(format: 1, width: 3)"[..], false),
        ("a.ron", b"", true),
        ("a.ron", bare.as_bytes(), true),
        ("a.ron", &session.as_bytes()[..9], true),
        ("a.txt", &utf16(&format!("\u{feff}{session}"), u16::to_le_bytes), true),
        ("a.txt", bare.as_bytes(), false),
    ] {
        fs::write(folder.path().join(name), bytes).unwrap();
        assert_eq!(is_session_path(&folder.path().join(name)), is_session, "{name}: {bytes:?}");
    }
}

#[test]
fn pending_edits_for_which_others_left_no_room_are_saved_and_load_again() {
    let nearly_full =
        format!("Text(0,\"a\"),Gone({}),Text(0,\"b\")", crate::ttf::MAX_MODEL_LEN - 6);
    let text = SessionFile::new(played("text ab").save(), Windows::new()).to_ron();
    let (mut session, _) =
        parse_session(text.replace("Text(0,\"ab\")", &nearly_full).into()).unwrap();
    let [first, second] = [session.join(), session.join()];
    for client in session.clients.values_mut() {
        client.insert(crate::ViewPos(1), "xyz").unwrap();
    }
    session.commit(first).and_then(|()| session.refresh(second)).unwrap();
    let saved = SessionFile::new(session.save(), Windows::new()).to_ron();
    let (mut again, _) = parse_session(saved.into()).unwrap();
    assert_eq!(again.clients[&second].text(), "axyzxyzb");
    assert!(again.commit(second).unwrap_err().to_string().contains("too long"));
}
