//! What can go wrong with a file, and what is worth saying about one.

use super::{FileKind, Stamp};
use crate::sync::Inconsistent;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::{fmt, io};

#[derive(Debug, thiserror::Error)]
pub enum Cause {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("{0}{hint}", hint = database_hint(.0))]
    Database(#[from] rusqlite::Error),
    #[error("it is larger than the limit of {} MB", .0 >> 20)]
    TooLarge(u64),
    #[error("it is a binary file, not text")]
    Binary,
    #[error("it should be {0}, but is cut short or damaged")]
    Damaged(&'static str),
    #[error("{value:?} on line {line} does not exist in its encoding, {encoding}")]
    Unencodable { value: char, line: usize, encoding: &'static str },
    #[error("a stray byte on line {line} would now form another character in {encoding}")]
    StrayWouldJoin { line: usize, encoding: &'static str },
    #[error("line {line} holds a NUL, which would make it a binary file; delete that character")]
    Nul { line: usize },
    #[error("it exists")]
    Exists(Stamp),
    #[error("it has changed on disk since it was read")]
    Changed(Stamp),
    #[error("it is {found}, and {wanted} would replace it")]
    OtherKind { found: FileKind, wanted: FileKind },
    #[error("it is a Cairn store or journal, or part of one, and nothing may replace it")]
    StoreInTheWay,
    #[error("it is write-protected")]
    WriteProtected,
    #[error("it belongs to a version-control system, whose files Cairn never reads or writes")]
    VersionControl,
    #[error("it was written, but may not survive a power cut: {0}")]
    NotFlushed(io::Error),
    #[error("it is cut short: the session's end is missing")]
    Cut,
    #[error("it is not a session file that Cairn can read: {0}")]
    Syntax(SyntaxError),
    #[error(
        "it has session format version {0}, from a newer Cairn; this one reads up to version {1}"
    )]
    Newer(u32, u32),
    #[error("the session is inconsistent: {0}")]
    Inconsistent(#[from] Inconsistent),
    /// What a parser or a check of another layer found wrong with the contents or the name.
    #[error("{0}")]
    Invalid(Box<dyn Error + Send + Sync>),
    #[error("it is UTF-32, which Cairn does not read: save it as UTF-8")]
    Utf32,
    #[error("it is a folder, not a plain file")]
    Folder,
    #[error("it is a link or a device, not a plain file")]
    LinkOrDevice,
    #[error("it is only partly written: {cause}{}", draft_hint(draft))]
    PartlyWritten { cause: io::Error, draft: Option<PathBuf> },

    #[error("it is a link, which could lead out of the folder")]
    LinkedFolder,
    #[error("a folder must go here, but a file is in the way")]
    FileInTheWay,
    #[error("it is where Cairn keeps its own files")]
    OwnFolder,
    #[error("it is part of a Cairn store or journal")]
    PartOfStore,
    #[error("another Cairn is keeping it live")]
    AlreadyLive,
    #[error("it is on another file system")]
    OtherFileSystem,
    #[error("only one file is shared from this machine")]
    NotTheSharedFile,
    #[error("something that is not shared has its name here")]
    NameInUse,
    #[error("it is not shared, since it was ignored or was here before the folder joined")]
    Private,
    #[error("the invite is read-only, so nothing here is shared")]
    ReadOnlyFolder,
    #[error("the shared files would be larger than the limit of {} MB in all", .0 >> 20)]
    FolderFull(u64),
    #[error("someone has removed it")]
    Removed,
    #[error("the text that it was made from is no longer known")]
    BaseUnknown,
    #[error("it holds the invite to edit, which would reach everyone, read-only guests too")]
    HoldsInvite,
    #[error("the live folder is no longer at its path, so it is unknown what Git ignores")]
    RootMoved,
    #[error("Git ignores it on this machine")]
    Ignored,
    #[error("its name is not Unicode")]
    NameNotUnicode,
    #[error("it is more than {0} folders deep")]
    TooDeep(usize),
    #[error("it holds more than the limit of {0} files and folders")]
    TooManyEntries(usize),
    #[error("Git's {part} cannot be read, so it is unknown what Git ignores: {cause}")]
    Git { part: &'static str, cause: Box<dyn Error + Send + Sync> },
    #[error("{cause}; the export stopped after {done} of {all} files")]
    ExportStopped { cause: Box<Self>, done: usize, all: usize },

    #[error("it is not a Cairn {0}")]
    NotADatabase(&'static str),
    #[error("it is a {name} of format version {found}; this Cairn reads up to version {known}")]
    DatabaseVersion { name: &'static str, found: i32, known: i32 },
    #[error("it is damaged: {0}")]
    Corrupt(Box<dyn Error + Send + Sync>),
    #[error("the store is empty")]
    EmptyStore,
    #[error("it holds no unsaved work")]
    NothingUnsaved,
    #[error("another server is using this store")]
    StoreInUse,
    #[error("it needs the name {}, which another file has; choose another name", .0.display())]
    SideFileInTheWay(PathBuf),
    #[error(
        "{log}, which lies beside it, was left by a server that ran on another copy of this store. \
         To use this copy as it is, move {log} away",
        log = .0.display()
    )]
    ForeignLog(PathBuf),
    #[error("{cause}. If it was put back from a backup, move {} away", log.display())]
    UnreadableWithLog { cause: Box<Self>, log: PathBuf },
}

/// Why a text is no session.
#[derive(Debug, thiserror::Error)]
pub enum SyntaxError {
    #[error("near line {line}: a byte is not {encoding}")]
    StrayByte { line: usize, encoding: String },
    #[error("there is no format version 0")]
    FormatZero,
    #[error("line {}: {}", .0.span.start.line, .0.code)]
    Ron(Box<ron::error::SpannedError>),
}

/// What is wrong inside a store or a journal.
#[derive(Debug, thiserror::Error)]
pub enum Corruption {
    #[error("its pages do not fit together")]
    Pages,
    #[error("one of its records cannot be read")]
    Record,
    #[error("its snapshot is missing")]
    NoSnapshot,
    #[error("part of its log is missing")]
    LogGap,
    #[error("its entries are out of order")]
    Order,
}

fn draft_hint(draft: &Option<PathBuf>) -> String {
    let hint = |path: &PathBuf| format!("; all of the new text is in {}", path.display());
    draft.as_ref().map(hint).unwrap_or_default()
}

fn database_hint(cause: &rusqlite::Error) -> &'static str {
    match cause.sqlite_error_code() {
        Some(rusqlite::ErrorCode::SystemIoFailure) => "; the disk may be full",
        _ => "",
    }
}

impl Cause {
    pub fn invalid(cause: impl Error + Send + Sync + 'static) -> Self {
        Self::Invalid(cause.into())
    }

    pub(super) fn corrupt(cause: impl Error + Send + Sync + 'static) -> Self {
        Self::Corrupt(cause.into())
    }

    /// Whether the same text could be written as UTF-8.
    pub fn is_about_encoding(&self) -> bool {
        matches!(self, Self::Unencodable { .. } | Self::StrayWouldJoin { .. })
    }

    /// Whether the disk is full, read-only or failing, as opposed to the file being damaged.
    pub fn is_about_the_disk(&self) -> bool {
        use rusqlite::ErrorCode::{CannotOpen, DiskFull, ReadOnly, SystemIoFailure};
        match self {
            Self::Io(_) | Self::WriteProtected => true,
            Self::Database(cause) => matches!(
                cause.sqlite_error_code(),
                Some(CannotOpen | DiskFull | ReadOnly | SystemIoFailure)
            ),
            _ => false,
        }
    }
}

/// What went wrong, and with which file.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct FileError {
    pub path: PathBuf,
    pub cause: Cause,
}

impl FileError {
    /// For `map_err`.
    pub fn at<C: Into<Cause>>(path: &Path) -> impl Fn(C) -> Self {
        move |cause| Self { path: path.into(), cause: cause.into() }
    }
}

/// Something that the user must be told about a file, although the work as a whole succeeded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub path: PathBuf,
    pub remark: Remark,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remark {
    /// The file was left out, for this reason.
    Skipped(String),
    /// The file was read in this format, which naming an encoding can correct.
    Guessed(String),
    Other(String),
}

impl Remark {
    pub fn stand_in(name: &crate::files::Name) -> Self {
        Self::Other(format!("it stands in for {name}, a name that it cannot have here"))
    }
}

impl Note {
    pub fn new(path: &Path, remark: Remark) -> Self {
        Self { path: path.into(), remark }
    }

    pub fn skipped(path: &Path, reason: impl ToString) -> Self {
        Self::new(path, Remark::Skipped(reason.to_string()))
    }

    pub fn is_guess(&self) -> bool {
        matches!(self.remark, Remark::Guessed(_))
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.path.display();
        match &self.remark {
            Remark::Skipped(reason) => write!(f, "skipped {path}: {reason}"),
            Remark::Guessed(format) => write!(f, "{path}: guessed to be {format}"),
            Remark::Other(text) => write!(f, "{path}: {text}"),
        }
    }
}
