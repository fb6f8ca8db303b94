//! Choosing a file: the system's dialog on another thread or, where there is none, a typed path.

use super::job::Job;
use super::widgets::{ask, offer_focus};
use crate::store::expand_typed_path;
use egui::{Context, Id, Key, TextEdit};
use std::path::{Path, PathBuf};
use std::task::Poll;
use std::time::{Duration, Instant};

/// A missing system dialog looks like Cancel, but sooner than anyone could click it.
const TOO_SOON: Duration = Duration::from_millis(600);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    Existing,
    /// A file to write. This extension is added to a name that has none.
    New(Option<&'static str>),
    Folder,
}

enum Stage {
    System(Job<Option<PathBuf>>, Instant),
    Typing(String),
}

pub struct Chosen {
    pub path: PathBuf,
    /// The user has said already that a file there may be replaced.
    pub may_replace: bool,
}

pub struct Chooser {
    title: &'static str,
    wanted: Wanted,
    suggestion: PathBuf,
    stage: Stage,
}

fn typed_flag() -> Id {
    Id::unique("type paths")
}

/// Makes every chooser ask for a typed path, or not.
pub fn prefer_typed_paths(ctx: &Context, typed: bool) {
    ctx.data_mut(|data| data.insert_temp(typed_flag(), typed));
}

impl Chooser {
    /// `suggestion` is a file to offer, or a folder to start in; it may be empty.
    pub fn new(ctx: &Context, title: &'static str, wanted: Wanted, suggestion: PathBuf) -> Self {
        let stage = match ctx.data(|data| data.get_temp(typed_flag())).unwrap_or(cfg!(test)) {
            true => Stage::Typing(typed_start(wanted, &suggestion)),
            false => {
                let start = suggestion.clone();
                Stage::System(
                    Job::spawn(ctx, move |_| system_dialog(title, wanted, &start)),
                    Instant::now(),
                )
            }
        };
        Self { title, wanted, suggestion, stage }
    }

    /// Call it each frame until it is ready. `None` means that the user cancelled.
    pub fn show(&mut self, ctx: &Context) -> Poll<Option<Chosen>> {
        let (chosen, confirmed) = match &mut self.stage {
            Stage::System(job, since) => match std::task::ready!(job.poll()).ok().flatten() {
                None if since.elapsed() < TOO_SOON => {
                    self.stage = Stage::Typing(typed_start(self.wanted, &self.suggestion));
                    return self.show(ctx);
                }
                chosen => (chosen, true),
            },
            Stage::Typing(text) => (std::task::ready!(ask_for_path(ctx, self.title, text)), false),
        };
        Poll::Ready(chosen.map(|path| match self.wanted {
            Wanted::New(Some(extension)) if path.extension().is_none() => {
                Chosen { path: path.with_extension(extension), may_replace: false }
            }
            _ => Chosen { path, may_replace: confirmed },
        }))
    }
}

fn typed_start(wanted: Wanted, suggestion: &Path) -> String {
    match wanted {
        Wanted::New(_) | Wanted::Folder => suggestion.display().to_string(),
        Wanted::Existing => String::new(),
    }
}

fn system_dialog(title: &str, wanted: Wanted, suggestion: &Path) -> Option<PathBuf> {
    let mut dialog = rfd::FileDialog::new().set_title(title);
    if let Some(folder) = suggestion.ancestors().find(|folder| folder.is_dir()) {
        dialog = dialog.set_directory(folder);
    }
    match wanted {
        Wanted::Existing => dialog.pick_file(),
        Wanted::Folder => dialog.pick_folder(),
        Wanted::New(_) => dialog
            .set_file_name(suggestion.file_name().unwrap_or_default().to_string_lossy())
            .save_file(),
    }
}

fn ask_for_path(ctx: &Context, title: &str, text: &mut String) -> Poll<Option<PathBuf>> {
    let mut entered = false;
    let answer = ask(ctx, title, &["OK", "Cancel"], |ui| {
        let label = ui.label("Path");
        let field =
            ui.add(TextEdit::singleline(text).desired_width(f32::INFINITY)).labelled_by(label.id);
        entered = field.lost_focus()
            && ui.input_mut(|input| input.consume_key(Default::default(), Key::Enter));
        offer_focus(&field);
        let here = std::env::current_dir().unwrap_or_default();
        ui.weak(format!("A relative path starts from {}", here.display()));
    });
    match answer.or(entered.then_some(0)) {
        Some(0) if !text.trim().is_empty() => Poll::Ready(Some(expand_typed_path(text))),
        Some(1) => Poll::Ready(None),
        _ => Poll::Pending,
    }
}
