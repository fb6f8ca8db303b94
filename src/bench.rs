//! What the benchmark needs beyond the public API: session files, and the history slider.

use crate::store::{SessionFile, Windows, parse_session};
use crate::sync::History;
use crate::{Client, Server, Version, ViewPos};

pub fn save_session(server: &Server, client: &Client) -> Vec<u8> {
    SessionFile::new(server.save(vec![client.save()]), Windows::new()).to_ron().into_bytes()
}

pub fn open_session(bytes: Vec<u8>) -> Result<(Server, Vec<Client>), String> {
    let (session, ..) =
        parse_session(bytes, Default::default()).map_err(|cause| cause.to_string())?;
    Ok((session.server, session.clients.into_values().collect()))
}

/// Up to `len` characters from `at`, as a window reads them.
pub fn read(client: &Client, at: ViewPos, len: u32) -> String {
    client.document().map(|document| document.slice(at..at + len)).unwrap_or_default()
}

pub struct Slider(History);

impl Slider {
    pub fn new(server: &Server) -> Self {
        Self(History::new(server))
    }

    pub fn drag_to(&mut self, server: &Server, version: Version) {
        self.0.seek(server, version);
    }

    pub fn text(&self) -> String {
        self.0.workspace().first_text()
    }
}
