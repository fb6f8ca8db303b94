//! `cairn [FILE]`

use super::Stop;
use super::files::Reading;
use std::path::PathBuf;

#[derive(clap::Args)]
#[group(id = "open")]
pub struct Arguments {
    /// A text file (also a new one), a folder or an invite to write in; or a session (.ron) or a puzzle (.puzzle).
    /// With -, an invite is read from standard input
    file: Option<PathBuf>,
    /// Read the text file or the folder into the server window, and never write to it
    #[arg(long, requires = "file")]
    copy: bool,
    /// With an invite: the name that the others see
    #[arg(long, requires = "file", conflicts_with = "copy")]
    name: Option<String>,
    /// With an invite: ask before connecting, as for a link that was clicked
    #[arg(long, requires = "file", conflicts_with = "copy")]
    ask: bool,
    #[command(flatten)]
    reading: Reading,
}

/// Whether `path` is rather meant as an invite.
pub fn is_invite(path: &std::path::Path) -> bool {
    path.to_string_lossy().to_ascii_lowercase().contains("cairn:/") && !path.exists()
}

#[cfg(feature = "gui")]
pub fn open(Arguments { file, copy, name, ask, reading }: Arguments) -> Result<(), Stop> {
    use crate::gui::{Start, Target, open_writer};
    use std::io::Read;
    /// Room for an invite within a whole message.
    const MAX_INPUT_BYTES: u64 = 64 << 10;
    let target = match file {
        None => None,
        Some(path) if copy => Some(Target::Copy(path, reading.encoding)),
        Some(path) if path.as_os_str() == "-" => {
            let text = std::io::read_to_string(std::io::stdin().take(MAX_INPUT_BYTES))?;
            Some(Target::Invite(text.parse()?, name))
        }
        Some(path) if is_invite(&path) => {
            Some(Target::Invite(path.to_string_lossy().parse()?, name))
        }
        Some(_) if name.is_some() => {
            Err("--name goes with an invite; in a window, set it under Sharing")?
        }
        Some(path) => Some(Target::Path(path, reading.encoding)),
    };
    Ok(match target {
        Some(invite @ Target::Invite(..)) if ask => open_writer(invite, Start::Ask),
        _ if ask => Err("--ask goes with an invite, which starts with cairn://")?,
        _ => crate::gui::open(target),
    }?)
}

#[cfg(not(feature = "gui"))]
pub fn open(_: Arguments) -> Result<(), Stop> {
    Err("this build has no windows. `cairn run SCRIPT` needs none; see `cairn --help`".into())
}
