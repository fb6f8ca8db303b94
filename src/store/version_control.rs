//! Which folders belong to a version-control system. A file in one can make that system run commands.

use super::Cause;
use std::path::Path;

const NAMES: [&str; 10] =
    [".git", ".hg", ".svn", ".bzr", ".jj", ".sl", ".pijul", "_darcs", ".fslckout", "_fossil_"];
/// The entries that make a folder of any name a Git repository, in either of its two forms.
const GIT_MARKS: [&[&str]; 2] = [&["HEAD", "objects", "refs"], &["HEAD", "commondir"]];
/// "cvs" is an everyday name too, so such a folder counts only if it has one of these.
const CVS_MARKS: [&[&str]; 2] = [&["Root"], &["Entries"]];

/// `name` in lower case, and without what some file system would pass over.
pub fn as_any_system_reads(name: &str) -> String {
    // HFS+ skips these characters. Windows drops final dots and spaces, and takes what follows a
    // colon as a stream.
    let is_skipped = |c| matches!(c, '\u{200c}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{206a}'..='\u{206f}' | '\u{feff}');
    let name = match name.is_ascii() {
        true => name.to_ascii_lowercase(),
        false => name.replace(is_skipped, "").to_uppercase().to_lowercase(),
    };
    name.split(':').next().unwrap_or_default().trim_end_matches(['.', ' ']).into()
}

/// Whether any file system would take `name` for that of a version-control folder.
pub fn is_reserved_name(name: &str) -> bool {
    let name = as_any_system_reads(name);
    // Windows knows ".git" as "GIT~1" too.
    let short = name.split_once('~').filter(|(_, number)| number.parse::<u8>().is_ok());
    NAMES.iter().any(|&known| name == known || short.is_some_and(|(stem, _)| stem == &known[1..]))
}

/// The entries that make `folder` a version-control folder whatever its name, if it `has` them.
pub fn marks_of(folder: &Path, has: impl Fn(&str) -> bool) -> Option<&'static [&'static str]> {
    let is_cvs = folder.file_name().is_some_and(|name| name.eq_ignore_ascii_case("cvs"));
    let mut kinds = GIT_MARKS.into_iter().chain(CVS_MARKS.into_iter().filter(|_| is_cvs));
    kinds.find(|marks| marks.iter().all(|mark| has(mark)))
}

/// Whether what is at `path` is a version-control folder, or a file that stands for one.
pub fn is_reserved(path: &Path) -> bool {
    path.file_name().is_some_and(|name| is_reserved_name(&name.to_string_lossy()))
        || marks_of(path, |mark| path.join(mark).symlink_metadata().is_ok()).is_some()
}

/// `path` must be resolved.
pub fn refuse_within(path: &Path) -> Result<(), Cause> {
    if path.ancestors().any(is_reserved) { Err(Cause::VersionControl) } else { Ok(()) }
}
