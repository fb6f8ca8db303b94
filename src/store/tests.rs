use super::encoding::encode;
use super::*;
use crate::files::Workspace;
use crate::testing::{cases, played};
use proptest::prelude::*;
use std::fs;
use std::path::Path;

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn a_file_reads_the_same_however_it_was_saved_and_comes_back_byte_for_byte() {
    let (french, russian, japanese) =
        ("Déjà vu, à côté\nde l'été\n", "Привет, как твои дела?\n", "これは日本語の文章です。\n");
    let saved = [
        (french, french.into(), "UTF-8, LF"),
        (
            french,
            format!("\u{feff}{}", french.replace('\n', "\r\n")).into(),
            "UTF-8 with a byte-order mark, CRLF",
        ),
        (french, french.replace('\n', "\r").into(), "UTF-8, CR "),
        (french, french.replacen('\n', "\r\n", 1).into(), "mostly CRLF"),
        (french, utf16(&format!("\u{feff}{french}"), u16::to_le_bytes), "UTF-16LE with"),
        (french, utf16(french, u16::to_be_bytes), "UTF-16BE, LF"),
        (french, encoding_rs::WINDOWS_1252.encode(french).0.into(), "windows-1252"),
        (russian, encoding_rs::WINDOWS_1251.encode(russian).0.into(), "windows-1251"),
        (japanese, encoding_rs::SHIFT_JIS.encode(japanese).0.into(), "Shift_JIS"),
        // The second of Shift_JIS's two ways to write this sign.
        (
            "これは日本語の文章です。\n≒",
            [&encoding_rs::SHIFT_JIS.encode(japanese).0[..], b"\x87\x90"].concat(),
            "Shift_JIS",
        ),
        ("", Vec::new(), "UTF-8"),
        ("déjà vu, ça, é", ["déjà vu, ça, ".as_bytes(), b"\xe9"].concat(), "UTF-8 (stray bytes"),
    ];
    for (text, bytes, detected) in saved {
        let (read, format) = decode(bytes.clone()).unwrap();
        assert_eq!(read, text);
        assert!(describe_format(&format).contains(detected), "{format:?}");
        assert_eq!(encode(&read, &format).unwrap(), bytes);
    }
}

proptest! {
    #![proptest_config(cases(2000))]

    #[test]
    fn any_bytes_that_are_accepted_come_back_unchanged(
        bytes in prop::collection::vec(prop_oneof![Just(b'\r'), Just(b'\n'), 32..=255_u8, 128..=255_u8], 0..24),
    ) {
        if let Ok((text, format)) = decode(bytes.clone()) {
            prop_assert!(!text.contains('\r'));
            prop_assert_eq!(encode(&text, &format).unwrap(), bytes);
        }
    }
}

#[test]
fn binary_and_oversized_files_are_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let (image, huge) = (folder.path().join("icon.png"), folder.path().join("huge.txt"));
    fs::write(&image, include_bytes!("../../assets/icon.png")).unwrap();
    fs::File::create(&huge).unwrap().set_len(MAX_TEXT_BYTES + 1).unwrap();
    let refusal = |path| read_text(path, &Progress::default()).unwrap_err().to_string();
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
        ("format:1,", "format:2,novelty:[1],", "format version 2, from a newer Cairn"),
        ("format:1,\n start:", "format:3,\n other:", "format version 3"),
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

fn write_all(root: &Path, files: &[(&str, &[u8])]) {
    for (path, bytes) in files {
        fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
        fs::write(root.join(path), bytes).unwrap();
    }
}

#[test]
fn a_folder_comes_back_byte_for_byte_without_what_is_ignored_or_binary() {
    let [source, target] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let kept: [(&str, &[u8]); 4] = [
        (".gitignore", b"*.log\nbuild/\n"),
        ("a/b/c.txt", b"caf\xe9\r\n"),
        ("empty", b""),
        ("z.md", b"\xef\xbb\xbf# z"),
    ];
    write_all(source.path(), &kept);
    write_all(
        source.path(),
        &[("a/x.log", b"x"), ("build/y", b"y"), (".git/HEAD", b"h"), ("a/blob", b"\0\0\x01")],
    );
    fs::create_dir(source.path().join("hollow")).unwrap();

    let import = import_folder(source.path(), &Progress::default()).unwrap();
    assert_eq!(
        import.skipped.iter().map(|skip| skip.path.as_path()).collect::<Vec<_>>(),
        [Path::new("a/blob")]
    );
    let export =
        Export::plan(&Workspace::restore(&import.snapshot).unwrap(), target.path(), false).unwrap();
    assert_eq!(export.write(&Progress::default()).unwrap(), kept.len());
    for (path, bytes) in kept {
        assert_eq!(fs::read(target.path().join(path)).unwrap(), bytes);
    }
    assert!(target.path().join("hollow").is_dir());
}

#[cfg(unix)]
#[test]
fn an_export_follows_no_link_out_of_its_folder() {
    let [target, outside] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    std::os::unix::fs::symlink(outside.path(), target.path().join("a")).unwrap();
    let server = played("1: create(/a/x)\n1: commit").server;
    let refusal = Export::plan(server.workspace(), target.path(), false).err().unwrap();
    assert_eq!(
        (refusal.path, fs::read_dir(outside.path()).unwrap().count()),
        (target.path().join("a"), 0)
    );
}

#[cfg(unix)]
#[test]
fn a_save_keeps_the_permissions_and_the_link_of_the_file_that_it_replaces() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file"), folder.path().join("link"));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o600)).unwrap();
    symlink(&file, &link).unwrap();
    write_atomically(&link, b"new", &Progress::default()).unwrap();
    assert_eq!(
        (fs::read(&file).unwrap(), file.metadata().unwrap().permissions().mode() & 0o777),
        (b"new".into(), 0o600)
    );
    assert!(link.is_symlink());
}

#[test]
fn settings_of_format_1_open() {
    let settings =
        Settings::load(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/home-1"));
    assert_eq!((settings.dark, settings.zoom, settings.typed_paths), (Some(true), 1.5, true));
    assert_eq!(settings.recent, [Path::new("/talks/false-tie.ron")]);
}

/// With what the other fixture lacks: a compacted start, a commit in flight, and windows.
#[test]
fn a_compacted_session_of_format_1_opens_whole() {
    let bytes = include_bytes!("../../tests/fixtures/session-1-compacted.ron");
    let (mut session, windows) = parse_session(bytes.into()).unwrap();
    assert_eq!(session.server.text(), "aZd");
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
