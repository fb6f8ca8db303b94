//! The errors that only the lab's worlds have.

use super::functions::FunctionError;
use crate::script::WorldError;
use crate::ttf::ClientId;
use std::sync::Arc;

/// Each `set` is the name of a set of functions.
#[derive(Debug, thiserror::Error)]
pub enum SiteError {
    #[error("the {set} functions cannot express an update; ttf can")]
    NoUpdates { set: Arc<str> },
    #[error(
        "the {set} functions cannot express a step on files and folders; ttf can, with a server"
    )]
    NoTree { set: Arc<str> },
    #[error(
        "under the {set} functions a site makes at most {most} operations{}",
        if *.strings { "" } else { ", one for each character" }
    )]
    TooManyOperations { set: Arc<str>, most: u32, strings: bool },
    #[error(
        "too many edits are concurrent for the {set} functions: the limit is \
         {most}, and less with many sites; ttf has none"
    )]
    TooConcurrent { set: Arc<str>, most: u32 },
    #[error(
        "peers cannot express a step on files and folders: the tree needs a server to put its \
         edits in order"
    )]
    TreeNeedsServer,
    #[error("{set}: {cause}")]
    OwnFunctions { set: Arc<str>, cause: Box<FunctionError> },
    #[error("mirror and fold find no way to bring an edit to this site's state")]
    NoPath,
    #[error("under the {set} functions an undo or a redo reaches back at most {most} edits")]
    UndoTooDeep { set: Arc<str>, most: u32 },
    #[error("the run was stopped")]
    Cancelled,
    #[error("an edit touches text that a concurrent edit inserted")]
    NotConcurrent,
    #[error("site {0} cannot receive from itself")]
    FromItself(ClientId),
    #[error("site {from} has made no edit that site {to} lacks")]
    NothingToReceive { to: ClientId, from: ClientId },
    #[error(
        "the next edit of site {from} depends on an edit of site {cause} that site {to} lacks; \
         \"{to}: receive {cause}\" must come first"
    )]
    MissingCause { to: ClientId, from: ClientId, cause: ClientId },
}

impl From<SiteError> for WorldError {
    fn from(cause: SiteError) -> Self {
        Self::other(cause)
    }
}

/// The failure of the user's functions, if that is what `error` is.
pub fn fault_in_functions(error: &WorldError) -> Option<&FunctionError> {
    let WorldError::Other(other) = error else { return None };
    let SiteError::OwnFunctions { cause, .. } = other.downcast_ref()? else { return None };
    Some(cause)
}
