//! Copies of a store, however its server stopped, and what reading or a failed start leaves on disk.
#![cfg(unix)]

pub mod common;

use common::{Folder, Server};
use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;

/// The name and the bytes of each file that belongs to `store`.
fn store_files(folder: &Folder) -> BTreeMap<String, Vec<u8>> {
    let names = fs::read_dir(folder.path("")).unwrap().map(|entry| entry.unwrap().file_name());
    let names =
        names.filter_map(|name| name.into_string().ok().filter(|it| it.starts_with("store")));
    names.map(|name| (name.clone(), folder.read(&name))).collect()
}

fn copy(folder: &Folder, from: &str, to: &str) {
    fs::copy(folder.path(from), folder.path(to)).unwrap();
}

fn write(folder: &Folder, server: &Server, text: &str) {
    folder.run(&server.edit, &format!("1: insert({text},1)"), "").ok();
}

#[test]
fn a_backup_of_a_served_store_is_whole_private_and_keeps_the_invites() {
    let folder = Folder::new();
    let server = folder.serve("", "");
    write(&folder, &server, "kept");
    folder.start("umask 0", "backup store copy").ok();
    assert_eq!(folder.path("copy").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    folder.cairn("backup store copy --force").fails("copy: it is a Cairn store");
    folder.write("notes.txt", "notes");
    folder.cairn("backup store notes.txt").fails("it is a text file");
    folder.cairn("backup notes.txt other").fails("not a Cairn store");

    write(&folder, &server, "later");
    server.process.terminate().ok();
    copy(&folder, "copy", "store");
    let again = folder.serve("", "");
    assert_eq!(again.edit, server.edit);
    assert_eq!(folder.run(&again.edit, "", "").ok(), "kept\n");
}

#[test]
fn the_stores_own_file_holds_every_acknowledged_edit_however_the_server_stopped() {
    let (folder, mut text) = (Folder::new(), String::new());
    for signal in ["USR1", "KILL", "TERM", "ABRT"] {
        let server = folder.serve("ulimit -c 0", "");
        write(&folder, &server, signal);
        text.insert_str(0, signal);
        server.process.signal(signal).finish();
        copy(&folder, "store", "copy");
        assert_eq!(folder.cairn("export copy").ok(), text);

        let before = store_files(&folder);
        assert_eq!(folder.export(), text);
        folder.cairn(&format!("backup store backup-{signal}")).ok();
        folder.cairn("compact store --dry-run").ok();
        assert!(store_files(&folder) == before, "reading changed a file after SIG{signal}");
        assert_eq!(folder.cairn(&format!("export backup-{signal}")).ok(), text);
    }
    assert!(!folder.path("copy.lock").exists() && !folder.path("copy-wal").exists());
}

#[test]
fn a_backup_put_back_beside_the_log_of_a_crash_is_refused_until_the_log_is_moved() {
    let folder = Folder::new();
    let server = folder.serve("", "");
    write(&folder, &server, "a");
    server.process.terminate().ok();
    copy(&folder, "store", "stopped");
    let server = folder.serve("", "");
    copy(&folder, "store", "running");
    folder.cairn("backup store made").ok();
    write(&folder, &server, &"x".repeat(9000));
    server.process.kill();

    for backup in ["stopped", "running", "made"] {
        copy(&folder, backup, "store");
        let before = store_files(&folder);
        for command in ["export store", "serve store", "compact store", "backup store new"] {
            folder.cairn(command).fails("move store-wal away");
        }
        assert!(store_files(&folder) == before, "{backup}");
    }
    fs::remove_file(folder.path("store-wal")).unwrap();
    let server = folder.serve("", "");
    assert_eq!(folder.run(&server.edit, "", "").ok(), "a\n");
}

#[test]
fn a_start_that_fails_leaves_nothing_behind_and_a_restart_needs_no_source() {
    let folder = Folder::new();
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let on_taken = format!("serve store --listen {}", taken.local_addr().unwrap());
    folder.write("notes/a.txt", "hello");
    folder.cairn(&format!("{on_taken} --from notes")).fails("cannot listen on");
    folder.cairn("serve store --from missing").fails("missing");
    folder.start("ulimit -f 8", "serve store").fails("the disk may be full");
    assert_eq!(store_files(&folder).len(), 0);

    folder.serve("", "--from notes").process.terminate().ok();
    fs::remove_dir_all(folder.path("notes")).unwrap();
    fs::remove_file(folder.path("store.lock")).unwrap();
    let before = store_files(&folder);
    folder.cairn(&on_taken).fails("cannot listen on");
    assert!(store_files(&folder) == before);
    let _server = folder.serve("", "--from notes");
    assert_eq!(folder.export(), "hello");
}

#[test]
fn the_log_of_a_crash_never_takes_a_newer_copy_back() {
    let folder = Folder::new();
    let server = folder.serve("", "");
    write(&folder, &server, "a");
    server.process.terminate().ok();
    // A log holds only the last transaction. That of a server which has just started is its new epoch.
    folder.serve("", "").process.kill();
    copy(&folder, "store-wal", "old-log");
    let server = folder.serve("", "");
    write(&folder, &server, "b");
    server.process.terminate().ok();

    copy(&folder, "old-log", "store-wal");
    for command in ["export store", "serve store"] {
        folder.cairn(command).fails("move store-wal away");
    }
}

#[test]
fn a_new_store_leaves_alone_the_files_that_have_its_side_files_names() {
    for name in ["Cargo.lock", "Cargo-journal", "Cargo-wal"] {
        let folder = Folder::new();
        folder.write(name, "mine");
        folder.cairn("serve Cargo").fails(name);
        assert!(folder.read(name) == b"mine" && !folder.path("Cargo").exists());
    }
}

#[test]
fn an_import_leaves_out_every_file_of_a_store() {
    let folder = Folder::new();
    folder.serve("", "").process.terminate().ok();
    folder.write("project/a.txt", "a");
    copy(&folder, "store", "project/store");
    copy(&folder, "store.lock", "project/store.lock");
    assert!(folder.cairn("import project s.ron").ok().contains("files imported: 1"));
}
