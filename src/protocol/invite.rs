//! An invite: `cairn://HOST:PORT/edit/FINGERPRINT/SECRET`, or the same with `view`.

use crate::sync::{Access, Digest, Token};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::str::FromStr;
use unicode_width::UnicodeWidthChar;

const SCHEME: &str = "cairn://";
/// The length of a secret in Base64.
const SECRET_CHARS: usize = (8 * size_of::<Token>()).div_ceil(6);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invite {
    pub address: Address,
    /// The access that the secret gives. The host decides by the secret alone; this field lets a person
    /// tell the two invites apart.
    pub access: Access,
    /// The hash of the host's certificate.
    pub fingerprint: Digest,
    pub secret: Token,
}

/// A host name or an IP address, and a port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address(String);

/// Why a text is no invite. The message never repeats the text, since that may hold a secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadInvite {
    #[error("that is not an invite: an invite starts with {SCHEME}")]
    Scheme,
    #[error("the address must be HOST:PORT, with an IPv6 host in brackets")]
    Address,
    #[error("the invite is cut short or damaged; copy all of it again")]
    Damaged,
    #[error("that text has more than one invite; copy only one of them")]
    Several,
}

impl FromStr for Address {
    type Err = BadInvite;

    fn from_str(text: &str) -> Result<Self, BadInvite> {
        let named = text.rsplit_once(':').is_some_and(|(host, port)| {
            let plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '-' | '_');
            (1..=253).contains(&host.len())
                && host.chars().all(plain)
                && port.parse::<u16>().is_ok()
        });
        let valid = named || text.parse::<std::net::SocketAddr>().is_ok();
        valid.then(|| Self(text.into())).ok_or(BadInvite::Address)
    }
}

impl From<std::net::SocketAddr> for Address {
    fn from(address: std::net::SocketAddr) -> Self {
        Self(address.to_string())
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Finds the invite in a message as a chat or a mail hands it over: among other words, in brackets
/// or markup, and wrapped over lines.
impl FromStr for Invite {
    type Err = BadInvite;

    fn from_str(text: &str) -> Result<Self, BadInvite> {
        let message = Message::new(text);
        let lowercase = message.text.to_ascii_lowercase();
        // A link can have the invite twice: as its target, and perhaps shortened as its label.
        let candidates: Vec<_> =
            lowercase.match_indices(SCHEME).map(|(start, _)| message.invite_at(start)).collect();
        let mut whole = candidates.iter().flatten();
        match whole.next() {
            Some(first) if whole.all(|other| other == first) => Ok(first.clone()),
            Some(_) => Err(BadInvite::Several),
            None => candidates.into_iter().next().unwrap_or(Err(BadInvite::Scheme)),
        }
    }
}

/// A text without the characters that wrapping, quoting and escaping put into an invite.
#[derive(Default)]
struct Message {
    text: String,
    /// Where characters were left out, by byte offset in `text`.
    gaps: BTreeMap<usize, Gap>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Gap {
    /// Invisible characters, or Markdown's backslash.
    Invisible,
    /// Spaces separate words, but a one-line text field also turns a pasted line break into a space.
    Spaces,
    LineBreak,
}

impl Message {
    fn new(text: &str) -> Self {
        let mut message = Self::default();
        for c in text.chars() {
            let open = message.gaps.get(&message.text.len()).copied();
            let gap = match c {
                '\n' | '\r' => Some(Gap::LineBreak),
                // A mail's reply marks each quoted line.
                '>' => open,
                _ if c.is_whitespace() => Some(Gap::Spaces),
                _ => (c == '\\' || c.width() == Some(0)).then_some(Gap::Invisible),
            };
            match gap {
                Some(gap) => {
                    _ = message.gaps.insert(message.text.len(), gap.max(open.unwrap_or(gap)))
                }
                None => message.text.push(c),
            }
        }
        message
    }

    /// The invite whose scheme is at the byte offset `start`.
    fn invite_at(&self, start: usize) -> Result<Invite, BadInvite> {
        let parts: Vec<_> = self.text[start + SCHEME.len()..].splitn(4, '/').collect();
        let [address, access, fingerprint, rest] = parts[..] else {
            return Err(BadInvite::Damaged);
        };
        let access = match access {
            "edit" => Access::Edit,
            "view" => Access::View,
            _ => return Err(BadInvite::Damaged),
        };
        let (secret, after) = rest.split_at_checked(SECRET_CHARS).ok_or(BadInvite::Damaged)?;
        let (fingerprint, secret) = (Digest(bytes(fingerprint)?), Token(bytes(secret)?));
        let end = self.text.len() - after.len();
        let runs_on =
            after.starts_with(|c: char| c.is_ascii_alphanumeric()) && !self.gaps.contains_key(&end);
        if runs_on || self.is_completed_by_a_word(start..end) {
            return Err(BadInvite::Damaged);
        }
        Ok(Invite { address: address.parse()?, access, fingerprint, secret })
    }

    /// Whether the secret is cut short, and only has its length with the sentence's next word.
    fn is_completed_by_a_word(&self, invite: Range<usize>) -> bool {
        let around = [&self.text[..invite.start], &self.text[invite.end..]];
        let in_sentence = around.iter().any(|text| text.contains(char::is_alphabetic));
        let last_gap = self.gaps.range(invite.end - SECRET_CHARS..invite.end).next_back();
        let Some((&at, Gap::Spaces)) = last_gap else { return false };
        let tail = &self.text.as_bytes()[at..invite.end];
        in_sentence && tail.len() > 1 && tail.iter().all(u8::is_ascii_lowercase)
    }
}

fn bytes<const N: usize>(text: &str) -> Result<[u8; N], BadInvite> {
    BASE64.decode(text).ok().and_then(|bytes| bytes.try_into().ok()).ok_or(BadInvite::Damaged)
}

impl Invite {
    fn purpose(&self) -> &'static str {
        match self.access {
            Access::Edit => "edit",
            Access::View => "view",
        }
    }

    /// What each invite to edit from this host contains, whatever its address and its secret.
    pub fn edit_mark(&self) -> String {
        format!("/edit/{}/", BASE64.encode(self.fingerprint.0))
    }

    /// The name for the journals of this invite's clients. It stays the same if the host moves or renews.
    pub fn journal_name(&self) -> String {
        let host: String =
            self.fingerprint.0[..16].iter().map(|byte| format!("{byte:02x}")).collect();
        format!("{host}-{}", self.purpose())
    }
}

impl fmt::Display for Invite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (fingerprint, secret) =
            (BASE64.encode(self.fingerprint.0), BASE64.encode(self.secret.0));
        write!(f, "{SCHEME}{}/{}/{fingerprint}/{secret}", self.address, self.purpose())
    }
}
