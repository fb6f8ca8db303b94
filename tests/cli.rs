//! `cairn run`, `export`, `import` and `compact`, as a script would call them.

use serde_json::{Value, json};
use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

const CAIRN: &str = env!("CARGO_BIN_EXE_cairn");
const FALSE_TIE: &str = "text \"abc\"\n1: delete(2,1)\n2: insert(x,3)\n3: insert(y,2)\n";

struct Folder(tempfile::TempDir);

/// The exit status, standard output and standard error.
type Outcome = (i32, String, String);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        fs::write(self.path(name), text).unwrap();
    }

    fn call(&self, command: &mut Command, input: &str) -> Outcome {
        let command = command
            .current_dir(&self.0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child =
            command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
    }

    fn cairn(&self, arguments: &str, input: &str) -> Outcome {
        self.call(Command::new(CAIRN).args(arguments.split_whitespace()), input)
    }

    #[track_caller]
    fn ok(&self, arguments: &str, input: &str) -> String {
        let (status, output, error) = self.cairn(arguments, input);
        assert_eq!(status, 0, "{error}");
        output
    }

    #[track_caller]
    fn fails(&self, arguments: &str, input: &str, status: i32, cause: &str) {
        let (found, _, error) = self.cairn(arguments, input);
        assert!(found == status && error.contains(cause), "{found}: {error}");
    }
}

#[test]
fn run_prints_the_settled_text_or_json() {
    let folder = Folder::new();
    assert_eq!(folder.ok("run -", FALSE_TIE), "ayxc\n");
    let report = folder.ok("run - --json", &format!("{FALSE_TIE}1: create(/a)"));
    let clients = json!({"1": "ayxc", "2": "ayxc", "3": "ayxc"});
    let expected = json!({"text": "ayxc", "version": 3, "converged": true, "clients": clients, "files": {"/document.txt": "ayxc", "/a": ""}});
    assert_eq!(serde_json::from_str::<Value>(&report).unwrap(), expected);
    assert!(report.find("/document.txt") < report.find("/a"), "files are in tree order");
}

#[test]
fn the_exit_status_tells_a_failed_expect_from_bad_input() {
    let folder = Folder::new();
    folder.fails("run -", &format!("{FALSE_TIE}expect \"axyc\""), 1, "line 5: expected \"axyc\"");
    fs::write(folder.path("bad.puzzle"), "text abc\n\n1: delete(9)").unwrap();
    folder.fails(
        "run bad.puzzle",
        "",
        2,
        "bad.puzzle: line 3: there is no character at position 9",
    );
    folder.fails("run missing.puzzle", "", 2, "missing.puzzle");
}

#[cfg(target_os = "linux")]
#[test]
fn without_a_display_the_app_points_to_run() {
    Folder::new().fails("", "", 2, "cairn run");
}

#[test]
fn a_session_is_saved_before_settling_and_resumes_with_pending_edits_and_undo() {
    let folder = Folder::new();
    folder.ok("run - --save s.ron", &format!("{FALSE_TIE}1: commit"));
    assert_eq!(
        [folder.ok("export s.ron", ""), folder.ok("export s.ron --at 0", "")],
        ["ac", "abc"]
    );
    folder.fails("export s.ron --at 2", "", 2, "versions 0 to 1");
    assert_eq!(folder.ok("run - --from s.ron", "2: expect abxc\n4: expect ac\n1: undo"), "aybxc\n");
}

#[test]
fn a_sent_commit_stays_in_flight_until_a_refresh_and_is_saved_so() {
    let folder = Folder::new();
    let steps = "text ab\n1: insert(x,1)\n1: commit\n2: insert(y,3)\n2: send\n2: insert(z,4)\n\
                 2: send\n2: expect abyz\n1: refresh\n1: expect xaby\n";
    for set in ["ttf", "ressel"] {
        assert_eq!(folder.ok(&format!("run - --functions {set}"), steps), "xabyz\n");
    }
    folder.ok("run - --save s.ron", steps);
    assert_eq!(folder.ok("export s.ron", ""), "xaby");
    let resumed = "2: expect abyz\n2: refresh\n2: expect xabyz\n1: refresh\n1: expect xaby";
    assert_eq!(folder.ok("run - --from s.ron", resumed), "xabyz\n");
    folder.fails("run -", "topology peers\n1: send", 2, "peers have no server");
}

