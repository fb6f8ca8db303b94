//! Live folders of a release work with this build's, and are upgraded in place. 09cc7e5 has none.

use super::{each_way, json, released_and_current};
use crate::common::{Folder, Live, eventually};
use serde_json::json;

const PROJECT: &str = r"
    mkdir host; cd host
    echo '*.log' >.gitignore; echo secret >private.log
    printf 'one\ntwo\nthree\n' >notes.txt; printf 'a\r\n' >go.sh; chmod +x go.sh
    echo moved >old.txt; echo gone >gone.txt
";

fn share_and_join(host: &Folder, guest: &Folder) -> (Live, Live) {
    let sharing = host.share("host", "");
    let joined = guest.join_folder(sharing.invite(), "guest", "");
    (sharing, joined)
}

/// The file that holds the history of the folder `host`.
fn store(folder: &Folder) -> String {
    let found = folder.shell("ls home-host/live/*/host/store.cairn");
    assert_eq!(found.lines().count(), 1, "{found}");
    found.trim().to_owned()
}

/// All the files at each version from 1 to `last`, with their paths.
fn history(folder: &Folder, last: u64) -> Vec<String> {
    let store = store(folder);
    let mut versions = Vec::new();
    for version in 1..=last {
        folder.cairn(&format!("export {store} --at {version} --to past")).ok();
        versions.push(folder.shell("grep -r '' past | sort; rm -r past"));
    }
    versions
}

#[test]
#[ignore = "needs the released binary"]
fn folders_of_both_builds_share_saves_renames_removals_and_attributes() {
    each_way(|host, guest| {
        host.shell(PROJECT);
        let _running = share_and_join(host, guest);
        guest.comes_to_hold("guest/go.sh", "a\r\n");
        guest.shell("test -x guest/go.sh");

        host.shell("sed -i s/one/ONE/ host/notes.txt; rm host/gone.txt");
        guest.shell("echo new >guest/new.txt; mkdir guest/sub; mv guest/old.txt guest/sub/");
        guest.shell("chmod -x guest/go.sh");
        guest.comes_to_hold("guest/notes.txt", "ONE\ntwo\nthree\n");
        host.comes_to_hold("host/sub/old.txt", "moved\n");
        host.comes_to_hold("host/new.txt", "new\n");
        guest.shell("test ! -e guest/private.log; cp host/private.log guest/");
        host.come_to_agree("host", "guest");
        host.shell("test ! -e host/gone.txt; test ! -e host/old.txt; test ! -x host/go.sh");
    });
}

#[test]
#[ignore = "needs the released binary"]
fn an_upgraded_folder_keeps_its_history_its_invites_and_what_was_saved_apart() {
    for killed in [false, true] {
        let (released, current) = released_and_current();
        released.shell(PROJECT);
        let (host, guest) = share_and_join(&released, &released);
        let invites = host.lines.clone();
        released.shell("sed -i s/two/TWO/ guest/notes.txt");
        released.comes_to_hold("host/notes.txt", "one\nTWO\nthree\n");
        let report = json(&released.run(&invites[1], "", "--json").ok());
        let version = report["version"].as_u64().unwrap();
        let before = history(&released, version);
        assert!(before.iter().any(|files| files.contains("past/notes.txt:two")), "{before:?}");

        let end = |live: Live| if killed { live.process.kill() } else { live.stop() };
        end(host);
        released.shell("sed -i s/three/THREE/ guest/notes.txt; echo apart >guest/apart.txt");
        end(guest);
        // The rule goes too, and what it kept private must stay so.
        released.shell("sed -i s/one/ONE/ host/notes.txt; rm host/gone.txt; : >host/.gitignore");

        let (host, _guest) = share_and_join(&current, &current);
        assert_eq!(host.lines, invites);
        for side in ["host", "guest"] {
            current.comes_to_hold(&format!("{side}/notes.txt"), "ONE\nTWO\nTHREE\n");
            current.comes_to_hold(&format!("{side}/apart.txt"), "apart\n");
        }
        assert!(eventually(|| !current.path("guest/gone.txt").exists()));
        let files = json!({
            "/.gitignore": "",
            "/apart.txt": "apart\n",
            "/go.sh": "a\n",
            "/notes.txt": "ONE\nTWO\nTHREE\n",
            "/old.txt": "moved\n",
        });
        assert_eq!(json(&current.run(&invites[1], "", "--json").ok())["files"], files);
        assert_eq!(history(&current, version), before);
    }
}
