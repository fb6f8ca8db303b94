//! The boundary of an imported or exported folder, held against what Git itself says.
#![cfg(unix)]

pub mod common;

use common::Folder;
use std::process::Command;

/// Gives Git and Cairn a home of their own, with no settings of the machine's.
const HOME: &str = "export HOME=$PWD/user GIT_CONFIG_NOSYSTEM=1; unset XDG_CONFIG_HOME GIT_CONFIG_GLOBAL GIT_DIR GIT_INDEX_FILE GIT_CONFIG_COUNT";

fn shell(folder: &Folder, code: &str) -> String {
    let code = format!("set -e; {HOME}; {code}");
    let output =
        Command::new("sh").args(["-c", &code]).current_dir(folder.path("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The sorted paths of the files that an import of `root` holds.
fn imported(folder: &Folder, root: &str) -> Vec<String> {
    folder.start(HOME, &format!("import {root} s.ron --force")).ok();
    let report: serde_json::Value =
        serde_json::from_str(&folder.script("", "--from s.ron --json").ok()).unwrap();
    let mut paths: Vec<_> =
        report["files"].as_object().unwrap().keys().map(|it| it[1..].to_owned()).collect();
    paths.sort();
    paths
}

#[track_caller]
fn assert_agrees_with_git(folder: &Folder, root: &str) {
    let listed =
        shell(folder, &format!("git -C {root} ls-files -z --cached --others --exclude-standard"));
    let mut expected: Vec<_> = listed.split_terminator('\0').collect();
    expected.sort_unstable();
    assert_eq!(imported(folder, root), expected);
}

fn project(init_options: &str) -> Folder {
    let folder = Folder::new();
    let files =
        "a.txt a.log keep.log .env own.secret local.secret work.secret UPPER.LOG x1 xa {b,c} b $d
                 build/out build/tracked build/deep/tracked build/keep.log sub/a.log sub/a.tmp
                 sub/build sub/only/here only/there docs/a/b/gen.md";
    files.split_whitespace().for_each(|path| folder.write(&format!("repo/{path}"), "text"));
    let patterns =
        "\u{feff}*.log\r\n!keep.log\nbuild/\n/only\ndocs/**/gen.md\nx[[:digit:]]\n{b,c}\n$d\n";
    folder.write("repo/.gitignore", patterns);
    folder.write("repo/sub/.gitignore", "!a.log\n*.tmp\n");
    folder.write("user/.config/git/ignore", ".env\n");
    shell(&folder, &format!("cd repo; git init -q {init_options}; mkdir -p .git/info; echo own.secret >.git/info/exclude
        git add -f build/tracked build/deep/tracked sub/a.tmp .gitignore"));
    folder
}

#[test]
fn an_import_holds_what_git_tracks_or_does_not_ignore() {
    let folder = project("");
    let paths = imported(&folder, "repo");
    assert!(paths.contains(&"build/deep/tracked".into()) && !paths.contains(&".env".into()));
    for change in [
        "true",
        "git config core.ignoreCase true",
        "git update-index --index-version 4 --split-index",
        "echo work.secret >~/work; printf '[core]\\nexcludesFile = ~/work\\n' >~/more
         git config --global 'includeIf.gitdir:repo/.path' '~/more'",
        "echo local.secret >../list; git config core.excludesFile ../list",
    ] {
        shell(&folder, &format!("cd repo; {change}"));
        ["repo", "repo/sub", "repo/build"]
            .iter()
            .for_each(|root| assert_agrees_with_git(&folder, root));
    }
}

#[test]
fn a_linked_work_tree_and_a_sha256_repository_have_the_same_rules() {
    let folder = project("--object-format=sha256");
    assert_agrees_with_git(&folder, "repo");
    shell(&folder, "cd repo; git -c user.name=a -c user.email=a@example.org commit -qm a
        git worktree add -q ../tree; cd ../tree; touch own.secret .env a.log new; echo x >build/out");
    assert_agrees_with_git(&folder, "tree");
}

#[test]
fn a_repository_within_another_has_its_own_rules() {
    let folder = Folder::new();
    for (path, text) in [(".gitignore", "*.log"), ("inner/a.log", ""), ("inner/.env", "")] {
        folder.write(&format!("repo/{path}"), text);
    }
    shell(
        &folder,
        "cd repo; git init -q; cd inner; git init -q; mkdir -p .git/info; echo .env >.git/info/exclude",
    );
    assert_eq!(imported(&folder, "repo"), [".gitignore", "inner/a.log"]);
}

#[test]
fn an_export_touches_nothing_that_git_ignores_there() {
    let folder = project("");
    folder.start(HOME, "import repo s.ron").ok();
    let script = "1: remove(/.gitignore)\n1: create(/.env)\n1: create(/build/planted)\n1: create(/.git/hooks/x)\n\
                  1: open(/build/tracked)\n1: delete(1)\n1: commit";
    folder.script(script, "--from s.ron --save s.ron").ok();
    let (status, output, notes) = folder.start(HOME, "export s.ron --to repo --force").finish();
    assert!(status == Some(0) && output.contains("files written: 1;"), "{output}{notes}");
    assert_eq!(
        (notes.matches("Git ignores it").count(), notes.matches("version-control").count()),
        (2, 1)
    );
    assert_eq!(
        [folder.read("repo/.env"), folder.read("repo/build/tracked")],
        [&b"text"[..], b"ext"]
    );
    assert!(
        !folder.path("repo/build/planted").exists() && !folder.path("repo/.git/hooks/x").exists()
    );

    folder.start(HOME, "export s.ron --to repo/only/copy").ok();
    assert!(
        folder.path("repo/only/copy/.env").exists(),
        "an ignored folder is no part of the repository"
    );
}

#[test]
fn cairns_own_folder_stays_out() {
    let folder = Folder::new();
    folder.write("home/recovery/1.ron", "private");
    folder.write("a.txt", "a");
    assert_eq!(imported(&folder, "."), ["a.txt"]);
}

#[test]
fn a_folder_that_only_looks_like_a_repository_keeps_the_outer_rules() {
    let folder = Folder::new();
    folder.write("repo/.gitignore", "*.log\r");
    for path in ["junk/.git/HEAD", "junk/a.log", "junk/a", "tracked/a.log", "tracked/a"] {
        folder.write(&format!("repo/{path}"), "text");
    }
    shell(&folder, "cd repo; git init -q; git add tracked/a; cd tracked; git init -q");
    assert_agrees_with_git(&folder, "repo");
}

#[test]
fn a_conditional_include_may_name_the_repository_through_a_link() {
    let folder = Folder::new();
    for path in ["real/repo/a", "real/repo/secret"] {
        folder.write(path, "text");
    }
    folder.write("user/.gitconfig", "[includeIf \"gitdir:~/work/\"]\npath = work.conf\n");
    folder.write("user/work.conf", "[core]\nexcludesFile = ~/work.ignore\n");
    folder.write("user/work.ignore", "secret\n");
    shell(&folder, "ln -s ../real user/work; cd real/repo; git init -q");
    assert_eq!(imported(&folder, "user/work/repo"), ["a"]);
}

#[test]
fn an_export_above_a_repository_keeps_to_its_rules() {
    let folder = project("");
    folder.script("1: create(/repo/.env)\n1: commit", "--save s.ron").ok();
    folder.start(HOME, "export s.ron --to . --force").ok();
    assert_eq!(folder.read("repo/.env"), b"text");
}

#[test]
fn a_file_in_a_version_control_folder_is_not_opened() {
    let folder = project("");
    folder.cairn("import repo/.git/config s.ron").fails("version-control");
}

#[test]
fn an_include_through_a_link_adds_to_the_list_that_holds_by_the_real_path() {
    let folder = Folder::new();
    for path in ["real/repo/a", "real/repo/secret", "real/repo/.env"] {
        folder.write(path, "text");
    }
    folder.write("user/.config/git/ignore", ".env\n");
    folder.write("user/.gitconfig", "[includeIf \"gitdir:~/work/\"]\npath = work.conf\n");
    folder.write("user/work.conf", "[core]\nexcludesFile = ~/work.ignore\n");
    folder.write("user/work.ignore", "secret\n");
    shell(&folder, "ln -s ../real user/work; cd real/repo; git init -q");
    assert_eq!(imported(&folder, "real/repo"), ["a"]);
}

#[test]
fn rules_that_cannot_be_read_stop_an_import_and_are_named() {
    for (damage, cause) in [
        ("git config core.excludesFile '~nobody-has-this-name/list'", "~nobody-has-this-name"),
        ("git config include.path config", "cycle"),
        ("echo '[core' >~/broken; git config include.path '~/broken'", "broken"),
        ("git config core.ignoreCase perhaps", "configuration cannot be read"),
        ("mv .git ../away; echo 'gitdir: ../gone' >.git", "is not there"),
    ] {
        let folder = project("");
        shell(&folder, &format!("cd repo; {damage}"));
        folder.start(HOME, "import repo s.ron").fails(cause);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_tracked_file_does_not_uncover_an_ignored_one_whose_name_differs_only_in_case() {
    let folder = Folder::new();
    for (path, text) in [(".gitignore", "*.log"), ("A.LOG", "tracked"), ("a.log", "secret")] {
        folder.write(&format!("repo/{path}"), text);
    }
    shell(&folder, "cd repo; git init -q; git add -f A.LOG; git config core.ignoreCase true");
    assert_eq!(imported(&folder, "repo"), [".gitignore", "A.LOG"]);
}
