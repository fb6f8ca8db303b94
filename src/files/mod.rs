//! The shared tree of files, and edits that span it.
//!
//! - A [`Workspace`] is one copy of everything: a [`FileTree`], and for each file a document and
//!   its [`TextFormat`] on disk.
//! - A *node* is a file or a folder. It has a [`NodeId`] and a [`Name`]. A file has
//!   [`Attributes`] too.
//! - An [`Edit`] is what one commit does: [`TreeOp`]s, and a change for each file that it touches.
//! - A [`Snapshot`] is a workspace as plain data.
//!
//! Nodes have ids that never change, so a text edit needs no transforming over a move. Tree edits
//! are not transformed at all: every copy applies them in the server's order, by rules that always
//! give a tree.

mod attributes;
mod documents;
mod edit;
mod format;
mod name;
mod name_index;
mod odd_bytes;
mod snapshot;
mod tree;
mod workspace;

pub use attributes::{Attributes, SharedFormat};
pub use edit::{Edit, NodeId, NodeKind, ShortEdit, TreeOp};
pub use format::{LineEnd, STRAY, TextFormat};
pub use name::{MAX_DEPTH, Name, PathError, split_path};
pub use snapshot::{Content, Snapshot};
pub use tree::{FileTree, Outcome};
pub use workspace::{Invalid, Workspace};
