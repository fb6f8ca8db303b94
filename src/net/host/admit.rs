//! Who may come in, and where a returning client goes on from.

use super::{Farewell, Host, PeerId, Stage, Visit};
use crate::net::limits::MAX_SEATS;
use crate::store::{Credentials, Seat};
use crate::sync::{Access, Feed, Hello, Resume, Server, Start, Welcome};

impl Host {
    pub(super) fn admit(&mut self, peer: PeerId, hello: &Hello) -> Result<(), Farewell> {
        let key = hello.key.digest();
        let known = self.by_key.get(&key).and_then(|id| self.ledger.seats.get(id)).cloned();
        let access = self.access_for(hello, known.as_ref())?;
        if let Some(&earlier) = known.as_ref().and_then(|seat| self.connected.get(&seat.id)) {
            self.cut(earlier, Farewell::Replaced);
        }

        let mut server = self.hub.server();
        let id = known.as_ref().map_or_else(|| server.enrol(), |seat| seat.id);
        server.set_present(id, true);
        let last_commit = known.as_ref().and_then(|seat| seat.last_commit);
        let in_flight = hello.resume.as_ref().and_then(|resume| resume.in_flight);
        let landed = in_flight.is_some_and(|(_, digest)| Some(digest) == last_commit);
        let start = match (&hello.resume, &known) {
            (None, _) => Start::Latest,
            (Some(_), None) => Start::Forked,
            (Some(resume), Some(seat)) => self.start_for(&server, seat, resume, landed),
        };
        // The next round stores the server's version before it sends anything.
        let (version, need) = match (start, &hello.resume) {
            (Start::Log | Start::Compacted, Some(resume)) => (resume.version, resume.need(landed)),
            _ => (server.version(), server.version()),
        };
        drop(server);

        let (secret, need) = (Some(hello.secret), (access == Access::Edit).then_some(need));
        let seat = Seat { id, key, secret, access, removed: false, need, last_commit };
        self.ledger.seats.insert(id, seat);
        self.by_key.insert(key, id);
        self.unsaved_seats.insert(id);
        self.connected.insert(id, peer);
        tracing::info!(client = %id, connection = peer.0, ?access, ?start, "joined");
        let welcome = Some(Welcome { id, access, epoch: self.epoch, start, landed });
        if let Some(peer) = self.peers.get_mut(&peer) {
            let feed = Feed::new(id, version);
            peer.stage = Stage::Seated(Visit { id, access, welcome, feed, sync: None });
        }
        Ok(())
    }

    fn access_for(&self, hello: &Hello, seat: Option<&Seat>) -> Result<Access, Farewell> {
        let Credentials { edit, view, .. } = self.ledger.credentials;
        let access = match seat.filter(|seat| seat.secret == Some(hello.secret)) {
            Some(seat) if seat.removed => return Err(Farewell::Removed),
            Some(seat) => seat.access,
            None if hello.secret == edit => Access::Edit,
            None if hello.secret == view => Access::View,
            None => return Err(Farewell::WrongSecret),
        };
        (seat.is_some() || self.ledger.seats.len() < MAX_SEATS)
            .then_some(access)
            .ok_or(Farewell::Full)
    }

    fn start_for(&self, server: &Server, seat: &Seat, resume: &Resume, landed: bool) -> Start {
        let eras = &self.ledger.eras;
        let Some(own) = eras.iter().rposition(|era| era.epoch == resume.epoch) else {
            return Start::Forked;
        };
        let later = &eras[own + 1..];
        let shared = later.first().map_or(self.durable, |next| next.began);
        let last = server.last_commit(seat.id);
        // The log may hold a commit that its author has not seen only if that is the one in flight.
        let agrees = if landed { last > resume.version } else { last <= resume.need(false) };
        match () {
            _ if resume.version > shared => Start::Forked,
            _ if resume.need(landed) < server.floor() => Start::Latest,
            _ if !agrees => Start::Forked,
            _ if later.iter().any(|era| era.compacted) => Start::Compacted,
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