#[cfg(unix)]
#[test]
fn a_failed_save_leaves_the_old_file_whole() {
    let folder = Folder::new();
    folder.ok("run - --save s.ron", "text old");
    let limited = ["-c", "trap '' XFSZ; ulimit -f 1; exec \"$0\" run - --save s.ron", CAIRN];
    let (status, _, error) =
        folder.call(Command::new("sh").args(limited), &format!("text {}", "x".repeat(9000)));
    assert!(status == 2 && error.contains("s.ron"), "{error}");
    assert_eq!(
        (folder.ok("export s.ron", "").as_str(), fs::read_dir(&folder.0).unwrap().count()),
        ("old", 1)
    );
}

#[test]
fn a_text_file_is_edited_and_written_back_in_its_own_format() {
    let folder = Folder::new();
    fs::write(folder.path("in.txt"), b"caf\xe9\r\nau lait\r\n").unwrap();
    assert_eq!(
        folder.ok("run - --from in.txt --save s.ron", "1: update(6,A)\n1: commit"),
        "café\nAu lait\n\n"
    );
    folder.fails("export s.ron -o in.txt", "", 2, "--force");
    folder.ok("export s.ron -o in.txt --force", "");
    assert_eq!(fs::read(folder.path("in.txt")).unwrap(), b"caf\xe9\r\nAu lait\r\n");
}

#[test]
fn a_folder_export_replaces_nothing_unasked() {
    let folder = Folder::new();
    fs::create_dir_all(folder.path("in/foo")).unwrap();
    fs::write(folder.path("in/foo/bar"), "one").unwrap();
    folder.ok("import in s.ron", "");
    folder.ok("run - --from s.ron --save s.ron", "1: insert(!,4)\n1: create(/new)\n1: commit");
    assert_eq!(folder.ok("export s.ron --file /foo/bar", ""), "one!");
    folder.fails("export s.ron --to in", "", 2, "nothing was written");
    assert!(!folder.path("in/new").exists());
    folder.ok("export s.ron --to in --force", "");
    assert_eq!(fs::read_to_string(folder.path("in/foo/bar")).unwrap(), "one!");
}

#[test]
fn compact_says_what_goes_and_what_was_saved() {
    let folder = Folder::new();
    folder.ok("run - --save s.ron", "text \"a SECRET\"\n1: delete(2,7)\n1: commit");
    let holds_secret = || fs::read_to_string(folder.path("s.ron")).unwrap().contains("SECRET");
    assert!(folder.ok("compact s.ron --dry-run", "").contains("characters: 7") && holds_secret());
    assert!(folder.ok("compact s.ron", "").contains("Saved") && !holds_secret());
    folder.fails("export s.ron --at 0", "", 2, "compacted away");
}

/// The fixture is never rewritten: it stands for the files that users have.
#[test]
fn a_session_of_format_1_opens_whole() {
    let folder = Folder::new();
    fs::write(folder.path("s.ron"), include_str!("fixtures/session-1.ron")).unwrap();
    assert_eq!(folder.ok("export s.ron --at 1", ""), "Café au lait\n");
    folder.ok("export s.ron -o out.txt", "");
    assert_eq!(fs::read(folder.path("out.txt")).unwrap(), b"Caf\xe9 ok au lt\r\n");
    let resumed = r#"
        1: expect "hi!"
        2: expect "Café noir au lait\n"
        3: expect "Café ok au lt?\n"
        expect "Café ok noir au lt?\n"
        expect "/notes/b.md" "hi!"
        3: redo
        3: expect "Kafé ok noir au lt?\n"
        1: undo
        1: undo
        expect "/docs/b.md" "hi"
    "#;
    assert_eq!(folder.ok("run - --from s.ron", resumed), "Kafé ok noir au lt?\n\n");
}

#[test]
fn check_prints_a_script_that_diverges_or_says_what_it_covered() {
    let folder = Folder::new();
    let (status, script, _) = folder.cairn("check --functions ressel", "");
    assert_eq!(status, 1);
    folder.fails("run -", &script, 1, "the copies diverged");
    folder.ok("run - --functions ttf", &script);
    assert!(
        folder.ok("check --edits 2", "").contains("no violation of TP1 or TP2 in 10 scenarios")
    );
    folder.fails("check --functions resel", "", 2, "the sets are none, report");
}

