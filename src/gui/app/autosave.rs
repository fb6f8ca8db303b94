//! Keeping the recovery file a few seconds behind the unsaved work, at most.

use crate::gui::background;
use crate::gui::job::{Job, take_result};
use crate::gui::open_session::{OpenSession, SessionRevision};
use crate::store::{FileError, Recovery};
use crate::sync::Identity;
use egui::Context;
use parking_lot::Mutex;
use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

const PAUSE: Duration = Duration::from_secs(2);

/// A session's revision and its progress.
type Unsaved = (SessionRevision, SessionRevision);

pub struct Autosave {
    home: Option<PathBuf>,
    /// The recovery file. Only tasks on the background thread lock it, so they reach the file in their
    /// order.
    file: Arc<Mutex<Option<Recovery>>>,
    /// Whether any task may have left a file.
    has_file: bool,
    /// The state that the file holds, or is being given.
    written: Option<(Option<Unsaved>, Identity)>,
    writing: Option<Job<Result<(), FileError>>>,
    /// When the write under way began or, between writes, the earliest time for the next.
    time: Instant,
    /// Why the latest write failed. It is tried again until it succeeds.
    pub failure: Option<Box<dyn Error + Send + Sync>>,
}

impl Autosave {
    pub fn new(home: Option<PathBuf>) -> Self {
        let (file, time) = (Arc::default(), Instant::now());
        Self { home, file, has_file: false, written: None, writing: None, time, failure: None }
    }

    /// `unsaved` is the revision of `session`, if it holds work that could be lost.
    pub fn tick(&mut self, ctx: &Context, session: &OpenSession, unsaved: Option<SessionRevision>) {
        if let Some(result) = take_result(&mut self.writing) {
            // Huge pending edits are written less often, so that writing never takes most of the time.
            let pause = PAUSE.max(self.time.elapsed() * 2);
            let was_saved = result.is_ok() && matches!(self.written, Some((None, _)));
            self.time = Instant::now() + if was_saved { Duration::ZERO } else { pause };
            self.written = self.written.filter(|_| result.is_ok());
            self.failure = result.err();
        }
        // The file of a large session is made before the first edit and kept after a save, since an edit
        // must not wait until the whole text has been written.
        if unsaved.is_none() && !session.is_large() {
            return self.discard();
        }
        // A refresh leaves no work unsaved, but a puzzle depends on it.
        let progress = unsaved.map(|revision| (revision, session.progress()));
        let state = Some((progress, session.shared.lock().identity));
        let is_due = state != self.written && self.writing.is_none();
        let Some(home) = self.home.clone().filter(|_| is_due) else { return };
        if let Some(wait) = self.time.checked_duration_since(Instant::now())
            && (unsaved.is_some() || self.failure.is_some())
        {
            return ctx.request_repaint_after(wait);
        }
        let (file, capture) = (self.file.clone(), session.capture());
        self.writing = Some(Job::queue(ctx, move |_| {
            let windows = unsaved.map(|_| capture.stored_windows());
            let session = |since| capture.for_recovery(since);
            Recovery::update(&mut file.lock(), &home, session, windows.as_ref())
        }));
        (self.written, self.has_file, self.time) = (state, true, Instant::now());
    }

    /// Starts afresh for another session, which keeps the recovery file that it came from, if any.
    pub fn restart(&mut self, recovered: Option<Recovery>) {
        if recovered.is_some() {
            return self.replace_file(recovered);
        }
        self.written = None;
        let file = self.file.clone();
        background::run(move || file.lock().iter_mut().for_each(Recovery::close));
    }

    pub fn discard(&mut self) {
        if self.has_file {
            self.replace_file(None);
        }
    }

    fn replace_file(&mut self, next: Option<Recovery>) {
        (self.written, self.writing, self.failure, self.has_file) =
            (None, None, None, next.is_some());
        let file = self.file.clone();
        background::run(move || {
            std::mem::replace(&mut *file.lock(), next).into_iter().for_each(Recovery::discard)
        });
    }
}
