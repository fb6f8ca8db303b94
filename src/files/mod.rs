//! The shared tree of files, and edits that span it.
//!
//! Nodes have ids that never change, so a text edit needs no transforming over a move. Tree edits
//! are not transformed at all: every copy applies them in the server's order, by rules that always
//! give a tree.

mod edit;
mod format;
mod name;
mod name_index;
mod odd_bytes;
mod snapshot;
mod tree;
mod workspace;

pub use edit::{Edit, NodeId, NodeKind, TreeOp};
pub use format::{LineEnd, STRAY, TextFormat};
pub use name::{MAX_DEPTH, Name, PathError, split_path};
pub use snapshot::{Content, Snapshot};
pub use tree::{FileTree, Outcome};
pub use workspace::{Invalid, Workspace};
