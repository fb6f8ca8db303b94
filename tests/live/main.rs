//! Live folders, with real processes on loopback and the real file system.
#![cfg(target_os = "linux")]

mod benchmark;
mod boundary;
mod bridge;
#[path = "../common/mod.rs"]
pub mod common;
mod everyday;
mod git;
mod promises;

use common::{Folder, Live};

/// The folder `host`, made by the shell code `setup` and shared, and the folder `guest`, which has joined.
fn pair(setup: &str) -> (Folder, Live, Live) {
    let folder = Folder::new();
    folder.shell(&format!("mkdir host; cd host; {setup}"));
    let host = folder.share("host", "--name Ada");
    let guest = folder.join_folder(host.invite(), "guest", "--name Bo");
    (folder, host, guest)
}

/// Waits until all that `from` has done so far has reached `to`, so that a test can check what has not.
#[track_caller]
fn barrier(folder: &Folder, from: &str, to: &str) {
    let name = format!("barrier-{}", fastrand::u64(..));
    folder.write(&format!("{from}/{name}"), &name);
    folder.comes_to_hold(&format!("{to}/{name}"), &name);
    // A deletion waits for a pause, and comes after those before it.
    std::fs::remove_file(folder.path(&format!("{from}/{name}"))).unwrap();
    assert!(common::eventually(|| !folder.path(&format!("{to}/{name}")).exists()));
}
