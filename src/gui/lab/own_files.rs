//! The files of functions that the user has open in the lab.
//!
//! Two files can arrive under one name, as two students' `mine.rhai` do. So a pane or a puzzle refers to
//! a file by its [`FileId`], and a name only matters to the header of a script.

use crate::lab::{FunctionError, FunctionSet};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FileId(u64);

/// A built-in set, or whatever one of the user's files holds at the moment.
#[derive(Clone, Debug, PartialEq)]
pub enum SetChoice {
    BuiltIn(FunctionSet),
    Own(FileId),
}

impl SetChoice {
    pub const TTF: Self = Self::BuiltIn(FunctionSet::Ttf);

    /// The sets to show side by side: this one and ttf, or ttf alone.
    pub fn beside_ttf(self) -> Vec<Self> {
        if self == Self::TTF { vec![self] } else { vec![self, Self::TTF] }
    }

    pub fn file(&self) -> Option<FileId> {
        match self {
            Self::BuiltIn(_) => None,
            Self::Own(id) => Some(*id),
        }
    }
}

pub struct OwnFile {
    pub id: FileId,
    pub name: String,
    pub source: String,
    /// The text that can be had again, from a file or a template. `None` if it came from neither.
    original: Option<String>,
    /// Whether a file has been read or written for it.
    is_on_disk: bool,
    /// Whether a file that was opened later has taken its name.
    is_displaced: bool,
    /// What `source` defines, or why it does not compile.
    pub compiled: Result<FunctionSet, FunctionError>,
}

/// Where the text of a file of functions comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Template,
    Disk,
    /// A link or a recovery file, so that the lab may hold the only copy.
    Unsaved,
}

#[derive(Debug, thiserror::Error)]
pub enum NoSuchSet {
    #[error(
        "the functions {0:?} are not open for this puzzle; use Open functions in the Functions tab"
    )]
    NotOpen(String),
    #[error(transparent)]
    Unknown(#[from] crate::lab::UnknownSet),
}

#[derive(Default)]
pub struct OwnFiles {
    /// The latest to be opened comes last.
    files: Vec<OwnFile>,
    next_id: u64,
}

impl OwnFile {
    pub fn compile(&mut self) {
        self.compiled = FunctionSet::compile(&self.name, &self.source);
    }

    /// Whether closing the lab would lose its text.
    pub fn is_unsaved(&self) -> bool {
        self.original.as_ref() != Some(&self.source)
    }

    /// Whether a saved puzzle that names it could not be played as it is shown.
    #[cfg(target_family = "wasm")]
    pub fn needs_saving(&self) -> bool {
        !self.is_on_disk || self.is_displaced || self.is_unsaved()
    }
}

/// Whether two names can mean one file. A browser saves a second `mine.rhai` as `mine (1).rhai`, and
/// tells a page nothing of a file's folder.
#[cfg(any(test, target_family = "wasm"))]
pub fn are_alike(one: &str, other: &str) -> bool {
    plain_stem(one) == plain_stem(other)
}

#[cfg(any(test, target_family = "wasm"))]
fn plain_stem(path: &str) -> String {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path).to_lowercase();
    let stem = name.strip_suffix(".rhai").unwrap_or(&name);
    match stem.strip_suffix(')').and_then(|rest| rest.rsplit_once('(')) {
        Some((plain, number)) if number.parse::<u32>().is_ok() => plain.trim_end().into(),
        _ => stem.into(),
    }
}

impl OwnFiles {
    /// Files whose ids start at `first_id`, and so differ from those in a browser's history.
    #[cfg(target_family = "wasm")]
    pub fn numbered_from(first_id: u64) -> Self {
        Self { files: Vec::new(), next_id: first_id }
    }

    pub fn iter(&self) -> impl Iterator<Item = &OwnFile> {
        self.files.iter()
    }

    pub fn get(&self, choice: &SetChoice) -> Option<&OwnFile> {
        self.files.iter().find(|file| choice.file() == Some(file.id))
    }

    pub fn get_mut(&mut self, choice: &SetChoice) -> Option<&mut OwnFile> {
        self.files.iter_mut().find(|file| choice.file() == Some(file.id))
    }

    pub fn name(&self, choice: &SetChoice) -> String {
        match choice {
            SetChoice::BuiltIn(set) => set.to_string(),
            SetChoice::Own(_) => self.get(choice).map(|file| file.name.clone()).unwrap_or_default(),
        }
    }

