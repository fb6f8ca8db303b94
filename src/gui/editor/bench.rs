//! The frame after a key press, and memory, beside egui's `TextEdit`. Each case has its own process.

use super::{EditorView, Look};
use crate::files::NodeId;
use crate::runtime::ClientHandle;
use crate::runtime::SharedServer;
use crate::sync::Server;
use crate::sync::SyncMode;
use crate::ttf::ViewPos;
use egui::{Context, Event, Id, RawInput, Rect, TextEdit, Ui, pos2};
use std::error::Error;
use std::process::Command;
use std::time::{Duration, Instant};

const MB: usize = 1_000_000;
const KEYS: &str = "the quick brown fox jumps over the lazy dog ";
const PLAIN: Look = Look {
    tombstones: false,
    tint: false,
    positions: false,
    read_only: false,
    hides_others: false,
    unwrapped: false,
    for_writing: false,
    is_code: false,
    fit: None,
};
const EVERYTHING: Look = Look { tombstones: true, tint: true, positions: true, ..PLAIN };
/// Between keys, so that the client's thread and the highlighter run as they would for a fast typist.
const KEY_GAP: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, PartialEq)]
enum Text {
    Prose,
    OneLine,
    Greek,
    Rust,
    /// Prose whose middle half has been deleted, right at the caret.
    HalfDeleted,
}

#[derive(Clone, Copy)]
enum Widget {
    Cairn(Look),
    Stock,
}

const CASES: [(&str, Widget, Text, usize); 12] = [
    ("Cairn, empty", Widget::Cairn(PLAIN), Text::Prose, 0),
    ("Cairn, 1 MB", Widget::Cairn(PLAIN), Text::Prose, MB),
    ("Cairn, 10 MB", Widget::Cairn(PLAIN), Text::Prose, 10 * MB),
    ("Cairn, one line of 1 MB", Widget::Cairn(PLAIN), Text::OneLine, MB),
    ("Cairn, 10 MB of Greek", Widget::Cairn(PLAIN), Text::Greek, 10 * MB),
    ("Cairn, 10 MB of Rust, highlighted", Widget::Cairn(PLAIN), Text::Rust, 10 * MB),
    (
        "Cairn, 10 MB, half deleted, all toggles",
        Widget::Cairn(EVERYTHING),
        Text::HalfDeleted,
        10 * MB,
    ),
    ("Cairn, one line of 1 MB, all toggles", Widget::Cairn(EVERYTHING), Text::OneLine, MB),
    ("TextEdit, empty", Widget::Stock, Text::Prose, 0),
    ("TextEdit, 1 MB", Widget::Stock, Text::Prose, MB),
    ("TextEdit, 10 MB", Widget::Stock, Text::Prose, 10 * MB),
    ("TextEdit, one line of 1 MB", Widget::Stock, Text::OneLine, MB),
];

/// Prints a table. It runs itself again for each case, with that case's number in CAIRN_CASE.
#[test]
#[ignore = "a benchmark"]
fn editor_benchmark() -> Result<(), Box<dyn Error>> {
    if let Some(case) = std::env::var("CAIRN_CASE").ok().and_then(|case| case.parse::<usize>().ok())
    {
        let &(_, widget, text, size) = CASES.get(case).ok_or("there is no such case")?;
        let mut frames = measure(widget, text, size)?;
        frames.sort();
        let at = |share: f64| frames[(frames.len() as f64 * share) as usize].as_secs_f64() * 1e3;
        eprintln!("{} {} {}", at(0.5), at(0.95), peak_bytes().unwrap_or(f64::NAN));
        return Ok(());
    }
    println!("| case | median frame | 95th percentile | peak memory above empty | × text |");
    println!("|---|--:|--:|--:|--:|");
    let mut empty = 0.0;
    for (case, (name, .., size)) in CASES.into_iter().enumerate() {
        let mut again = Command::new(std::env::current_exe()?);
        again
            .args(["editor_benchmark", "--ignored", "--nocapture"])
            .env("CAIRN_CASE", case.to_string());
        let output = again.output()?;
        let printed = String::from_utf8_lossy(&output.stderr);
        let figures: Vec<f64> = printed.split_whitespace().flat_map(str::parse).collect();
        let [median, slow, peak] = figures[..] else {
            return Err(format!("{name}: {printed}").into());
        };
        empty = if size == 0 { peak } else { empty };
        let (above, times) = ((peak - empty) / MB as f64, (peak - empty) / size.max(1) as f64);
        println!("| {name} | {median:.2} ms | {slow:.2} ms | {above:.1} MB | {times:.1} |");
    }
    Ok(())
}

/// The most memory that this process has held. Only Linux tells.
fn peak_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0)
}

