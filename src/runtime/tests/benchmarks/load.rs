//! Many authors in one file.

use super::author::{Author, deliveries, percentiles};
use super::served::{Served, folder};
use crate::ttf::ViewPos;
use fastrand::Rng;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

const KEY_GAP: Duration = Duration::from_millis(500);
const LENGTH: Duration = Duration::from_secs(20);
const TEXT_LINES: usize = 400;
const LINE: &str = "Every author types somewhere in this text.\n";
const TIMEOUT: Duration = Duration::from_secs(120);
/// The pause between turns of the authors that share one thread.
const TURN_GAP: Duration = Duration::from_millis(4);

/// The first `timed` have a journal.
fn join(
    server: &Served,
    count: usize,
    (timed, journals): (usize, &std::path::Path),
) -> Vec<Author> {
    let (mut authors, launched) = (Vec::<Author>::new(), Instant::now());
    loop {
        let online = authors.iter().filter(|author| author.is_online()).count();
        if online == count {
            return authors;
        }
        for index in authors.len()..count.min(online + 50) {
            authors.push(Author::new(&server.invite, (index < timed).then_some(journals)));
        }
        authors.iter_mut().for_each(Author::turn);
        assert!(launched.elapsed() < TIMEOUT, "not all could join; see `ulimit -n`");
        std::thread::sleep(TURN_GAP);
    }
}

/// Runs until all have typed their keys and have every version. Each timed author has its own thread.
fn type_together(authors: &mut [Author], timed: usize) {
    let (typing, versions) = (AtomicUsize::new(authors.len()), AtomicU64::new(0));
    let deadline = Instant::now() + LENGTH + TIMEOUT;
    let run = |group: &mut [Author], turn: fn(&mut [Author])| {
        let turn_until = |group: &mut [Author], is_done: &dyn Fn(&Author) -> bool| {
            while !group.iter().all(is_done) {
                assert!(
                    group.iter().all(Author::is_online) && Instant::now() < deadline,
                    "too many"
                );
                turn(group);
            }
        };
        turn_until(group, &Author::has_finished);
        versions.fetch_add(group.iter().map(|it| it.commits.len() as u64).sum(), SeqCst);
        typing.fetch_sub(group.len(), SeqCst);
        turn_until(group, &|it| typing.load(SeqCst) == 0 && it.version.0 == versions.load(SeqCst));
    };
    let (timed, others) = authors.split_at_mut(timed);
    std::thread::scope(|scope| {
        for alone in timed.chunks_mut(1) {
            scope.spawn(|| run(alone, |alone| alone[0].wait_and_turn()));
        }
        run(others, |all| {
            all.iter_mut().for_each(Author::turn);
            std::thread::sleep(TURN_GAP);
        });
    });
}

fn measure(count: usize, timed: usize) {
    let (folder, start) = (folder(), LINE.repeat(TEXT_LINES));
    std::fs::write(folder.path().join("start.txt"), &start).unwrap();
    let server = Served::new(folder.path(), &folder.path().join("start.txt"));
    let mut authors = join(&server, count, (timed, &folder.path().join("journals")));

    let (began, cpu) = (Instant::now() + Duration::from_secs(1), server.cpu_seconds());
    let mut rng = Rng::with_seed(1);
    for (index, author) in authors.iter_mut().enumerate() {
        author.plan_keys(began + KEY_GAP.mul_f64(rng.f64()), KEY_GAP, LENGTH);
        author.caret = ViewPos(rng.u32(..start.len() as u32));
        author.start = (index >= timed).then(|| author.state.client.workspace().clone());
    }
    type_together(&mut authors, timed);
    let busy = (server.cpu_seconds() - cpu) / began.elapsed().as_secs_f64() * 100.0;

    let keys = authors.iter().flat_map(|author| &author.commits).map(Vec::len).sum::<usize>();
    let text = authors[0].state.client.text();
    assert_eq!(text.len(), start.len() + keys);
    assert!(
        authors[..timed].iter().all(|it| it.state.has_journal && it.state.client.text() == text)
    );
    let [p50, p95, p99] = percentiles(deliveries(&authors).into_iter().map(|it| it.1));
    let memory = server.peak_bytes() / 1_000_000;
    println!(
        "| {count} | {timed} | {keys} | {p50:.0} ms | {p95:.0} ms | {p99:.0} ms | {memory} MB | {busy:.0}% |"
    );
}

/// CAIRN_AUTHORS lists the runs. "2000/50" is 2000 authors, of whom 50 keep a copy and a journal, and are timed.
#[test]
#[ignore = "a benchmark"]
fn load_benchmark() {
    let runs = std::env::var("CAIRN_AUTHORS").unwrap_or("100/100 400/20 1200/20 2000/20".into());
    println!("| authors | timed | keys | p50 | p95 | p99 | server memory | server CPU |");
    for run in runs.split_whitespace() {
        let (count, timed) = run.split_once('/').unwrap_or((run, run));
        measure(count.parse().unwrap(), timed.parse().unwrap());
    }
}
