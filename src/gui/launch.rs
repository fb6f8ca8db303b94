//! Opening a window in a process of its own, so that closing one never closes another.

use crate::protocol::Invite;
use crate::store::Charset;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// It opens in the window that suits what it holds.
    Path(PathBuf, Option<Charset>),
    /// It opens in the server window, whatever it holds. A text file or a folder is only read into a session.
    Copy(PathBuf, Option<Charset>),
    /// With the name that the others are to see.
    Invite(Invite, Option<String>),
}

#[derive(Debug, thiserror::Error)]
#[error("No window could be opened: {0}")]
pub struct LaunchError(#[from] io::Error);

type Launch = dyn Fn(Target) -> io::Result<()> + Send + Sync;

#[derive(Clone)]
pub struct Launcher(pub Arc<Launch>);

impl Launcher {
    pub fn of_processes() -> Self {
        // Once an upgrade has replaced the program, Linux gives its path with " (deleted)" at the end.
        let program = std::env::current_exe();
        Self(Arc::new(move |target| match &program {
            Ok(program) => start_process(program, target),
            Err(cause) => Err(io::Error::other(cause.to_string())),
        }))
    }

    pub fn launch(&self, target: Target) -> Result<(), LaunchError> {
        Ok(self.0(target)?)
    }
}

fn start_process(program: &Path, target: Target) -> io::Result<()> {
    let mut command = Command::new(program);
    match &target {
        Target::Path(path, charset) | Target::Copy(path, charset) => {
            command.args(matches!(target, Target::Copy(..)).then_some("--copy"));
            command.args(charset.map(|charset| format!("--encoding={charset}")));
            // A relative path could be taken for a flag or a command.
            command.arg(std::path::absolute(path)?)
        }
        // Other users can read a process's arguments, so the invite goes by standard input.
        Target::Invite(_, name) => {
            command.args(name.iter().map(|name| format!("--name={name}"))).arg("-")
        }
    };
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn()?;
    if let (Some(mut input), Target::Invite(invite, _)) = (child.stdin.take(), target) {
        writeln!(input, "{invite}")?;
    }
    std::thread::Builder::new().spawn(move || child.wait()).map(drop)
}
