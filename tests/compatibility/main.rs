//! This build beside a released one, as real processes. `run.sh` builds each release and runs these.
#![cfg(unix)]

#[path = "../common/mod.rs"]
pub mod common;
mod files;
mod live_folders;
mod protocol;
mod without_attributes;

use common::Folder;
use serde_json::Value;
use std::fs::canonicalize;

/// One folder, in which the first runs the released binary and the second runs this build's.
fn released_and_current() -> (Folder, Folder) {
    let released = std::env::var_os("CAIRN_RELEASED").expect("tests/compatibility/run.sh sets it");
    let released = canonicalize(released).unwrap();
    assert_ne!(released, canonicalize(env!("CARGO_BIN_EXE_cairn")).unwrap());
    let current = Folder::new();
    (current.with_binary(released), current)
}

/// Runs `check` on a host and a client of different builds, each way round.
fn each_way(check: impl Fn(&Folder, &Folder)) {
    let (released, current) = released_and_current();
    check(&current, &released);
    let (released, current) = released_and_current();
    check(&released, &current);
}

fn json(report: &str) -> Value {
    serde_json::from_str(report).unwrap()
}
