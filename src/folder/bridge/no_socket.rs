//! For systems with no Unix sockets, where editors cannot connect.

use super::EditorId;
use crate::folder::FolderError;
use crossbeam_channel::Receiver;
use serde_json::Value;
use std::io;
use std::path::{Path, PathBuf};

pub struct Listener {
    pub arrivals: Receiver<(EditorId, Option<Vec<u8>>)>,
}

fn unsupported() -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, "the bridge needs Linux or macOS")
}

impl Listener {
    pub fn new(_: PathBuf) -> Self {
        Self { arrivals: crossbeam_channel::never() }
    }

    pub fn listen(&mut self) -> io::Result<()> {
        Err(unsupported())
    }

    pub fn close(&self, _: EditorId) {}

    pub fn send(&self, _: EditorId, _: &Value) {}
}

pub fn relay(_: &Path) -> Result<(), FolderError> {
    Err(unsupported().into())
}

pub fn ask(_: &str, _: &Path) -> Result<Value, FolderError> {
    Err(unsupported().into())
}
