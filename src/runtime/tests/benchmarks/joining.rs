//! A guest joins a large project while two others type.

use super::author::{Author, deliveries, percentiles};
use super::served::{Served, folder};
use crate::net::{self, ConnectEvent, Received};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

const KEY_GAP: Duration = Duration::from_millis(20);
/// How long the two type before the guest comes.
const USUAL: Duration = Duration::from_secs(10);
const TIMEOUT: Duration = Duration::from_secs(120);

/// An author that has the project, and how many bytes it was sent.
fn join(server: &Served) -> (Author, usize) {
    let (mut author, bytes) = (Author::new(&server.invite, None), Arc::new(AtomicUsize::new(0)));
    let (invite, counted, began) = (server.invite.clone(), bytes.clone(), Instant::now());
    author.link.route = Box::new(move |runtime, report| {
        let counted = counted.clone();
        net::connect(runtime, invite.clone(), move |event| {
            if let ConnectEvent::Received(Received::Chunk(chunk, _)) = &event {
                counted.fetch_add(chunk.len(), SeqCst);
            }
            report(event)
        })
    });
    while !author.is_online() {
        assert!(began.elapsed() < TIMEOUT, "{}", author.state.link);
        author.wait_and_turn();
    }
    (author, bytes.load(SeqCst))
}

fn measure(project: &Path) {
    let folder = folder();
    let server = Served::new(folder.path(), project);
    let (first, sent) = join(&server);
    let peak = server.peak_bytes() as f64;
    let listing = first.state.client.workspace().listing();
    let text = listing.into_iter().map(|(_, text)| text.len()).sum::<usize>() as f64;

    let (mut pair, has_joined) = ([first, join(&server).0], AtomicBool::new(false));
    let began = Instant::now() + Duration::from_secs(1);
    let joining = std::thread::scope(|scope| {
        for (author, delay) in pair.iter_mut().zip([Duration::ZERO, KEY_GAP / 2]) {
            author.plan_keys(began + delay, KEY_GAP, TIMEOUT);
            scope.spawn(|| {
                while !has_joined.load(SeqCst) && !author.has_finished() {
                    author.wait_and_turn();
                }
            });
        }
        std::thread::sleep(USUAL);
        let start = Instant::now();
        let _guest = join(&server);
        let end = Instant::now();
        std::thread::sleep(Duration::from_secs(1));
        has_joined.store(true, SeqCst);
        start..end
    });
    let deliveries = deliveries(&pair);
    let [usual, during] = [began..joining.start, joining.clone()].map(|period| {
        percentiles(deliveries.iter().filter(|it| period.contains(&it.0)).map(|it| it.1))[1]
    });
    println!(
        "| {:.0} MB | {:.2}× | {:.0} MB, {:.1}× | {:.1} s | {usual:.1} ms | {during:.1} ms |",
        text / 1e6,
        sent as f64 / text,
        peak / 1e6,
        peak / text,
        (joining.end - joining.start).as_secs_f64(),
    );
}

/// CAIRN_PROJECTS lists the folders, as PATH does.
#[test]
#[ignore = "a benchmark"]
fn joining_benchmark() {
    let projects = std::env::var_os("CAIRN_PROJECTS").expect("CAIRN_PROJECTS names a folder");
    println!(
        "| text | sent | host's peak memory | a join takes | p95, usual | p95, during a join |"
    );
    std::env::split_paths(&projects).for_each(|project| measure(&project));
}
