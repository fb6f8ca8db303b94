//! Other editors, through the editor protocol of the Teamtype project.
//!
//! An editor runs `cairn bridge`, whose [`relay`] passes its standard streams to the live folder's
//! [`Listener`]. There the [`Bridge`] answers the `messages`, and keeps a `Buffer` for each open file. An
//! editor's edits are those of the folder's own client.

mod buffer;
mod carets;
mod messages;
#[cfg_attr(not(unix), path = "no_socket.rs")]
mod socket;

pub use socket::{Listener, relay};

use super::mirror::Mirror;
use super::{Baseline, FolderError, RelPath};
use crate::files::NodeId;
use crate::protocol::{ClientState, Invite};
use crate::store::resolve;
use crate::sync::{Client, Selection};
use buffer::Buffer;
use messages::{Call, Incoming, Refusal, TextRange, path_of_uri, with_lf};
use serde_json::{Value, json};
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct EditorId(pub u64);

#[derive(Default)]
struct Editor {
    /// By their URIs, as the editor spells them.
    buffers: BTreeMap<String, Buffer>,
    selection: Option<Selection>,
    /// The last `cursor` message that it got for each user.
    shown: HashMap<String, Value>,
}

pub struct Bridge {
    root: PathBuf,
    /// How the user's own window can join: a guest's own invite, or a host's invite to edit while it listens.
    pub invite: Option<Invite>,
    editors: BTreeMap<EditorId, Editor>,
    outgoing: Vec<(EditorId, Value)>,
}

/// What a call works on.
pub struct Context<'a> {
    pub state: &'a mut ClientState,
    pub mirror: &'a mut Mirror,
    pub now: Duration,
}

impl Bridge {
    /// `root` must be resolved.
    pub fn new(root: PathBuf) -> Self {
        Self { root, invite: None, editors: BTreeMap::new(), outgoing: Vec::new() }
    }

    pub fn has_editors(&self) -> bool {
        self.editors.values().any(|editor| !editor.buffers.is_empty())
    }

    /// Takes the body of a message or, with `None`, the end of the editor's connection.
    pub fn receive(&mut self, from: EditorId, message: Option<&[u8]>, context: &mut Context) {
        let Some(message) = message else {
            let buffers = self.editors.remove(&from).unwrap_or_default().buffers;
            return buffers.into_values().for_each(|buffer| self.note_closed(buffer.file, context));
        };
        let Incoming { id, call } = Incoming::parse(message);
        let outcome = call.and_then(|call| self.call(from, call, context));
        self.outgoing.extend(id.map(|id| (from, messages::response(id, outcome))));
    }

    fn call(
        &mut self,
        from: EditorId,
        call: Call,
        context: &mut Context,
    ) -> Result<Value, Refusal> {
        let editor = self.editors.entry(from).or_default();
        match call {
            Call::Open { uri, content } => {
                let (breaks, crlf) =
                    (content.matches('\n').count(), content.matches("\r\n").count());
                let (path, text) = (self.path_of(&uri)?, with_lf(content));
                let (file, known) = open(&path, &text, context)?;
                context.mirror.editor_texts.note(file, Some(&text), context.now);
                let mut buffer = Buffer::new(file, path, known);
                buffer.uses_crlf = crlf > 0 && crlf == breaks;
                self.editors.entry(from).or_default().buffers.insert(uri, buffer);
            }
            Call::Close { uri } => {
                let closed = editor.buffers.remove(&uri);
                closed.into_iter().for_each(|buffer| self.note_closed(buffer.file, context));
            }
            Call::Edit { uri, revision, delta } => {
                editor
                    .buffers
                    .get_mut(&uri)
                    .ok_or(Refusal::NotOpen)?
                    .edit(revision, delta, context)?;
            }
            Call::Cursor { uri, ranges } => {
                let buffer = editor.buffers.get(&uri).ok_or(Refusal::NotOpen)?;
                // A block selection has a range for each line, and Cairn shows one selection.
                let whole = ranges.first().zip(ranges.last());
                editor.selection = whole.map(|(first, last)| {
                    buffer.selection(TextRange { start: first.start, end: last.end })
                });
                context.state.sync.moved = editor.selection.or(context.state.sync.moved);
            }
            Call::BringBack { uri } => {
                let path = self.path_of(&uri)?;
                let file = context.mirror.file_at(&path).ok_or(Refusal::NotShared)?;
                return Ok(json!(context.mirror.bring_back(&mut context.state.client, file)?));
            }
            Call::Invite {} => return Ok(json!(self.invite.as_ref().map(Invite::to_string))),
            Call::Include { uri } => {
                return Ok(json!(context.mirror.include(&self.path_of(&uri)?, context.now)?));
            }
        }
        // The plug-ins take a null result for no answer.
        Ok(json!("success"))
    }

    fn path_of(&self, uri: &str) -> Result<RelPath, Refusal> {
        let path =
            path_of_uri(uri).and_then(|path| resolve(&path).ok()).ok_or(Refusal::NotShared)?;
        let within = path.strip_prefix(&self.root).ok().and_then(RelPath::new);
        within.filter(|path| !path.is_root()).ok_or(Refusal::NotShared)
    }

    fn note_closed(&self, file: NodeId, context: &mut Context) {
        let mut buffers = self.editors.values().flat_map(|editor| editor.buffers.values());
        if buffers.all(|buffer| buffer.file != file) {
            context.mirror.editor_texts.note(file, None, context.now);
        }
    }

    /// Call it when the client's copy has been replaced.
    pub fn reload(&mut self, client: &Client) {
        for editor in self.editors.values_mut() {
            editor.selection = None;
            editor.buffers.values_mut().for_each(|buffer| buffer.reload(client));
        }
    }

    /// The answers so far, and then the edits and carets that the editors lack.
    pub fn take_outgoing(&mut self, context: &mut Context) -> Vec<(EditorId, Value)> {
        for (&id, editor) in &mut self.editors {
            for (uri, buffer) in &mut editor.buffers {
                self.outgoing.extend(buffer.update(uri, context).map(|edit| (id, edit)));
            }
        }
        self.send_carets(&context.state.client, context.mirror);
        std::mem::take(&mut self.outgoing)
    }
}

/// The shared file at `path`, and the baseline of a buffer that holds `text`. A file that is new gets that
/// text.
fn open(path: &RelPath, text: &str, context: &mut Context) -> Result<(NodeId, Baseline), Refusal> {
    let client = &mut context.state.client;
    let (file, is_new) = context.mirror.open(client, path, context.now)?;
    let document = client.workspace().document(file).ok_or(Refusal::NotShared)?;
    if !is_new {
        return Ok((file, Baseline::of_text(document, text)));
    }
    let mut baseline = Baseline::of_view(document);
    let replacements = crate::text::diff(baseline.text(), text);
    baseline.edit(client, file, replacements)?;
    Ok((file, baseline))
}

/// Asks the live folder to bring back what a save has deleted from `file`. Returns how many characters.
pub fn ask_to_bring_back(file: &Path) -> Result<u64, FolderError> {
    Ok(socket::ask("bringBack", file)?.as_u64().unwrap_or(0))
}

/// Asks the live folder to share `path`. Returns whether that was private.
pub fn ask_to_include(path: &Path) -> Result<bool, FolderError> {
    Ok(socket::ask("include", path)? == true)
}

/// Asks the live folder around `path` how a window can join it. `None` if nobody can.
#[cfg(feature = "gui")]
pub fn ask_for_invite(path: &Path) -> Result<Option<Invite>, FolderError> {
    Ok(socket::ask("invite", path)?.as_str().and_then(|text| text.parse().ok()))
}