#[test]
fn check_looks_for_one_property_alone() {
    let folder = Folder::new();
    let output = folder.ok("check --functions ressel --property tp1 --edits 3", "");
    assert!(output.starts_with("ressel: no violation of TP1 in"), "{output}");
    folder.fails("check --functions ellis --property tp1", "", 1, "violates TP1");
    folder.fails("check --functions ellis --property TP2", "", 1, "violates TP2");
    let by_property = folder.cairn("check --functions ressel --property order", "");
    assert_eq!(by_property.0, 1);
    assert_eq!(by_property, folder.cairn("check --functions ressel --order", ""));
    folder.fails("check --property tp3", "", 2, "tp1, tp2, order");
}

#[test]
fn check_says_when_it_ran_out_of_time() {
    let folder = Folder::new();
    let (status, output, error) = folder.cairn("check --edits 7 --seconds 1", "");
    assert!(status == 0 && output.ends_with("it ran out of time\n"), "{output}");
    assert!(error.contains("--complete"), "{error}");
    let output = folder.ok("check --edits 3 --seconds 1 --complete", "");
    assert!(output.contains("equal letters") && !output.contains("stopped"), "{output}");
}

#[test]
fn check_prints_the_gallerys_verdicts() {
    let folder = Folder::new();
    let puzzles = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/puzzles")).unwrap();
    assert_eq!(folder.ok("check --gallery", "").matches("  passes  ").count(), puzzles.count());
    let (status, output, error) = folder.cairn("check --gallery --functions report", "");
    assert!(status == 1 && error.contains("report fails"), "{error}");
    let verdict = |name| {
        let line = output.lines().find(|line| line.starts_with(name)).unwrap();
        line.split_whitespace().nth(1).unwrap()
    };
    let verdicts = ["chat ", "ayxc ", "figure-3 ", "move-cycle "].map(verdict);
    assert_eq!(verdicts, ["passes", "wrong", "diverges", "stops"]);
    folder.write("mine.rhai", "fn transform(a, b) { 42 }");
    folder.fails("check --gallery --functions mine.rhai", "", 2, "mine.rhai: transform(");
}

#[test]
fn a_file_of_functions_is_run_and_searched_and_its_faults_are_named() {
    let folder = Folder::new();
    let ressel = include_str!("../assets/functions/ressel.rhai");
    folder.write("My Own.rhai", format!("\u{feff}{}", ressel.replace('\n', "\r\n")));
    folder.write(
        "own.puzzle",
        "functions \"My Own.rhai\"\ntext abc\n1: delete(2)\n2: insert(x,3)\n3: insert(y,2)",
    );
    assert_eq!(folder.ok("run own.puzzle", ""), "axyc\n");
    folder.write("Mine.rhai", ressel);
    let (status, script, error) = folder.cairn("check --functions Mine.rhai", "");
    assert!(status == 1 && error.contains("violates TP2"), "{error}");
    folder.fails("run -", &script, 1, "diverged");
    folder.write("Mine.rhai", "fn transform(a, b) {\nloop {} }");
    folder.fails("run -", &script, 2, "did not end");
    folder.write("Mine.rhai", "fn transform(a, b) {\n) }");
    folder.fails("check --functions Mine.rhai", "", 2, "Mine.rhai: line 2: syntax error");
    folder.fails("check --functions lost.rhai", "", 2, "lost.rhai");
}

#[test]
fn other_functions_and_peers_start_from_a_text_file_but_have_no_session() {
    let folder = Folder::new();
    fs::write(folder.path("start.txt"), "abc").unwrap();
    let edits = FALSE_TIE.split_once('\n').unwrap().1;
    assert_eq!(folder.ok("run - --from start.txt --functions report", edits), "axyc\n");
    assert_eq!(folder.ok("run - --from start.txt", &format!("topology peers\n{edits}")), "ayxc\n");
    folder.fails(
        "run - --functions goto --save s.ron",
        FALSE_TIE,
        2,
        "--save needs the ttf functions",
    );
    folder.ok("run - --save s.ron", FALSE_TIE);
    folder.fails("run - --from s.ron", "topology peers", 2, "--from a session needs");
}

#[test]
fn completions_and_man_pages_have_every_command() {
    let folder = Folder::new();
    assert!(folder.ok("completions fish", "").contains("bring-back"));
    folder.ok("manual pages", "");
    assert!(fs::read_to_string(folder.path("pages/cairn-share.1")).unwrap().contains("listen"));
    folder.fails("manual pages/cairn.1", "", 2, "cairn.1");
}
