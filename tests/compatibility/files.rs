//! Sessions, stores and journals that the release wrote open whole in this build.

use super::{json, released_and_current};
use crate::common::{Folder, QUIT, eventually};
use serde_json::json;
use std::fs;

/// "Le café est très apprécié à Noël.", in windows-1252 with CRLF.
const LEGACY: &[u8] = b"Le caf\xe9 est tr\xe8s appr\xe9ci\xe9 \xe0 No\xebl.\r\n";
/// "漢" and a line break, in UTF-16 with a byte-order mark.
const WIDE: &[u8] = b"\xff\xfe\x22\x6f\n\0";

/// Four versions with every kind of edit. All clients then have the last.
const HISTORY: &str = r#"
    1: delete(1,4)
    2: insert(" 🙂",8)
    2: update(5,T)
    1: commit
    2: commit
    1: create(/new/b.txt)
    1: open(/new/b.txt)
    1: insert(bee,1)
    1: open(/a.txt)
    1: move(/legacy.txt,/new/legacy.txt)
    1: reorder(/new/legacy.txt,1)
    1: remove(/gone.txt)
    1: commit
    2: refresh
    2: insert(!,6)
    2: commit
    1: refresh
    expect "Two 🙂!"
"#;
const VERSIONS: u32 = 4;

/// Leaves both clients with pending edits, and client 1 with a step to redo.
const PENDING: &str = r#"
    1: insert("1 ",1)
    1: insert(redone,1)
    1: undo
    2: create(/pending.txt)
    2: insert(?,7)
"#;

const RESUME: &str = r#"
    1: expect "1 Two 🙂!"
    2: expect "Two 🙂!?"
    1: redo
    expect "redone1 Two 🙂!?"
    expect "/pending.txt" ""
    2: undo
    2: undo
    2: undo
    expect "redone1 Two 🙂"
"#;

fn write_start(folder: &Folder) {
    folder.write("start/a.txt", "one two");
    folder.write("start/gone.txt", "gone");
    folder.write("start/legacy.txt", LEGACY);
    folder.write("start/sub/wide.txt", WIDE);
}

/// Asserts that `file` holds the tree that [`HISTORY`] leaves, each file in its own encoding.
#[track_caller]
fn assert_tree(current: &Folder, file: &str) {
    assert!(current.cairn(&format!("export {file} --to out")).ok().contains("written: 4"));
    assert_eq!(current.read("out/a.txt"), "Two 🙂!".as_bytes());
    assert_eq!(current.read("out/new/b.txt"), b"bee");
    assert_eq!(current.read("out/new/legacy.txt"), LEGACY);
    assert_eq!(current.read("out/sub/wide.txt"), WIDE);
}

#[track_caller]
fn assert_history(current: &Folder, file: &str, compacted: bool) {
    let export_at = |version: u32| current.cairn(&format!("export {file} --at {version}"));
    for (version, text) in (0..VERSIONS).zip(["one two", "two", "Two 🙂", "Two 🙂"]) {
        match compacted {
            true => export_at(version).fails("compacted away"),
            false => assert_eq!(export_at(version).ok(), text),
        }
    }
    assert_eq!(export_at(VERSIONS).ok(), "Two 🙂!");
}

#[test]
#[ignore = "needs the released binary"]
fn a_session_keeps_its_tree_history_pending_edits_and_undo_steps() {
    for compacted in [false, true] {
        let (released, current) = released_and_current();
        write_start(&released);
        released.script(&format!("{HISTORY}{PENDING}"), "--from start --save old.ron").ok();
        if compacted {
            released.cairn("compact old.ron").ok();
        }
        assert_tree(&current, "old.ron");
        assert_history(&current, "old.ron", compacted);

        // Compaction drops the undo step that needs the updated character's old value.
        let deeper = if compacted { "" } else { "2: undo\nexpect \"redone1 two 🙂\"" };
        let script = format!("{RESUME}{deeper}");
        current.script("", "--from old.ron --save new.ron").ok();
        let expected = json(&released.script(&script, "--from old.ron --json").ok());
        for session in ["old.ron", "new.ron"] {
            let report = json(&current.script(&script, &format!("--from {session} --json")).ok());
            for field in ["text", "version", "converged", "clients", "files"] {
                assert_eq!(report[field], expected[field], "{field} of {session}");
            }
        }
    }
}

#[test]
#[ignore = "needs the released binary"]
fn a_store_keeps_its_tree_history_and_invites_however_its_server_ended() {
    for (killed, compacted) in [(false, false), (true, false), (false, true)] {
        let (released, current) = released_and_current();
        write_start(&released);
        let old = released.serve("", "--from start");
        released.run(&old.edit, HISTORY, "").ok();
        if killed {
            old.process.kill();
            assert!(!released.read("store-wal").is_empty());
        } else {
            old.process.terminate().ok();
        }
        if compacted {
            released.cairn("compact store --force").ok();
        }
        assert_tree(&current, "store");
        assert_history(&current, "store", compacted);

        let new = current.serve("", "--from start");
        assert_eq!((&new.edit, &new.view), (&old.edit, &old.view));
        assert_eq!(released.run(&old.edit, "1: insert(>,1)", "").ok(), ">Two 🙂!\n");
        assert_eq!(current.run(&old.view, "", "").ok(), ">Two 🙂!\n");
        new.process.terminate().ok();
        assert_eq!(current.export(), ">Two 🙂!");
    }
}

fn journal_holds(folder: &Folder, name: &str, text: &str) -> bool {
    let files = fs::read_dir(folder.path(&format!("home-{name}/joined"))).unwrap();
    let mut contents = files.filter_map(|file| fs::read(file.ok()?.path()).ok());
    contents.any(|bytes| bytes.windows(text.len()).any(|window| window == text.as_bytes()))
}

#[test]
#[ignore = "needs the released binary"]
fn a_journal_keeps_its_copy_and_its_offline_edits_merge_once() {
    for (killed, host_is_upgraded) in [(false, true), (true, true), (false, false)] {
        let (released, current) = released_and_current();
        let old = released.serve("", "");
        let mut client = released.join(&old.edit, "Ada");
        client.types("online");
        assert!(eventually(|| released.export() == "online"));
        old.process.kill();
        client.sees("Reconnecting");
        client.types(" and offline é漢").sees("online and offline é漢");
        if killed {
            assert!(eventually(|| journal_holds(&released, "Ada", "漢")));
        } else {
            client.types(QUIT).ends_with_the_terminal_restored();
        }
        drop(client);

        let mut client = current.terminal(&old.edit, "Ada");
        client.sees("online and offline é漢");
        client.types("> ").sees("> online");
        let host = if host_is_upgraded { &current } else { &released };
        let _server = host.serve("", "");
        let merged = "> online and offline é漢";
        assert!(eventually(|| host.export() == merged), "{}", host.export());
        client.sees(" 0 pending");
        let report = json(&current.run(&old.view, "", "--json").ok());
        assert_eq!(report["files"], json!({ "/document.txt": merged }));
    }
}
