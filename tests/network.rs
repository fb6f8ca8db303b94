//! `cairn serve` and `cairn run --connect` as real processes on loopback.
#![cfg(unix)]

pub mod common;

use common::{Folder, Process};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::time::{Duration, Instant};

#[test]
fn a_script_runs_over_the_network_as_it_does_alone() {
    let folder = Folder::new();
    let server = folder.serve("", "");
    assert!(server.edit.starts_with("cairn://127.0.0.1:"));
    let script = "text \"abc\"\n1: delete(2,1)\n2: insert(x,3)\n3: insert(y,2)\n1: commit\n\
                  3: expect \"aybc\"\n2: refresh\n2: expect \"axc\"\nexpect \"ayxc\"\n2: undo";
    let report = folder.run(&server.edit, script, "--json").ok();
    assert!(
        report.contains(r#""converged":true,"clients":{"1":"ayc","2":"ayc","3":"ayc"}"#),
        "{report}"
    );
    assert_eq!(folder.run(&server.view, "", "").ok(), "ayc\n");
    assert_eq!(folder.export(), "ayc");
    folder.run(&server.view, "1: delete(1)", "").fails("line 1: the invite is read-only");
    folder.run(&server.edit, "text \"other\"", "").fails("starting text");
    folder.run(&server.edit[..60], "", "").fails("cut short");
}

#[test]
fn a_sent_commit_reaches_the_server_while_its_author_takes_nothing() {
    let folder = Folder::new();
    let server = folder.serve("", "");
    let script = "text ab\n1: insert(x,1)\n1: commit\n2: insert(y,3)\n2: send\n2: insert(z,4)\n\
                  2: send\n1: refresh\n1: expect xaby\n2: expect abyz\n2: refresh\n\
                  2: expect xabyz\n1: refresh\n1: expect xaby\n2: send\n1: send";
    assert_eq!(folder.run(&server.edit, script, "").ok(), "xabyz\n");
}

#[test]
fn after_kill_9_every_acknowledged_edit_is_there_exactly_once() {
    const KEYS: u32 = 150;
    let folder = Folder::new();
    let mut server = folder.serve("", "");
    let invite = server.edit.clone();
    let keys = |writer: u32| {
        (0..KEYS).map(move |key| char::from_u32(0x4e00 + writer * KEYS + key).unwrap())
    };
    let script = |writer| {
        keys(writer).map(|key| format!("1: insert({key},1)\n1: commit\n")).collect::<String>()
    };
    let mut writers = [0, 1, 2].map(|writer| folder.run(&invite, &script(writer), ""));

    let (mut stored, mut kills, began) = (0, 0, Instant::now());
    while kills < 6 && writers.iter_mut().any(Process::is_running) {
        assert!(began.elapsed() < Duration::from_secs(300));
        if folder.export().chars().count() > stored {
            drop(server);
            (stored, kills) = (folder.export().chars().count(), kills + 1);
            server = folder.serve("", "");
            assert_eq!(server.edit, invite);
        }
    }
    writers.into_iter().for_each(|writer| _ = writer.ok());
    drop(server);
    let mut text: Vec<_> = folder.export().chars().collect();
    text.sort_unstable();
    assert_eq!(text, (0..3).flat_map(keys).collect::<Vec<_>>());
    assert!(kills > 0);
}

#[test]
fn a_store_is_private_has_one_server_and_is_closed_on_sigterm() {
    let folder = Folder::new();
    let server = folder.serve("umask 0", "");
    folder.run(&server.edit, "1: insert(a,1)", "").ok();
    for name in ["store", "store-wal", "store-shm"] {
        assert_eq!(fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777, 0o600);
    }
    folder.cairn("serve ./store").fails("another server is using this store");
    folder.cairn("compact store").fails("another server is using this store");
    let address = server.edit.split('/').nth(2).unwrap();
    folder.cairn(&format!("serve other --listen {address}")).fails("cannot listen on");

    let (status, _, log) = server.process.terminate().finish();
    assert!(status == Some(0) && log.contains("joined") && log.contains("stopped"), "{log}");
    assert!(!folder.path("store-wal").exists());
    let renewed = folder.serve("", "--renew");
    folder.run(&server.edit, "", "").fails("renewed its invites");
    assert_eq!(folder.run(&renewed.edit, "", "").ok(), "a\n");
}

#[test]
fn a_full_disk_is_an_error_and_the_edit_arrives_once_there_is_room() {
    let folder = Folder::new();
    let server = folder.serve("ulimit -f 600", "");
    let paste = "p".repeat(700_000);
    let mut writer =
        folder.run(&server.edit, &format!("1: insert(a,1)\n1: commit\n1: insert({paste},2)"), "");
    server.process.fails("the disk may be full");
    assert_eq!(folder.export(), "a");
    assert!(writer.is_running(), "nothing told it that its edit was stored");
    let _server = folder.serve("", "");
    assert!(writer.ok() == format!("a{paste}\n"));
}

#[test]
fn a_store_starts_from_a_session_and_can_be_exported_and_compacted() {
    let folder = Folder::new();
    folder.write("script", "text \"a secret\"\n1: delete(2,7)\n1: commit");
    folder.cairn("run script --save session.ron").ok();
    folder.cairn("serve session.ron").fails("--from session.ron");
    folder.cairn("serve script").fails("not a Cairn store");
    let server = folder.serve("", "--from session.ron");
    folder.run(&server.edit, "1: insert(b,2)", "").ok();
    assert_eq!(folder.cairn("export store --at 0").ok(), "a secret");
    server.process.terminate().ok();

    assert!(folder.cairn("compact store").ok().contains("versions of history: 2"));
    let bytes = folder.read("store");
    assert!(!bytes.windows(6).any(|word| word == b"secret"));
    folder.cairn("export store --at 0").fails("compacted away");
    let server = folder.serve("", "--from session.ron");
    assert_eq!(folder.run(&server.edit, "1: insert(c,3)", "").ok(), "abc\n");
}

#[test]
fn a_script_gives_up_on_a_server_that_stays_away_for_30_seconds() {
    let folder = Folder::new();
    // It takes connections and never answers, as a host that has hung would.
    let hung = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let invite = folder.serve("", &format!("--advertise {}", hung.local_addr().unwrap())).edit;
    let began = Instant::now();
    folder.run(&invite, "1: insert(a,1)", "").fails("gave up after 30 s");
    assert!(began.elapsed() >= Duration::from_secs(30));
}
