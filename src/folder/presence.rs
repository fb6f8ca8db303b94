//! Who has come and gone.

use super::Event;
use crate::sync::{Client, Person};
use crate::ttf::ClientId;
use std::collections::BTreeMap;
use std::time::Duration;

/// A client sends its name just after it joins, so it is announced only after this long.
const NAME_DELAY: Duration = Duration::from_millis(200);

/// Those who are here, each with the time at which to announce them, until that is done.
#[derive(Default)]
pub struct Presence(BTreeMap<ClientId, Option<Duration>>);

impl Presence {
    pub fn update(&mut self, client: &Client, now: Duration) -> Vec<Event> {
        let mut events = Vec::new();
        self.0.retain(|id, _| client.people().get(id).is_none_or(|it| !it.profile.is_disk));
        let is_listed =
            |(id, person): &(&ClientId, &Person)| **id != client.id() && !person.profile.is_disk;
        for (&id, person) in client.people().iter().filter(is_listed) {
            let name = || person.name.clone();
            if person.present {
                let due = self.0.entry(id).or_insert(Some(now + NAME_DELAY));
                events.extend(due.take_if(|due| *due <= now).map(|_| Event::Joined(name())));
            } else if let Some(due) = self.0.remove(&id) {
                events.extend(
                    due.map(|_| Event::Joined(name())).into_iter().chain([Event::Left(name())]),
                );
            }
        }
        events
    }

    pub fn due(&self) -> Option<Duration> {
        self.0.values().flatten().min().copied()
    }

    /// For a copy that knows nobody yet.
    pub fn forget_unannounced(&mut self) {
        self.0.retain(|_, due| due.is_none());
    }
}
