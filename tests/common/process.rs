//! A child process whose output is piped.

use std::io::{BufRead, BufReader, read_to_string};
use std::process::{Child, Command, Stdio};

/// Killed when it is dropped.
pub struct Process(Child);

/// Sends a signal, named as in `TERM`, to a process that the test started.
pub(super) fn send_signal(pid: u32, name: &str) {
    let command = format!("kill -{name} {pid}");
    assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
}

impl Process {
    pub fn spawn(command: &mut Command) -> Self {
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        Self(command.spawn().unwrap())
    }

    pub fn id(&self) -> u32 {
        self.0.id()
    }

    pub fn is_running(&mut self) -> bool {
        self.0.try_wait().unwrap().is_none()
    }

    /// Waits for the first `count` lines of standard output, and then closes it.
    pub fn first_lines(&mut self, count: usize) -> Vec<String> {
        let lines = BufReader::new(self.0.stdout.take().unwrap()).lines();
        lines.take(count).map(Result::unwrap).collect()
    }

    /// Waits for the exit status, standard output and standard error.
    pub fn finish(mut self) -> (Option<i32>, String, String) {
        let output = self.0.stdout.take().map(|out| read_to_string(out).unwrap());
        let error = read_to_string(self.0.stderr.take().unwrap()).unwrap();
        (self.0.wait().unwrap().code(), output.unwrap_or_default(), error)
    }

    /// Asserts that it succeeds, and returns its standard output.
    #[track_caller]
    pub fn ok(self) -> String {
        let (status, output, error) = self.finish();
        assert_eq!(status, Some(0), "{error}");
        output
    }

    /// Asserts that it exits with status 2 and names `cause`.
    #[track_caller]
    pub fn fails(self, cause: &str) {
        let (status, _, error) = self.finish();
        assert!(status == Some(2) && error.contains(cause), "{status:?}: {error}");
    }

    /// Sends a signal, named as in `HUP`, and does not wait.
    pub fn signal(self, name: &str) -> Self {
        send_signal(self.0.id(), name);
        self
    }

    /// Sends SIGTERM, and does not wait.
    pub fn terminate(self) -> Self {
        self.signal("TERM")
    }

    /// Sends SIGKILL, and waits until the process has gone.
    pub fn kill(self) {
        drop(self);
    }

    /// The same, for a process whose owner goes on.
    pub fn kill_now(&mut self) {
        _ = (self.0.kill(), self.0.wait());
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill_now();
    }
}
