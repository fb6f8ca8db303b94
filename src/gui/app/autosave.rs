//! Keeping the recovery file a few seconds behind the unsaved work, at most.

use crate::gui::job::Job;
use crate::gui::live::{Fingerprint, Live};
use crate::store::{FileError, Recovery};
use egui::Context;
use std::path::PathBuf;
use std::task::Poll;
use std::time::{Duration, Instant};

const PAUSE: Duration = Duration::from_secs(2);

pub struct Autosave {
    home: Option<PathBuf>,
    file: Option<Recovery>,
    written: Option<Fingerprint>,
    writing: Option<(Instant, Job<Result<u64, FileError>>)>,
    not_before: Instant,
}

impl Autosave {
    pub fn new(home: Option<PathBuf>) -> Self {
        Self { home, file: None, written: None, writing: None, not_before: Instant::now() }
    }

    /// `unsaved` is the state of `live`, if it holds work that could be lost.
    pub fn tick(
        &mut self,
        ctx: &Context,
        live: &Live,
        unsaved: Option<Fingerprint>,
    ) -> Result<(), FileError> {
        if let Some((since, job)) = &self.writing {
            let Poll::Ready(result) = job.poll() else { return Ok(()) };
            // A huge session is written less often, so that writing it never takes most of the time.
            self.not_before = Instant::now() + PAUSE.max(since.elapsed() * 2);
            self.writing = None;
            result.ok().transpose()?;
        }
        if unsaved.is_none() {
            self.discard();
            return Ok(());
        }

        let Some(home) = self.home.as_ref().filter(|_| unsaved != self.written) else {
            return Ok(());
        };
        if let Some(wait) = self.not_before.checked_duration_since(Instant::now()) {
            ctx.request_repaint_after(wait);
            return Ok(());
        }
        self.written = unsaved;
        let file = self.file.take().map_or_else(|| Recovery::claim(home), Ok)?;
        let (path, camera) = (self.file.insert(file).path().to_owned(), live.camera());
        let job = Job::spawn(ctx, move |progress| camera.file().save(&path, progress));
        self.writing = Some((Instant::now(), job));
        Ok(())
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
        self.written = None;
    }
}
