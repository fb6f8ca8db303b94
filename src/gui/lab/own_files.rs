//! The files of functions that the user has open in the lab.

use crate::lab::{FunctionError, FunctionSet, TEMPLATES};

pub struct OwnFile {
    pub name: String,
    pub source: String,
    /// The text as it was opened or last saved.
    pub saved: String,
    /// Whether it has come from a template, and has never been saved.
    is_new: bool,
    /// The names that it has had, which scripts may still use.
    former_names: Vec<String>,
    /// The latest version that compiled or, before there is one, the empty template.
    pub set: FunctionSet,
    /// Why `source` does not compile.
    pub error: Option<FunctionError>,
}

#[derive(Debug, thiserror::Error)]
pub enum NoSuchSet {
    #[error("the functions {0:?} are not open; open them in the Functions tab")]
    NotOpen(String),
    #[error(transparent)]
    Unknown(#[from] crate::lab::UnknownSet),
}

#[derive(Default)]
pub struct OwnFiles(Vec<OwnFile>);

impl OwnFile {
    fn new(name: String, source: String) -> Self {
        let set =
            FunctionSet::compile(&name, TEMPLATES[0].1).expect("a test compiles each template");
        let (is_new, former_names, error) = Default::default();
        let mut file =
            Self { name, saved: source.clone(), is_new, former_names, source, set, error };
        file.compile();
        file
    }

    pub fn needs_saving(&self) -> bool {
        self.is_new || self.source != self.saved
    }

    pub fn compile(&mut self) {
        self.error = FunctionSet::compile(&self.name, &self.source).map(|set| self.set = set).err();
    }
}

impl OwnFiles {
    fn free_name(&self, wanted: &str) -> String {
        let stem = wanted.rsplit_once('.').map_or(wanted, |(stem, _)| stem);
        let mut names =
            [wanted.into()].into_iter().chain((2..).map(|number| format!("{stem}-{number}.rhai")));
        names.find(|name| self.0.iter().all(|file| file.name != *name)).unwrap_or_default()
    }

    pub fn add_new(&mut self, template: &str) -> FunctionSet {
        let file = OwnFile::new(self.free_name("mine.rhai"), template.into());
        self.0.push_mut(OwnFile { is_new: true, ..file }).set.clone()
    }

    /// Adds a file. One of the same name goes, unless it has other unsaved text; then it is renamed.
    pub fn add(&mut self, name: String, source: String) -> FunctionSet {
        self.0.retain(|old| old.name != name || (old.source != old.saved && old.source != source));
        let free = self.free_name(&name);
        if let Some(old) = self.0.iter_mut().find(|old| old.name == name) {
            *old = OwnFile { saved: old.saved.clone(), ..OwnFile::new(free, old.source.clone()) };
        }
        self.0.push_mut(OwnFile::new(name, source)).set.clone()
    }

    /// Notes that the file called `old` has been saved as `new` with this text, and returns its functions.
    pub fn saved_as(&mut self, old: &str, new: String, text: String) -> FunctionSet {
        let file = self.0.extract_if(.., |file| file.name == old).next();
        let (source, names) =
            file.map_or((text.clone(), Vec::new()), |file| (file.source, file.former_names));
        let set = self.add(new, source);
        if let Some(file) = self.file_of(&set) {
            (file.saved, file.former_names) = (text, [names, vec![old.into()]].concat());
        }
        set
    }

    pub fn file_of(&mut self, set: &FunctionSet) -> Option<&mut OwnFile> {
        self.0.iter_mut().find(|file| *file.name == *set.name())
    }

    /// The built-in sets, and then the user's.
    pub fn all_sets(&self) -> Vec<FunctionSet> {
        FunctionSet::BUILT_IN
            .into_iter()
            .chain(self.0.iter().map(|file| file.set.clone()))
            .collect()
    }

    /// The set that a script's header names.
    pub fn set_named(&self, name: Option<&str>) -> Result<FunctionSet, NoSuchSet> {
        let Some(name) = name.filter(|name| FunctionSet::is_file_name(name)) else {
            return Ok(FunctionSet::named(name)?);
        };
        let file = self.0.iter().find(|file| file.name == name);
        let was_called = |file: &&OwnFile| file.former_names.iter().any(|former| former == name);
        file.or_else(|| self.0.iter().find(was_called))
            .map(|file| file.set.clone())
            .ok_or_else(|| NoSuchSet::NotOpen(name.into()))
    }

    /// Adds functions that are in no file of the user's.
    #[cfg(target_family = "wasm")]
    pub fn add_unsaved(&mut self, name: String, source: String) -> FunctionSet {
        let set = self.add(name, source);
        self.file_of(&set).into_iter().for_each(|file| file.saved.clear());
        set
    }

    pub fn unsaved(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter(|file| file.source != file.saved).map(|file| &*file.name)
    }
}
