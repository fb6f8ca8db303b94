//! Which guests the host admits, and from which version a returning one continues.

use super::{Admitted, AwaitedSnapshot, CloseReason, Host, PeerId, Phase};
use crate::protocol::limits::MAX_GUESTS;
use crate::protocol::{Credentials, GuestRecord};
use crate::sync::{Access, Feed, Hello, Resume, Server, Start, Welcome};

impl Host {
    pub(super) fn admit(
        &mut self,
        peer: PeerId,
        protocol: u32,
        hello: &Hello,
    ) -> Result<(), CloseReason> {
        let key = hello.key.digest();
        let known = self.by_key.get(&key).and_then(|id| self.records.guests.get(id)).cloned();
        let access = self.access_for(hello, known.as_ref())?;
        if let Some(&earlier) = known.as_ref().and_then(|record| self.connected.get(&record.id)) {
            self.disconnect(earlier, CloseReason::Replaced);
        }

        let mut server = self.server.lock();
        let id = known.as_ref().map_or_else(|| server.add_member(), |record| record.id);
        server.set_present(id, true);
        let last_commit = known.as_ref().and_then(|record| record.last_commit);
        let in_flight = hello.resume.as_ref().and_then(|resume| resume.in_flight);
        let landed = in_flight.is_some_and(|(_, digest)| Some(digest) == last_commit);
        let start = match (&hello.resume, &known) {
            (None, _) => Start::Latest,
            (Some(_), None) => Start::Forked,
            (Some(resume), Some(record)) => self.start_for(&server, record, resume, landed),
        };
        // The next round stores the server's version before it sends anything.
        let (version, need) = match (start, &hello.resume) {
            (Start::Log | Start::Compacted, Some(resume)) => (resume.version, resume.need(landed)),
            _ => (server.version(), server.version()),
        };
        drop(server);

        let (secret, need) = (Some(hello.secret), (access == Access::Edit).then_some(need));
        let record = GuestRecord { id, key, secret, access, removed: false, need, last_commit };
        self.records.guests.insert(id, record);
        self.by_key.insert(key, id);
        self.changed_guests.insert(id);
        self.connected.insert(id, peer);
        tracing::info!(client = %id, connection = peer.0, ?access, ?start, "joined");
        let welcome = Some(Welcome { id, access, epoch: self.epoch, start, landed });
        if let Some(peer) = self.peers.get_mut(&peer) {
            let feed = Feed::new(id, version);
            let exact = (start == Start::Compacted).then_some(version);
            let snapshot = (start != Start::Log)
                .then(|| AwaitedSnapshot::new(protocol, peer.is_in_process, exact));
            let guest = Admitted { id, access, protocol, welcome, snapshot, feed, sync: None };
            peer.phase = Phase::Admitted(guest);
        }
        Ok(())
    }

    fn access_for(
        &self,
        hello: &Hello,
        record: Option<&GuestRecord>,
    ) -> Result<Access, CloseReason> {
        let Credentials { edit, view, .. } = self.records.credentials;
        let access = match record.filter(|record| record.secret == Some(hello.secret)) {
            Some(record) if record.removed => return Err(CloseReason::Removed),
            Some(record) => record.access,
            None if hello.secret == edit => Access::Edit,
            None if hello.secret == view => Access::View,
            None => return Err(CloseReason::WrongSecret),
        };
        (record.is_some() || self.records.guests.len() < MAX_GUESTS)
            .then_some(access)
            .ok_or(CloseReason::Full)
    }

    fn start_for(
        &self,
        server: &Server,
        record: &GuestRecord,
        resume: &Resume,
        landed: bool,
    ) -> Start {
        let epochs = &self.records.epochs;
        let Some(own) = epochs.iter().rposition(|record| record.epoch == resume.epoch) else {
            return Start::Forked;
        };
        let later = &epochs[own + 1..];
        let common = later.first().map_or(self.durable, |next| next.began);
        let last = server.last_commit(record.id);
        // The log may hold a commit that its author has not seen only if that is the one in flight.
        let agrees = if landed { last > resume.version } else { last <= resume.need(false) };
        match () {
            _ if resume.version > common => Start::Forked,
            _ if resume.need(landed) < server.floor() => Start::Latest,
            _ if !agrees => Start::Forked,
            _ if later.iter().any(|record| record.compacted) => Start::Compacted,
            _ => Start::Log,
        }
    }
}

impl Resume {
    /// The oldest version that the log must hold for this client to go on.
    fn need(&self, landed: bool) -> crate::ttf::Version {
        let base = self.in_flight.filter(|_| !landed).map(|(base, _)| base);
        base.map_or(self.version, |base| base.min(self.version))
    }
}