/// No two lines are alike, or egui's cache of laid-out text would have an easy time.
fn generate(kind: Text, size: usize) -> String {
    let mut text = String::with_capacity(size + 200);
    for n in 0.. {
        if text.len() >= size {
            break;
        }
        text += &match kind {
            Text::Rust => {
                format!("fn f{n}(x: u32) -> String {{ format!(\"{{}}\", x + {n}) }} // note\n")
            }
            Text::Greek => {
                format!("{n} Ένας σωρός από πέτρες δείχνει το μονοπάτι σε όσους ακολουθούν.\n")
            }
            _ => format!(
                "{n} A heap of stones shows the path to those who come after, in any weather."
            ),
        };
        text.extend(match kind {
            Text::OneLine => Some(' '),
            Text::Prose | Text::HalfDeleted => Some('\n'),
            Text::Rust | Text::Greek => None,
        });
    }
    text
}

/// One frame of a 1200 × 800 window, up to the triangles that would go to the graphics card.
fn frame(context: &Context, events: Vec<Event>, show: &mut impl FnMut(&mut Ui)) -> Duration {
    let screen_rect = Some(Rect::from_min_max(pos2(0.0, 0.0), pos2(1200.0, 800.0)));
    let started = Instant::now();
    let mut output = context.run_ui(RawInput { screen_rect, events, ..Default::default() }, show);
    std::hint::black_box(context.tessellate(std::mem::take(&mut output.shapes), 1.0));
    let elapsed = started.elapsed();
    output.drop_without_applying_deltas();
    elapsed
}

fn type_keys(context: &Context, count: usize, show: &mut impl FnMut(&mut Ui)) -> Vec<Duration> {
    let mut press = |event| {
        std::thread::sleep(KEY_GAP);
        frame(context, vec![event], show)
    };
    (0..count / 4).for_each(|_| _ = press(Event::PointerGone));
    KEYS.chars().cycle().take(count).map(|key| press(Event::Text(key.into()))).collect()
}

fn measure(widget: Widget, kind: Text, size: usize) -> Result<Vec<Duration>, Box<dyn Error>> {
    let (context, text) = (Context::default(), generate(kind, size));
    let (frames, typed) = match widget {
        Widget::Cairn(look) => measure_cairn(&context, text, kind, look)?,
        Widget::Stock => measure_stock(&context, text),
    };
    if typed != frames.len() {
        return Err(format!("only {typed} of {} keys arrived", frames.len()).into());
    }
    Ok(frames)
}

/// A live client and its server, typing in the middle. Also returns how many keys reached the server.
fn measure_cairn(
    context: &Context,
    text: String,
    kind: Text,
    look: Look,
) -> Result<(Vec<Duration>, usize), Box<dyn Error>> {
    let mut server = Server::new(&text)?;
    drop(text);
    let mut client = server.join();
    let len = |client: &crate::Client| client.document().map_or(0, |document| document.len());
    if kind == Text::Rust {
        client.move_to(NodeId::FIRST, "/main.rs", None)?;
    } else if kind == Text::HalfDeleted {
        client.delete(ViewPos(len(&client) / 4), len(&client) / 2)?;
    }
    // Undo puts the caret, and the view, where it changed the text.
    let before = len(&client);
    client.type_text(ViewPos(before / 2), " ")?;
    let shared = SharedServer::new(server, || {});
    let handle = ClientHandle::spawn(
        shared.connect(client, SyncMode { live: true, ..SyncMode::default() }),
        || {},
    )?;
    let mut view = EditorView::default();
    view.perform(super::Request::Undo);
    let frames = type_keys(context, 400, &mut |ui| {
        if view.show(ui, &mut handle.state(), look) {
            handle.wake();
        }
    });
    handle.flush(Duration::from_secs(10));
    let after = shared.lock().workspace().document(NodeId::FIRST).map_or(0, |text| text.len());
    Ok((frames, after.saturating_sub(before) as usize))
}

fn measure_stock(context: &Context, mut text: String) -> (Vec<Duration>, usize) {
    let (id, before) = (Id::unique("stock"), text.len());
    let mut state = egui::text_edit::TextEditState::default();
    let middle = egui::text::CCursor::new(before / 2);
    state.cursor.set_char_range(Some(egui::text::CCursorRange::one(middle)));
    state.store(context, id);
    context.memory_mut(|memory| memory.request_focus(id));
    let frames = type_keys(context, 40, &mut |ui| {
        egui::ScrollArea::vertical().show(ui, |ui| {
            ui.add(
                TextEdit::multiline(&mut text).id(id).code_editor().desired_width(f32::INFINITY),
            );
        });
    });
    (frames, text.len() - before)
}
