//! What must not cross, in either direction.

use crate::common::Folder;
use crate::{barrier, pair};

/// All that the host has ever shared, deleted text included.
fn history(folder: &Folder) -> String {
    folder.shell("cat home-host/live/*/host/store.cairn | tr -d '\\0' | tr -c '[:print:]' ' '")
}

#[test]
fn ignored_files_repositories_and_links_stay_on_their_machine() {
    let setup = "git init -q; printf '.env\\nbuild/\\n' >.gitignore; mkdir build ../outside; \
        echo SECRET | tee .env build/out .git/note ../outside/file; ln -s ../outside link; ln -s .env alias; \
        mkfifo pipe; printf '\\0\\1' >image; head -c 11000000 /dev/zero | tr '\\0' a >huge";
    let (folder, host, _guest) = pair(setup);
    for (name, why) in [
        ("link", "it is a link"),
        ("pipe", "it is a link or a device"),
        ("image", "it is a binary"),
        ("huge", "it is larger"),
    ] {
        host.says(&format!("skipped {name}: {why}"));
    }
    folder.shell("cd guest; git init -q; echo SECRET >.env; ln -s ../outside/file own-link");
    barrier(&folder, "guest", "host");
    assert_eq!(folder.shell("ls -A guest"), ".cairn\n.env\n.git\n.gitignore\nown-link\n");

    let paths = [
        ".env",
        "alias",
        "image",
        "build/new",
        "link/file",
        "link/new",
        ".git/hooks/pre-commit",
        ".GIT/config",
        "sub/.hg/hgrc",
        ".cairn/socket",
        ".cairn/drafts/1",
        "bare/HEAD",
        "bare/objects/a",
        "bare/refs/a",
        "bare/config",
    ];
    let script =
        paths.map(|path| format!("1: create({path})\n1: open({path})\n1: insert(PLANTED,1)\n"));
    folder.run(host.invite(), &script.concat(), "").ok();
    barrier(&folder, "guest", "host");
    host.says(".env: not written: Git ignores it on this machine");
    let planted = folder.shell("grep -rlD skip PLANTED host guest outside | grep -v /bare/ | sort");
    assert_eq!(planted, "guest/alias\nguest/image\nguest/link/file\nguest/link/new\n");
    assert!(!folder.path("host/bare/HEAD").exists() && !history(&folder).contains("SECRET"));
}

#[test]
fn a_guest_cannot_uncover_or_overwrite_an_ignored_file() {
    for attempt in [
        "rm .gitignore",
        "echo '!.env' >.gitignore",
        "mv .gitignore old",
        "echo '!.env' >sub/.gitignore; mv sub moved",
    ] {
        let (folder, host, _guest) = pair(
            "mkdir sub; echo .env >.gitignore; echo SECRET | tee .env sub/.env; touch a sub/b",
        );
        folder.shell(&format!("cd guest; {attempt}"));
        barrier(&folder, "guest", "host");
        host.stop();
        // The user's own save keeps the rule too, and it covers a file that is made only now.
        folder.shell("cd host; echo '*.tmp' >>.gitignore; mkdir later; echo SECRET >later/.env");
        let host = folder.share("host", "");
        folder.run(host.invite(), "1: create(.env)\n1: open(.env)\n1: insert(PLANTED,1)", "").ok();
        barrier(&folder, "host", "guest");
        assert_eq!(folder.shell("cat host/.env host/sub/.env"), "SECRET\nSECRET\n");
        assert!(!history(&folder).contains("SECRET"), "after {attempt}");
    }
}

#[test]
fn a_rule_that_someone_else_added_and_took_back_still_covers_what_it_covered() {
    let (folder, host, _guest) = pair("touch a b");
    folder.write("guest/.gitignore", "key\n");
    folder.comes_to_hold("host/.gitignore", "key\n");
    folder.write("host/key", "SECRET");
    barrier(&folder, "host", "guest");
    folder.shell("rm guest/.gitignore");
    host.says("skipped key: it was ignored, so it stays on this machine");
    folder.write("host/.gitignore", "other\n");
    barrier(&folder, "host", "guest");
    assert!(!history(&folder).contains("SECRET"));
}

#[test]
fn the_users_own_rules_take_effect_at_once_and_delete_nothing() {
    let (folder, host, _guest) =
        pair("git init -q; echo shown >.gitignore; echo one | tee hidden excluded shown");
    folder.shell("cd host; echo hidden >.gitignore; echo excluded >>.git/info/exclude; echo SECRET | tee -a hidden excluded");
    host.says("To share it, run: cairn include host/shown");
    folder.shell("git -C host add shown");
    folder.comes_to_hold("guest/shown", "one\n");
    host.says("skipped hidden: Git ignores it now");
    folder.shell("rm host/hidden");
    barrier(&folder, "host", "guest");
    assert_eq!(folder.shell("cat guest/hidden guest/excluded"), "one\none\n");
}

