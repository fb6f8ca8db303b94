//! cola, which holds no text, over a buffered jumprope. Its messages are encoded with postcard, as Cairn's are.

use super::{Contender, Finished, edit_rope, finish};
use crate::timed;
use crate::work::{Offline, Patch};
use cola::{Deletion, Insertion, Replica};
use jumprope::JumpRopeBuf;
use serde::{Deserialize, Serialize};
use std::time::Duration;

pub struct Cola;

#[derive(Serialize, Deserialize)]
enum Message<'a> {
    Insert(Insertion, &'a str),
    Delete(Deletion),
}

impl Message<'_> {
    /// The buffer starts with room for a key press, as Cairn's does.
    fn to_bytes(&self) -> Vec<u8> {
        postcard::to_extend(self, Vec::with_capacity(32)).unwrap()
    }
}

struct Document(Replica, JumpRopeBuf);

impl Document {
    fn empty(id: u64) -> Self {
        Self(Replica::new(1, 0), JumpRopeBuf::new()).fork(id)
    }

    fn fork(self, id: u64) -> Self {
        if id == self.0.id() { self } else { Self(self.0.fork(id), self.1) }
    }

    #[inline]
    fn edit<'a>(&mut self, patch: &'a Patch, mut send: impl FnMut(Message<'a>)) {
        edit_rope(&mut self.1, patch);
        if patch.deleted > 0 {
            send(Message::Delete(self.0.deleted(patch.at..patch.at + patch.deleted)));
        }
        if patch.inserted_len > 0 {
            send(Message::Insert(self.0.inserted(patch.at, patch.inserted_len), patch.inserted));
        }
    }

    fn integrate(&mut self, message: &Message<'_>) {
        match message {
            Message::Insert(insertion, text) => {
                self.1.insert(self.0.integrate_insertion(insertion).unwrap(), text)
            }
            Message::Delete(deletion) => {
                self.0
                    .integrate_deletion(deletion)
                    .into_iter()
                    .rev()
                    .for_each(|range| self.1.remove(range));
            }
        }
    }

    fn finished(self) -> Finished {
        finish(self, |document| document.1.to_string())
    }
}

impl Contender for Cola {
    fn name(&self) -> &'static str {
        "cola"
    }

    fn replay(&self, patches: &[Patch]) -> Finished {
        let mut document = Document::empty(1);
        patches.iter().for_each(|patch| document.edit(patch, drop));
        document.finished()
    }

    fn send(&self, patches: &[Patch]) -> Vec<Vec<u8>> {
        let (mut document, mut messages) = (Document::empty(1), Vec::new());
        for patch in patches {
            document.edit(patch, |message| messages.push(message.to_bytes()));
        }
        messages
    }

    fn receive(&self, messages: &[Vec<u8>]) -> Finished {
        let mut document = Document::empty(2);
        messages.iter().for_each(|bytes| document.integrate(&postcard::from_bytes(bytes).unwrap()));
        document.finished()
    }

    fn relay(&self, patches: &[Patch]) -> Finished {
        let [mut author, mut reader] = [1, 2].map(Document::empty);
        for patch in patches {
            author.edit(patch, |message| {
                reader.integrate(&postcard::from_bytes(&message.to_bytes()).unwrap())
            });
        }
        reader.finished()
    }

    fn merge(&self, work: &Offline) -> (Duration, [String; 2]) {
        let mut sides = [1, 2].map(|id| {
            Document(Replica::new(1, work.start.len()), JumpRopeBuf::new_from_str(work.start))
                .fork(id)
        });
        let mut outboxes = [Vec::new(), Vec::new()];
        for ((side, patches), outbox) in sides.iter_mut().zip(&work.sides).zip(&mut outboxes) {
            patches.iter().for_each(|patch| side.edit(patch, |message| outbox.push(message)));
        }
        let (time, ()) = timed(|| {
            for (side, outbox) in sides.iter_mut().zip(outboxes.iter().rev()) {
                let bytes = postcard::to_stdvec(outbox).unwrap();
                postcard::from_bytes::<Vec<Message>>(&bytes)
                    .unwrap()
                    .iter()
                    .for_each(|next| side.integrate(next));
            }
        });
        (time, sides.map(|side| side.1.to_string()))
    }
}
