//! Replacing ranges of a client's open file, within one undo step.

use crate::sync::{Client, EditError};
use crate::ttf::ViewPos;
use std::ops::Range;
use str_indices::chars::count;

/// Makes `edits`, given from left to right, as a new undo step or, if `joined`, as part of the latest.
/// An error changes nothing.
pub fn splice_each(
    client: &mut Client,
    edits: &[(Range<ViewPos>, impl AsRef<str>)],
    mut joined: bool,
) -> Result<(), EditError> {
    let room = client.document().ok_or(EditError::NoOpenFile)?.room();
    let added: usize = edits.iter().map(|(_, text)| count(text.as_ref())).sum();
    if added > room {
        return Err(EditError::Full);
    }
    let mut join = |client: &mut Client| {
        if std::mem::replace(&mut joined, true) {
            client.continue_step();
        }
    };
    let (mut inserted, mut deleted) = (0, 0);
    for (range, text) in edits {
        let (at, len, text) =
            (range.start + inserted - deleted, range.end - range.start, text.as_ref());
        if len > 0 {
            join(client);
            client.delete(at, len)?;
        }
        if !text.is_empty() {
            join(client);
            client.type_text(at, text)?;
        }
        (inserted, deleted) = (inserted + count(text) as u32, deleted + len);
    }
    Ok(())
}
