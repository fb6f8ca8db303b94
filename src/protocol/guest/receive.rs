//! The messages that a guest receives.

use super::{Guest, Phase};
use crate::protocol::LinkError;
use crate::protocol::frame::{inflate, messages};
use crate::protocol::limits::{FIRST_PROTOCOL, HEARTBEAT, MAX_SNAPSHOT};
use crate::sync::{Start, ToClient};
use std::time::Duration;

/// How a host of the first protocol begins its refusal of a later one. It has no other way to say so.
const FIRST_PROTOCOL_ONLY: &str = "the host speaks protocol version 1,";

/// The host's words, cut short and without control characters.
fn plain(reason: &str) -> String {
    reason.chars().filter(|c| !c.is_control()).take(300).collect()
}

impl Guest {
    pub fn receive_chunk(&mut self, chunk: &[u8], now: Duration) {
        if !self.has_connection() {
            return;
        }
        self.last_received = now;
        // Only a connection that has lasted resets the pause, so a host that keeps closing connections
        // is not flooded with new ones.
        if matches!(self.phase, Phase::Online(since) if now > since + HEARTBEAT) {
            self.failures = 0;
        }
        let Ok(frame) = self.assembler.push(chunk, MAX_SNAPSHOT) else {
            return self.end(LinkError::SnapshotTooLarge);
        };
        for message in messages(&frame.unwrap_or_default()) {
            match message {
                Ok(message) => self.take_message(message, now),
                Err(_) => self.end(LinkError::Malformed),
            }
            if !self.has_connection() {
                return;
            }
        }
    }

    fn take_message(&mut self, message: ToClient, now: Duration) {
        match (message, &mut self.phase) {
            (ToClient::Closed { reason, .. }, Phase::HelloSent)
                if self.protocol > FIRST_PROTOCOL && reason.starts_with(FIRST_PROTOCOL_ONLY) =>
            {
                self.protocol = FIRST_PROTOCOL;
                self.close(Phase::Waiting(now), self.link.clone());
            }
            (ToClient::Closed { reason, retry: true }, _) => {
                self.lost(LinkError::Closed(plain(&reason)), now)
            }
            (ToClient::Closed { reason, retry: false }, _) => {
                self.end(LinkError::Closed(plain(&reason)))
            }
            (ToClient::Refused(reason), _) => {
                self.reload(LinkError::Refused(plain(&reason)), now);
            }
            (ToClient::Welcome(welcome), Phase::HelloSent)
                if self.epoch.is_some() || welcome.start == Start::Latest =>
            {
                self.phase = Phase::Welcomed(welcome, None)
            }
            (ToClient::Snapshot(snapshot), Phase::Welcomed(_, awaited @ None))
                if snapshot.version.0 <= u64::MAX / 2 =>
            {
                *awaited = Some(snapshot)
            }
            (ToClient::Deflated(bytes), Phase::Welcomed(_, None)) => {
                match inflate(&bytes, MAX_SNAPSHOT).map(|frame| messages(&frame).next()) {
                    Ok(Some(Ok(snapshot @ ToClient::Snapshot(_)))) => {
                        self.take_message(snapshot, now)
                    }
                    Ok(_) => self.end(LinkError::Malformed),
                    Err(_) => self.end(LinkError::SnapshotTooLarge),
                }
            }
            (ToClient::Welcome(_) | ToClient::Snapshot(_) | ToClient::Deflated(_), _) => {
                self.end(LinkError::Malformed)
            }
            (message, Phase::Welcomed(..) | Phase::Online(_)) => {
                if let ToClient::Applied(applied) = &message {
                    self.journal.receive(applied);
                }
                self.arrived.push(message);
            }
            _ => self.end(LinkError::Malformed),
        }
    }
}