#[test]
fn no_key_lies_in_the_folder_even_if_cairns_home_is_within_it() {
    let folder = Folder::new();
    folder.write("host/a", "a");
    let host = folder.live("host", "export CAIRN_HOME=$PWD/host/home", "share host", 2);
    let _guest = folder.join_folder(host.invite(), "guest", "");
    folder.run(host.invite(), "1: create(home/settings.ron)", "").ok();
    host.says("home/settings.ron: not written: it is where Cairn keeps its own files");
    let secret = host.invite().rsplit('/').next().unwrap();
    let found = folder.shell(&format!("grep -rlD skip -e '{secret}' host/.cairn guest || :"));
    assert!(
        found.is_empty()
            && !folder.path("guest/home/live").exists()
            && !folder.path("host/home/settings.ron").exists(),
        "{found}"
    );
}

#[test]
fn a_rule_that_goes_for_any_reason_uncovers_nothing() {
    let setup = "git init -q -b main; git config user.name T; git config user.email t@example.com; \
        echo a | tee a settings; git add a; git commit -qm first; git branch first; \
        printf '.env\\nbuild/\\n' >.gitignore; git add .gitignore; git commit -qm rules; \
        echo '*.key' >>.gitignore; mkdir build; echo SECRET | tee .env a.key build/out";
    let (folder, host, _guest) = pair(setup);
    folder.shell("echo settings >>host/.gitignore");
    host.says("skipped settings: Git ignores it now");
    for change in [
        "echo SECRET >settings; git stash -q",
        "git checkout -q first",
        "echo SECRET | tee -a .env settings build/new; mkdir sub; mv .env settings sub; mv build built",
    ] {
        folder.shell(&format!("cd host; {change}"));
        barrier(&folder, "host", "guest");
        assert!(!history(&folder).contains("SECRET"), "after {change}");
    }
    host.stop();
    let host = folder.share("host", "--new");
    let _guest = folder.join_folder(host.invite(), "second", "");
    assert_eq!(folder.shell("cd second; grep -r '' *"), "a:a\nsettings:a\n");
}

#[test]
fn what_was_ignored_is_shared_on_request() {
    let (folder, _host, _guest) = pair(
        "printf 'notes\\nout/\\n' >.gitignore; mkdir out; echo text | tee a notes out/a out/b",
    );
    folder
        .cairn("include host/notes")
        .fails("host/notes: Cairn cannot share that file: Git ignores it");
    folder.write("guest/.gitignore", "other\n");
    folder.comes_to_hold("host/.gitignore", "other\n");
    folder.cairn("include host/notes host/out/a").ok();
    folder.comes_to_hold("guest/notes", "text\n");
    folder.comes_to_hold("guest/out/a", "text\n");
    barrier(&folder, "host", "guest");
    assert!(!folder.path("guest/out/b").exists());
    folder.cairn("include host/out").ok();
    folder.comes_to_hold("guest/out/b", "text\n");
    folder.cairn("include host/missing").fails("host/missing");
}

#[test]
fn a_file_that_is_made_under_an_ignored_name_is_shared_once_it_has_its_own() {
    let (folder, _host, _guest) = pair("echo '*.tmp' >.gitignore; touch a");
    folder.shell("cd host; echo text >new.tmp; sleep 0.3; mv new.tmp new");
    folder.comes_to_hold("guest/new", "text\n");
}

#[test]
fn neither_a_gitignore_in_other_letters_nor_a_log_with_the_invite_gives_a_secret_away() {
    let (folder, host, _guest) = pair("echo .env >.gitignore; touch a");
    folder.write("guest/.GITIGNORE", "x");
    folder.comes_to_hold("host/.GITIGNORE", "x");
    folder.write("guest/.gitignore", "y\n");
    folder.comes_to_hold("host/.gitignore", "y\n");
    folder.write("host/.env", "SECRET");
    folder.write("host/nohup.out", format!("SECRET {}\n", host.invite()));
    host.says("skipped nohup.out: it holds the invite to edit");
    barrier(&folder, "host", "guest");
    assert!(!history(&folder).contains("SECRET"));
}

#[test]
fn after_a_folder_above_the_root_is_renamed_nothing_new_is_shared() {
    let folder = Folder::new();
    folder.shell("mkdir -p work/host; cd work/host; git init -q; echo .env >.gitignore; echo a >a");
    let host = folder.share("work/host", "");
    let _guest = folder.join_folder(host.invite(), "guest", "");
    folder.comes_to_hold("guest/a", "a\n");
    folder.shell("mv work moved; echo b >moved/host/b; sleep 0.2; echo secret >moved/host/.env");
    host.fails("is gone, so syncing has stopped");
    assert!(!folder.path("guest/.env").exists() && !folder.path("guest/b").exists());
}

#[test]
fn an_ignored_file_that_keeps_coming_and_going_holds_up_no_deletion() {
    let (folder, _host, _guest) =
        pair("echo old >old; echo other >other; echo '*.tmp' >.gitignore");
    folder.shell("rm host/old");
    let has_arrived = crate::common::eventually(|| {
        folder.shell("echo x >host/busy.tmp; sleep 0.1; rm host/busy.tmp");
        !folder.path("guest/old").exists()
    });
    assert!(has_arrived);
}
