//! diamond-types, without keeping deleted text: its fastest way.

use super::{Contender, Finished, finish};
use crate::timed;
use crate::work::{Offline, Patch};
use diamond_types::AgentId;
use diamond_types::list::ListCRDT;
use diamond_types::list::encoding::{ENCODE_FULL, ENCODE_PATCH};
use std::time::Duration;

pub struct Diamond;

#[inline]
fn edit(document: &mut ListCRDT, agent: AgentId, patch: &Patch) {
    if patch.deleted > 0 {
        document.delete_without_content(agent, patch.at..patch.at + patch.deleted);
    }
    if !patch.inserted.is_empty() {
        document.insert(agent, patch.at, patch.inserted);
    }
}

fn edited(mut document: ListCRDT, name: &str, patches: &[Patch]) -> ListCRDT {
    let agent = document.get_or_create_agent_id(name);
    patches.iter().for_each(|patch| edit(&mut document, agent, patch));
    document
}

fn finished(document: ListCRDT) -> Finished {
    finish(document, |document| document.branch.content().to_string())
}

fn messages(patches: &[Patch]) -> impl Iterator<Item = Vec<u8>> {
    let mut document = ListCRDT::new();
    let agent = document.get_or_create_agent_id("a");
    patches.iter().map(move |patch| {
        let before = document.oplog.local_version();
        edit(&mut document, agent, patch);
        document.oplog.encode_from(ENCODE_PATCH, &before)
    })
}

fn read(messages: impl Iterator<Item = impl AsRef<[u8]>>) -> Finished {
    let mut document = ListCRDT::new();
    messages.for_each(|bytes| _ = document.merge_data_and_ff(bytes.as_ref()).unwrap());
    finished(document)
}

pub fn save(patches: &[Patch]) -> Vec<u8> {
    edited(ListCRDT::new(), "a", patches).oplog.encode(ENCODE_FULL)
}

pub fn open(bytes: &[u8]) -> Finished {
    finished(ListCRDT::load_from(bytes).unwrap())
}

impl Contender for Diamond {
    fn name(&self) -> &'static str {
        "diamond-types"
    }

    fn replay(&self, patches: &[Patch]) -> Finished {
        finished(edited(ListCRDT::new(), "a", patches))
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
        let start = save(&[Patch::new(0, 0, work.start)]);
        let open = || ListCRDT::load_from(&start).unwrap();
        let shared = open().oplog.local_version();
        let mut sides = [edited(open(), "b", &work.sides[0]), edited(open(), "c", &work.sides[1])];
        let (time, ()) = timed(|| {
            let [from_b, from_c] =
                sides.each_ref().map(|side| side.oplog.encode_from(ENCODE_PATCH, &shared));
            sides[0].merge_data_and_ff(&from_c).unwrap();
            sides[1].merge_data_and_ff(&from_b).unwrap();
        });
        (time, sides.map(|side| finished(side)()))
    }
}
