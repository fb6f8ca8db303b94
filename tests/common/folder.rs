//! A temporary folder, and the commands that tests run in it.

use super::{Process, TerminalClient};
use portable_pty::CommandBuilder;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

/// The working directory of one test, with the `cairn` binary that runs there.
#[derive(Clone)]
pub struct Folder {
    root: Arc<tempfile::TempDir>,
    binary: PathBuf,
}

/// A running `cairn serve store`, and its two invites.
pub struct Server {
    pub process: Process,
    pub edit: String,
    pub view: String,
}

impl Default for Folder {
    fn default() -> Self {
        Self::new()
    }
}

impl Folder {
    /// An empty folder that runs this build's binary.
    pub fn new() -> Self {
        let root = Arc::new(tempfile::tempdir().unwrap());
        Self { root, binary: env!("CARGO_BIN_EXE_cairn").into() }
    }

    /// The same folder, running another binary.
    pub fn with_binary(&self, binary: impl AsRef<Path>) -> Self {
        Self { root: self.root.clone(), binary: binary.as_ref().into() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    /// Writes a file, and makes the folders above it.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Starts the binary. The shell splits `arguments`, and runs the code in `before` first.
    pub fn start(&self, before: &str, arguments: &str) -> Process {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{before}\nexec \"$0\" {arguments}")]).arg(&self.binary);
        Process::spawn(shell.current_dir(self.root.path()).env("CAIRN_HOME", self.path("home")))
    }

    pub fn cairn(&self, arguments: &str) -> Process {
        self.start("", arguments)
    }

    /// Hosts the file `store` on loopback, and waits until the server listens.
    #[track_caller]
    pub fn serve(&self, before: &str, options: &str) -> Server {
        let mut process = self.start(before, &format!("serve store {options}"));
        match <[String; 2]>::try_from(process.first_lines(2)) {
            Ok([edit, view]) => Server { process, edit, view },
            Err(_) => panic!("the server did not start: {:?}", process.finish()),
        }
    }

    /// Starts `cairn run` on the text of a script.
    pub fn script(&self, script: &str, options: &str) -> Process {
        let (_, path) = tempfile::NamedTempFile::new_in(self.root.path()).unwrap().keep().unwrap();
        fs::write(&path, script).unwrap();
        self.cairn(&format!("run '{}' {options}", path.display()))
    }

    /// Starts `cairn run --connect` on the text of a script.
    pub fn run(&self, invite: &str, script: &str, options: &str) -> Process {
        self.script(script, &format!("--connect '{invite}' {options}"))
    }

    /// The first file of `store`.
    #[track_caller]
    pub fn export(&self) -> String {
        self.cairn("export store").ok()
    }

    /// `cairn join --terminal`. Clients of one `name` share a home, and so a journal.
    pub fn join_command(&self, invite: &str, name: &str) -> CommandBuilder {
        let mut join = CommandBuilder::new(&self.binary);
        join.args(["join", invite, "--terminal", "--name", name]);
        join.env("CAIRN_HOME", self.path(&format!("home-{name}")));
        join
    }

    /// Starts [`Self::join_command`] in a new terminal.
    pub fn terminal(&self, invite: &str, name: &str) -> TerminalClient {
        TerminalClient::spawn(self.join_command(invite, name))
    }

    /// Like [`Self::terminal`], and waits until the client is connected.
    #[track_caller]
    pub fn join(&self, invite: &str, name: &str) -> TerminalClient {
        let client = self.terminal(invite, name);
        client.sees("Connected");
        client
    }
}
