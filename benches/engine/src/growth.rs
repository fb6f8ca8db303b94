//! Work at two sizes, one ten times the other. Each case checks its own result.

use crate::contenders::cairn::{edit, refresh, send};
use crate::work::{Trace, letters, scattered};
use cairn::{Client, Server, ViewPos};
use fastrand::Rng;
use std::rc::Rc;

/// Does the measured part, and returns a check of it, which keeps what was built alive.
pub type Measured = Box<dyn FnOnce() -> Box<dyn FnOnce()>>;
/// Sets the work up afresh.
pub type Setup = Box<dyn Fn() -> Measured>;

pub struct Case {
    pub name: &'static str,
    pub sizes: [Setup; 2],
}

pub fn cases(paper: &Trace) -> Vec<Case> {
    let case = |name, setup: &dyn Fn(usize) -> Setup| Case { name, sizes: [setup(1), setup(10)] };
    vec![
        case("automerge-paper, once and ten times over", &|scale| replay(paper.repeated(scale))),
        case("edit and read a text that is 99% tombstones", &|scale| {
            mostly_deleted(10_000 * scale)
        }),
        case("undo 10,000 and 100,000 scattered steps", &|scale| undo(10_000 * scale)),
        case("merge 10,000 and 100,000 edits, commit first", &|scale| merge(10_000 * scale, false)),
        case("merge 10,000 and 100,000 edits, refresh first", &|scale| merge(10_000 * scale, true)),
    ]
}

fn replay(trace: Trace) -> Setup {
    let trace = Rc::new(trace);
    Box::new(move || {
        let trace = trace.clone();
        Box::new(move || {
            let mut client = Server::default().join();
            trace.patches.iter().for_each(|patch| edit(&mut client, patch));
            Box::new(move || assert_eq!(client.text(), trace.end))
        })
    })
}

/// `visible` characters, each after 99 tombstones; as many key presses, and a line read per burst.
fn mostly_deleted(visible: usize) -> Setup {
    let rng = &mut Rng::with_seed(1);
    let mut server = Server::new(&letters(visible * 100, rng)).unwrap();
    let mut deleter = server.join();
    (0..visible as u32).for_each(|at| deleter.delete(ViewPos(at), 99).unwrap());
    send(&mut deleter, &mut server);
    let (start, patches) = (server.join(), Rc::new(scattered(visible, visible, 10, rng)));
    let len = patches.iter().fold(visible, |len, patch| len + patch.inserted_len - patch.deleted);
    Box::new(move || {
        let (mut client, patches) = (start.clone(), patches.clone());
        Box::new(move || {
            for burst in patches.chunks(10) {
                burst.iter().for_each(|patch| edit(&mut client, patch));
                let at = ViewPos(burst[0].at as u32);
                std::hint::black_box(client.slice(at..at + 80));
            }
            Box::new(move || assert_eq!(client.text().len(), len))
        })
    })
}

/// A client on a text of `10 * count` characters, which has made `count` scattered edits.
fn busy_client(count: usize, rng: &mut Rng) -> (Server, Client) {
    let mut server = Server::new(&letters(10 * count, rng)).unwrap();
    let mut client = server.join();
    for mut patch in scattered(10 * count, count, 1, rng) {
        patch.continues = false;
        edit(&mut client, &patch);
    }
    (server, client)
}

fn undo(steps: usize) -> Setup {
    let (server, start) = busy_client(steps, &mut Rng::with_seed(2));
    Box::new(move || {
        let (mut client, text) = (start.clone(), server.text());
        Box::new(move || {
            (0..steps).for_each(|_| client.undo().unwrap());
            Box::new(move || assert_eq!(client.text(), text))
        })
    })
}

/// One client's `count` offline edits against as many separate commits from two others in turn.
fn merge(count: usize, refresh_first: bool) -> Setup {
    let rng = &mut Rng::with_seed(3);
    let (mut server, away) = busy_client(count, rng);
    let mut others = [server.join(), server.join()];
    for (turn, patch) in scattered(10 * count, count, 1, rng).iter().enumerate() {
        let other = &mut others[turn % 2];
        refresh(other, &server);
        edit(other, patch);
        send(other, &mut server);
    }
    Box::new(move || {
        let (mut server, mut client) = (server.clone(), away.clone());
        Box::new(move || {
            if refresh_first {
                refresh(&mut client, &server);
            }
            send(&mut client, &mut server);
            refresh(&mut client, &server);
            Box::new(move || assert_eq!((client.text(), client.pending()), (server.text(), 0)))
        })
    })
}
