//! The released client works with this build's host, and this build's client with the released host.

use super::{each_way, json, released_and_current};
use crate::common::{QUIT, eventually};
use serde_json::json;

const SCRIPT: &str = r#"
    text "abc"
    1: delete(2,1)
    2: insert(x,3)
    3: insert(y,2)
    expect "ayxc"
    1: undo
    3: update(1,漢)
    expect "漢ybxc"
    3: undo
    2: undo
    2: redo
    1: create(/notes/a.txt)
    1: create(/gone.txt)
    1: create(/back.txt)
    1: commit
    2: refresh
    2: open(/notes/a.txt)
    2: insert(moved,1)
    2: open(/document.txt)
    1: move(/notes/a.txt,/b.txt)
    1: remove(/gone.txt)
    1: remove(/back.txt)
    1: commit
    1: undo
    1: reorder(/b.txt,1)
    expect "/b.txt" "moved"
"#;

#[test]
#[ignore = "needs the released binary"]
fn edits_tree_edits_and_undo_converge_and_a_viewer_only_reads() {
    each_way(|host, client| {
        let server = host.serve("", "");
        let files = json!({ "/b.txt": "moved", "/document.txt": "aybxc", "/back.txt": "" });
        assert_eq!(json(&client.run(&server.edit, SCRIPT, "--json").ok())["files"], files);
        for reader in [host, client] {
            assert_eq!(json(&reader.run(&server.view, "", "--json").ok())["files"], files);
        }
        client.run(&server.view, "1: delete(1)", "").fails("read-only");
        // The host, not the word in the invite, decides who may write.
        client.run(&server.view.replace("/view/", "/edit/"), "1: delete(1)", "").fails("read-only");
        assert_eq!(host.export(), "aybxc");

        server.process.terminate().ok();
        let _renewed = host.serve("", "--renew");
        client.run(&server.edit, "", "").fails("renewed its invites");
    });
}

#[test]
#[ignore = "needs the released binary"]
fn editors_of_both_builds_see_each_other_and_merge_after_the_host_is_killed() {
    each_way(|host, client| {
        let server = host.serve("", "");
        let (mut same, mut other) =
            (host.join(&server.edit, "Ada"), client.join(&server.edit, "Bo"));
        let viewer = client.join(&server.view, "Cy");
        other.types("middle");
        same.sees("middle  ◂ Bo");
        other.sees("● Ada");

        server.process.kill();
        [&same, &other].iter().for_each(|editor| editor.sees("Reconnecting"));
        // Home, and then an edit at each end.
        same.types("\x1b[H<").sees("<middle");
        other.types("\x1b[200~>\x1b[201~").sees("middle>");
        let _server = host.serve("", "");
        [&same, &other, &viewer].iter().for_each(|editor| editor.sees("<middle>"));

        // Ctrl+Z
        other.types("\x1a").types(QUIT).ends_with_the_terminal_restored();
        assert!(eventually(|| host.export() == "<middle"), "{}", host.export());
    });
}

#[test]
#[ignore = "needs the released binary"]
fn a_client_that_returns_after_a_compaction_merges_its_offline_edits() {
    each_way(|host, client| {
        let server = host.serve("", "");
        host.run(&server.edit, "1: insert(old kept,1)\n1: commit\n1: delete(1,4)", "").ok();
        let mut editor = client.join(&server.edit, "Ada");
        editor.types("1");
        assert!(eventually(|| host.export() == "1kept"));
        server.process.terminate().ok();
        editor.types("2").sees("12kept");
        host.cairn("compact store").ok();
        let _server = host.serve("", "");
        assert!(eventually(|| host.export() == "12kept"), "{}", host.export());
    });
}

#[test]
#[ignore = "needs the released binary"]
fn a_released_client_edits_a_live_folder_whose_files_have_attributes() {
    let (released, current) = released_and_current();
    current.shell(r"mkdir host; printf 'a\r\n' >host/go.sh; chmod +x host/go.sh");
    let host = current.share("host", "");
    let mut editor = released.join(host.invite(), "Ada");
    current.shell(r"chmod -x host/go.sh; printf 'b\n' >>host/go.sh");
    editor.sees("b");
    editor.types("+");
    current.comes_to_hold("host/go.sh", "+a\r\nb\n");
}