    /// The functions as the editor has them now. `None` if they do not compile.
    pub fn set(&self, choice: &SetChoice) -> Option<FunctionSet> {
        match choice {
            SetChoice::BuiltIn(set) => Some(set.clone()),
            SetChoice::Own(_) => self.get(choice)?.compiled.clone().ok(),
        }
    }

    /// The built-in sets and then the user's, each with a few words about it.
    pub fn choices(&self) -> Vec<(SetChoice, &'static str)> {
        let mut choices = Vec::new();
        for set in FunctionSet::BUILT_IN {
            let summary = set.summary();
            choices.push((SetChoice::BuiltIn(set), summary));
        }
        for file in &self.files {
            choices.push((SetChoice::Own(file.id), "your own"));
        }
        choices
    }

    /// The set that a script's header means: a built-in one, or the open file of that very name.
    pub fn named(&self, name: Option<&str>) -> Result<SetChoice, NoSuchSet> {
        let Some(name) = name.filter(|name| FunctionSet::is_file_name(name)) else {
            return Ok(SetChoice::BuiltIn(FunctionSet::named(name)?));
        };
        let file = self.files.iter().find(|file| file.name == name);
        file.map(|file| SetChoice::Own(file.id)).ok_or_else(|| NoSuchSet::NotOpen(name.into()))
    }

    /// The latest file to be opened whose name is like `name`.
    #[cfg(any(test, target_family = "wasm"))]
    pub fn latest_like(&self, name: &str) -> Option<SetChoice> {
        let file = self.files.iter().rfind(|file| are_alike(&file.name, name))?;
        Some(SetChoice::Own(file.id))
    }

    fn free_name(&self, wanted: &str) -> String {
        let stem = wanted.rsplit_once('.').map_or(wanted, |(stem, _)| stem);
        let mut name = wanted.to_owned();
        let mut number = 1;
        while self.files.iter().any(|file| file.name == name) {
            number += 1;
            name = format!("{stem}-{number}.rhai");
        }
        name
    }

    pub fn add_template(&mut self, template: &str) -> SetChoice {
        self.add(self.free_name("mine.rhai"), template.into(), Origin::Template)
    }

    /// Adds a file, unless it is open with that very text. Another of its name is renamed.
    pub fn add(&mut self, name: String, source: String, origin: Origin) -> SetChoice {
        let id = FileId(self.next_id);
        self.next_id += 1;
        self.add_as(id, name, source, origin)
    }

    /// Like [`Self::add`], with an id that no open file has.
    pub fn add_as(
        &mut self,
        id: FileId,
        name: String,
        source: String,
        origin: Origin,
    ) -> SetChoice {
        let same = self.files.iter().position(|file| file.name == name && file.source == source);
        let mut file = match same {
            Some(index) => self.files.remove(index),
            None => {
                self.vacate(&name);
                let compiled = FunctionSet::compile(&name, &source);
                OwnFile {
                    id,
                    name,
                    source,
                    original: None,
                    is_on_disk: false,
                    is_displaced: false,
                    compiled,
                }
            }
        };
        if origin != Origin::Unsaved {
            file.original = Some(file.source.clone());
        }
        file.is_on_disk |= origin == Origin::Disk;
        let choice = SetChoice::Own(file.id);
        self.files.push(file);
        choice
    }

    /// Gives another name to the file that has this one.
    fn vacate(&mut self, name: &str) {
        let free = self.free_name(name);
        if let Some(old) = self.files.iter_mut().find(|file| file.name == name) {
            old.name = free;
            old.is_displaced = true;
            old.compile();
        }
    }

    /// Notes that `text` has been written for this file, under `name`.
    pub fn saved_as(&mut self, choice: &SetChoice, name: String, text: String) {
        if self.name(choice) != name {
            self.vacate(&name);
        }
        if let Some(file) = self.get_mut(choice) {
            file.name = name;
            file.original = Some(text);
            file.is_on_disk = true;
            file.is_displaced = false;
            file.compile();
        }
    }

    /// Closes the files that have lost their name, unless they are `in_use` or hold unsaved text.
    pub fn close_displaced(&mut self, in_use: &[FileId]) {
        self.files
            .retain(|file| !file.is_displaced || file.is_unsaved() || in_use.contains(&file.id));
    }
}
