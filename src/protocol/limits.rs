//! The protocol's version, limits and times. docs/protocol.md states them.

use std::time::Duration;

/// The newest version, which adds files' attributes, profiles, the chat, the history and compressed
/// snapshots to the first. Both ends also speak the first.
pub const PROTOCOL: u32 = 2;
pub const FIRST_PROTOCOL: u32 = 1;

/// The longest WebSocket message.
pub const CHUNK: usize = 16 << 10;
/// The longest frame from a client that is not admitted yet, or that may only read.
pub const SMALL_FRAME: usize = 4 << 10;
pub const MAX_COMMIT: usize = 16 << 20;
/// The longest frame from a client that may edit: a commit, and a few short messages.
pub const MAX_FRAME: usize = MAX_COMMIT + SMALL_FRAME;
/// The longest frame from a host, which is a snapshot, compressed or not.
pub const MAX_SNAPSHOT: usize = 1 << 30;

/// What a client may send each second, and at once after a pause.
pub const MESSAGES: Rate = Rate { each_second: 5_000, burst: 20_000 };
pub const BYTES: Rate = Rate { each_second: 16 << 20, burst: 64 << 20 };

/// A line of the chat, or a query about the history, counts as this many messages.
pub const COSTLY_MESSAGE: usize = 250;
/// A guest leaves this long between two of those, which keeps it well within the rate.
pub const COSTLY_GAP: Duration = Duration::from_millis(100);

pub const MAX_CONNECTIONS: usize = 4096;
/// Clients that one store ever admits.
pub const MAX_GUESTS: usize = 100_000;

/// Each end sends something at least this often.
pub const HEARTBEAT: Duration = Duration::from_secs(2);
/// A link that is silent for this long is dead. A handshake may take as long.
pub const SILENCE: Duration = Duration::from_secs(10);
/// A peer that takes nothing of what is written to it for this long is dropped.
pub const STALL: Duration = Duration::from_secs(30);
pub const FIRST_RETRY: Duration = Duration::from_millis(100);
pub const LONGEST_RETRY: Duration = Duration::from_secs(4);

#[derive(Clone, Copy)]
pub struct Rate {
    pub each_second: u32,
    pub burst: u32,
}

/// How much of a [`Rate`] is used, kept as the time at which the whole allowance is free again.
#[derive(Default)]
pub struct RateLimiter(Duration);

impl Rate {
    fn time_for(self, amount: f64) -> Duration {
        Duration::from_secs_f64(amount / f64::from(self.each_second))
    }
}

impl RateLimiter {
    /// When what has been spent is within `rate` again.
    pub fn free_at(&self, rate: Rate) -> Duration {
        self.0.saturating_sub(rate.time_for(rate.burst.into()))
    }

    /// Whether `amount` more is within `rate`.
    pub fn spend(&mut self, rate: Rate, amount: usize, now: Duration) -> bool {
        self.0 = self.0.max(now) + rate.time_for(amount as f64);
        self.free_at(rate) <= now
    }
}
