//! What a lecturer does with the client windows as a whole: guiding a puzzle in them, and going back.

use super::App;
use super::comparison::Comparison;
use super::work::Replacement;
use crate::gui::client::{ClientWindow, Prompt};
use crate::gui::open_session::{OpenSession, SessionRevision};
use crate::gui::server::{Guidance, ServerWindow};
use crate::gui::widgets::{Status, raise};
use crate::lab::{FunctionSet, Guide, Progress, Standing, gallery};
use crate::script::Script;
use crate::store::{SERVER_WINDOW, Window, Windows};
use crate::ttf::ClientId;
use egui::Context;
use std::error::Error;
use std::io;
use std::time::{Duration, Instant};

const FALSE_TIE: &str = "ayxc";
/// The focus moves on this long after a turn, so that the key which ended the turn has been let go.
const PAUSE: Duration = Duration::from_millis(200);

/// The puzzle that is being guided, and how far the clients have come in it.
pub struct Guiding {
    guide: Guide,
    /// With the state of the session that it was worked out for.
    progress: Option<(SessionRevision, Progress)>,
    /// The client that is to get the focus, and when.
    focus: Option<(ClientId, Instant)>,
}

impl Guiding {
    fn new(source: &str) -> Result<Self, Box<dyn Error>> {
        Ok(Self { guide: Guide::new(Script::parse(source)?)?, progress: None, focus: None })
    }

    pub fn guidance(&self, session: &OpenSession) -> Option<Guidance> {
        let title = self.guide.script().title.clone().unwrap_or("A puzzle".into());
        let progress = self.progress.as_ref()?.1.clone();
        Some(Guidance { title, progress, offline: session.offline_clients() })
    }

    /// Tells each client's window what comes next there.
    fn update(&mut self, ctx: &Context, session: &OpenSession) {
        let now = session.progress();
        let is_known = self.progress.as_ref().is_some_and(|(known, _)| *known == now);
        if is_known || !session.is_at_rest() {
            return;
        }
        let states: Vec<_> = session.clients.values().map(|local| local.handle.state()).collect();
        let clients: Vec<_> = states.iter().map(|state| &state.client).collect();
        let progress = self.guide.progress(session.version(), &clients);
        drop(states);
        for (&id, local) in &session.clients {
            local.window.lock().prompt = prompt_for(id, &progress);
            ctx.request_repaint_of(ClientWindow::viewport(id));
        }
        let earlier = self.progress.as_ref().map(|(_, earlier)| &earlier.standing);
        if earlier != Some(&progress.standing) {
            self.focus = match progress.standing {
                Standing::Turn { client, .. } => Some((client, Instant::now() + PAUSE)),
                Standing::Strayed(_) | Standing::Finished => None,
            };
        }
        self.progress = Some((now, progress));
    }

    fn move_focus(&mut self, ctx: &Context, session: &OpenSession) {
        let Some((client, due)) = &mut self.focus else { return };
        // A window takes the focus when it opens, so all must have opened first.
        if session.clients.values().any(|local| !local.window.lock().has_opened()) {
            *due = Instant::now() + PAUSE;
        }
        if let Some(wait) = due.checked_duration_since(Instant::now()) {
            return ctx.request_repaint_after(wait);
        }
        if let Some(local) = session.clients.get(client) {
            local.window.lock().focus_command_box();
            raise(ctx, ClientWindow::viewport(*client));
        }
        self.focus = None;
    }
}

fn prompt_for(id: ClientId, progress: &Progress) -> Option<Prompt> {
    match &progress.standing {
        Standing::Turn { client, action, commits } if *client == id => {
            Some(Prompt::Now(action.clone(), *commits))
        }
        _ => progress.upcoming.get(&id).cloned().map(Prompt::Later),
    }
}

impl App {
    pub(super) fn arrange_windows(&self) {
        self.session.arrange();
        if let Some(lab) = &self.lab {
            lab.lock().stay_in_front(&self.intents.ctx, false);
        }
    }

    pub(super) fn play_false_tie(&mut self) {
        let mut puzzles = gallery().into_iter().flat_map(|category| category.puzzles);
        if let Some(puzzle) = puzzles.find(|puzzle| puzzle.name == FALSE_TIE) {
            self.guide(puzzle.script);
        }
    }

