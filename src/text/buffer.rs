//! Every character that was ever inserted in a document, in order of arrival.

use super::make_room;
use crate::ttf::Inserted;
use std::ops::Range;

#[derive(Clone, Default)]
pub struct Buffer {
    /// The text that came first, if it was long. All copies of the document in a process share it.
    first: Option<Inserted>,
    /// The offset at which `added` starts. After `first` one offset is skipped, so that no run spans both.
    base: u32,
    added: String,
}

impl Buffer {
    /// The offset of the next text.
    #[inline(always)]
    pub fn end(&self) -> u32 {
        self.base + self.added.len() as u32
    }

    #[inline(always)]
    pub fn get(&self, bytes: Range<u32>) -> &str {
        match &self.first {
            Some(first) if bytes.start < self.base => {
                &first.as_str()[bytes.start as usize..bytes.end as usize]
            }
            _ => &self.added[(bytes.start - self.base) as usize..(bytes.end - self.base) as usize],
        }
    }

    /// Adds `text`, and returns its offset.
    #[inline(always)]
    pub fn push(&mut self, text: &str) -> u32 {
        let offset = self.end();
        make_room!(self.added, text.len());
        match text.as_bytes() {
            &[byte] => self.added.push(char::from(byte & 0x7f)),
            _ => self.added.push_str(text),
        }
        offset
    }

    /// Like [`Self::push`], but it copies no long text that comes first.
    #[inline(always)]
    pub fn share(&mut self, text: &Inserted) -> u32 {
        if !text.is_long() || self.end() > 0 {
            return self.push(text.as_str());
        }
        (self.first, self.base) = (Some(text.clone()), text.as_str().len() as u32 + 1);
        0
    }

    /// The shared text, if nothing has been added to it.
    pub fn only_first(&self) -> Option<&Inserted> {
        self.first.as_ref().filter(|_| self.added.is_empty())
    }

    /// Drops the text from `offset` on. The shared text goes only as a whole.
    pub fn truncate(&mut self, offset: u32) {
        match offset {
            0 => *self = Self::default(),
            _ => self.added.truncate(offset.saturating_sub(self.base) as usize),
        }
    }
}
