//! Choosing a file: the system's dialog on another thread or, where there is none, a typed path.

use super::job::Job;
use super::widgets::{ask, offer_focus};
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
    Replacing(PathBuf),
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
    pub fn show(&mut self, ctx: &Context) -> Poll<Option<PathBuf>> {
        let (chosen, confirmed) = match &mut self.stage {
            Stage::System(job, since) => match std::task::ready!(job.poll()).ok().flatten() {
                None if since.elapsed() < TOO_SOON => {
                    self.stage = Stage::Typing(typed_start(self.wanted, &self.suggestion));
                    return self.show(ctx);
                }
                chosen => (chosen, true),
            },
            Stage::Typing(text) => (std::task::ready!(ask_for_path(ctx, self.title, text)), false),
            Stage::Replacing(path) => {
                let answer = ask(ctx, "Replace this file?", &["Replace", "Cancel"], |ui| {
                    ui.label(format!("{} already exists.", path.display()));
                });
                return answer.map_or(Poll::Pending, |answer| {
                    Poll::Ready((answer == 0).then(|| path.clone()))
                });
            }
        };
        let (Some(chosen), Wanted::New(extension)) = (&chosen, self.wanted) else {
            return Poll::Ready(chosen);
        };
        let extension = extension.filter(|_| chosen.extension().is_none());
        let path = extension.map_or(chosen.clone(), |extension| chosen.with_extension(extension));
        if path.is_file() && !(confirmed && path == *chosen) {
            self.stage = Stage::Replacing(path);
            ctx.request_repaint();
            return Poll::Pending;
        }
        Poll::Ready(Some(path))
    }
}

fn typed_start(wanted: Wanted, suggestion: &Path) -> String {
    match wanted {
        Wanted::New(_) => suggestion.display().to_string(),
        Wanted::Existing | Wanted::Folder => String::new(),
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
        Some(0) if !text.trim().is_empty() => Poll::Ready(Some(expand(text))),
        Some(1) => Poll::Ready(None),
        _ => Poll::Pending,
    }
}

/// A path as people type or paste it: perhaps in quotes, perhaps from `~`.
fn expand(typed: &str) -> PathBuf {
    let path = Path::new(typed.trim().trim_matches('"'));
    let from_home = path.strip_prefix("~").ok().zip(std::env::home_dir());
    from_home.map_or(path.into(), |(rest, home)| home.join(rest))
}
