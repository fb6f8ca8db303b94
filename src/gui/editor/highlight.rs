//! Syntax colours for the lines in view. Another thread parses, so a frame never waits for it.

use super::syntax::{Parser, Tokens};
use crate::text::Document;
use crossbeam_channel::{Receiver, Sender};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

/// Parsing starts at a multiple of this many lines, at least this far above the view.
const CONTEXT_LINES: u32 = 400;
/// The most characters parsed above the view, and in it.
const MOST_CHARS: u32 = 1 << 16;
/// A longer line stays plain.
const LINE_BYTES: usize = 2000;

/// Some whole lines of a file.
#[derive(PartialEq)]
struct Excerpt {
    file_name: String,
    /// The lines above the view, which only set the parser's state.
    context: String,
    first_line: u32,
    text: String,
}

struct Parsed {
    excerpt: Arc<Excerpt>,
    /// For each line of the excerpt's text.
    tokens: Vec<Tokens>,
}

struct Worker {
    excerpts: Sender<Arc<Excerpt>>,
    results: Receiver<Parsed>,
}

#[derive(Default)]
pub struct Highlighter {
    worker: Option<Worker>,
    /// The file, revision and lines that `wanted` was cut from.
    subject: (String, u64, Range<u32>),
    wanted: Option<Arc<Excerpt>>,
    parsed: Option<Parsed>,
    /// For each wanted line, the parsed line whose tokens colour it.
    worn: Vec<usize>,
}

impl Highlighter {
    /// Asks for the colours of `lines`, and takes any that have arrived.
    pub fn update(
        &mut self,
        context: &egui::Context,
        document: &Document,
        (file_name, revision): (&str, u64),
        lines: Range<u32>,
    ) {
        if file_name.ends_with(".txt") || file_name.is_empty() {
            (self.wanted, self.subject) = Default::default();
            return;
        }
        if self.worker.is_none() {
            self.worker = Worker::start(context);
        }
        let Some(worker) = &self.worker else { return };
        let arrived = worker.results.try_iter().last();
        let mut changed = arrived.is_some();
        self.parsed = arrived.or(self.parsed.take());
        let subject = (file_name.to_owned(), revision, lines);
        if self.subject != subject {
            let excerpt = Arc::new(Excerpt::cut(document, file_name, &subject.2));
            self.subject = subject;
            if self.wanted.as_ref() != Some(&excerpt) {
                _ = worker.excerpts.send(excerpt.clone());
                (self.wanted, changed) = (Some(excerpt), true);
            }
        }
        if changed {
            self.worn = self.match_lines().unwrap_or_default();
        }
    }

    /// Until the parser catches up, a line that moved keeps its colours, and so does an edited one.
    fn match_lines(&self) -> Option<Vec<usize>> {
        let (wanted, old) = (self.wanted.as_ref()?, &self.parsed.as_ref()?.excerpt);
        let old_lines: Vec<&str> = old.text.split_inclusive('\n').collect();
        let by_text: HashMap<&str, usize> = old_lines.iter().copied().zip(0..).collect();
        let source = |(text, line): (&str, u32)| {
            let same_place = line.wrapping_sub(old.first_line) as usize;
            let unchanged = old_lines.get(same_place) == Some(&text);
            by_text.get(text).copied().filter(|_| !unchanged).unwrap_or(same_place)
        };
        let lines = wanted.text.split_inclusive('\n').zip(wanted.first_line..);
        (wanted.file_name == old.file_name).then(|| lines.map(source).collect())
    }

    pub fn tokens(&self, line: u32) -> Option<&Tokens> {
        let index = line.checked_sub(self.wanted.as_ref()?.first_line)?;
        self.parsed.as_ref()?.tokens.get(*self.worn.get(index as usize)?)
    }
}

impl Excerpt {
    fn cut(document: &Document, file_name: &str, lines: &Range<u32>) -> Self {
        // Lines just outside the view are parsed too, so that they have colours when they scroll in.
        let margin = |line: u32, near: u32| {
            let distance = document.line_start(line).0.abs_diff(document.line_start(near).0);
            if distance < MOST_CHARS / 8 { line } else { near }
        };
        let first_line = margin(lines.start.saturating_sub(16), lines.start);
        let start = document.line_start(first_line);
        let end = document.line_start(margin(lines.end + 16, lines.end)).min(start + MOST_CHARS);
        let context_start = |step: u32| {
            let from = document.line_start((first_line / step).saturating_sub(1) * step);
            Some(from).filter(|&from| start - from <= MOST_CHARS)
        };
        let from = [CONTEXT_LINES, CONTEXT_LINES / 8].into_iter().find_map(context_start);
        Self {
            file_name: file_name.to_owned(),
            context: document.slice(from.unwrap_or(start)..start),
            first_line,
            text: document.slice(start..end),
        }
    }
}

impl Worker {
    /// The thread ends when the worker is dropped.
    fn start(context: &egui::Context) -> Option<Self> {
        let (excerpts, inbox) = crossbeam_channel::unbounded::<Arc<Excerpt>>();
        let (outbox, results) = crossbeam_channel::unbounded();
        let (viewport, context) = (context.viewport_id(), context.clone());
        let work = move || {
            let mut memory = Memory::default();
            while let Ok(next) = inbox.recv() {
                let excerpt = inbox.try_iter().last().unwrap_or(next);
                if let Some(tokens) = memory.parse(&excerpt) {
                    _ = outbox.send(Parsed { excerpt, tokens });
                    context.request_repaint_of(viewport);
                }
            }
        };
        std::thread::Builder::new().name("highlighter".into()).spawn(work).ok()?;
        Some(Self { excerpts, results })
    }
}

/// The lines that were parsed last, each with the parser after it.
#[derive(Default)]
struct Memory {
    file_name: String,
    lines: Vec<(String, Tokens, Parser)>,
}

impl Memory {
    /// Parses from the first line that differs from last time.
    fn parse(&mut self, excerpt: &Excerpt) -> Option<Vec<Tokens>> {
        let fresh = Parser::for_file(&excerpt.file_name)?;
        if self.file_name != excerpt.file_name {
            *self = Self { file_name: excerpt.file_name.clone(), lines: Vec::new() };
        }
        let context = excerpt.context.split_inclusive('\n');
        let lines = context.clone().chain(excerpt.text.split_inclusive('\n'));
        let same = lines.clone().zip(&self.lines).take_while(|(new, old)| *new == old.0).count();
        self.lines.truncate(same);
        for line in lines.skip(same) {
            let mut parser = self.lines.last().map_or(&fresh, |last| &last.2).clone();
            let tokens = if line.len() > LINE_BYTES { Tokens::new() } else { parser.read(line) };
            self.lines.push((line.to_owned(), tokens, parser));
        }
        Some(self.lines[context.count()..].iter().map(|line| line.1.clone()).collect())
    }
}
