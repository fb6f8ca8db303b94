//! What the commands share in reading and writing files: the flags, the notes and the advice.

use super::Stop;
use super::output::{remark, with_progress};
use crate::files::TextFormat;
use crate::store::{self, Cause, Charset, FileError, FirstName, Note, Opened, Origin, Overwrite};
use std::path::Path;

#[derive(clap::Args)]
pub struct Reading {
    /// The encoding of the text file, by a WHATWG label; for a folder, that of the files that are not
    /// plainly Unicode
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Charset>,
}

impl Reading {
    /// The session in a session file or a store, or a new one on a text file or a folder.
    pub fn open(&self, path: &Path) -> Result<Opened, Stop> {
        let open = |progress: &_| store::open(path, self.encoding, FirstName::Usual, progress);
        let opened = with_progress("Reading", open)?;
        match &opened.origin {
            Origin::Text(format) if opened.notes.is_empty() && *format != TextFormat::default() => {
                remark(&format!("{}: {}", path.display(), store::describe_format(format)));
            }
            _ => report(&opened.notes),
        }
        Ok(opened)
    }

    pub fn open_session(&self, path: &Path) -> Result<Opened, Stop> {
        let open = |progress: &_| store::open_session(path, self.encoding, progress);
        Ok(with_progress("Loading", open).inspect(|opened| report(&opened.notes))?)
    }
}

pub fn report(notes: &[Note]) {
    notes.iter().for_each(|note| remark(&note.to_string()));
    if notes.iter().any(Note::is_guess) {
        remark("If a guess is wrong, name the encoding with --encoding.");
    }
}

/// What `--force` allows, or else `usual`.
pub fn overwrite(force: bool, usual: Overwrite) -> Overwrite {
    if force { Overwrite::AnyKind } else { usual }
}

/// The error of a write, with the flag that would get past it.
pub fn with_advice(error: FileError) -> Stop {
    let advice = match error.cause {
        Cause::Exists(_) | Cause::Changed(_) => "add --force to replace it",
        Cause::OtherKind { .. } => "choose another name, or add --force to replace it",
        Cause::StoreInTheWay => "choose another name",
        _ if error.cause.is_about_encoding() => "add --utf8 to write UTF-8",
        _ => return error.into(),
    };
    format!("{error}; {advice}").into()
}
