//! Names that are safe as one part of a path, and paths made of them.

use serde::{Deserialize, Serialize};
use std::fmt;

const MAX_NAME_BYTES: usize = 255;
/// How deep a path that someone types or imports may go.
pub const MAX_DEPTH: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PathError {
    #[error("a name cannot be empty, \".\" or \"..\"")]
    Reserved,
    #[error("a name cannot contain {0:?}")]
    Forbidden(char),
    #[error("a name can be at most {MAX_NAME_BYTES} bytes long")]
    TooLong,
    #[error("a path can be at most {MAX_DEPTH} names deep")]
    TooDeep,
}

/// The name of a file or folder. It is never `..` and holds no slash, so a path made of names stays
/// inside its root.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Name(String);

impl Name {
    pub fn new(name: &str) -> Result<Self, PathError> {
        name.to_owned().try_into()
    }

    /// The name of the file that a workspace starts with.
    pub fn of_first_file() -> Self {
        Self("document.txt".into())
    }

    pub(super) fn of_root() -> Self {
        Self(String::new())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Splits "notes.txt" into "notes" and ".txt". A leading dot, or an ending of 32 bytes or more,
    /// does not count as an extension.
    pub fn stem_and_extension(&self) -> (&str, &str) {
        let dot = self.0.rfind('.').filter(|&dot| dot > 0 && self.0.len() - dot < 32);
        self.0.split_at(dot.unwrap_or(self.0.len()))
    }

    /// Turns "notes.txt" into "notes (2).txt". The stem is cut if the name would be too long.
    pub fn numbered(&self, number: u32) -> Self {
        let (stem, extension) = self.around_number(number);
        Self(format!("{stem} ({number}){extension}"))
    }

    /// The stem and the extension of [`Self::numbered`].
    pub(super) fn around_number(&self, number: u32) -> (String, String) {
        let (stem, extension) = self.stem_and_extension();
        let room = MAX_NAME_BYTES - format!(" ({number}){extension}").len();
        (stem[..stem.floor_char_boundary(room)].into(), extension.into())
    }

    /// Each way in which [`Self::numbered`] could have made this name: a stem and an extension, and
    /// a number from 2.
    pub(super) fn numberings(&self) -> impl Iterator<Item = ((String, String), u32)> {
        [Some(self.0.len()), self.0.rfind('.')].into_iter().flatten().filter_map(|end| {
            let (stem, digits) = self.0[..end].strip_suffix(')')?.rsplit_once(" (")?;
            let number = digits.parse().ok().filter(|n| (2..1_000_000_000).contains(n))?;
            let is_plain = !digits.starts_with(['0', '+']);
            is_plain.then(|| ((stem.into(), self.0[end..].into()), number))
        })
    }
}

impl TryFrom<String> for Name {
    type Error = PathError;

    fn try_from(name: String) -> Result<Self, PathError> {
        if matches!(name.as_str(), "" | "." | "..") {
            return Err(PathError::Reserved);
        }
        if name.len() > MAX_NAME_BYTES {
            return Err(PathError::TooLong);
        }
        match (name.chars()).find(|&c| c == '/' || c == '\\' || c.is_control()) {
            Some(forbidden) => Err(PathError::Forbidden(forbidden)),
            None => Ok(Self(name)),
        }
    }
}

impl From<Name> for String {
    fn from(name: Name) -> Self {
        name.0
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The names in a path, from the root. The leading slash is optional.
pub fn split_path(path: &str) -> Result<Vec<Name>, PathError> {
    let parts = path.split('/').filter(|part| !part.is_empty());
    let names: Vec<_> = parts.take(MAX_DEPTH + 1).map(Name::new).collect::<Result<_, _>>()?;
    if names.len() > MAX_DEPTH {
        return Err(PathError::TooDeep);
    }
    Ok(names)
}
