//! The load benchmark: authors in one file on a real `cairn serve`, over TLS on loopback. It reads
//! /proc, so it needs Linux. docs/network.md has its command.

use crate::files::Workspace;
use crate::protocol::{ClientState, Invite, LinkState};
use crate::runtime::{Link, RemoteLink};
use crate::sync::{Client, SyncMode, ToClient, ToServer};
use crate::ttf::{ClientId, Version, ViewPos};
use fastrand::Rng;
use std::collections::HashMap;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

const KEY_GAP: Duration = Duration::from_millis(500);
const TEXT_LINES: usize = 400;
const LINE: &str = "Every author types somewhere in this text.\n";
const TIMEOUT: Duration = Duration::from_secs(120);

/// It drives its link by hand, to time each delivery.
struct Author {
    began: Instant,
    link: RemoteLink,
    state: ClientState,
    /// One that keeps no copy decodes every edit and applies none, which spares the benchmark's own
    /// processor. It types into the starting text, which is all the same to the server.
    start: Option<Workspace>,
    version: Version,
    caret: ViewPos,
    next_key: Instant,
    /// When the keys were pressed that are not in a commit yet.
    waiting: Vec<Instant>,
    in_flight: bool,
}

#[derive(Default)]
struct Record {
    /// The key presses in each author's commit in flight, and in each version.
    sent: HashMap<ClientId, Vec<Instant>>,
    versions: Vec<Vec<Instant>>,
    /// How many deliveries of a key took each whole number of milliseconds.
    delays: Vec<u64>,
}

impl Record {
    fn percentile(&self, part: f64) -> usize {
        let (wanted, mut sum) = (self.delays.iter().sum::<u64>() as f64 * part, 0);
        1 + self.delays.iter().take_while(|&&count| (sum += count, (sum as f64) < wanted).1).count()
    }

    fn delivered(&mut self, version: Version, now: Instant) {
        for &pressed in &self.versions[version.0 as usize - 1] {
            let delay = (now - pressed).as_millis() as usize;
            self.delays.resize(self.delays.len().max(delay + 1), 0);
            self.delays[delay] += 1;
        }
    }
}

impl Author {
    fn turn(&mut self, record: &mut Record, typing_until: Instant) {
        let (client, mut shown) = (&mut self.state.client, Vec::new());
        let elapsed = self.began.elapsed();
        for message in self.link.receive(elapsed) {
            let ToClient::Applied(applied) = message else { continue };
            self.version = applied.version;
            if record.versions.len() < applied.version.0 as usize {
                record.versions.push(record.sent.remove(&applied.author).unwrap());
            }
            self.in_flight &= applied.author != client.id();
            if self.start.is_none() {
                client.receive(&applied).unwrap();
                shown.extend((applied.author != client.id()).then_some(applied.version));
            }
        }
        let now = Instant::now();
        shown.into_iter().for_each(|version| record.delivered(version, now));

        // A key counts from when it was due, so a benchmark that falls behind cannot hide it.
        while self.next_key <= now.min(typing_until) {
            self.waiting.push(self.next_key);
            self.next_key += KEY_GAP;
            if self.start.is_none() {
                client.type_text(self.caret, "k").unwrap();
                self.caret = self.caret + 1;
            }
        }
        if !self.in_flight && !self.waiting.is_empty() {
            if let Some(start) = &self.start {
                *client = Client::new(client.id(), self.version, start.clone());
                client.type_text(self.caret, &"k".repeat(self.waiting.len())).unwrap();
            }
            self.link.send(ToServer::Commit(client.commit().unwrap()), elapsed);
            record.sent.insert(client.id(), std::mem::take(&mut self.waiting));
            self.in_flight = true;
        }
        self.link.send(ToServer::Status(self.version, self.in_flight.into()), elapsed);
        self.link.poll(&mut self.state, elapsed);
        self.link.flush(elapsed);
    }
}

struct Served(Child);

impl Served {
    fn proc(&self, file: &str) -> String {
        std::fs::read_to_string(format!("/proc/{}/{file}", self.0.id())).unwrap()
    }

    fn cpu_seconds(&self) -> f64 {
        let stat = self.proc("stat");
        stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
    }

    fn peak_megabytes(&self) -> u64 {
        let status = self.proc("status");
        let mut words = status.split_whitespace().skip_while(|&word| word != "VmHWM:");
        words.nth(1).unwrap().parse::<u64>().unwrap() / 1024
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        _ = (self.0.kill(), self.0.wait());
    }
}

