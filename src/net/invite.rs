//! An invite: `cairn://HOST:PORT/edit/FINGERPRINT/SECRET`, or the same with `view`.

use crate::sync::{Access, Digest, Token};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;
use std::fmt;
use std::str::FromStr;

const SCHEME: &str = "cairn://";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invite {
    pub address: Address,
    /// What the secret is for. The host decides; this lets a person tell the two invites apart.
    pub access: Access,
    /// Of the host's certificate.
    pub fingerprint: Digest,
    pub secret: Token,
}

/// A host name or an IP address, and a port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address(String);

/// Its message never repeats the invite, which holds a secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadInvite {
    #[error("that is not an invite: an invite starts with {SCHEME}")]
    Scheme,
    #[error("the address must be HOST:PORT, with an IPv6 host in brackets")]
    Address,
    #[error("the invite is cut short or damaged; copy all of it again")]
    Damaged,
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

/// It may have been wrapped over lines, quoted, or put at the end of a sentence.
impl FromStr for Invite {
    type Err = BadInvite;

    fn from_str(text: &str) -> Result<Self, BadInvite> {
        let text: String = text.split_whitespace().collect();
        let text = text.trim_matches(|c| "\"'`<>“”‘’().,/\u{feff}".contains(c));
        let scheme = text.get(..SCHEME.len()).filter(|start| start.eq_ignore_ascii_case(SCHEME));
        let parts: Vec<_> = text[scheme.ok_or(BadInvite::Scheme)?.len()..].splitn(5, '/').collect();
        let [address, access, fingerprint, secret] = parts[..] else {
            return Err(BadInvite::Damaged);
        };
        let access = match access {
            "edit" => Access::Edit,
            "view" => Access::View,
            _ => return Err(BadInvite::Damaged),
        };
        let (fingerprint, secret) = (Digest(bytes(fingerprint)?), Token(bytes(secret)?));
        Ok(Self { address: address.parse()?, access, fingerprint, secret })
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

    /// What its client's journals are called. It stays the same if the host moves or renews.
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
