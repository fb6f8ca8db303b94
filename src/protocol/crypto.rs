//! Random tokens and hashes for the types of the handshake.

use crate::sync::{Commit, Digest, Epoch, SessionId, Token};
use ring::digest::{SHA256, digest};
use ring::rand::{SecureRandom, SystemRandom};

impl Token {
    pub fn random() -> Self {
        let mut bytes = [0; 16];
        SystemRandom::new().fill(&mut bytes).expect("the system gives random numbers");
        Self(bytes)
    }

    pub fn digest(&self) -> Digest {
        Digest::of(&self.0)
    }
}

impl Digest {
    pub fn of(bytes: &[u8]) -> Self {
        let mut hash = [0; 32];
        hash.copy_from_slice(digest(&SHA256, bytes).as_ref());
        Self(hash)
    }
}

impl Commit {
    pub(crate) fn digest(&self) -> Digest {
        Digest::of(&self.to_bytes())
    }
}

impl Epoch {
    pub fn random() -> Self {
        Self(Token::random())
    }
}

impl SessionId {
    /// Each store has a random certificate of its own, so every store has an id, however old it is.
    pub fn of_certificate(certificate: &[u8]) -> Self {
        let Digest(hash) = Digest::of(&[b"session id", certificate].concat());
        let word = |at: usize| u64::from_be_bytes(std::array::from_fn(|byte| hash[at + byte]));
        Self(word(0), word(8))
    }
}
