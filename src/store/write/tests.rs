use super::*;
use crate::store::FileKind;
use std::fs;
use std::path::PathBuf;

const SESSION: &str = "// A Cairn session.\n()";

struct Place(tempfile::TempDir);

impl Place {
    fn with(name: &str, bytes: impl AsRef<[u8]>) -> (Self, PathBuf) {
        let place = Self(tempfile::tempdir().unwrap());
        let path = place.0.path().join(name);
        fs::write(&path, bytes).unwrap();
        (place, path)
    }

    fn entries(&self) -> usize {
        fs::read_dir(&self.0).unwrap().count()
    }
}

fn write(path: &Path, kind: FileKind, text: &str, overwrite: Overwrite) -> Result<Stamp, Cause> {
    let contents = Contents::new(kind, text.as_bytes());
    write_file(path, contents, overwrite, &Progress::default()).map_err(|error| error.cause)
}

#[test]
fn one_kind_replaces_another_only_by_force_and_an_empty_file_always() {
    use FileKind::*;
    let png = &include_bytes!("../../../assets/icon.png")[..];
    for (name, old, found, wanted) in [
        ("essay.txt", &b"my essay"[..], Text, Session),
        ("config.ron", b"(format: 1, width: 3)", Text, Session),
        ("essay.txt", b"my essay", Text, Puzzle),
        ("a.puzzle", b"text abc", Puzzle, Drawing),
        ("s.ron", SESSION.as_bytes(), Session, Text),
        ("icon.png", png, Binary, Text),
    ] {
        let (_place, path) = Place::with(name, old);
        for overwrite in [Overwrite::Nothing, Overwrite::SameKind, Overwrite::Only(Stamp::of(old))]
        {
            let refusal = write(&path, wanted, "new", overwrite).unwrap_err();
            assert_eq!(
                refusal.to_string(),
                format!("it is {found}, and {wanted} would replace it")
            );
        }
        assert_eq!(fs::read(&path).unwrap(), old);
        write(&path, wanted, "", Overwrite::AnyKind).unwrap();
        write(&path, wanted, "new", Overwrite::Nothing).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
    }
}

#[test]
fn nothing_replaces_a_store_a_journal_or_the_files_beside_them() {
    let store = &include_bytes!("../../../tests/fixtures/store-1.cairn")[..];
    for bytes in [store, include_bytes!("../../../tests/fixtures/journal-1.journal")] {
        let (place, _) = Place::with("db", bytes);
        for name in ["db", "db-wal", "db-shm", "db-journal", "db.lock"] {
            let refusal =
                write(&place.0.path().join(name), FileKind::Text, "x", Overwrite::AnyKind);
            assert!(matches!(refusal, Err(Cause::StoreInTheWay)), "{name}");
        }
        assert_eq!(place.entries(), 1);
    }
}

#[test]
fn a_file_that_changed_since_it_was_read_is_replaced_only_with_its_new_stamp() {
    let (place, path) = Place::with("a.txt", "theirs");
    let as_read = Overwrite::Only(Stamp::of(b"before"));
    let Err(Cause::Changed(now)) = write(&path, FileKind::Text, "mine", as_read) else { panic!() };
    assert_eq!(
        write(&path, FileKind::Text, "mine", Overwrite::Only(now)).unwrap(),
        Stamp::of(b"mine")
    );

    let contents = Contents::new(FileKind::Text, b"slow");
    for path in [path, place.0.path().join("new.txt")] {
        let target = Target::inspect(path.clone(), contents, false).unwrap();
        let draft = Draft::write(&target, contents, &Progress::default()).unwrap();
        fs::write(&path, "meanwhile").unwrap();
        assert!(matches!(draft.commit(), Err(Cause::Changed(_))));
        assert_eq!(fs::read(&path).unwrap(), b"meanwhile");
    }
    assert_eq!(place.entries(), 2);
}

#[test]
fn a_write_protected_file_is_refused_unless_it_needs_no_writing() {
    let (_place, path) = Place::with("a.txt", "same");
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    let modified = path.metadata().unwrap().modified().unwrap();
    write(&path, FileKind::Text, "same", Overwrite::Nothing).unwrap();
    let refusal = write(&path, FileKind::Text, "other", Overwrite::AnyKind);
    assert!(matches!(refusal, Err(Cause::WriteProtected)));
    assert_eq!(path.metadata().unwrap().modified().unwrap(), modified);
}

#[cfg(unix)]
#[test]
fn a_file_keeps_its_owner_mode_attributes_and_links() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
    let (place, path) = Place::with("file", "old text");
    let [link, hard, dangling, missing] =
        ["link", "hard", "dangling", "missing"].map(|name| place.0.path().join(name));
    // Only root can give a file away, and not every file system has attributes.
    _ = (chown(&path, Some(12345), Some(12346)), xattr::set(&path, "user.colour", b"red"));
    fs::set_permissions(&path, fs::Permissions::from_mode(0o751)).unwrap();
    let state = || {
        let file = path.metadata().unwrap();
        (file.uid(), file.gid(), file.mode(), xattr::get(&path, "user.colour").ok())
    };
    let before = state();
    symlink("file", &link).unwrap();
    write(&link, FileKind::Text, "new", Overwrite::SameKind).unwrap();
    assert_eq!((state(), fs::read(&path).unwrap()), (before.clone(), b"new".into()));

    fs::hard_link(&path, &hard).unwrap();
    for text in ["longer than before", "short"] {
        write(&path, FileKind::Text, text, Overwrite::SameKind).unwrap();
        assert_eq!((state(), fs::read_to_string(&hard).unwrap()), (before.clone(), text.into()));
    }
    symlink("missing", &dangling).unwrap();
    write(&dangling, FileKind::Text, "made", Overwrite::Nothing).unwrap();
    assert_eq!(fs::read(missing).unwrap(), b"made");
    assert!(link.is_symlink() && dangling.is_symlink() && place.entries() == 5);
}

#[cfg(unix)]
#[test]
fn no_path_or_link_leads_into_a_version_control_folder() {
    let (place, _) = Place::with("a.txt", "");
    fs::create_dir_all(place.0.path().join(".git/hooks")).unwrap();
    std::os::unix::fs::symlink(".git/hooks", place.0.path().join("hooks")).unwrap();
    for name in [".git/config", "hooks/pre-commit", ".HG"] {
        let refusal = write(&place.0.path().join(name), FileKind::Text, "x", Overwrite::AnyKind);
        assert!(matches!(refusal, Err(Cause::VersionControl)), "{name}");
    }
}

#[cfg(windows)]
#[test]
fn a_file_that_another_program_holds_open_is_written_in_place_or_left_whole() {
    use std::os::windows::fs::OpenOptionsExt;
    const READ: u32 = 1;
    const WRITE: u32 = 2;
    for (shared, text) in [(READ | WRITE, "new"), (READ, "old")] {
        let (place, path) = Place::with("essay.txt", "old");
        let _held = fs::File::options().read(true).share_mode(shared).open(&path).unwrap();
        let written = write(&path, FileKind::Text, "new", Overwrite::SameKind);
        assert_eq!(written.is_ok(), text == "new", "{written:?}");
        assert_eq!((fs::read_to_string(&path).unwrap(), place.entries()), (text.into(), 1));
    }
}
