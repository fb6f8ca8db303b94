//! The text of an insert. A key press needs no allocation, and a long text is shared, not copied.

use arrayvec::ArrayString;
use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;
use std::sync::Arc;

const SHORT_BYTES: usize = 16;

/// Text together with its length in characters. Cloning it is O(1).
#[derive(Clone)]
pub struct Inserted(Storage);

#[derive(Clone)]
enum Storage {
    Short(u8, ArrayString<SHORT_BYTES>),
    Long(u32, Arc<String>),
}

impl Inserted {
    /// `len` must be the number of characters in `text`.
    #[inline(always)]
    pub fn counted(text: &str, len: u32) -> Self {
        // One key is worth sparing the call that copies a text of any length.
        if let &[byte] = text.as_bytes() {
            let mut key = ArrayString::new();
            key.push(char::from(byte & 0x7f));
            return Self(Storage::Short(1, key));
        }
        Self::of_any_length(text, len)
    }

    fn of_any_length(text: &str, len: u32) -> Self {
        Self(match ArrayString::from(text) {
            Ok(short) => Storage::Short(len as u8, short),
            Err(_) => Storage::Long(len, Arc::new(text.into())),
        })
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        match &self.0 {
            Storage::Short(_, text) => text,
            Storage::Long(_, text) => text,
        }
    }

    #[inline]
    pub fn len(&self) -> u32 {
        match self.0 {
            Storage::Short(len, _) => len.into(),
            Storage::Long(len, _) => len,
        }
    }

    /// Whether its clones share its text.
    #[inline]
    pub fn is_long(&self) -> bool {
        matches!(self.0, Storage::Long(..))
    }

    /// Appends `more`, which has `count` characters.
    pub fn push(&mut self, more: &str, count: u32) {
        match &mut self.0 {
            Storage::Short(len, text) => match text.try_push_str(more) {
                Ok(()) => *len += count as u8,
                Err(_) => {
                    self.0 = Storage::Long(u32::from(*len) + count, [text, more].concat().into());
                }
            },
            Storage::Long(len, text) => {
                Arc::make_mut(text).push_str(more);
                *len += count;
            }
        }
    }

    /// Frees the room that [`Self::push`] has kept for more.
    #[inline]
    pub fn shrink(&mut self) {
        if let Storage::Long(_, text) = &mut self.0 {
            Arc::get_mut(text).into_iter().for_each(String::shrink_to_fit);
        }
    }
}

#[inline]
fn count_chars(text: &str) -> u32 {
    match text.len() {
        1 => 1,
        _ => u32::try_from(text.chars().count()).unwrap_or(u32::MAX),
    }
}

impl From<&str> for Inserted {
    #[inline]
    fn from(text: &str) -> Self {
        Self::counted(text, count_chars(text))
    }
}

impl From<String> for Inserted {
    fn from(mut text: String) -> Self {
        text.shrink_to_fit();
        match text.len() {
            ..=SHORT_BYTES => text.as_str().into(),
            _ => Self(Storage::Long(count_chars(&text), text.into())),
        }
    }
}

impl From<char> for Inserted {
    fn from(value: char) -> Self {
        Self::counted(value.encode_utf8(&mut [0; 4]), 1)
    }
}

impl PartialEq for Inserted {
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
    }
}

impl Eq for Inserted {}

impl fmt::Debug for Inserted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl Serialize for Inserted {
    #[inline]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for Inserted {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Text;

        impl Visitor<'_> for Text {
            type Value = Inserted;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a string")
            }

            #[inline]
            fn visit_str<E: Error>(self, text: &str) -> Result<Inserted, E> {
                Ok(text.into())
            }

            fn visit_string<E: Error>(self, text: String) -> Result<Inserted, E> {
                Ok(text.into())
            }
        }
        deserializer.deserialize_str(Text)
    }
}
