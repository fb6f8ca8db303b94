//! Times and message sizes, printed as Markdown tables.

use cairn::Server;
use cairn_bench::contenders::cairn::key_by_key;
use cairn_bench::contenders::{ALL, Contender, Finished, bare_rope, diamond};
use cairn_bench::work::{Offline, SEQUENTIAL, Trace};
use cairn_bench::{chart, growth, medians, timed};
use clap::{Parser, ValueEnum};
use std::cell::OnceCell;
use std::error::Error;
use std::path::PathBuf;
use std::time::Duration;

#[derive(Parser)]
struct Arguments {
    /// The folder with automerge-paper.json.gz and the other traces
    traces: PathBuf,
    #[arg(long, default_value_t = 41)]
    rounds: usize,
    /// Run only these parts
    #[arg(long, value_delimiter = ',')]
    only: Vec<Part>,
    /// Run only the first few contenders: 1 is Cairn alone, for a profiler
    #[arg(long, default_value_t = ALL.len())]
    contenders: usize,
    /// Also draw the ratios into this SVG file
    #[arg(long)]
    chart: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Replay,
    Receive,
    Relay,
    Merge,
    Open,
    Growth,
}

struct Table<'a> {
    rounds: usize,
    contenders: &'a [&'static dyn Contender],
    ratios: Vec<(String, f64)>,
}

impl Table<'_> {
    /// The median seconds of each contender, and then of `extra`.
    fn race(
        &self,
        run: &dyn Fn(usize) -> Duration,
        extra: Option<&dyn Fn() -> Duration>,
    ) -> Vec<f64> {
        let runs: Vec<_> = (0..self.contenders.len()).map(|index| move || run(index)).collect();
        let runs: Vec<_> =
            runs.iter().map(|run| run as &dyn Fn() -> Duration).chain(extra).collect();
        medians(self.rounds, &runs)
    }

    /// Prints a row, and returns Cairn's ratio to the best peer.
    fn row(&self, name: &str, values: &[f64], scale: f64) -> f64 {
        let best = values[1..self.contenders.len()].iter().copied().fold(f64::INFINITY, f64::min);
        let shown = |value: &f64| {
            format!(" {:.*} |", if value * scale < 10.0 { 2 } else { 1 }, value * scale)
        };
        let cells: String =
            values.iter().map(shown).chain([" |".into()]).take(self.contenders.len() + 1).collect();
        println!("| {name} |{cells} {:.2} |", values[0] / best);
        values[0] / best
    }

    fn timed_row(&mut self, name: String, unit: &str, seconds: &[f64], scale: f64) {
        let ratio = self.row(&format!("{name} ({unit})"), seconds, scale);
        self.ratios.push((name, ratio));
    }
}

fn checked(expected: &str, work: impl FnOnce() -> Finished) -> Duration {
    let (time, text) = timed(work);
    assert!(text() == expected, "a contender ended on the wrong text");
    time
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Arguments::parse();
    let wanted = |part| arguments.only.is_empty() || arguments.only.contains(&part);
    let paper = Trace::load(&arguments.traces, SEQUENTIAL[0])?;
    let contenders = &ALL[..arguments.contenders.clamp(1, ALL.len())];
    let mut table = Table { rounds: arguments.rounds, contenders, ratios: Vec::new() };
    let names: Vec<_> = contenders.iter().map(|contender| contender.name()).collect();
    println!(
        "| work | {} | bare jumprope | ratio |\n|---{}|",
        names.join(" | "),
        "|--:".repeat(names.len() + 2)
    );

    let is_there = |name: &&str| Trace::path(&arguments.traces, name).exists();
    for name in SEQUENTIAL.into_iter().filter(is_there).filter(|_| wanted(Part::Replay)) {
        let Trace { patches, end } = &Trace::load(&arguments.traces, name)?;
        let floor = || checked(end, || bare_rope(patches));
        let seconds =
            table.race(&|index| checked(end, || contenders[index].replay(patches)), Some(&floor));
        table.timed_row(format!("replay {name}"), "ms", &seconds, 1e3);
    }
    if wanted(Part::Receive) {
        receive(&mut table, &paper);
    }
    if wanted(Part::Relay) {
        let run = |index: usize| checked(&paper.end, || contenders[index].relay(&paper.patches));
        let (seconds, keys) = (table.race(&run, None), paper.patches.len() as f64);
        table.timed_row("a key press, from author to reader".into(), "µs", &seconds, 1e6 / keys);
    }
    for keys in [10_000, 100_000].into_iter().filter(|_| wanted(Part::Merge)) {
        merge(&mut table, keys);
    }
    if wanted(Part::Open) {
        open(&paper, arguments.rounds);
    }
    if wanted(Part::Growth) {
        grow(&paper, arguments.rounds);
    }
    arguments.chart.map_or(Ok(()), |path| std::fs::write(path, chart::svg(&table.ratios)))?;
    Ok(())
}

