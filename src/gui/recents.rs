//! What was opened lately, by names that people know.

use super::clock::describe_time;
use super::job::Job;
use super::launch::Target;
use crate::protocol::Invite;
use crate::store::{Settings, SharedStores, Source, WindowState};
use crate::sync::{Access, Timestamp, clean_chat};
use egui::{Button, Context, RichText, Ui};
use std::path::{Path, PathBuf};
use std::task::Poll;

const MOST_WRITTEN: usize = 10;

pub struct Recent {
    pub name: String,
    /// What it is, and where.
    pub detail: String,
    pub target: Target,
}

/// The list is read on another thread, when it is first wanted.
#[derive(Default)]
pub struct Recents {
    reading: Option<Job<Vec<Recent>>>,
    list: Option<Vec<Recent>>,
}

impl Recents {
    /// The next [`Self::list`] reads it again, since another window may have added to it.
    pub fn forget(&mut self) {
        *self = Self::default();
    }

    pub fn list(&mut self, ctx: &Context, home: Option<&Path>, settings: &Settings) -> &[Recent] {
        if self.list.is_none() {
            let (home, opened) = (home.map(Path::to_owned), settings.recent.clone());
            let reading = self
                .reading
                .get_or_insert_with(|| Job::spawn(ctx, move |_| read(home.as_deref(), opened)));
            if let Poll::Ready(list) = reading.poll() {
                self.list = Some(list.unwrap_or_default());
            }
        }
        self.list.as_deref().unwrap_or_default()
    }

    /// The submenu "Open recent". Returns what was clicked.
    pub fn menu(
        &mut self,
        ui: &mut Ui,
        home: Option<&Path>,
        settings: &Settings,
    ) -> Option<Target> {
        let list = self.list(ui.ctx(), home, settings);
        let items = |ui: &mut Ui| {
            ui.set_max_width(460.0);
            let clicked = list.iter().filter(|recent| {
                let button = Button::new(&recent.name)
                    .right_text(RichText::new(&recent.detail).weak())
                    .wrap_mode(egui::TextWrapMode::Extend);
                ui.add(button).accessible_name(&recent.name).clicked()
            });
            clicked.fold(None, |_, recent| Some(recent.target.clone()))
        };
        ui.add_enabled_ui(!list.is_empty(), |ui| {
            ui.menu_button("Open recent", items).inner.flatten()
        })
        .inner
    }
}

/// What writing windows had open, and then the paths that the server window has `opened`.
fn read(home: Option<&Path>, opened: Vec<PathBuf>) -> Vec<Recent> {
    let written =
        home.into_iter().flat_map(WindowState::all).filter_map(|state| match state.source? {
            Source::Path(path) => of_path(path, home),
            Source::Invite(invite) => Some(of_invite(invite.parse().ok()?, &state.title)),
        });
    let mut all: Vec<_> = written.take(MOST_WRITTEN).collect();
    for recent in opened.into_iter().filter_map(|path| of_path(path, home)) {
        all.iter().all(|known| known.target != recent.target).then(|| all.push(recent));
    }
    all
}

fn of_invite(invite: Invite, title: &str) -> Recent {
    let how = if invite.access == Access::Edit { "Joined" } else { "Joined to read" };
    let name =
        Some(clean_chat(title)).filter(|name| !name.is_empty()).unwrap_or("A workspace".into());
    Recent {
        name: shortened(&name),
        detail: format!("{how} · {}", invite.address),
        target: Target::Invite(invite, None),
    }
}

/// `None` if nothing is there any more.
fn of_path(path: PathBuf, home: Option<&Path>) -> Option<Recent> {
    let found = path.metadata().ok()?;
    let (mut name, mut place) =
        (path.file_name()?.to_string_lossy().into_owned(), from_home(path.parent()?));
    let kind = match () {
        _ if found.is_dir() => "Folder",
        _ if crate::store::is_session_path(&path) => "Session",
        _ if super::lab::is_puzzle_path(&path) => "Puzzle",
        _ => "File",
    };
    // The name of a store that the app has made means nothing to anyone.
    if home.is_some_and(|home| SharedStores::under(home).holds(&path)) {
        let time = found.modified().ok()?.duration_since(std::time::UNIX_EPOCH).ok()?;
        (name, place) =
            ("A session that you shared".into(), describe_time(Timestamp(time.as_secs())));
    }
    Some(Recent {
        name: shortened(&name),
        detail: format!("{kind} · {}", shortened(&place)),
        target: Target::Path(path, None),
    })
}

fn from_home(folder: &Path) -> String {
    let within = std::env::home_dir()
        .and_then(|home| Some(Path::new("~").join(folder.strip_prefix(home).ok()?)));
    within.as_deref().unwrap_or(folder).components().as_path().display().to_string()
}

/// The middle of a long text is left out.
fn shortened(text: &str) -> String {
    let letters: Vec<_> = text.chars().collect();
    match letters.len() {
        ..=36 => text.into(),
        len => format!(
            "{}…{}",
            String::from_iter(&letters[..11]),
            String::from_iter(&letters[len - 24..])
        ),
    }
}
