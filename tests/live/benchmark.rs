//! How soon a save is on the other disk, and what starting again costs beside `grep -r`.

use crate::common::Folder;
use std::fs;
use std::time::{Duration, Instant};

const SAVES: usize = 200;
const STARTS: usize = 9;

/// About 3 kB of lines like source code.
fn source(rng: &mut fastrand::Rng) -> String {
    let line = |_| {
        format!("    let value_{} = compute({}, {});\n", rng.u32(..999), rng.u16(..), rng.u16(..))
    };
    (0..75).map(line).collect()
}

fn name(index: usize) -> String {
    format!("part-{}/module-{}/file-{index}.rs", index / 1000, index / 20)
}

fn millis(times: &mut [Duration], percentile: usize) -> f64 {
    times.sort();
    times[(times.len() - 1) * percentile / 100].as_secs_f64() * 1e3
}

/// The time from the start of a save on one side until the other side's file holds it.
fn time_save(
    folder: &Folder,
    (from, to): (&str, &str),
    name: &str,
    text: &str,
    by_rename: bool,
) -> Duration {
    let (source, target) =
        (folder.path(&format!("{from}/{name}")), folder.path(&format!("{to}/{name}")));
    let (draft, began) = (source.with_extension("tmp"), Instant::now());
    match by_rename {
        true => fs::write(&draft, text).and_then(|()| fs::rename(&draft, source)).unwrap(),
        false => fs::write(source, text).unwrap(),
    }
    while !fs::read(&target).is_ok_and(|found| found == text.as_bytes()) {
        assert!(began.elapsed() < Duration::from_secs(30), "{name} does not arrive");
        std::thread::sleep(Duration::from_micros(300));
    }
    began.elapsed()
}

#[test]
#[ignore = "a benchmark; CAIRN names the binary, if not this build's"]
fn benchmark() {
    for files in [100, 10_000] {
        let (folder, mut rng) = (Folder::new(), fastrand::Rng::with_seed(3));
        let folder =
            std::env::var_os("CAIRN").map_or(folder.clone(), |binary| folder.with_binary(binary));
        (0..files)
            .for_each(|index| folder.write(&format!("host/{}", name(index)), source(&mut rng)));
        let began = Instant::now();
        let mut host = folder.share("host", "");
        let shared = began.elapsed();
        let guest = folder.join_folder(host.invite(), "guest", "");
        println!(
            "{files} files: first share {shared:.2?}, first join {:.2?}",
            began.elapsed() - shared
        );

        for (kind, by_rename, is_new) in
            [("in place", false, false), ("by rename", true, false), ("new file", false, true)]
        {
            let save = |round: usize| {
                std::thread::sleep(Duration::from_millis(50));
                let old = name(rng.usize(..files));
                let text = fs::read_to_string(folder.path(&format!("host/{old}"))).unwrap()
                    + &format!("// {round}\n");
                let sides =
                    if round.is_multiple_of(2) { ("host", "guest") } else { ("guest", "host") };
                time_save(
                    &folder,
                    sides,
                    &if is_new { format!("{old}.{round}") } else { old },
                    &text,
                    by_rename,
                )
            };
            let times = &mut (0..SAVES).map(save).collect::<Vec<_>>();
            println!("  {kind}: p50 {:.1} ms, p95 {:.1} ms", millis(times, 50), millis(times, 95));
        }

        guest.stop();
        let (mut hosts, mut guests, mut greps) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..STARTS {
            host.stop();
            let began = Instant::now();
            folder.shell("grep -r --exclude-dir=.cairn absent host || :");
            greps.push(began.elapsed());
            host = folder.share("host", "");
            hosts.push(began.elapsed() - greps[greps.len() - 1]);
            let began = Instant::now();
            let guest = folder.join_folder(host.invite(), "guest", "");
            guests.push(began.elapsed());
            guest.stop();
        }
        let grep = millis(&mut greps, 50);
        for (side, times) in [("host", &mut hosts), ("guest", &mut guests)] {
            let start = millis(times, 50);
            println!(
                "  {side} starts again in {start:.0} ms: {:.1} times grep -r ({grep:.0} ms)",
                start / grep
            );
        }
    }
}
