//! `cairn join --terminal` in a real pseudo-terminal, against `cairn serve` on loopback.
#![cfg(unix)]

pub mod common;

use common::{Folder, QUIT, Server, TerminalClient, eventually};

fn serving(files: &[(&str, &str)]) -> (Folder, Server) {
    let folder = Folder::new();
    files.iter().for_each(|(name, text)| folder.write(&format!("start/{name}"), text));
    let server = folder.serve("", "--from start");
    (folder, server)
}

#[test]
fn two_terminals_type_select_paste_undo_and_switch_files() {
    let (folder, server) = serving(&[("a.txt", "world"), ("b.txt", "second file")]);
    let [mut one, mut two] = ["Left", "Right"].map(|name| folder.join(&server.edit, name));
    one.types("hello 漢字 ");
    two.sees("hello 漢字 world  ◂ Left");

    // End, Ctrl+Shift+Left, and a bracketed paste over the selected word.
    two.types("\x1b[F\x1b[1;6D").sees("5 selected");
    two.types("\x1b[200~there\r\nagain\x1b[201~");
    one.sees("hello 漢字 there");
    one.sees(" 2 again");
    one.types("\x1a");
    two.sees(" 1 there");

    two.types("\x0fb.t\r").sees("second file");
    two.types("my ").types(QUIT).ends_with_the_terminal_restored();
    one.types("\x0f\x1b[B\r").sees("my second file");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let (folder, server) = serving(&[("a.txt", "")]);
    let [mut one, two] = ["Left", "\x1b]0;name\x07"].map(|name| folder.join(&server.edit, name));
    one.types("\x1b[200~\x1b]0;title\x07\u{9b}2J\x1b[201~");
    two.sees("␛]0;title␇¤2J");
    one.sees("]0;name");
    for guest in [one, two] {
        let output = guest.output();
        assert!(!output.contains("\x1b]") && !output.contains(['\x07', '\u{9b}']));
    }
}

#[test]
fn a_lost_link_is_shown_and_typing_goes_on() {
    let (folder, server) = serving(&[("a.txt", "")]);
    let mut guest = folder.join(&server.edit, "Left");
    server.process.kill();
    guest.sees("Reconnecting");
    guest.types("\x1b[200~alone\x1b[201~").sees("1 alone");
    guest.sees("1 pending");
    guest.types(QUIT).ends_with_the_terminal_restored();
    guest.sees("not reached the server");
}

#[test]
fn a_viewer_cannot_type_and_a_signal_restores_the_terminal() {
    let (folder, server) = serving(&[("a.txt", "text")]);
    let mut viewer = folder.join(&server.view, "Left");
    viewer.types("x").sees("is read-only");
    viewer.sees("1 text");
    viewer.signal("TERM").ends_with_the_terminal_restored();
}

#[test]
fn a_burst_of_keys_arrives_whole_with_no_further_key() {
    let (folder, server) = serving(&[("a.txt", "")]);
    let mut client = folder.join(&server.edit, "Left");
    let burst = "aé漢\r".repeat(800);
    client.types(&burst);
    assert!(eventually(|| folder.export() == burst.replace('\r', "\n")));
}

#[test]
fn closing_the_terminal_ends_the_editor_and_keeps_its_pending_edits() {
    // The kernel sends SIGHUP only for a process's controlling terminal.
    for controlling in [true, false] {
        let (folder, server) = serving(&[("a.txt", "")]);
        let mut join = folder.join_command(&server.edit, "Left");
        join.set_controlling_tty(controlling);
        let mut client = TerminalClient::spawn(join);
        client.sees("Connected");
        server.process.kill();
        client.sees("Reconnecting");
        client.types("offline").sees("1 offline");
        let status = client.hang_up();
        assert!(status.success(), "{status}");

        let server = folder.serve("", "");
        let _client = folder.join(&server.edit, "Left");
        assert!(eventually(|| folder.export() == "offline"));
    }
}
