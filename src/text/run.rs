//! A run: neighbouring characters that share an author and a state.

use super::TINY;
use super::buffer::Buffer;
use super::hiders::Hiders;
use crate::ttf::ClientId;
use std::ops::{Add, Sub};

/// Splitting a run reads its text, so its size is bounded.
pub const MAX_RUN_BYTES: usize = if TINY { 12 } else { 1024 };

/// The two layers of pending edits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    /// In the commit in flight.
    Sent,
    /// Waiting for the next commit.
    Waiting,
}

/// What the owner of this copy did to a run that the server has not acknowledged. `INSERTED`,
/// `TOGGLED` (hidden or shown) and `UPDATED` mark waiting edits. The bit to the left of each marks
/// the same edit once it has been sent.
pub mod flag {
    pub const INSERTED: u8 = 1;
    pub const TOGGLED: u8 = 1 << 2;
    pub const UPDATED: u8 = 1 << 4;
    pub const WAITING: u8 = INSERTED | TOGGLED | UPDATED;
    pub const SENT: u8 = WAITING << 1;
    /// The run is one character, and its value is in `Document::updates`. This flag is never
    /// cleared.
    pub const HAS_UPDATES: u8 = 1 << 6;
}

#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub id: u32,
    pub len: u32,
    /// Where its text starts in the append-only buffer.
    pub offset: u32,
    pub author: ClientId,
    pub hiders: Hiders,
    /// The length of its text: 0 for tombstones whose text compaction dropped.
    pub bytes: u16,
    pub breaks: u16,
    pub flags: u8,
}

/// The counts that the tree keeps for each subtree. There are four, so that they add in one vector
/// instruction. Arithmetic wraps, so that a negative difference is also a `Sums`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sums {
    pub model: u32,
    pub visible: u32,
    /// Visible line breaks.
    pub breaks: u32,
    /// The model without pending inserts: the one that the server's changes refer to.
    pub shared: u32,
}

macro_rules! each_sum {
    ($trait:ident, $method:ident, $wrapping:ident) => {
        impl $trait for Sums {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self {
                    model: self.model.$wrapping(other.model),
                    visible: self.visible.$wrapping(other.visible),
                    breaks: self.breaks.$wrapping(other.breaks),
                    shared: self.shared.$wrapping(other.shared),
                }
            }
        }
    };
}
each_sum!(Add, add, wrapping_add);
each_sum!(Sub, sub, wrapping_sub);

impl Run {
    #[inline(always)]
    pub fn sums(&self) -> Sums {
        // Tombstones lie at random among the runs that a search passes, so a branch would often be missed.
        let when =
            |condition: bool, count: u32| std::hint::select_unpredictable(condition, count, 0);
        let shared = self.flags & (flag::INSERTED | flag::INSERTED << 1) == 0;
        Sums {
            model: self.len,
            visible: when(self.is_visible(), self.len),
            breaks: when(self.is_visible(), self.breaks.into()),
            shared: when(shared, self.len),
        }
    }

    #[inline(always)]
    pub fn is_visible(&self) -> bool {
        self.hiders == Hiders::NONE
    }

    #[inline(always)]
    pub fn is_pending(&self) -> bool {
        self.flags & (flag::WAITING | flag::SENT) != 0
    }

    #[inline]
    pub fn text<'a>(&self, buffer: &'a Buffer) -> &'a str {
        buffer.get(self.offset..self.offset + u32::from(self.bytes))
    }

    /// Where its character `chars` starts in its text.
    #[inline]
    pub fn byte_of(&self, chars: u32, buffer: &Buffer) -> usize {
        if u32::from(self.bytes) == self.len {
            chars as usize
        } else {
            str_indices::chars::to_byte_idx(self.text(buffer), chars as usize)
        }
    }

    /// The first `len` characters and the rest, neither of them empty.
    #[inline(always)]
    pub fn split(self, len: u32, buffer: &Buffer) -> (Self, Self) {
        let bytes = self.byte_of(len, buffer);
        let breaks = match self.breaks {
            0 => 0,
            all => breaks_before(self.text(buffer), bytes, all),
        };
        let bytes = bytes as u16;
        let head = Self { len, bytes, breaks, ..self };
        let tail = Self {
            id: self.id + len,
            len: self.len - len,
            offset: self.offset + u32::from(bytes),
            bytes: self.bytes - bytes,
            breaks: self.breaks - breaks,
            ..self
        };
        (head, tail)
    }

    /// Appends `next` if it continues this run and has the same state. Returns whether it did.
    #[inline(always)]
    pub fn try_append(&mut self, next: &Self) -> bool {
        let continues = self.id + self.len == next.id
            && self.offset + u32::from(self.bytes) == next.offset
            && self.hiders == next.hiders
            && self.flags == next.flags
            && self.author == next.author
            && self.flags & flag::HAS_UPDATES == 0
            && usize::from(self.bytes + next.bytes) <= MAX_RUN_BYTES;
        if continues {
            self.len += next.len;
            self.bytes += next.bytes;
            // In a profile of typing, this addition stood out even when it added zero.
            if next.breaks > 0 {
                self.breaks += next.breaks;
            }
        }
        continues
    }
}

/// How many of the `all` line breaks in `text` precede the byte `at`.
fn breaks_before(text: &str, at: usize, all: u16) -> u16 {
    match text.split_at(at) {
        (head, tail) if head.len() < tail.len() => count_breaks(head),
        (_, tail) => all - count_breaks(tail),
    }
}

/// The line breaks in a text no longer than a run.
#[inline]
pub fn count_breaks(text: &str) -> u16 {
    count_bytes(text, |byte| byte == b'\n')
}

/// The characters in a text no longer than a run.
#[inline]
pub fn count_chars(text: &str) -> u16 {
    if text.is_ascii() { text.len() as u16 } else { count_bytes(text, |byte| byte & 0xc0 != 0x80) }
}

/// Sums of one byte each let the compiler count sixteen bytes in one instruction.
#[inline(always)]
fn count_bytes(text: &str, counts: impl Fn(u8) -> bool) -> u16 {
    let in_block = |block: &[u8]| block.iter().map(|&byte| u8::from(counts(byte))).sum::<u8>();
    text.as_bytes().chunks(224).map(|block| u16::from(in_block(block))).sum()
}
