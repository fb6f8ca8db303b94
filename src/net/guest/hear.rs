//! What a guest does with what the host sends.

use super::{Guest, Phase};
use crate::net::frame::messages;
use crate::net::limits::MAX_SNAPSHOT;
use crate::sync::{Start, ToClient};
use std::time::Duration;

const GARBLED: &str = "the host sent something malformed";

/// The host's words, fit to show.
fn plain(reason: &str) -> String {
    reason.chars().filter(|c| !c.is_control()).take(300).collect()
}

impl Guest {
    pub fn hear(&mut self, chunk: &[u8], now: Duration) {
        if !self.has_connection() {
            return;
        }
        self.heard = now;
        // A link counts as working once it has lasted, so a host that keeps cutting it is not hammered.
        if matches!(self.phase, Phase::Online) && now > self.outbox.opened_at() + super::HEARTBEAT {
            self.failures = 0;
        }
        let Ok(frame) = self.assembler.push(chunk, MAX_SNAPSHOT) else {
            return self.end("the host's workspace is too large to send");
        };
        for message in messages(&frame.unwrap_or_default()) {
            match message {
                Ok(message) => self.take_message(message, now),
                Err(_) => self.end(GARBLED),
            }
            if !self.has_connection() {
                return;
            }
        }
    }

    fn take_message(&mut self, message: ToClient, now: Duration) {
        match (message, &mut self.phase) {
            (ToClient::Closed { reason, retry: true }, _) => self.lost(&plain(&reason), now),
            (ToClient::Closed { reason, retry: false }, _) => self.end(&plain(&reason)),
            (ToClient::Refused(reason), _) => {
                self.start_over(format!("the host refused an edit: {}", plain(&reason)), now);
            }
            (ToClient::Welcome(welcome), Phase::Greeted)
                if self.epoch.is_some() || welcome.start == Start::Latest =>
            {
                self.phase = Phase::Welcomed(welcome, None)
            }
            (ToClient::Snapshot(snapshot), Phase::Welcomed(_, awaited @ None))
                if snapshot.version.0 <= u64::MAX / 2 =>
            {
                *awaited = Some(snapshot)
            }
            (ToClient::Welcome(_) | ToClient::Snapshot(_), _) => self.end(GARBLED),
            (message, Phase::Welcomed(..) | Phase::Online) => {
                match &message {
                    ToClient::Applied(applied) => self.diary.hear(applied),
                    ToClient::Synced(number) => self.outbox.synced(*number),
                    _ => {}
                }
                self.arrived.push(message);
            }
            _ => self.end(GARBLED),
        }
    }
}
