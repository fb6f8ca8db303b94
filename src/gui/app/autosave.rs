//! Keeping the recovery file a few seconds behind the unsaved work, at most.

use crate::gui::job::Job;
use crate::gui::live::{Fingerprint, Live};
use crate::store::{FileError, Overwrite, Recovery, Stamp};
use crate::sync::Identity;
use egui::Context;
use std::path::PathBuf;
use std::task::Poll;
use std::time::{Duration, Instant};

const PAUSE: Duration = Duration::from_secs(2);

pub struct Autosave {
    home: Option<PathBuf>,
    file: Option<Recovery>,
    /// The state that the file holds, or is being given.
    written: Option<(Fingerprint, Identity)>,
    writing: Option<(Instant, Job<Result<Stamp, FileError>>)>,
    not_before: Instant,
    /// Why the latest write failed. It is tried again until it succeeds.
    pub failure: Option<String>,
}

impl Autosave {
    pub fn new(home: Option<PathBuf>) -> Self {
        let not_before = Instant::now();
        Self { home, file: None, written: None, writing: None, not_before, failure: None }
    }

    /// `unsaved` is the state of `live`, if it holds work that could be lost.
    pub fn tick(&mut self, ctx: &Context, live: &Live, unsaved: Option<Fingerprint>) {
        if let Some((since, job)) = &self.writing {
            let Poll::Ready(result) = job.poll() else { return };
            let failure = result.and_then(|saved| saved.map_err(|cause| cause.to_string())).err();
            self.finish(ctx, since.elapsed(), failure);
        }
        let Some(unsaved) = unsaved else { return self.discard() };
        let state = Some((unsaved, live.hub.server().identity));
        let Some(home) = self.home.as_ref().filter(|_| state != self.written) else { return };
        if let Some(wait) = self.not_before.checked_duration_since(Instant::now()) {
            return ctx.request_repaint_after(wait);
        }
        match self.file.take().map_or_else(|| Recovery::claim(home), Ok) {
            Err(cause) => self.finish(ctx, Duration::ZERO, Some(cause.to_string())),
            Ok(file) => {
                let (path, camera) = (self.file.insert(file).path().to_owned(), live.camera());
                let save =
                    move |progress: &_| camera.file().save(&path, Overwrite::AnyKind, progress);
                (self.written, self.writing) =
                    (state, Some((Instant::now(), Job::spawn(ctx, save))));
            }
        }
    }

    fn finish(&mut self, ctx: &Context, took: Duration, failure: Option<String>) {
        // A huge session is written less often, so that writing it never takes most of the time.
        let pause = PAUSE.max(took * 2);
        if failure.is_some() {
            // The next attempt starts from the folder, which may be what has gone.
            self.file.take_if(|file| !file.path().exists()).into_iter().for_each(Recovery::discard);
            self.written = None;
            ctx.request_repaint_after(pause);
        }
        (self.not_before, self.writing, self.failure) = (Instant::now() + pause, None, failure);
    }

    /// For another session, which keeps the recovery file that it came from, if any.
    pub fn restart(&mut self, recovered: Option<Recovery>) {
        self.written = None;
        if recovered.is_some() {
            self.discard();
            self.file = recovered;
        }
    }

    pub fn discard(&mut self) {
        self.writing.take().map(|(_, job)| job.wait());
        self.file.take().into_iter().for_each(Recovery::discard);
        (self.written, self.failure) = (None, None);
    }
}
