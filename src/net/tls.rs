//! TLS 1.3 with a certificate that the host makes itself, and that clients know by its fingerprint.

use crate::protocol::Credentials;
use crate::sync::{Digest, Token};
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{self, CryptoProvider};
use rustls::pki_types::{CertificateDer, PrivatePkcs8KeyDer, ServerName, UnixTime};
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, ServerConfig, SignatureScheme,
};
use std::io;
use std::sync::Arc;
use tokio_rustls::{TlsAcceptor, TlsConnector};

/// The name in every certificate. Only the fingerprint counts.
pub const NAME: &str = "cairn";

/// A new certificate, and new secrets.
pub fn new_credentials() -> io::Result<Credentials> {
    let made = rcgen::generate_simple_self_signed([NAME.to_owned()]).map_err(io::Error::other)?;
    Ok(Credentials {
        certificate: made.cert.der().to_vec(),
        private_key: made.signing_key.serialize_der(),
        edit: Token::random(),
        view: Token::random(),
        port: 0,
    })
}

#[allow(deprecated, reason = "it has no post-quantum key exchange, which docs/network.md says")]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(crypto::ring::default_provider())
}

pub fn acceptor(credentials: &Credentials) -> Result<TlsAcceptor, Error> {
    let key = PrivatePkcs8KeyDer::from(credentials.private_key.clone());
    let mut config = ServerConfig::builder_with_provider(provider())
        .with_protocol_versions(&[&rustls::version::TLS13])?
        .with_no_client_auth()
        .with_single_cert(vec![credentials.certificate.clone().into()], key.into())?;
    config.send_tls13_tickets = 0;
    Ok(Arc::new(config).into())
}

pub fn connector(fingerprint: Digest) -> Result<TlsConnector, Error> {
    let config = ClientConfig::builder_with_provider(provider())
        .with_protocol_versions(&[&rustls::version::TLS13])?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(Pinned(fingerprint, provider())))
        .with_no_client_auth();
    Ok(Arc::new(config).into())
}

/// Whether a handshake failed because the other end is not the invite's host.
pub fn is_wrong_certificate(error: &io::Error) -> bool {
    let cause = error.get_ref().and_then(|cause| cause.downcast_ref());
    matches!(cause, Some(Error::InvalidCertificate(_)))
}

/// Accepts one certificate, from whoever proves to hold its key.
#[derive(Debug)]
struct Pinned(Digest, Arc<CryptoProvider>);

impl ServerCertVerifier for Pinned {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        match Digest::of(certificate) == self.0 {
            true => Ok(ServerCertVerified::assertion()),
            false => Err(CertificateError::ApplicationVerificationFailure.into()),
        }
    }

    fn verify_tls12_signature(
        &self,
        _: &[u8],
        _: &CertificateDer<'_>,
        _: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        Err(rustls::PeerIncompatible::Tls12NotOffered.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let algorithms = &self.1.signature_verification_algorithms;
        crypto::verify_tls13_signature(message, certificate, signature, algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.1.signature_verification_algorithms.supported_schemes()
    }
}
