//! Races, kills and failing disks.

use crate::common::{Folder, Live, eventually};
use crate::{barrier, pair};
use std::fs::{self, File};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

const GAP: Duration = Duration::from_micros(12_500);

/// Appends numbered lines to `side`'s file `log`, eighty a second, while `goes_on`. Returns them.
fn append(
    folder: &Folder,
    side: &str,
    keeps_open: bool,
    goes_on: impl Fn(usize) -> bool,
) -> Vec<String> {
    let open = || File::options().append(true).open(folder.path(&format!("{side}/log"))).unwrap();
    let (mut file, mut lines) = (None, Vec::new());
    while goes_on(lines.len()) {
        lines.push(format!("{side} {}", lines.len()));
        file.get_or_insert_with(open)
            .write_all(format!("{}\n", lines.last().unwrap()).as_bytes())
            .unwrap();
        file.take_if(|_| !keeps_open);
        std::thread::sleep(GAP);
    }
    lines
}

#[track_caller]
fn assert_each_line_once(folder: &Folder, mut written: Vec<String>) {
    written.sort();
    let lines = |side: &str| {
        let text = String::from_utf8(folder.read(&format!("{side}/log"))).unwrap();
        let mut lines: Vec<_> = text.lines().map(String::from).collect();
        lines.sort();
        lines
    };
    _ = eventually(|| {
        lines("host").len() >= written.len() && lines("guest").len() >= written.len()
    });
    barrier(folder, "guest", "host");
    folder.come_to_agree("host", "guest");
    assert_eq!(lines("host"), written);
}

#[test]
fn racing_appends_end_up_in_both_files_once_and_in_order() {
    for keeps_open in [false, true] {
        let (folder, _host, _guest) = pair(": >log");
        let written = std::thread::scope(|scope| {
            let folder = &folder;
            let sides = ["host", "guest"].map(|side| {
                scope.spawn(move || append(folder, side, keeps_open, |count| count < 320))
            });
            sides.map(|side| side.join().unwrap())
        });
        assert_each_line_once(&folder, written.concat());
        assert_eq!(folder.shell("grep host guest/log").lines().collect::<Vec<_>>(), written[0]);
    }
}

#[test]
fn after_kills_at_any_moment_each_file_is_whole_and_no_edit_is_doubled() {
    let (folder, mut host, mut guest) = pair(": >log; seq 20000 >large");
    let (is_done, mut rng) = (AtomicBool::new(false), fastrand::Rng::with_seed(1));
    let written = std::thread::scope(|scope| {
        let (folder, goes_on) = (&folder, |_| !is_done.load(Ordering::Relaxed));
        let sides = ["host", "guest"].map(|side| {
            scope.spawn(move || {
                append(folder, side, false, move |count| goes_on(count) && count < 5000)
            })
        });
        for round in 0..24 {
            folder.shell(&format!("sed -i '1i {round}' host/large"));
            std::thread::sleep(Duration::from_millis(rng.u64(..300)));
            if rng.bool() {
                host.process.kill_now();
                host = folder.share("host", "");
            } else {
                guest.process.kill_now();
                assert!(folder.read("guest/large").ends_with(b"\n19999\n20000\n"));
                guest = folder.join_folder(host.invite(), "guest", "");
            }
        }
        is_done.store(true, Ordering::Relaxed);
        sides.map(|side| side.join().unwrap())
    });
    assert_each_line_once(&folder, written.concat());
    assert_eq!(folder.read("guest/large"), folder.shell("seq 23 -1 0; seq 20000").as_bytes());
}

/// Runs a guest that can write no file beyond 1 MB, on a folder that the shell code `setup` has made.
fn with_little_room(setup: &str) -> (Folder, Live, Live) {
    let (folder, host, guest) = pair(setup);
    guest.stop();
    let arguments = format!("join '{}' --folder guest", host.invite());
    let guest = folder.live("guest", "ulimit -f 2000", &arguments, 1);
    (folder, host, guest)
}

