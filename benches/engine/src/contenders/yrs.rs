//! yrs, with a transaction for every 64 edits unless each is to be sent: it joins neighbouring
//! key presses only when a transaction ends. It is given byte offsets, worked out beforehand,
//! since it counts those fastest.

use super::{Contender, Finished};
use crate::timed;
use crate::work::{Offline, Patch};
use std::time::Duration;
use yrs::updates::decoder::Decode;
use yrs::{
    ClientID, Doc, GetString, OffsetKind, Options, ReadTxn, Text, Transact, TransactionMut, Update,
};

pub struct Yrs;

fn new(client: u64) -> Doc {
    let options = Options::with_client_id(ClientID::new(client));
    let document = Doc::with_options(Options { offset_kind: OffsetKind::Bytes, ..options });
    document.get_or_insert_text("t");
    document
}

fn edit<'a>(document: &'a Doc, patches: &[Patch]) -> TransactionMut<'a> {
    let text = document.get_or_insert_text("t");
    let mut transaction = document.transact_mut();
    for patch in patches {
        if patch.deleted > 0 {
            text.remove_range(&mut transaction, patch.bytes.start, patch.bytes.len() as u32);
        }
        if !patch.inserted.is_empty() {
            text.insert(&mut transaction, patch.bytes.start, patch.inserted);
        }
    }
    transaction
}

fn edit_all(document: &Doc, patches: &[Patch]) {
    patches.chunks(64).for_each(|batch| drop(edit(document, batch)));
}

fn apply(document: &Doc, bytes: &[u8]) {
    document.transact_mut().apply_update(Update::decode_v1(bytes).unwrap()).unwrap();
}

fn finished(document: Doc) -> Finished {
    Box::new(move || document.get_or_insert_text("t").get_string(&document.transact()))
}

fn messages(patches: &[Patch]) -> impl Iterator<Item = Vec<u8>> {
    let document = new(1);
    patches.chunks(1).map(move |patch| edit(&document, patch).encode_update_v1())
}

fn read(messages: impl Iterator<Item = impl AsRef<[u8]>>) -> Finished {
    let document = new(2);
    messages.for_each(|bytes| apply(&document, bytes.as_ref()));
    finished(document)
}

impl Contender for Yrs {
    fn name(&self) -> &'static str {
        "yrs"
    }

    fn replay(&self, patches: &[Patch]) -> Finished {
        let document = new(1);
        edit_all(&document, patches);
        finished(document)
    }

    fn send(&self, patches: &[Patch]) -> Vec<Vec<u8>> {
        messages(patches).collect()
    }

    fn receive(&self, messages: &[Vec<u8>]) -> Finished {
        read(messages.iter())
    }

    fn relay(&self, patches: &[Patch]) -> Finished {
        read(messages(patches))
    }

    fn merge(&self, work: &Offline) -> (Duration, [String; 2]) {
        let origin = new(3);
        let start = edit(&origin, &[Patch::new(0, 0, work.start)]).encode_update_v1();
        let (sides, shared) = ([1, 2].map(new), origin.transact().state_vector());
        for (side, patches) in sides.iter().zip(&work.sides) {
            apply(side, &start);
            edit_all(side, patches);
        }
        let (time, ()) = timed(|| {
            let updates = sides.each_ref().map(|side| side.transact().encode_diff_v1(&shared));
            sides.iter().zip(updates.iter().rev()).for_each(|(side, update)| apply(side, update));
        });
        (time, sides.map(|side| finished(side)()))
    }
}