    /// Sets the puzzle up in the client windows, beside the older set that it is about.
    pub(super) fn guide(&mut self, script: Script) {
        let guide = match Guide::new(script) {
            Ok(guide) => guide,
            Err(cause) => {
                self.status = Status::error(format!("This puzzle cannot be guided: {cause}."));
                return;
            }
        };
        let session = guide.start();
        let client_window = Window { file_panel: guide.uses_tree(), ..Window::default() };
        let mut windows: Windows =
            session.clients.keys().map(|&id| (id, client_window.clone())).collect();
        let older_set = guide.script().functions.clone().unwrap_or_default();
        let guide = guide.script().to_string();
        windows.insert(SERVER_WINDOW, Window { guide, older_set, ..Window::default() });
        let new = Replacement::new(session, "Each client says what to enter. F7 steps back.");
        self.replace(Replacement { windows, ..new });
    }

    /// Takes up the guide and the comparison of a session that has just been opened.
    pub(super) fn resume_lecture(&mut self) {
        let Window { guide, older_set, .. } = self.session.server_settings.clone();
        self.compare_with(older_set.parse().ok());
        self.guiding = None;
        if guide.is_empty() {
            return;
        }
        match Guiding::new(&guide) {
            Ok(guiding) => self.guiding = Some(guiding),
            Err(cause) => {
                self.status = Status::error(format!("The session's guide is damaged: {cause}."));
            }
        }
    }

    pub(super) fn end_guide(&mut self) {
        self.guiding = None;
        self.session.server_settings.guide.clear();
        for (&id, local) in &self.session.clients {
            local.window.lock().prompt = None;
            self.intents.ctx.request_repaint_of(ClientWindow::viewport(id));
        }
    }

    pub(super) fn compare_with(&mut self, set: Option<FunctionSet>) {
        let set = set.filter(|set| *set != FunctionSet::Ttf);
        self.session.server_settings.older_set =
            set.as_ref().map(FunctionSet::to_string).unwrap_or_default();
        self.comparison = set.map(Comparison::new);
    }

    pub(super) fn tick_lecture(&mut self, ctx: &Context) {
        // Guests hold what they were sent, so nothing that they have seen can be taken back.
        if self.share.is_on() {
            self.session.forget_steps();
        } else {
            self.session.note_step();
        }
        if let Some(comparison) = &mut self.comparison {
            comparison.update(ctx, &self.session);
        }
        let is_asking = !self.questions.is_empty() || self.chooser.is_some();
        if let Some(guiding) = &mut self.guiding {
            guiding.update(ctx, &self.session);
            if !is_asking {
                guiding.move_focus(ctx, &self.session);
            }
        }
    }

    /// Why the session cannot go back at all, if it cannot.
    pub(super) fn obstacle_to_going_back(&self) -> Option<&'static str> {
        if self.share.is_on() {
            Some("A shared session cannot go back. Stop sharing first.")
        } else if !self.session.keeps_steps() {
            Some("This session is too large to go back.")
        } else {
            None
        }
    }

    pub(super) fn step_back(&mut self) {
        if self.obstacle_to_going_back().is_none() && !self.session.can_step_back() {
            self.status = Status::info("There is no earlier step.");
            return;
        }
        self.go_back("Stepped back.", OpenSession::step_back);
    }

    pub(super) fn start_again(&mut self) {
        let start = self.guiding.as_ref().map(|guiding| guiding.guide.start());
        self.go_back("Started again. F7 returns to where you were.", |it| it.start_again(start));
    }

    fn go_back(&mut self, message: &str, go: impl FnOnce(&mut OpenSession) -> io::Result<()>) {
        if let Some(obstacle) = self.obstacle_to_going_back() {
            self.status = Status::error(obstacle);
            return;
        }
        self.status = match go(&mut self.session) {
            Ok(()) => Status::info(message),
            Err(cause) => Status::error(format!("The clients could not be started: {cause}")),
        };
        // Other edits may now get the version numbers that the saved ones had.
        if self.is_unsaved() {
            self.saved = None;
        }
        self.autosave.restart(None);
        self.server_window = ServerWindow::looking_like(&self.server_window);
        if let Some(guiding) = &mut self.guiding {
            guiding.progress = None;
        }
    }

    pub(super) fn refresh_all(&mut self) {
        self.session.refresh_all();
        self.status = Status::info(if self.session.offline_clients().is_empty() {
            "Every client has refreshed."
        } else {
            "Refreshed. A client that is offline will follow once it is back."
        });
    }
}
