//! The messages that one client has yet to get. They are read from the log, so the server queues nothing.

use super::{Server, ToClient};
use crate::ttf::{ClientId, Version};

#[derive(Clone, Debug)]
pub struct Feed {
    client: ClientId,
    version: Version,
    presence_count: u64,
}

impl Feed {
    /// A feed for a client that is at `version`, and knows no other client yet.
    pub fn new(client: ClientId, version: Version) -> Self {
        Self { client, version, presence_count: 0 }
    }

    /// The latest version that the feed has passed on.
    pub fn version(&self) -> Version {
        self.version
    }

    /// Notes that the next version was passed on some other way.
    pub fn skip(&mut self) {
        self.version = self.version + 1;
    }

    /// Up to `most` versions and, once those reach the server's, the changed names and carets.
    pub fn take(&mut self, server: &Server, most: usize) -> Vec<ToClient> {
        let versions = server.updates(self.client, self.version).take(most);
        let mut out: Vec<_> = versions.map(ToClient::Applied).collect();
        self.version = self.version + out.len() as u64;
        if self.version < server.version() || self.presence_count == server.presence_count {
            return out;
        }
        for (&id, member) in &server.members {
            let renamed = member.named_at > self.presence_count;
            if renamed {
                out.push(ToClient::Person(id, member.name.clone(), member.present));
            }
            if (renamed || member.moved_at > self.presence_count)
                && member.present
                && id != self.client
            {
                let caret = member.caret.and_then(|caret| caret.to_wire(&server.workspace));
                out.extend(caret.map(|caret| ToClient::Caret(id, caret)));
            }
        }
        self.presence_count = server.presence_count;
        out
    }
}
