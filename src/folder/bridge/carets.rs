//! Showing the editors where everyone else is.

use super::Bridge;
use super::messages::{Position, TextRange, notification, uri_of};
use crate::folder::mirror::Mirror;
use crate::sync::{Client, Selection};
use serde_json::json;
use std::collections::HashMap;

fn range_of(client: &Client, selection: Selection) -> Option<TextRange> {
    let document = client.workspace().document(selection.file)?;
    let [start, end] = [selection.tail, selection.head].map(|anchor| {
        let at = document.resolve(anchor);
        let line = document.line_of(at);
        Position { line, character: at - document.line_start(line) }
    });
    Some(TextRange { start, end })
}

impl Bridge {
    /// Sends each editor the carets that have moved, come or gone.
    pub(super) fn send_carets(&mut self, client: &Client, mirror: &Mirror) {
        if self.editors.is_empty() {
            return;
        }
        let others =
            client.people().iter().filter(|(id, person)| person.present && **id != client.id());
        let others =
            others.map(|(id, person)| (None, id.to_string(), person.name.clone(), person.caret));
        let own = self.editors.iter().map(|(&id, editor)| {
            (
                Some(id),
                format!("{}-{}", client.id(), id.0),
                client.name_of(client.id()),
                editor.selection,
            )
        });
        let users: Vec<_> = others.chain(own).collect();
        for (&id, editor) in &mut self.editors {
            let cursor = |(_, userid, name, selection): &(_, String, String, Option<Selection>)| {
                let (file, range) = (selection.as_ref()?.file, range_of(client, (*selection)?)?);
                let open = editor
                    .buffers
                    .iter()
                    .find(|(_, buffer)| buffer.file == file)
                    .map(|(uri, _)| uri.clone());
                let uri = open.or_else(|| Some(uri_of(&self.root.join(mirror.path_of(file)?))))?;
                Some((
                    userid.clone(),
                    json!({ "userid": userid, "name": name, "uri": uri, "ranges": [range] }),
                ))
            };
            let cursors: HashMap<_, _> =
                users.iter().filter(|user| user.0 != Some(id)).filter_map(cursor).collect();
            let moved =
                cursors.iter().filter(|(user, cursor)| editor.shown.get(*user) != Some(cursor));
            let mut messages: Vec<_> = moved.map(|(_, cursor)| cursor.clone()).collect();
            for (user, mut cursor) in std::mem::replace(&mut editor.shown, cursors) {
                cursor["ranges"] = json!([]);
                messages.extend((!editor.shown.contains_key(&user)).then_some(cursor));
            }
            self.outgoing
                .extend(messages.into_iter().map(|cursor| (id, notification("cursor", cursor))));
        }
    }
}
