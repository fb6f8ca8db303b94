//! Keeping up with what an older set of functions makes of the commands in the client windows.

use crate::gui::job::{Job, take_result};
use crate::gui::open_session::{OpenSession, SessionRevision};
use crate::gui::server::OlderText;
use crate::gui::widgets::sentence;
use crate::lab::{ExportError, FunctionSet, master_text_under};
use egui::Context;
use std::sync::Arc;

pub struct Comparison {
    pub shown: Arc<OlderText>,
    /// The state of the session that was last worked on.
    asked: Option<SessionRevision>,
    job: Option<Job<Result<OlderText, ExportError>>>,
}

impl Comparison {
    pub fn new(set: FunctionSet) -> Self {
        Self { shown: Arc::new(OlderText::unknown(set, String::new())), asked: None, job: None }
    }

    pub fn update(&mut self, ctx: &Context, session: &OpenSession) {
        let set = self.shown.set.clone();
        if let Some(result) = take_result(&mut self.job) {
            let unknown = |cause| OlderText::unknown(set.clone(), sentence(cause));
            self.shown = Arc::new(result.unwrap_or_else(unknown));
        }
        let now = Some(session.progress());
        if self.job.is_some() || self.asked == now {
            return;
        }
        self.asked = now;
        if !session.keeps_steps() {
            let reason = "This session is too large to play again under another set.";
            self.shown = Arc::new(OlderText::unknown(set, reason.into()));
            return;
        }
        let capture = session.capture();
        self.job = Some(Job::spawn(ctx, move |_| {
            let session = capture.session();
            let (text, provenance) =
                master_text_under(&set, &session, capture.recordings.as_ref())?;
            Ok(OlderText::new(set, text, provenance, &session.server.text()))
        }));
    }
}
