//! Telling a file's kind from its name and its first bytes.

use super::{FileKind, database, encoding};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// How many bytes of a file are looked at.
const HEAD: usize = 16 << 10;
/// The first line of every session file that Cairn writes.
pub const SESSION_HEADING: &str =
    "// A Cairn session. Positions count from 0 and include deleted characters.\n";

/// `path` must not be a pipe, from which this would take bytes.
pub fn kind_of_file(path: &Path) -> io::Result<FileKind> {
    if database::is_part_of_one(path) {
        return Ok(FileKind::Store);
    }
    let mut head = Vec::new();
    File::open(path)?.take(HEAD as u64).read_to_end(&mut head)?;
    Ok(kind_of_bytes(path, &head))
}

/// What the file at `path` would be if it held `bytes`.
pub fn kind_of_bytes(path: &Path, bytes: &[u8]) -> FileKind {
    let is_named = |ending| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(ending));
    match encoding::preview(&bytes[..bytes.len().min(HEAD)]) {
        None => FileKind::Binary,
        Some(head) if starts_like_a_session(&head, is_named("ron")) => FileKind::Session,
        Some(_) if is_named("puzzle") => FileKind::Puzzle,
        Some(head) if is_named("svg") || head.starts_with("<svg") => FileKind::Drawing,
        Some(_) => FileKind::Text,
    }
}

/// Whether a file that begins with `head` is meant as a session, sound or not. Other programs keep
/// their data in files named `.ron` too, so such a file must have a session's fields, or be cut
/// within its heading, as an empty one is.
fn starts_like_a_session(head: &str, is_named_ron: bool) -> bool {
    let has_fields = || {
        let packed: String = head.split_whitespace().collect();
        ["format:", "start:(", "nodes:["].iter().all(|field| packed.contains(field))
    };
    let is_cut = SESSION_HEADING.starts_with(head);
    head.starts_with("// A Cairn session.") || (is_named_ron && (is_cut || has_fields()))
}
