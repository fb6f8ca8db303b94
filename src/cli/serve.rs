//! `cairn serve`

use super::Stop;
use super::files::Reading;
use super::output::print;
use crate::net;
use crate::protocol::Address;
use crate::runtime::{HostHandle, HostOptions, HostSetup, SharedServer};
use crate::store::Store;
use crate::sync::Server;
use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The file that holds the history and the invites; it is made if it is missing
    store: PathBuf,
    /// Fill a new store from a session (.ron), a text file or a folder
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    #[command(flatten)]
    hosting: Hosting,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
pub struct Hosting {
    /// HOST:PORT, an IP address, or a port on loopback. With no port, or port 0, a free one is taken
    /// once and then kept
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1", value_parser = listen_address)]
    listen: SocketAddr,
    /// The address to put in the invites, if others reach this machine by another
    #[arg(long, value_name = "HOST:PORT")]
    advertise: Option<Address>,
    /// Make new invites; the old ones stop working
    #[arg(long)]
    renew: bool,
}

impl Hosting {
    pub fn options(&self) -> HostOptions {
        HostOptions { listen: self.listen, advertise: self.advertise.clone(), renew: self.renew }
    }
}

fn listen_address(text: &str) -> io::Result<SocketAddr> {
    if let Ok(port) = text.trim_start_matches(':').parse::<u16>()
        && !text.starts_with("::")
    {
        return Ok((Ipv4Addr::LOCALHOST, port).into());
    }
    if let Ok(ip) = text.trim_matches(['[', ']']).parse::<IpAddr>() {
        return Ok((ip, 0).into());
    }
    let advise = |cause| io::Error::other(format!("{cause}; write it like 127.0.0.1:7070"));
    let found = text.to_socket_addrs().map_err(advise)?.min_by_key(SocketAddr::is_ipv6);
    found.ok_or_else(|| io::Error::other("that name has no address"))
}

pub fn serve(arguments: &Arguments) -> Result<(), Stop> {
    // Nobody may be reading the log any more, and that is no reason to stop.
    tracing_subscriber::fmt()
        .with_writer(io::stderr)
        .with_target(false)
        .log_internal_errors(false)
        .init();
    let (done, ended) = crossbeam_channel::bounded(1);
    let signalled = done.clone();
    on_signals(move || _ = signalled.try_send(()))?;
    let options = arguments.hosting.options();
    let (changed, changes) = crossbeam_channel::bounded(1);
    let setup = open(arguments)?;
    setup.shared.lock().title = arguments.store.file_stem().map(|it| it.to_string_lossy().into());
    let mut host = HostHandle::start(setup, &options, move || _ = changed.try_send(()))?;
    let status = host.status().clone();
    print(&format!("{}\n{}\n", status.edit, status.view))?;
    loop {
        crossbeam_channel::select! {
            recv(ended) -> _ => break,
            recv(changes) -> change => if change.is_err() { break },
        }
    }
    Ok(host.stop()?)
}

fn open(arguments: &Arguments) -> Result<HostSetup, Stop> {
    let (path, name) = (&arguments.store, arguments.store.display());
    if crate::store::is_session_path(path) && !crate::store::is_store_path(path) && path.exists() {
        return Err(format!(
            "{name} is a session file; host it with `cairn serve NEW-STORE --from {name}`"
        )
        .into());
    }
    let store = Store::claim(path)?;
    if let Some(contents) = store.load()? {
        // The same command line must work again after a restart.
        if arguments.from.is_some() {
            tracing::info!("{name} has a history already, so --from is not used");
        }
        return Ok(HostSetup::of_contents(store, contents));
    }
    let mut server = match arguments.from.as_deref().map(|from| arguments.reading.open(from)) {
        Some(opened) => {
            let session = opened?.session;
            for client in session.clients.values().filter(|client| client.pending() > 0) {
                tracing::warn!(
                    "the pending edits of client {} stay in the session file",
                    client.id()
                );
            }
            session.server
        }
        None => Server::new("")?,
    };
    for id in server.members().keys().copied().collect::<Vec<_>>() {
        server.set_present(id, false);
    }
    tracing::info!("{name} is a new store");
    Ok(HostSetup::begin(SharedServer::new(server, || {}), store, net::new_credentials()?)?)
}

/// Calls `stop` when the process is asked to stop.
#[cfg(unix)]
pub fn on_signals(stop: impl Fn() + Clone + Send + 'static) -> io::Result<()> {
    use tokio::signal::unix::{SignalKind, signal};
    let runtime = net::runtime()?;
    let _context = runtime.enter();
    // Once it has a handler, a limit on file size makes a write fail rather than kill the process.
    drop(signal(SignalKind::from_raw(libc::SIGXFSZ))?);
    for kind in [SignalKind::terminate(), SignalKind::interrupt()] {
        let (mut signal, stop) = (signal(kind)?, stop.clone());
        runtime.spawn(async move { signal.recv().await.inspect(|()| stop()) });
    }
    Ok(())
}

#[cfg(not(unix))]
pub fn on_signals(stop: impl Fn() + Clone + Send + 'static) -> io::Result<()> {
    net::runtime()?.spawn(async move { tokio::signal::ctrl_c().await.inspect(|()| stop()) });
    Ok(())
}
