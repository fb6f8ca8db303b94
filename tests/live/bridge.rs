//! `cairn bridge`, on its real streams.

use crate::common::{Folder, eventually};
use crate::pair;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

struct Editor(Child, BufReader<ChildStdout>);

impl Editor {
    fn start(folder: &Folder, within: &str) -> Self {
        let mut command = Command::new("timeout");
        command
            .args(["60", env!("CARGO_BIN_EXE_cairn"), "bridge"])
            .current_dir(folder.path(within));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(child.stdout.take().unwrap());
        Self(child, output)
    }

    fn write(&mut self, text: &str) {
        self.0.stdin.as_ref().unwrap().write_all(text.as_bytes()).unwrap();
    }

    fn request(&mut self, method: &str, params: Value) {
        let body =
            json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }).to_string();
        self.write(&format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    }

    /// The next message that is not about a caret.
    fn next(&mut self) -> Value {
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            assert!(self.1.read_line(&mut head).unwrap() > 0, "the bridge has ended");
        }
        let len = head.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
        let message: Value = serde_json::from_reader((&mut self.1).take(len)).unwrap();
        if message["method"] == "cursor" { self.next() } else { message }
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        drop(self.0.stdin.take());
        _ = self.0.wait();
    }
}

fn at(line: u32, character: u32) -> Value {
    let position = json!({ "line": line, "character": character });
    json!({ "start": position, "end": position })
}

#[test]
fn an_editor_types_and_gets_outside_changes_to_its_open_file() {
    // The path of the socket is longer than a socket's may be.
    let (folder, name) = (Folder::new(), "long".repeat(40));
    folder.write(&format!("{name}/sub/é.txt"), "🙂\r\n");
    let host = folder.share(&name, "");
    let _guest = folder.join_folder(host.invite(), "guest", "");
    let uri = format!("file://{}/sub/%C3%A9.txt", folder.path(&name).display());
    let mut editor = Editor::start(&folder, &format!("{name}/sub"));
    editor.request("open", json!({ "uri": uri, "content": "🙂\r\n" }));
    editor.request("edit", json!({ "uri": uri, "revision": 0, "delta": [{ "range": at(0, 1), "replacement": "!\r\n" }] }));
    assert!([editor.next(), editor.next()].iter().all(|answer| !answer["result"].is_null()));
    folder.comes_to_hold("guest/sub/é.txt", "🙂!\r\n\r\n");

    folder.shell(&format!("sed -i '2s/^/x/' {name}/sub/é.txt"));
    let delta = json!([{ "range": at(1, 0), "replacement": "x" }]);
    assert_eq!(editor.next()["params"], json!({ "uri": uri, "revision": 1, "delta": delta }));
    host.stop();
    assert!(editor.0.wait().unwrap().success());
}

#[test]
fn bad_messages_harm_nobody_else() {
    let (folder, _host, _guest) = pair("echo a >a");
    let mut editor = Editor::start(&folder, "guest");
    editor.write("Content-Length: 3\r\n\r\n{{{");
    assert_eq!(editor.next()["error"]["code"], -32700);
    editor.write("Content-Length: 99999999999999\r\n\r\n");
    assert!(eventually(|| editor.0.try_wait().unwrap().is_some()));
    folder.write("guest/a", "b");
    folder.comes_to_hold("host/a", "b");
    folder.cairn("bridge").fails("is not in a live folder");
}

#[test]
fn only_its_own_user_can_reach_the_socket() {
    let folder = Folder::new();
    folder
        .shell("mkdir -p host; mkdir -m 777 host/.cairn; ln -s ../../planted host/.cairn/session");
    let _host = folder.live("host", "umask 000", "share host", 2);
    assert_eq!(
        folder.shell("stat -c %a host/.cairn; stat -c %F host/.cairn/socket"),
        "700\nsocket\n"
    );
    assert!(!folder.path("planted").exists());
}
