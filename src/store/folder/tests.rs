use super::names::NameRules;
use super::*;
#[cfg(unix)]
use crate::files::NodeId;
use crate::files::Workspace;
use crate::store::{EncodingChoice, Note, Progress};
use crate::testing::played;
use std::fs;
use std::path::Path;

fn write_all(root: &Path, files: &[(&str, &[u8])]) {
    for (path, bytes) in files {
        fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
        fs::write(root.join(path), bytes).unwrap();
    }
}

/// The paths of all files below `root`, sorted.
fn files_in(root: &Path) -> Vec<String> {
    let entries = fs::read_dir(root).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries
        .flat_map(|entry| {
            let name = entry.file_name().into_string().unwrap();
            match entry.path().is_dir() {
                true => {
                    files_in(&entry.path()).iter().map(|rest| format!("{name}/{rest}")).collect()
                }
                false => vec![name],
            }
        })
        .collect();
    paths.sort();
    paths
}

/// A workspace in which each of `paths` holds "new".
fn workspace_of(paths: &[&str]) -> Workspace {
    let make = |path| format!("1: create(\"{path}\")\n1: open(\"{path}\")\n1: insert(new,1)\n");
    let script: String = paths.iter().map(make).collect();
    played(&format!("{script}1: remove(/document.txt)\n1: commit")).server.workspace().clone()
}

fn export(workspace: &Workspace, root: &Path) -> Export {
    let export = Export::plan(workspace, root, ExportOptions::default()).unwrap();
    export.write(&Progress::default()).unwrap();
    export
}

fn imported(root: &Path) -> (Workspace, Vec<String>) {
    let import = import_folder(root, EncodingChoice::Guess, &Progress::default()).unwrap();
    (
        Workspace::restore(&import.snapshot).unwrap(),
        import.notes.iter().map(Note::to_string).collect(),
    )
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

    let (workspace, notes) = imported(source.path());
    assert_eq!(
        notes,
        [
            "a/b/c.txt: guessed to be windows-1252, CRLF line ends",
            "skipped a/blob: it is a binary file, not text"
        ]
        .map(|note| note.replace('/', std::path::MAIN_SEPARATOR_STR))
    );
    export(&workspace, target.path());
    assert_eq!(files_in(target.path()), kept.map(|(path, _)| path));
    for (path, bytes) in kept {
        assert_eq!(fs::read(target.path().join(path)).unwrap(), bytes);
    }
    assert!(target.path().join("hollow").is_dir());
    let again = Export::plan(&workspace, target.path(), ExportOptions::default()).unwrap();
    assert_eq!((again.identical, again.write(&Progress::default()).unwrap().len()), (4, 0));
}

#[cfg(unix)]
const VERSION_CONTROL: [&str; 13] = [
    ".git/config",
    "a/b/.GIT/hooks/x",
    "b/.git",
    ".Hg/hgrc",
    ".svn/wc.db",
    ".jj/repo",
    "_darcs/x",
    ".git./config",
    ".git /config",
    "GIT~1/config",
    ".g\u{200c}it/config",
    ".git::$INDEX_ALLOCATION/x",
    "CVS/Root",
];
#[cfg(unix)]
const LOOKALIKES: [&str; 5] = [".gitattributes", ".github/x", "a.git", "cvs/mine.txt", "git/x"];

#[cfg(unix)]
#[test]
fn no_version_control_folder_is_written_or_read_under_any_spelling() {
    let all = [&VERSION_CONTROL[..], &LOOKALIKES].concat();
    let target = tempfile::tempdir().unwrap();
    let notes = export(&workspace_of(&all), target.path()).notes;
    assert_eq!((files_in(target.path()), notes.len()), (LOOKALIKES.map(String::from).into(), 13));

    write_all(target.path(), &all.iter().map(|path| (*path, &b"old"[..])).collect::<Vec<_>>());
    let paths =
        imported(target.path()).0.listing().into_iter().map(|(path, _)| path[1..].to_owned());
    assert_eq!(paths.collect::<Vec<_>>(), LOOKALIKES);
    let inside = target.path().join("a/b/.GIT/hooks");
    assert!(import_folder(&inside, EncodingChoice::Guess, &Progress::default()).is_err());
    assert!(
        Export::plan(&workspace_of(&["x"]), &inside.join("new"), ExportOptions::default()).is_err()
    );
}

