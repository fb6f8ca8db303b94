//! The messages that one client has yet to get. They are read from the log, so the server queues nothing.

use super::{HistoryQuery, Profile, Server, ToClient};
use crate::ttf::{ClientId, Version};

#[derive(Clone, Debug)]
pub struct Feed {
    client: ClientId,
    version: Version,
    presence_count: u64,
    /// The number of the last line of the chat that it has passed on.
    said: u64,
    /// The client's latest query, until it is answered.
    pub query: Option<HistoryQuery>,
}

impl Feed {
    /// A feed for a client that is at `version`, and knows no other client yet.
    pub fn new(client: ClientId, version: Version) -> Self {
        Self { client, version, presence_count: 0, said: 0, query: None }
    }

    /// The latest version that the feed has passed on.
    pub fn version(&self) -> Version {
        self.version
    }

    /// Notes that the next `count` versions were passed on some other way.
    pub fn skip(&mut self, count: usize) {
        self.version = self.version + count as u64;
    }

    /// Up to `most` versions and, once those reach the server's, all else that is new.
    pub fn take(&mut self, server: &Server, most: usize) -> Vec<ToClient> {
        let versions = server.updates(self.client, self.version).take(most);
        let mut out: Vec<_> = versions.map(ToClient::Applied).collect();
        self.version = self.version + out.len() as u64;
        let answer = |query| ToClient::History((query, server.answer(query, self.version)).into());
        out.extend(self.query.take().map(answer));
        if self.version < server.version() || self.presence_count == server.presence_count {
            return out;
        }
        out.extend(server.title.clone().filter(|_| self.presence_count == 0).map(ToClient::Title));
        for (&id, member) in &server.members {
            let renamed = member.named_at > self.presence_count;
            if renamed {
                out.push(ToClient::Person(id, member.name.clone(), member.present));
                if member.profile != Profile::default() {
                    out.push(ToClient::Profile(id, member.profile));
                }
            }
            if (renamed || member.moved_at > self.presence_count)
                && member.present
                && id != self.client
            {
                let caret = member.caret.and_then(|caret| caret.to_wire(&server.workspace));
                out.extend(caret.map(|caret| ToClient::Caret(id, caret)));
            }
        }
        out.extend(server.chat.after(self.said).cloned().map(ToClient::Said));
        (self.presence_count, self.said) = (server.presence_count, server.chat.last());
        out
    }
}