fn measure(count: usize, copies: usize, length: Duration) {
    let folder = tempfile::tempdir_in(concat!(env!("CARGO_MANIFEST_DIR"), "/target")).unwrap();
    std::fs::write(folder.path().join("start.txt"), LINE.repeat(TEXT_LINES)).unwrap();
    let mut serve = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/target/release/cairn"));
    serve.args(["serve", "store", "--from", "start.txt"]).current_dir(&folder);
    let mut server = Served(
        serve.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("a release build"),
    );
    let invite: Invite = BufReader::new(server.0.stdout.take().unwrap())
        .lines()
        .next()
        .unwrap()
        .unwrap()
        .parse()
        .unwrap();

    let (waker, wakeups) = crossbeam_channel::bounded(1);
    let (mut rng, mut record, mut authors) = (Rng::with_seed(1), Record::default(), Vec::new());
    let launched = Instant::now();
    let online =
        |authors: &[Author]| authors.iter().filter(|a| a.state.link == LinkState::Online).count();
    while online(&authors) < count {
        for _ in authors.len()..count.min(online(&authors) + 50) {
            let (link, state) = RemoteLink::new(
                &invite,
                None,
                SyncMode::default(),
                (waker.clone(), wakeups.clone()),
            )
            .unwrap();
            let (caret, next_key) =
                (ViewPos(rng.u32(..(LINE.len() * TEXT_LINES) as u32)), launched + TIMEOUT);
            let (start, version, waiting) = (None, Version(0), Vec::new());
            authors.push(Author {
                began: Instant::now(),
                link,
                state,
                start,
                version,
                caret,
                next_key,
                waiting,
                in_flight: false,
            });
        }
        authors.iter_mut().for_each(|author| author.turn(&mut record, launched));
        assert!(launched.elapsed() < TIMEOUT, "not all could join; see `ulimit -n`");
        _ = wakeups.recv_timeout(Duration::from_millis(5));
    }

    let (began, cpu) = (Instant::now() + Duration::from_secs(1), server.cpu_seconds());
    for (index, author) in authors.iter_mut().enumerate() {
        author.next_key = began + KEY_GAP.mul_f64(rng.f64());
        author.start =
            (index % (count / copies) != 0).then(|| author.state.client.workspace().clone());
    }
    let end = began + length;
    loop {
        authors.iter_mut().for_each(|author| author.turn(&mut record, end));
        assert!(
            online(&authors) == count && Instant::now() < end + TIMEOUT,
            "{count} authors are too many"
        );
        let rests = |author: &Author| {
            !author.in_flight
                && author.next_key > end
                && author.version.0 == record.versions.len() as u64
        };
        if authors.iter().all(rests) {
            break;
        }
        _ = wakeups.recv_timeout(Duration::from_millis(2));
    }

    let (text, keys) =
        (authors[0].state.client.text(), record.versions.iter().map(Vec::len).sum::<usize>());
    assert_eq!(text.len(), LINE.len() * TEXT_LINES + keys);
    let full = || authors.iter().filter(|author| author.start.is_none());
    assert!(full().all(|author| author.state.client.text() == text));
    let [p50, p95, p99] = [0.5, 0.95, 0.99].map(|part| record.percentile(part));
    let busy = (server.cpu_seconds() - cpu) / began.elapsed().as_secs_f64() * 100.0;
    let load = std::fs::read_to_string("/proc/loadavg").unwrap();
    let (copies, memory, load) =
        (full().count(), server.peak_megabytes(), load.split(' ').next().unwrap());
    println!(
        "| {count} | {copies} | {keys} | {p50} ms | {p95} ms | {p99} ms | {memory} MB | {busy:.0}% | {load} |"
    );
}

/// CAIRN_AUTHORS lists the runs. "2000/50" is 2000 authors, of whom 50 keep a copy and are timed.
#[test]
#[ignore = "a benchmark"]
fn load_benchmark() {
    let runs =
        std::env::var("CAIRN_AUTHORS").unwrap_or("200 400 400/20 600/20 800/20 1200/20".into());
    println!(
        "| authors | copies | keys | p50 | p95 | p99 | server memory | server CPU | load average |"
    );
    for run in runs.split_whitespace() {
        let (count, copies) = run.split_once('/').unwrap_or((run, run));
        measure(count.parse().unwrap(), copies.parse().unwrap(), Duration::from_secs(20));
    }
}
