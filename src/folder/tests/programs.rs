//! The other programs on a model disk. Each line that they write is one word that is like no other.

use super::model_disk::{Files, IGNORED, path};
use crate::folder::RelPath;
use crate::folder::disk::Kind;
use crate::testing::Choose;
use fastrand::Rng;
use std::collections::BTreeSet;

/// The file that no program moves or deletes, since an empty folder stops the sync.
pub const LASTING: &str = "document.txt";

/// The words in a text, even where a merge has put two on one line.
pub fn words_in(bytes: &[u8]) -> impl Iterator<Item = String> {
    let text = str::from_utf8(bytes).unwrap();
    text.split_inclusive('z').map(|word| word.trim().to_owned()).filter(|word| !word.is_empty())
}

/// A program that is part of the way through a write.
enum Writer {
    Appending(usize),
    /// It has emptied the file, and is about to write these bytes.
    Rewriting(usize, Vec<u8>),
    /// It has read the file and made this new one, and is about to rename that over the file.
    Replacing(RelPath, RelPath),
}

pub struct Programs {
    pub rng: Rng,
    name: char,
    /// Whether they also move and delete files.
    pub edits_tree: bool,
    writer: Option<Writer>,
    pub written: Vec<String>,
    /// The words that a program has deleted or overwritten.
    pub deleted: BTreeSet<String>,
}

impl Programs {
    pub fn new(name: char, seed: u64) -> Self {
        let (written, deleted) = Default::default();
        Self { rng: Rng::with_seed(seed), name, edits_tree: false, writer: None, written, deleted }
    }

    pub fn has_open(&self, inode: usize) -> bool {
        matches!(self.writer, Some(Writer::Appending(it) | Writer::Rewriting(it, _)) if it == inode)
    }

    pub fn new_line(&mut self) -> String {
        self.written.push(format!("{}{}z", self.name, self.written.len()));
        format!("{}\n", self.written.last().unwrap())
    }

    pub fn new_path(&mut self) -> String {
        let folder = self.rng.pick(&["", "", "x/", "y/", "x/y/"]).unwrap();
        format!("{folder}{}", self.rng.pick(&["a", "b", "c.txt", "d.txt", "x"]).unwrap())
    }

    fn note_replaced(&mut self, old: &[u8], new: &[u8]) {
        let kept: BTreeSet<_> = words_in(new).collect();
        self.deleted.extend(words_in(old).filter(|word| !kept.contains(word)));
    }

    /// `bytes` with a new line somewhere, or with one line fewer.
    fn edited(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut lines: Vec<Vec<u8>> =
            bytes.split_inclusive(|&byte| byte == b'\n').map(Into::into).collect();
        let at = self.rng.index(lines.len() + 1);
        match at < lines.len() && self.rng.one_in(3) {
            true => _ = lines.remove(at),
            false => lines.insert(at, self.new_line().into()),
        }
        self.note_replaced(bytes, &lines.concat());
        lines.concat()
    }

    /// Lets the program that is part of the way through a write finish.
    pub fn finish(&mut self, files: &mut Files) {
        match self.writer.take() {
            Some(Writer::Appending(inode)) => {
                let line = self.new_line();
                files.change(inode, true, |file| file.bytes.extend(line.bytes()));
            }
            Some(Writer::Rewriting(inode, bytes)) => {
                files.change(inode, true, |file| file.bytes = bytes)
            }
            Some(Writer::Replacing(draft, path)) => {
                let new = files.get(&draft).unwrap().bytes.clone();
                if let Some(old) = files.get(&path).filter(|old| old.stat.kind == Kind::File) {
                    self.note_replaced(&old.bytes, &new);
                    files.remove(&path);
                }
                if files.rename(&draft, &path).is_err() {
                    self.note_replaced(&new, b"");
                    files.remove(&draft);
                }
            }
            None => {}
        }
    }

    /// Whether a file lies emptied, which does not last as long as Cairn waits for it to settle.
    pub fn is_rewriting(&self) -> bool {
        matches!(self.writer, Some(Writer::Rewriting(..)))
    }

    pub fn act(&mut self, files: &mut Files) {
        if self.writer.is_some() {
            return self.finish(files);
        }
        let choice = self.rng.below(if self.edits_tree { 15 } else { 11 });
        let fits = |kind| choice >= 11 || kind == Kind::File;
        let entries =
            files.visible().filter(|(path, it)| fits(it.stat.kind) && path.name() != IGNORED);
        let entries: Vec<_> = entries.map(|(path, _)| path.clone()).collect();
        let Some(at) = entries.get(self.rng.index(entries.len().max(1))) else { return };
        let (inode, bytes) = (files.names[at], files.get(at).unwrap().bytes.clone());
        match choice {
            0..=2 => self.writer = Some(Writer::Appending(inode)),
            3 | 4 => {
                let new = self.edited(&bytes);
                files.change(inode, true, |file| file.bytes = new);
            }
            5 => {
                self.writer = Some(Writer::Rewriting(inode, self.edited(&bytes)));
                files.change(inode, false, |file| file.bytes.clear());
            }
            6 | 7 => {
                let draft = path("draft~");
                files.create(&draft, Kind::File, &self.edited(&bytes)).unwrap();
                self.writer = Some(Writer::Replacing(draft, at.clone()));
            }
            8 => files.change(inode, true, |file| {
                file.stat.executable = file.stat.executable.map(|it| !it)
            }),
            9 | 10 => {
                let new = self.free_path(files);
                new.into_iter().for_each(|new| {
                    _ = files.create(&new, Kind::File, self.new_line().as_bytes()).unwrap()
                });
            }
            _ if *at == path(LASTING) => {}
            11..=13 => {
                let new = self.free_path(files).filter(|new| !new.as_ref().starts_with(at));
                new.into_iter().for_each(|new| files.rename(at, &new).unwrap());
            }
            _ => {
                let within = files.visible().filter(|(path, _)| path.as_ref().starts_with(at));
                self.deleted.extend(within.flat_map(|(_, file)| words_in(&file.bytes)));
                files.remove(at);
            }
        }
    }

    /// Also makes the folders around it.
    fn free_path(&mut self, files: &mut Files) -> Option<RelPath> {
        let new = path(&self.new_path());
        let folders: Vec<_> = new.ancestors().collect();
        folders.iter().rev().for_each(|folder| _ = files.create(folder, Kind::Folder, b""));
        let is_folder = |it| files.get(it).is_some_and(|it| it.stat.kind == Kind::Folder);
        (folders.iter().all(is_folder) && files.get(&new).is_none()).then_some(new)
    }
}
