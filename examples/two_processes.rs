//! A server and a client in two processes, which talk over a pipe: `cargo run --example two_processes`.

use cairn::{Applied, Client, ClientId, Commit, Server, ViewPos};
use std::error::Error;
use std::io::{self, Read, Write};
use std::process::{Command, Stdio};

type Outcome = Result<(), Box<dyn Error>>;

fn main() -> Outcome {
    match std::env::args().nth(1) {
        None => server(),
        Some(number) => client(ClientId(number.parse()?)),
    }
}

fn server() -> Outcome {
    let mut server = Server::new("world")?;
    let (mut local, remote) = (server.join(), server.add_member());
    let mut command = Command::new(std::env::current_exe()?);
    let mut child =
        command.arg(remote.to_string()).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (mut to, mut from) = child.stdin.take().zip(child.stdout.take()).ok_or("no pipe")?;
    let start = server.version();
    send(&mut to, &server.snapshot())?;

    local.insert(ViewPos(0), "hello ")?;
    server.treat_exp(local.id(), local.commit().ok_or("nothing to commit")?)?;
    // The other client has received nothing since its snapshot, so it does not notice a restart.
    let (mut server, _) = Server::restore_session(server.save_session(&[])?)?;
    server.treat_exp(remote, Commit::from_bytes(&receive(&mut from)?)?)?;
    for applied in server.updates(remote, start) {
        send(&mut to, &applied.to_bytes())?;
    }
    assert!(child.wait()?.success());
    assert_eq!(server.text(), "hello world!");
    Ok(())
}

fn client(id: ClientId) -> Outcome {
    let mut client = Client::from_snapshot(id, &receive(&mut io::stdin())?)?;
    client.type_text(ViewPos(5), "!")?;
    send(&mut io::stdout(), &client.commit().ok_or("nothing to commit")?.to_bytes())?;
    while client.pending() > 0 {
        let applied = Applied::from_bytes(&receive(&mut io::stdin())?)?;
        for splice in client.receive_changes(&applied)? {
            eprintln!(
                "at {}: {} deleted, {:?} inserted",
                splice.at, splice.deleted, splice.inserted
            );
        }
    }
    assert_eq!(client.slice(ViewPos(6)..ViewPos(12)), "world!");
    eprintln!("the client reads {:?}", client.text());
    Ok(())
}

fn send(to: &mut impl Write, message: &[u8]) -> io::Result<()> {
    to.write_all(&[&(message.len() as u64).to_be_bytes(), message].concat())?;
    to.flush()
}

fn receive(from: &mut impl Read) -> io::Result<Vec<u8>> {
    let (mut len, mut message) = ([0; 8], Vec::new());
    from.read_exact(&mut len)?;
    from.take(u64::from_be_bytes(len)).read_to_end(&mut message)?;
    Ok(message)
}
