//! `cairn join`

use super::output::with_progress;
use super::{Stop, folder};
use crate::protocol::Invite;
use crate::runtime;
use std::io::{self, IsTerminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// As the host gave it: cairn://…
    invite: String,
    /// Edit in this terminal, not in a window
    #[arg(long)]
    terminal: bool,
    /// Open a client window, with its command box, and not a writing window
    #[arg(long, conflicts_with_all = ["terminal", "folder"])]
    client_window: bool,
    /// The name that the others see
    #[arg(long)]
    name: Option<String>,
    #[command(flatten)]
    live: folder::Join,
}

#[cfg(windows)]
impl Arguments {
    pub fn opens_window(&self) -> bool {
        !self.terminal && self.live.folder.is_none()
    }
}

pub fn join(arguments: &Arguments) -> Result<(), Stop> {
    let invite: Invite = arguments.invite.parse()?;
    if let Some(path) = &arguments.live.folder {
        return folder::join(&invite, path, arguments.name.clone(), &arguments.live);
    } else if !arguments.terminal {
        return open_window(invite, arguments);
    }
    if !io::stdout().is_terminal() {
        return Err("--terminal needs a terminal; a script can use `cairn run --connect`".into());
    }
    let (waker, changes) = crossbeam_channel::bounded(1);
    let home = crate::store::home_folder();
    let join = |_: &_| runtime::join(&invite, home.as_deref(), move || _ = waker.try_send(()));
    let handle = with_progress("Joining", join)?;
    arguments.name.iter().for_each(|name| handle.rename(name.clone()));
    Ok(crate::terminal::run(handle, changes)?)
}

#[cfg(feature = "gui")]
fn open_window(
    invite: Invite,
    Arguments { name, client_window, .. }: &Arguments,
) -> Result<(), Stop> {
    Ok(match client_window {
        true => crate::gui::open_joined(&invite, name.clone()),
        false => crate::gui::open_writer(
            crate::gui::Target::Invite(invite, name.clone()),
            crate::gui::Start::OpenFirst,
        ),
    }?)
}

#[cfg(not(feature = "gui"))]
fn open_window(_: Invite, _: &Arguments) -> Result<(), Stop> {
    Err("this build has no windows; add --terminal to edit in the terminal, or --folder DIR".into())
}
