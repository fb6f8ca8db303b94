//! A program that uses what 1590343 added to the public API. It must compile and run, unchanged, against
//! that release and against this checkout; `run.sh` does both.

use cairn::{
    Applied, Client, ClientId, DecodeError, Server, SessionError, Splice, SyncError, ViewPos,
};
use std::error::Error;
use std::fmt::Debug;
use std::ops::Range;

type Restored = Result<(Server, Vec<Client>), SessionError>;

// The exact signatures, which a call alone would not pin down.
const _: fn(&mut Server) -> ClientId = Server::add_member;
const _: fn(&Server) -> Vec<u8> = Server::snapshot;
const _: fn(&Server, &[&Client]) -> Result<Vec<u8>, SessionError> = Server::save_session;
const _: fn(Vec<u8>) -> Restored = Server::restore_session;
const _: fn(ClientId, &[u8]) -> Result<Client, DecodeError> = Client::from_snapshot;
const _: fn(&Client, Range<ViewPos>) -> String = Client::slice;
const _: fn(&mut Client, &Applied) -> Result<Vec<Splice>, SyncError> = Client::receive_changes;

const fn is_an_error<T: Error + Send + Sync + Unpin + 'static>() {}
const fn is_a_value<T: Clone + Debug + Eq + Send + Sync + Unpin + 'static>() {}
const _: () = is_an_error::<SessionError>();
const _: () = is_a_value::<Splice>();

fn a_client_starts_from_a_snapshot_and_is_told_of_changes() -> Result<(), Box<dyn Error>> {
    let mut server = Server::new("a world")?;
    let mut author = server.join();
    let member = server.add_member();
    let mut reader = Client::from_snapshot(member, &server.snapshot())?;
    assert_eq!(reader.slice(ViewPos(2)..ViewPos(7)), "world");
    assert!(Client::from_snapshot(member, &[0xff]).is_err());

    author.delete(ViewPos(0), 1)?;
    author.insert(ViewPos(0), "the")?;
    server.treat_exp(author.id(), author.commit().ok_or("nothing to commit")?)?;
    let applied = server.updates(member, reader.version()).next().ok_or("no update")?;
    let mut text = String::from("a world");
    for Splice { at, deleted, inserted, .. } in reader.receive_changes(&applied)? {
        let start = at.0 as usize;
        text.replace_range(start..start + deleted as usize, &inserted);
    }
    assert_eq!(text, "the world");
    Ok(())
}

fn a_session_is_restored_with_its_pending_edits() -> Result<(), Box<dyn Error>> {
    let mut server = Server::new("abc")?;
    let mut client = server.join();
    client.insert(ViewPos(3), "d")?;
    let (server, clients) = Server::restore_session(server.save_session(&[&client])?)?;
    assert_eq!(server.text(), "abc");
    assert_eq!(clients[0].text(), "abcd");
    assert_eq!(clients[0].pending(), 1);

    assert!(server.save_session(&[&client, &client]).is_err());
    assert!(Server::restore_session(b"no session".to_vec()).is_err());
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    a_client_starts_from_a_snapshot_and_is_told_of_changes()?;
    a_session_is_restored_with_its_pending_edits()?;
    println!("ok: the API that 1590343 added");
    Ok(())
}