#[test]
fn a_full_disk_is_reported_and_deletes_nothing() {
    // In UTF-16 with CRLF the file is just under the limit, and its text takes a third of that in the journal.
    let wide = r"sed 's/$/\r/' | iconv -t UTF-16LE";
    let setup =
        format!(r"(printf '\377\376'; yes a | head -170000 | {wide}) >wide; echo other >other");
    let (folder, host, guest) = with_little_room(&setup);
    let before = folder.read("guest/wide");
    folder.shell(&format!("seq 1000 | {wide} >>host/wide"));
    let after = folder.read("host/wide");
    guest.says("wide: it cannot be written, and will be tried again: File too large");
    barrier(&folder, "host", "guest");
    assert!(folder.read("guest/wide") == before);
    drop(guest);
    let _guest = folder.join_folder(host.invite(), "guest", "");
    folder.come_to_agree("host", "guest");
    assert!(folder.read("host/wide") == after);
}

#[test]
fn a_journal_that_cannot_grow_stops_the_folder_and_deletes_nothing() {
    let (folder, host, guest) = with_little_room("echo small >small");
    // Each of these files fits, but the journal must hold them all.
    folder.shell("for n in 1 2 3; do seq $n 100000 >host/$n; done");
    guest.fails(".journal: disk I/O error; the disk may be full");
    assert_eq!(folder.read("guest/small"), b"small\n");
    let _guest = folder.join_folder(host.invite(), "guest", "");
    folder.come_to_agree("host", "guest");
    assert!(folder.read("host/3") == folder.shell("seq 3 100000").as_bytes());
}

#[test]
fn what_cannot_be_read_is_reported_and_is_not_deleted() {
    let (folder, host, _guest) = pair("mkdir sub; echo a >sub/a; echo b >b");
    folder.shell("chmod 000 host/sub host/b");
    ["skipped sub: Permission denied", "skipped b: Permission denied"]
        .iter()
        .for_each(|it| host.says(it));
    host.stop();
    let _host = folder.share("host", "");
    barrier(&folder, "host", "guest");
    folder.shell("echo more | tee -a guest/sub/a guest/b");
    barrier(&folder, "guest", "host");
    folder.shell("chmod 700 host/sub; chmod 600 host/b");
    folder.comes_to_hold("host/sub/a", "a\nmore\n");
    folder.comes_to_hold("host/b", "b\nmore\n");
    assert_eq!(folder.shell("stat -c %a host/b"), "600\n");
}

#[test]
fn a_root_that_is_gone_or_emptied_stops_the_sync_and_spreads_nothing() {
    for (loss, cause) in [
        ("mv host away", "is gone"),
        ("rm -r host", "is gone"),
        ("rm -r host/*", "all shared files are gone"),
        ("rm -r host/*; printf '\\0\\1' >host/image", "all shared files are gone"),
    ] {
        let (folder, host, _guest) = pair("mkdir sub; seq 300 | split -l 1 - sub/; echo a >a");
        folder.shell(loss);
        host.fails(cause);
        folder.shell("mkdir -p host");
        folder.live("host", "", "share host", 0).fails("share it with --restore");
        let _host = folder.share("host", "--restore");
        barrier(&folder, "host", "guest");
        folder.shell("rm -f host/image");
        folder.come_to_agree("host", "guest");
        assert_eq!(folder.shell("cat guest/sub/* guest/a | wc -l"), "301\n");
    }
}

#[test]
fn at_rest_it_writes_nothing_and_uses_no_processor() {
    let (folder, host, guest) = pair("seq 300 | split -l 1; printf '\\0\\1' >binary");
    barrier(&folder, "guest", "host");
    let usage = || {
        let ticks = [&host, &guest].map(|live| {
            let stat = fs::read_to_string(format!("/proc/{}/stat", live.process.id())).unwrap();
            stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum::<u64>()
        });
        (folder.shell("find host guest home-* -printf '%p %s %C@\\n'"), ticks)
    };
    std::thread::sleep(Duration::from_secs(3));
    let before = usage();
    std::thread::sleep(Duration::from_secs(5));
    let after = usage();
    assert_eq!(after.0, before.0);
    // A tick is 10 ms. The heartbeats can complete one that was nearly used up, for user and system each.
    assert!((0..2).all(|side| after.1[side] - before.1[side] <= 2), "{:?} {:?}", before.1, after.1);
}