fn receive(table: &mut Table<'_>, paper: &Trace) {
    let (contenders, keys) = (table.contenders, paper.patches.len() as f64);
    let messages: Vec<_> =
        contenders.iter().map(|contender| contender.send(&paper.patches)).collect();
    let seconds = table
        .race(&|index| checked(&paper.end, || contenders[index].receive(&messages[index])), None);
    table.timed_row("receive one key press".into(), "µs", &seconds, 1e6 / keys);
    let mut bytes: Vec<_> =
        messages.iter().map(|all| all.iter().map(Vec::len).sum::<usize>() as f64).collect();
    table.row("bytes per key press, to each reader", &bytes, 1.0 / keys);
    bytes[0] = key_by_key(&paper.patches).2 as f64;
    table.row("bytes per key press, from its author", &bytes, 1.0 / keys);
}

fn merge(table: &mut Table<'_>, keys: usize) {
    let (contenders, work, letters) = (table.contenders, Offline::new(keys), OnceCell::new());
    let run = |index: usize| {
        let (time, [left, right]) = contenders[index].merge(&work);
        assert!(left == right, "{} diverged", contenders[index].name());
        // Libraries break ties differently, but all must end with the same characters.
        let mut counts = [0_u32; 256];
        left.bytes().for_each(|byte| counts[usize::from(byte)] += 1);
        assert!(
            *letters.get_or_init(|| counts) == counts,
            "{} lost an edit",
            contenders[index].name()
        );
        time
    };
    let seconds = table.race(&run, None);
    table.timed_row(format!("offline merge, 2 × {},000 keys", keys / 1000), "ms", &seconds, 1e3);
}

fn open(paper: &Trace, rounds: usize) {
    let (server, client, _) = key_by_key(&paper.patches);
    let (ron, binary) = (server.save_session(&[&client]).unwrap(), diamond::save(&paper.patches));
    let ours = || {
        checked(&paper.end, || {
            let session = Server::restore_session(ron.clone()).unwrap();
            Box::new(move || {
                Some(session.0.text()).filter(|text| *text == session.1[0].text()).unwrap()
            })
        })
    };
    let seconds = medians(rounds, &[&ours, &|| checked(&paper.end, || diamond::open(&binary))]);
    println!(
        "\n| automerge-paper, saved | Cairn (RON) | diamond-types (binary) | ratio |\n|---|--:|--:|--:|"
    );
    let rows = [
        ("open (ms)", seconds[0] * 1e3, seconds[1] * 1e3),
        ("file (kB)", ron.len() as f64 / 1e3, binary.len() as f64 / 1e3),
    ];
    for (name, ours, theirs) in rows {
        println!("| {name} | {ours:.1} | {theirs:.1} | {:.1} |", ours / theirs);
    }
}

/// A function of its own, so that callgrind can count within it.
#[inline(never)]
fn measured(work: growth::Measured) -> (Duration, Box<dyn FnOnce()>) {
    timed(work)
}

fn grow(paper: &Trace, rounds: usize) {
    println!("\n| ten times the work | small (ms) | large (ms) | ratio |\n|---|--:|--:|--:|");
    for case in growth::cases(paper) {
        let [small, large] = case.sizes.each_ref().map(|setup| {
            move || {
                let (time, check) = measured(setup());
                check();
                time
            }
        });
        let seconds = medians(rounds, &[&small, &large]);
        println!(
            "| {} | {:.2} | {:.1} | {:.1} |",
            case.name,
            seconds[0] * 1e3,
            seconds[1] * 1e3,
            seconds[1] / seconds[0]
        );
    }
}
