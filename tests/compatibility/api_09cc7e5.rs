//! A program that uses all of the public API of 09cc7e5. It must compile and run, unchanged, against
//! that release and against this checkout; `run.sh` does both.

use cairn::{
    Applied, Client, ClientId, Commit, DecodeError, EditError, Refusal, Server, SyncError, Version,
    ViewPos,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{Add, Sub};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::process::{Command, ExitCode};

/// Fails to compile unless each of the types has all of the traits.
macro_rules! implement {
    ([$($subject:ty),+]: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            $(check::<$subject>();)+
        };
    };
}

implement!([Server, Client]: Clone + Send + Unpin + 'static);
implement!([Commit, Applied, ClientId, Version, ViewPos]:
    Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static);
implement!([DecodeError, EditError, Refusal, SyncError]:
    Error + Clone + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static);
implement!([Commit, Applied, ClientId, Version, ViewPos]: Debug + Eq + Serialize + DeserializeOwned);
implement!([ClientId, Version, ViewPos]: Copy + Default + Display + Ord + Hash);
implement!([Version]: Add<u64, Output = Version> + Sub<u64, Output = Version> + Sub<Output = u64>);
implement!([ViewPos]: Add<u32, Output = ViewPos> + Sub<u32, Output = ViewPos> + Sub<Output = u32>);
implement!([Server]: Default);

type Edited = Result<(), EditError>;

// The exact signatures, which a call alone would not pin down.
const _: fn(&str) -> Result<Server, Refusal> = Server::new;
const _: fn(&Server) -> Version = Server::version;
const _: fn(&Server) -> String = Server::text;
const _: fn(&mut Server) -> Client = Server::join;
const _: fn(&mut Server, ClientId, Commit) -> Result<Version, Refusal> = Server::treat_exp;
const _: fn(&Client) -> ClientId = Client::id;
const _: fn(&Client) -> Version = Client::version;
const _: fn(&Client) -> String = Client::text;
const _: fn(&Client) -> u32 = Client::pending;
const _: fn(&mut Client) -> Option<Commit> = Client::commit;
const _: fn(&Client) -> Option<&Commit> = Client::in_flight;
const _: fn(&mut Client, &Applied) -> Result<(), SyncError> = Client::receive;
const _: [fn(&mut Client, ViewPos, &str) -> Edited; 2] = [Client::insert, Client::type_text];
const _: fn(&mut Client, ViewPos, u32) -> Edited = Client::delete;
const _: fn(&mut Client, ViewPos, char) -> Edited = Client::update;
const _: fn(&mut Client) = Client::continue_step;
const _: [fn(&mut Client) -> Edited; 2] = [Client::undo, Client::redo];
const _: fn(&Commit) -> Vec<u8> = Commit::to_bytes;
const _: fn(&[u8]) -> Result<Commit, DecodeError> = Commit::from_bytes;
const _: fn(&Applied) -> Vec<u8> = Applied::to_bytes;
const _: fn(&[u8]) -> Result<Applied, DecodeError> = Applied::from_bytes;
const _: fn() -> ExitCode = cairn::main;

/// The iterator's type has no name, but its auto traits show through.
fn updates(
    server: &Server,
    to: ClientId,
    since: Version,
) -> impl Iterator<Item = Applied> + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {
    server.updates(to, since)
}

fn through_serde<T: Serialize + DeserializeOwned>(value: &T) -> T {
    serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
}

/// Every client commits and then refreshes. Each message passes through both of its encodings.
fn settle(server: &mut Server, clients: &mut [Client]) {
    for client in &mut *clients {
        let Some(commit) = client.commit() else { continue };
        assert_eq!(client.in_flight(), Some(&commit));
        let sent = through_serde(&Commit::from_bytes(&commit.to_bytes()).unwrap());
        let version = server.treat_exp(client.id(), sent).unwrap();
        assert_eq!(version, server.version());
        assert_eq!(server.treat_exp(client.id(), commit), Ok(version), "a resend changes nothing");
    }
    for client in clients {
        for applied in updates(server, client.id(), client.version()) {
            let arrived = through_serde(&Applied::from_bytes(&applied.to_bytes()).unwrap());
            client.receive(&arrived).unwrap();
        }
        assert_eq!((client.text(), client.version()), (server.text(), server.version()));
        assert_eq!((client.pending(), client.in_flight()), (0, None));
    }
}

fn edits_converge_and_are_undone() -> Result<(), Box<dyn Error>> {
    let mut server = Server::new("abc")?;
    let mut clients = [server.join(), server.join(), server.join()];
    assert_eq!(clients.each_ref().map(Client::id), [1, 2, 3].map(ClientId));
    clients[0].delete(ViewPos(1), 1)?;
    clients[1].insert(ViewPos(2), "x")?;
    clients[2].type_text(ViewPos(1), "y")?;
    clients[2].continue_step();
    clients[2].update(ViewPos(0), '漢')?;
    assert_eq!(clients[0].pending(), 1);
    settle(&mut server, &mut clients);
    assert_eq!((server.text().as_str(), server.version()), ("漢yxc", Version(3)));

    let before = server.clone();
    clients[0].undo()?;
    clients[2].undo()?;
    settle(&mut server, &mut clients);
    assert_eq!((server.text().as_str(), before.text().as_str()), ("abxc", "漢yxc"));
    clients[2].redo()?;
    assert_eq!(clients[2].text(), "漢ybxc");
    Ok(())
}

fn mistakes_are_named() {
    let mut server = Server::new("ab").unwrap();
    let (mut client, mut late) = (server.join(), server.join());
    let (at, len) = (ViewPos(3), 2_u32);
    assert_eq!(client.insert(at, "x"), Err(EditError::PastEnd { at, len }));
    assert_eq!(client.update(at, 'x'), Err(EditError::NoCharacter { at, len }));
    let (at, count, left) = (ViewPos(1), 5_u32, 1_u32);
    assert_eq!(client.delete(at, count), Err(EditError::TooFew { at, count, left }));
    assert_eq!(client.insert(at, ""), Err(EditError::Empty));
    assert_eq!(client.undo(), Err(EditError::NothingToUndo));
    assert_eq!(client.redo(), Err(EditError::NothingToRedo));

    for _ in 0..2 {
        client.insert(at, "x").unwrap();
        settle(&mut server, std::slice::from_mut(&mut client));
    }
    let second = server.updates(late.id(), Version(1)).next().unwrap();
    assert_eq!(late.receive(&second), Err(SyncError::Missing(Version(1))));
    client.insert(at, "x").unwrap();
    let (commit, mut blank) = (client.commit().unwrap(), Server::default());
    assert_eq!(
        blank.treat_exp(client.id(), commit.clone()),
        Err(Refusal::UnknownClient(ClientId(1)))
    );
    let id = blank.join().id();
    assert_eq!(blank.treat_exp(id, commit), Err(Refusal::UnknownVersion(Version(2))));
    assert!(matches!(Commit::from_bytes(&[]), Err(DecodeError { .. })));
    assert!(matches!(Applied::from_bytes(&[0xff]), Err(DecodeError { .. })));

    let reason = || String::from("the reason");
    let others: [(&dyn Error, &str); 6] = [
        (&EditError::Full, "at most"),
        (&EditError::NoOpenFile, "no file"),
        (&EditError::Tree(reason()), "the reason"),
        (&Refusal::Invalid(reason()), "the reason"),
        (&SyncError::Misfit(Version(7)), "7"),
        (&SyncError::Refused(reason()), "the reason"),
    ];
    others.iter().for_each(|(error, words)| assert!(error.to_string().contains(words), "{error}"));
}

fn numbers_are_plain() {
    let (ClientId(id), Version(version), ViewPos(at)) = (ClientId(1), Version(2), ViewPos(3));
    let _: (u32, u64, u32) = (id, version, at);
    assert_eq!((Version(5) + 2 - 1, Version(5) - Version(2)), (Version(6), 3));
    assert_eq!((ViewPos(5) + 2 - 1, ViewPos(5) - ViewPos(2)), (ViewPos(6), 3));
    assert_eq!(format!("{} {} {}", ClientId(id), Version(version), ViewPos::default()), "1 2 0");
    assert_eq!(serde_json::to_string(&(ClientId(1), Version(2), ViewPos(3))).unwrap(), "[1,2,3]");
}

/// The serialised forms are what a program may have stored, or may send to an older one.
fn messages_keep_their_forms() {
    let mut server = Server::new("abc").unwrap();
    let (mut author, reader) = (server.join(), server.join());
    author.update(ViewPos(0), 'A').unwrap();
    author.delete(ViewPos(1), 1).unwrap();
    author.insert(ViewPos(2), "é").unwrap();
    let commit = author.commit().unwrap();
    server.treat_exp(author.id(), commit.clone()).unwrap();
    let applied = server.updates(reader.id(), Version(0)).next().unwrap();

    let edit = b"\x02\0\x01\0\x01\x03\0\x03\0\x01\x01A\0\x01\x01\x01\x03\0\x02\xc3\xa9";
    assert_eq!(commit.to_bytes(), [&[0, 0][..], edit].concat());
    assert_eq!(applied.to_bytes(), [&[0, 1, 1][..], edit].concat());
    let write = json!({ "Write": { "serial": 1, "value": "A", "overrides": [] } });
    let change = json!([[0, { "Update": write }], [1, { "Hide": 1 }], [3, { "Insert": "é" }]]);
    let edit = json!({ "Many": [[], [[[0, 1], change]]] });
    assert_eq!(json!(commit), json!({ "base": 0, "edit": edit }));
    assert_eq!(json!(applied), json!({ "version": 1, "author": 1, "edit": edit }));
}

/// This program, started again with arguments, is the `cairn` program.
fn main_is_the_command_line() {
    let call = |arguments: &[&str]| {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(arguments).env("CAIRN_AS_MAIN", "1").output().unwrap()
    };
    let version = call(&["--version"]);
    assert!(version.status.success() && version.stdout.starts_with(b"cairn "), "{version:?}");
    assert_eq!(call(&["run", "no-such.puzzle"]).status.code(), Some(2));
}

fn main() -> ExitCode {
    if std::env::var_os("CAIRN_AS_MAIN").is_some() {
        return cairn::main();
    }
    edits_converge_and_are_undone().unwrap();
    mistakes_are_named();
    numbers_are_plain();
    messages_keep_their_forms();
    main_is_the_command_line();
    println!("ok: the API of 09cc7e5");
    ExitCode::SUCCESS
}