#[test]
fn a_bare_repository_is_not_read_written_or_made() {
    let root = tempfile::tempdir().unwrap();
    let bare = ["old/HEAD", "old/config", "old/objects/x", "old/refs/x"];
    write_all(root.path(), &bare.map(|path| (path, &b"old"[..])));
    assert_eq!(imported(root.path()).0.listing(), []);
    let planted = ["old/hooks/x", "new/HEAD", "new/config", "new/objects/x", "new/refs/x"];
    export(&workspace_of(&planted), root.path());
    assert_eq!(files_in(root.path()), [&["new/config"][..], &bare].concat());
}

#[test]
fn names_that_windows_reserves_or_cannot_tell_apart_get_stand_ins() {
    let root = tempfile::tempdir().unwrap();
    let paths = [
        "aux.c", "_aux.c", "Com1/x", "a:b?", "end.", "Readme", "README", "e\u{301}", "é", "console",
    ];
    let windows = NameRules { windows: true, folds: true };
    let export =
        Export::plan_with(&workspace_of(&paths), root.path(), Default::default(), windows).unwrap();
    export.write(&Progress::default()).unwrap();
    let expected = [
        "README (2)",
        "Readme",
        "_Com1/x",
        "_aux (2).c",
        "_aux.c",
        "a_b_",
        "console",
        "end_",
        "e\u{301}",
        "é (2)",
    ];
    assert_eq!((files_in(root.path()), export.notes.len()), (expected.map(String::from).into(), 6));
}

#[cfg(unix)]
#[test]
fn an_export_that_cannot_write_every_path_writes_none() {
    let [target, outside] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    write_all(target.path(), &[("file", b"x"), ("folder/x", b"x"), ("image", b"\0\0\x01")]);
    std::os::unix::fs::symlink(outside.path(), target.path().join("link")).unwrap();
    std::os::unix::fs::symlink(outside.path().join("x"), target.path().join("dangling")).unwrap();
    let too_long = format!("{}x", format!("{}/", "n".repeat(250)).repeat(20));
    for path in ["link/x", "dangling", "file/x", "folder", "image", &too_long] {
        let refused = Export::plan(&workspace_of(&["a", path]), target.path(), Default::default());
        assert!(refused.is_err(), "{path}");
    }

    // What is in the way only by the time of writing takes back what has been written.
    let export =
        Export::plan(&workspace_of(&["new/a", "file", "z"]), target.path(), Default::default());
    fs::write(target.path().join("z"), "theirs").unwrap();
    let refusal = export.unwrap().write(&Progress::default()).unwrap_err();
    assert!(refusal.to_string().ends_with("z: it has changed on disk since it was read"));
    assert_eq!(files_in(target.path()), ["dangling", "file", "folder/x", "image", "z"]);
    assert!(!target.path().join("new").exists() && files_in(outside.path()).is_empty());
    assert_eq!(fs::read(target.path().join("file")).unwrap(), b"x");
}

#[cfg(unix)]
#[test]
fn a_file_is_proposed_at_its_own_path_only_within_the_boundary() {
    let root = tempfile::tempdir().unwrap();
    write_all(root.path(), &[(".git/HEAD", b"ref: refs/heads/main"), (".gitignore", b"hidden/")]);
    write_all(root.path(), &[(".git/objects/o", b""), (".git/refs/r", b"")]);
    std::os::unix::fs::symlink("..", root.path().join("link")).unwrap();
    let tree = workspace_of(&["src/a.py", ".git/config", "link/x", "hidden/x"]).tree;
    let files: Vec<NodeId> = tree.files().collect();
    let proposed: Vec<_> =
        files.into_iter().map(|file| own_path(&tree, file, root.path())).collect();
    assert_eq!(
        proposed,
        [Some(root.path().canonicalize().unwrap().join("src/a.py")), None, None, None]
    );
}
