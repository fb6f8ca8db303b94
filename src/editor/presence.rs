//! The other clients' carets and selections in the open file.

use crate::sync::Client;
use crate::ttf::{ClientId, ViewPos};
use std::ops::Range;

pub struct Presence<'a> {
    pub client: ClientId,
    pub name: &'a str,
    pub caret: ViewPos,
    pub selection: Range<ViewPos>,
}

/// The other clients that are connected, and whose caret or selection touches `range`.
pub fn others(client: &Client, range: Range<ViewPos>) -> Vec<Presence<'_>> {
    let Some(document) = client.document() else { return Vec::new() };
    client
        .others()
        .filter_map(|(id, person)| {
            let place = person.caret.filter(|place| place.file == client.open_file())?;
            let (tail, caret) = (document.resolve(place.tail), document.resolve(place.head));
            let selection = tail.min(caret)..tail.max(caret);
            let touches = selection.start <= range.end && range.start <= selection.end;
            touches.then_some(Presence { client: id, name: &person.name, caret, selection })
        })
        .collect()
}
