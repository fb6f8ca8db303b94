//! The edits that contenders are given: recorded traces, and generated offline work.

use fastrand::Rng;
use serde::Deserialize;
use std::error::Error;
use std::path::{Path, PathBuf};

const ALPHABET: &str = "abcdefghijklmnopqrstuvwxyz";
/// The first is needed. The others are replayed if they are there.
pub const SEQUENTIAL: [&str; 9] = [
    "automerge-paper",
    "seph-blog1",
    "egwalker",
    "sveltecomponent",
    "rustcode",
    "json-crdt-patch",
    "json-crdt-blog-post",
    "friendsforever_flat",
    "clownschool_flat",
];

/// Positions and lengths count code points.
#[derive(Clone)]
pub struct Patch {
    pub at: usize,
    pub deleted: usize,
    pub inserted: &'static str,
    pub inserted_len: usize,
    /// What it replaces, in UTF-8 offsets.
    pub bytes: std::ops::Range<u32>,
    /// It goes on where the previous one ended, as in a burst of typing.
    pub continues: bool,
}

impl Patch {
    pub fn new(at: usize, deleted: usize, inserted: &'static str) -> Self {
        let (inserted_len, bytes) = (inserted.chars().count(), at as u32..(at + deleted) as u32);
        Self { at, deleted, inserted, inserted_len, bytes, continues: false }
    }
}

#[derive(Clone)]
pub struct Trace {
    pub patches: Vec<Patch>,
    pub end: String,
}

impl Trace {
    pub fn path(folder: &Path, name: &str) -> PathBuf {
        folder.join(format!("{name}.json.gz"))
    }

    pub fn load(folder: &Path, name: &str) -> Result<Self, Box<dyn Error>> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct File {
            end_content: String,
            txns: Vec<Transaction>,
        }
        #[derive(Deserialize)]
        struct Transaction {
            patches: Vec<(usize, usize, String)>,
        }
        let path = Self::path(folder, name);
        let file =
            std::fs::File::open(&path).map_err(|cause| format!("{}: {cause}", path.display()))?;
        let file: File =
            serde_json::from_str(&std::io::read_to_string(flate2::read::GzDecoder::new(file))?)?;
        let edits = || file.txns.iter().flat_map(|txn| &txn.patches);
        // In one buffer, or fetching each key's text would cost more than applying it.
        let mut texts: &str = edits().map(|edit| &edit.2[..]).collect::<String>().leak();
        let patch = |(at, deleted, text): &(usize, usize, String)| {
            let inserted;
            (inserted, texts) = texts.split_at(text.len());
            Patch::new(*at, *deleted, inserted)
        };
        let patches = in_bursts(edits().map(patch).collect());
        Ok(Self { patches: with_byte_offsets(patches), end: file.end_content })
    }

    /// Each repeat is written in front of the one before.
    pub fn repeated(&self, times: usize) -> Self {
        let patches = (0..times).flat_map(|_| self.patches.iter().cloned()).collect();
        Self { patches, end: self.end.repeat(times) }
    }

    pub fn start(&self, patches: usize) -> Self {
        let (patches, mut rope) = (self.patches[..patches].to_vec(), jumprope::JumpRope::new());
        patches
            .iter()
            .for_each(|patch| rope.replace(patch.at..patch.at + patch.deleted, patch.inserted));
        Self { patches, end: rope.to_string() }
    }
}

fn in_bursts(mut patches: Vec<Patch>) -> Vec<Patch> {
    let mut caret = None;
    for patch in &mut patches {
        patch.continues =
            caret.is_some_and(|caret| caret == patch.at || caret == patch.at + patch.deleted);
        caret = Some(patch.at + patch.inserted_len);
    }
    patches
}

fn with_byte_offsets(mut patches: Vec<Patch>) -> Vec<Patch> {
    // The position of each character beyond ASCII, and its bytes beyond the first.
    let mut wide: Vec<(usize, u32)> = Vec::new();
    for patch in &mut patches {
        let (start, end) = (patch.at, patch.at + patch.deleted);
        let offset = |to| to as u32 + wide.iter().filter(|c| c.0 < to).map(|c| c.1).sum::<u32>();
        patch.bytes = offset(start)..offset(end);
        wide.retain(|c| !(start..end).contains(&c.0));
        wide.iter_mut()
            .filter(|c| c.0 >= end)
            .for_each(|c| c.0 = c.0 - patch.deleted + patch.inserted_len);
        let inserted = (start..).zip(patch.inserted.chars()).filter(|(_, c)| !c.is_ascii());
        wide.extend(inserted.map(|(at, c)| (at, c.len_utf8() as u32 - 1)));
    }
    patches
}

pub fn letters(len: usize, rng: &mut Rng) -> String {
    (0..len).map(|_| if rng.u8(..60) == 0 { '\n' } else { rng.lowercase() }).collect()
}

/// `keys` key presses on a text of `len` characters, in bursts of `burst` at random places. Of the
/// bursts, 70% type and 30% press Backspace.
pub fn scattered(mut len: usize, keys: usize, burst: usize, rng: &mut Rng) -> Vec<Patch> {
    let mut patches = Vec::with_capacity(keys);
    while patches.len() < keys {
        let at = rng.usize(burst..=len);
        if rng.u8(..10) < 7 {
            patches.extend(
                (at..at + burst).map(|at| Patch::new(at, 0, &ALPHABET[rng.usize(..26)..][..1])),
            );
            len += burst;
        } else {
            patches.extend((at - burst..at).rev().map(|at| Patch::new(at, 1, "")));
            len -= burst;
        }
    }
    in_bursts(patches)
}

/// A 100 kB text, and what each of two sides does to it while apart.
pub struct Offline {
    pub start: &'static str,
    pub sides: [Vec<Patch>; 2],
}

impl Offline {
    pub fn new(keys: usize) -> Self {
        let rng = &mut Rng::with_seed(7);
        let start = &*letters(100_000, rng).leak();
        Self { sides: [(); 2].map(|()| scattered(start.len(), keys, 10, rng)), start }
    }
}
