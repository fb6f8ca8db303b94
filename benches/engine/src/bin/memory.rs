//! Heap sizes, printed as Markdown tables. A program of its own, since counting slows the allocator.

use cairn_bench::contenders::ALL;
use cairn_bench::contenders::cairn::key_by_key;
use cairn_bench::growth;
use cairn_bench::work::{SEQUENTIAL, Trace};
use clap::Parser;
use peak_alloc::PeakAlloc;
use std::error::Error;
use std::path::PathBuf;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

#[derive(Parser)]
struct Arguments {
    /// The folder with automerge-paper.json.gz
    traces: PathBuf,
}

/// What dropping `value` frees, in MB.
fn held_by<T>(value: T) -> f64 {
    let before = HEAP.current_usage();
    drop(value);
    (before - HEAP.current_usage()) as f64 / 1e6
}

fn main() -> Result<(), Box<dyn Error>> {
    let paper = Trace::load(&Arguments::parse().traces, SEQUENTIAL[0])?;
    let (server, client, _) = key_by_key(&paper.patches);
    assert!(server.text() == paper.end && client.text() == paper.end);
    let mut rows = vec![("Cairn's client", held_by(client)), ("Cairn's server", held_by(server))];
    for peer in &ALL[1..] {
        let text = peer.replay(&paper.patches);
        assert!(text() == paper.end);
        rows.push((peer.name(), held_by(text)));
    }
    println!("| heap after automerge-paper | MB | ratio to {} |\n|---|--:|--:|", rows[2].0);
    for (name, megabytes) in &rows {
        println!("| {name} | {megabytes:.2} | {:.2} |", megabytes / rows[2].1);
    }

    println!("\n| ten times the work | small (MB) | large (MB) | ratio |\n|---|--:|--:|--:|");
    for case in growth::cases(&paper) {
        let [small, large] = case.sizes.map(|setup| {
            let before = HEAP.current_usage();
            HEAP.reset_peak_usage();
            let check = setup()();
            let peak = HEAP.peak_usage() - before;
            check();
            peak as f64 / 1e6
        });
        println!("| {} | {small:.2} | {large:.1} | {:.1} |", case.name, large / small);
    }
    Ok(())
}
