//! Exporting one text, or all files, from the server window or from a client's.

use super::App;
use super::work::{Done, Purpose, Question, Replacing, TextSource};
use crate::files::{FileTree, NodeId, Workspace};
use crate::gui::dialogs::Chosen;
use crate::gui::open_session::LocalClient;
use crate::gui::saving::KnownFiles;
use crate::gui::text_export::{differences, write_text};
use crate::gui::widgets::{Status, counted};
use crate::store::{Export, ExportOptions, FileError, Origin, Progress, TextFile, own_path};
use crate::ttf::ClientId;
use std::path::{Path, PathBuf};

impl App {
    /// Asks first if edits are pending. `client` is as in [`TextSource`].
    pub(super) fn begin_text_export(&mut self, client: Option<ClientId>) {
        let (file, mut warnings) = match client.map(|id| self.session.clients.get(&id)) {
            None => (self.server_window.shown(&self.session.replica).1, Vec::new()),
            Some(None) => return,
            Some(Some(local)) => {
                let state = local.handle.state();
                (state.client.open_file(), differences(&state))
            }
        };
        let source = TextSource { client, file };
        let has_file =
            |workspace: &Workspace| workspace.document(file).map(|_| workspace.tree.clone());
        let Some(tree) = self.with_workspace(client, has_file).flatten() else {
            return self.status = Status::error("There is no file to export.");
        };
        warnings.extend(self.pending_elsewhere(client, Some(file)));
        let (origin, folder) = (self.text_source().cloned(), self.nearby_folder());
        self.start("Preparing the export".into(), move |_| {
            let purpose = Purpose::ExportText(source, propose(&tree, file, origin, &folder));
            Ok(confirmed(purpose, warnings))
        });
    }

    pub(super) fn begin_folder_export(&mut self) {
        self.finish(confirmed(Purpose::ExportFolder, self.pending_elsewhere(None, None)));
    }

    /// A warning for each client but `except` that has edits pending in `file` or, if that is `None`, anywhere.
    fn pending_elsewhere(&self, except: Option<ClientId>, file: Option<NodeId>) -> Vec<String> {
        let others = self.session.clients.iter().filter(|(id, _)| Some(**id) != except);
        let warning = |(&id, local): (&ClientId, &LocalClient)| {
            let client = &local.handle.state().client;
            let has_pending = file.map_or(client.pending() > 0, |file| client.has_pending_in(file));
            has_pending.then(|| {
                format!(
                    "It will lack the pending edits of {}. Commit there first to include them.",
                    client.name_of(id)
                )
            })
        };
        others.filter_map(warning).collect()
    }

    /// `None` if that client's window has closed.
    fn with_workspace<T>(
        &self,
        client: Option<ClientId>,
        read: impl FnOnce(&Workspace) -> T,
    ) -> Option<T> {
        Some(match client {
            Some(id) => read(self.session.clients.get(&id)?.handle.state().client.workspace()),
            None => read(self.server_window.shown(&self.session.replica).0),
        })
    }

    pub(super) fn export_text(&mut self, source: TextSource, proposed: PathBuf, chosen: Chosen) {
        let take = |workspace: &Workspace| {
            workspace.document(source.file).map(|_| TextFile::of(workspace, source.file))
        };
        let Some(text) = self.with_workspace(source.client, take).flatten() else {
            return self.finish(Done::Failed("The text to export is no longer open.".into()));
        };
        // The file's own folder may be one that was made in this session.
        let folder = proposed.parent().filter(|_| proposed == chosen.path).map(Path::to_owned);
        self.start_writing(
            Purpose::ExportText(source, proposed),
            chosen,
            move |attempt, progress| {
                if let Some(folder) = &folder {
                    std::fs::create_dir_all(folder).map_err(FileError::at(folder))?;
                }
                let (stamp, message) = write_text(&text, attempt, progress)?;
                Ok((stamp, Done::Told(message, Vec::new())))
            },
        );
    }

    /// Exports the whole tree, at the version that the server window shows.
    pub(super) fn export_folder(&mut self, folder: PathBuf, utf8: bool) {
        let workspace = self.server_window.shown(&self.session.replica).0.clone();
        let known = self.known_files.clone();
        self.start(
            format!("Exporting to {}", folder.display()),
            move |progress| match Export::plan(
                &workspace,
                &folder,
                ExportOptions { utf8, any_kind: false },
            ) {
                Err(error) if error.cause.is_about_encoding() => {
                    Ok(Done::Ask(Question::Unencodable { cause: error.to_string(), folder }))
                }
                Ok(export) if export.replaces().count() > 0 => {
                    Ok(Done::Ask(Question::Replace(replacing(export, &known))))
                }
                planned => write_folder(planned?, &known, progress),
            },
        );
    }

    pub(super) fn write_folder(&mut self, export: Export) {
        let known = self.known_files.clone();
        self.start("Exporting".into(), move |progress| write_folder(export, &known, progress));
    }
}

fn confirmed(purpose: Purpose, warnings: Vec<String>) -> Done {
    if warnings.is_empty() {
        Done::Choose(purpose)
    } else {
        Done::Ask(Question::Pending(purpose, warnings))
    }
}

/// The path that `file` came from, or would have come from. `nearby` serves a session that came from
/// neither a text file nor a folder.
fn propose(
    tree: &FileTree,
    file: NodeId,
    origin: Option<(PathBuf, Origin)>,
    nearby: &Path,
) -> PathBuf {
    let name = tree.node(file).map_or("", |node| node.name.as_str());
    let root = match &origin {
        Some((path, Origin::Folder)) => path,
        Some((path, _)) if file == NodeId::FIRST && path.ends_with(&tree.path(file)[1..]) => {
            return path.clone();
        }
        Some((path, _)) => path.parent().unwrap_or(nearby),
        None => nearby,
    };
    let root = Path::new(".").join(root);
    own_path(tree, file, &root).unwrap_or_else(|| root.join(format!("Copy of {name}")))
}

fn replacing(export: Export, known: &KnownFiles) -> Replacing {
    let (mut doubtful, mut lines, mut as_read) = (Vec::new(), Vec::new(), Vec::new());
    for target in export.replaces() {
        let path = target.path();
        let reason = match known.get(path) {
            Some(read) if target.stamp().ok() == Some(read) => {
                as_read.push(format!("safe to replace: {}", path.display()));
                continue;
            }
            Some(_) => "changed on disk",
            None => "not read by Cairn",
        };
        lines.push(format!("at risk, {reason}: {}", path.display()));
        doubtful.push(path.to_owned());
    }
    lines.append(&mut as_read);
    Replacing { export, lines, doubtful }
}

fn write_folder(
    export: Export,
    known: &KnownFiles,
    progress: &Progress,
) -> Result<Done, FileError> {
    let written = export.write(progress)?;
    let files = counted(written.len() as u64, "file");
    known.extend(written);
    let message = match export.identical {
        0 => format!("Exported {files}."),
        same => format!("Exported {files}, and left alone {same} with no changes."),
    };
    let skipped = match export.skipped {
        0 => String::new(),
        count => format!(" Skipped {}.", counted(count as u64, "file")),
    };
    Ok(Done::Told(message + &skipped, export.notes))
}
