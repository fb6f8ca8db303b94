//! A release build of `cairn serve`, and what /proc says of it.

use crate::protocol::Invite;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

pub struct Served {
    process: Child,
    pub invite: Invite,
}

/// A folder on the build's disk, since the system's temporary folder may be in memory.
pub fn folder() -> tempfile::TempDir {
    tempfile::tempdir_in(concat!(env!("CARGO_MANIFEST_DIR"), "/target")).unwrap()
}

impl Served {
    /// With a new store in `folder`, which starts from the file or folder `start`.
    pub fn new(folder: &Path, start: &Path) -> Self {
        let mut serve = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/target/release/cairn"));
        serve.arg("serve").arg(folder.join("store")).arg("--from").arg(start);
        let mut process =
            serve.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("a release build");
        let first_line = BufReader::new(process.stdout.take().unwrap()).lines().next();
        Self { process, invite: first_line.unwrap().unwrap().parse().unwrap() }
    }

    fn proc(&self, file: &str) -> String {
        std::fs::read_to_string(format!("/proc/{}/{file}", self.process.id())).unwrap()
    }

    pub fn cpu_seconds(&self) -> f64 {
        let stat = self.proc("stat");
        stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
    }

    pub fn peak_bytes(&self) -> u64 {
        let status = self.proc("status");
        let mut words = status.split_whitespace().skip_while(|&word| word != "VmHWM:");
        words.nth(1).unwrap().parse::<u64>().unwrap() * 1024
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        _ = (self.process.kill(), self.process.wait());
    }
}
