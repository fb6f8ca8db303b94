//! The protocol: two enums. A variant's place is its tag on the wire, so new ones go last.

use super::{ChatLine, Hello, HistoryQuery, HistoryReply, Welcome};
use crate::files::{Edit, NodeId, ShortEdit, Snapshot};
use crate::ttf::{ClientId, ModelPos, Version};
use postcard::ser_flavors::Flavor;
use serde::{Deserialize, Serialize};

const MAX_NAME_CHARS: usize = 40;

/// A client's pending edits, composed, on their way to the server.
///
/// A client has one in flight at most, and bases the next on a version that holds it. So the base
/// version is also the commit's sequence number, by which the server knows a resend.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Commit {
    pub(crate) base: Version,
    pub(crate) edit: Edit,
}

/// One version of the server's log, on its way to a client. Its author gets it without the edit,
/// as the acknowledgement.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Applied {
    pub(crate) version: Version,
    pub(crate) author: ClientId,
    pub(crate) edit: Edit,
}

/// A selection, in the model at the version that the message refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Caret {
    pub file: NodeId,
    pub tail: ModelPos,
    pub head: ModelPos,
}

/// One of the colours that tell people apart. Each front end has its own shades of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Colour(u8);

impl Colour {
    pub const COUNT: usize = 8;

    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    /// The colour of a client that has chosen none. The starting text has no colour.
    pub fn of_number(client: ClientId) -> Option<Self> {
        client.0.checked_sub(1).map(|index| Self((index as usize % Self::COUNT) as u8))
    }

    /// Less than [`Self::COUNT`].
    pub fn index(self) -> usize {
        usize::from(self.0) % Self::COUNT
    }
}

/// How a client wants to be shown, besides its name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Profile {
    pub colour: Option<Colour>,
    /// It is the disk beside someone's window, and is not listed as a second person.
    pub is_disk: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ToServer {
    Commit(Commit),
    /// The sender's version, and how many edits it has pending.
    Status(Version, u32),
    /// The sender moved its caret. One that follows the sender's own edit need not be sent.
    Caret(Version, Caret),
    Rename(String),
    /// Opens a network connection, in every version of the protocol.
    Protocol(u32),
    Hello(Box<Hello>),
    /// Asks for `Synced` after all that the host has now.
    Sync(u32),
    /// The sender leaves with nothing pending, so the host need keep no history for it.
    Bye,
    Profile(Profile),
    Say(String),
    History(HistoryQuery),
}

impl ToServer {
    pub fn is_in_first_protocol(&self) -> bool {
        !matches!(self, Self::Profile(_) | Self::Say(_) | Self::History(_))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ToClient {
    Applied(Applied),
    /// Refers to the version of the latest `Applied` before it.
    Caret(ClientId, Caret),
    /// A client's name, and whether it is here.
    Person(ClientId, String, bool),
    /// The receiver's commit was refused, for this reason.
    Refused(String),
    /// Ends a network connection, in every version of the protocol.
    Closed {
        reason: String,
        retry: bool,
    },
    Welcome(Box<Welcome>),
    /// Follows a `Welcome` that announces it.
    Snapshot(Box<Snapshot>),
    Synced(u32),
    Profile(ClientId, Profile),
    Said(ChatLine),
    History(Box<(HistoryQuery, HistoryReply)>),
    /// The name of the file or the folder that is shared.
    Title(String),
    /// A `Snapshot`, encoded and then compressed with DEFLATE.
    Deflated(Vec<u8>),
}

impl ToClient {
    pub fn is_in_first_protocol(&self) -> bool {
        !matches!(
            self,
            Self::Profile(..)
                | Self::Said(_)
                | Self::History(_)
                | Self::Title(_)
                | Self::Deflated(_)
        )
    }
}

/// Bytes that are not the message that they should be.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the message is malformed or cut short")]
#[non_exhaustive]
pub struct DecodeError;

#[inline]
pub(super) fn encode(message: &impl Serialize) -> Vec<u8> {
    postcard::serialize_with_flavor(message, Output(Vec::with_capacity(24)))
        .expect("writing to memory cannot fail")
}

/// Where postcard writes. Most of its pieces are numbers of a byte or three, for which a loop is quicker
/// than the call that copies a slice.
struct Output(Vec<u8>);

impl Flavor for Output {
    type Output = Vec<u8>;

    #[inline(always)]
    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.0.push(byte);
        Ok(())
    }

    #[inline(always)]
    fn try_extend(&mut self, bytes: &[u8]) -> postcard::Result<()> {
        match bytes.len() {
            ..=4 => bytes.iter().for_each(|&byte| self.0.push(byte)),
            _ => self.0.extend_from_slice(bytes),
        }
        Ok(())
    }

    fn finalize(self) -> postcard::Result<Vec<u8>> {
        Ok(self.0)
    }
}

#[inline(always)]
pub(super) fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T, DecodeError> {
    match postcard::take_from_bytes(bytes) {
        Ok((message, [])) => Ok(message),
        _ => Err(DecodeError),
    }
}

/// Both enums have the message that carries an edit as their first variant.
const FIRST_VARIANT: u8 = 0;

macro_rules! wire_form {
    ($message:ty, $($field:ident),+) => {
        impl $message {
            /// The bytes that go over the network, before framing.
            pub fn to_bytes(&self) -> Vec<u8> {
                encode(&(FIRST_VARIANT, self))
            }

            /// The inverse of [`Self::to_bytes`].
            #[inline]
            pub fn from_bytes(bytes: &[u8]) -> Result<Self, DecodeError> {
                let bytes = bytes.strip_prefix(&[FIRST_VARIANT]).ok_or(DecodeError)?;
                if let Ok(($($field),+, edit)) = decode(bytes)
                    && let Some(edit) = ShortEdit::into_edit(edit)
                {
                    return Ok(Self { $($field),+, edit });
                }
                decode(bytes)
            }
        }
    };
}
wire_form!(Commit, base);
wire_form!(Applied, version, author);

/// Whether `c` neither commands a terminal nor reorders the text around it.
pub(super) fn is_plain(c: char) -> bool {
    !c.is_control() && !matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `name` as it may be shown: trimmed, short, and on one line. An empty one becomes "Client N".
pub fn clean_name(name: &str, client: ClientId) -> String {
    let plain = name.trim().chars().filter(|&c| is_plain(c));
    match plain.take(MAX_NAME_CHARS).collect::<String>().trim() {
        "" => format!("Client {client}"),
        name => name.to_owned(),
    }
}
