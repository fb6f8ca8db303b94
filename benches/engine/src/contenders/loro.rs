//! loro, with one commit for all the edits unless each is to be sent.

use super::{Contender, Finished};
use crate::timed;
use crate::work::{Offline, Patch};
use loro::{ExportMode, LoroDoc};
use std::time::Duration;

pub struct Loro;

fn edit(document: &LoroDoc, patches: &[Patch]) {
    let text = document.get_text("t");
    for patch in patches {
        if patch.deleted > 0 {
            text.delete(patch.at, patch.deleted).unwrap();
        }
        if !patch.inserted.is_empty() {
            text.insert(patch.at, patch.inserted).unwrap();
        }
    }
    document.commit();
}

fn new(peer: u64) -> LoroDoc {
    let document = LoroDoc::new();
    document.set_peer_id(peer).unwrap();
    document
}

fn finished(document: LoroDoc) -> Finished {
    Box::new(move || document.get_text("t").to_string())
}

fn messages(patches: &[Patch]) -> impl Iterator<Item = Vec<u8>> {
    let document = new(1);
    patches.chunks(1).map(move |patch| {
        let before = document.oplog_vv();
        edit(&document, patch);
        document.export(ExportMode::updates(&before)).unwrap()
    })
}

fn read(messages: impl Iterator<Item = impl AsRef<[u8]>>) -> Finished {
    let document = new(2);
    messages.for_each(|bytes| _ = document.import(bytes.as_ref()).unwrap());
    finished(document)
}

impl Contender for Loro {
    fn name(&self) -> &'static str {
        "loro"
    }

    fn replay(&self, patches: &[Patch]) -> Finished {
        let document = new(1);
        edit(&document, patches);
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
        let start = new(3);
        edit(&start, &[Patch::new(0, 0, work.start)]);
        let (shared, start) = (start.oplog_vv(), start.export(ExportMode::all_updates()).unwrap());
        let sides = [1, 2].map(new);
        for (side, patches) in sides.iter().zip(&work.sides) {
            side.import(&start).unwrap();
            edit(side, patches);
        }
        let (time, ()) = timed(|| {
            let updates =
                sides.each_ref().map(|side| side.export(ExportMode::updates(&shared)).unwrap());
            sides
                .iter()
                .zip(updates.iter().rev())
                .for_each(|(side, update)| _ = side.import(update).unwrap());
        });
        (time, sides.map(|side| finished(side)()))
    }
}
