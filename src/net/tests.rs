//! The race between a host's addresses, on loopback.

use super::connect::{alternate_families, race};
use super::{accept, acceptor, bind, new_credentials, runtime, tls};
use crate::protocol::Invite;
use crate::sync::Digest;
use std::io::ErrorKind;
use std::net::SocketAddr;
use std::time::Duration;
use tokio_tungstenite::WebSocketStream;

/// A connection on which a test can send anything.
pub async fn open(
    invite: &Invite,
) -> WebSocketStream<tokio_rustls::client::TlsStream<tokio::net::TcpStream>> {
    super::connect::open(invite).await.unwrap()
}

#[test]
fn a_host_is_reached_past_addresses_that_are_silent_closed_or_another_hosts() {
    let [(right, fingerprint, host), (wrong, _, other_host)] = [(); 2].map(|()| {
        let (credentials, runtime) = (new_credentials().unwrap(), runtime().unwrap());
        let listener = runtime.block_on(bind(([127, 0, 0, 1], 0).into(), 0)).unwrap();
        let address = listener.local_addr().unwrap();
        let task = runtime.spawn(accept(listener, acceptor(&credentials).unwrap(), |_, _| {}));
        (address, Digest::of(&credentials.certificate), task)
    });
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let silent = listener.local_addr().unwrap();
    // A connection's own port is held, and nothing listens on it.
    let connection = std::net::TcpStream::connect(silent).unwrap();
    let closed = connection.local_addr().unwrap();
    let race = |addresses: &[SocketAddr]| {
        let race = race(addresses.to_vec(), fingerprint);
        let bounded = async { tokio::time::timeout(Duration::from_secs(120), race).await.unwrap() };
        let stream = runtime().unwrap().block_on(bounded)?;
        stream.get_ref().0.peer_addr()
    };
    assert_eq!(race(&[silent, closed, wrong, silent, right]).unwrap(), right);
    assert_eq!(race(&[right, silent]).unwrap(), right);
    assert_eq!(race(&[closed, closed]).unwrap_err().kind(), ErrorKind::ConnectionRefused);
    assert!(tls::is_wrong_certificate(&race(&[wrong, closed]).unwrap_err()));
    assert!(race(&[]).unwrap_err().to_string().contains("no address"));
    host.abort();
    other_host.abort();
}

#[test]
fn addresses_are_tried_from_each_family_in_turn() {
    let parse = |list: &str| list.split(' ').map(|at| at.parse().unwrap()).collect::<Vec<_>>();
    assert_eq!(
        alternate_families(parse("[::1]:1 [::1]:2 [::1]:3 127.0.0.1:4 127.0.0.1:5")),
        parse("[::1]:1 127.0.0.1:4 [::1]:2 127.0.0.1:5 [::1]:3")
    );
}
