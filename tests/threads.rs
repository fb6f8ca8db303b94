//! The library from many threads, through its public API.

use cairn::{Client, Server, ViewPos};
use parking_lot::Mutex;
use std::sync::Barrier;

const CLIENTS: usize = 16;
const ROUNDS: usize = 60;

fn exchange(client: &mut Client, server: &Mutex<Server>) {
    if let Some(commit) = client.commit() {
        server.lock().treat_exp(client.id(), commit).unwrap();
    }
    let news: Vec<_> = server.lock().updates(client.id(), client.version()).collect();
    news.iter().for_each(|applied| client.receive(applied).unwrap());
}

#[test]
fn sixteen_clients_committing_at_once_converge_and_lose_nothing() {
    let (server, together) =
        (&Mutex::new(Server::new(&".".repeat(500)).unwrap()), &Barrier::new(CLIENTS));
    let mut clients: Vec<_> = (0..CLIENTS).map(|_| server.lock().join()).collect();
    std::thread::scope(|scope| {
        for (client, letter) in clients.iter_mut().zip('a'..) {
            scope.spawn(move || {
                let mut rng = fastrand::Rng::with_seed(letter.into());
                for _ in 0..ROUNDS {
                    let text = client.text();
                    if let Some(dot) = text.rfind('.') {
                        client.delete(ViewPos(dot as u32), 1).unwrap();
                    }
                    client
                        .insert(ViewPos(rng.u32(..text.len() as u32)), &letter.to_string())
                        .unwrap();
                    together.wait();
                    exchange(client, server);
                }
            });
        }
    });
    let text = server.lock().text();
    for (client, letter) in clients.iter_mut().zip('a'..) {
        exchange(client, server);
        assert_eq!((client.text(), text.matches(letter).count()), (text.clone(), ROUNDS));
    }
}
