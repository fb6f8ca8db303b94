//! What each command does to a writing window, and when it can be given.

use super::command::Command;
use super::open_target::{folder_name, folder_options, keep_files};
use super::profile::ProfileForm;
use super::quick_open::QuickOpen;
use super::server_view::ServerView;
use super::window::{Dialog, Surroundings, WritingWindow};
use crate::editor::Language;
use crate::files::NodeKind;
use crate::folder::{FolderError, FolderHandle};
use crate::gui::background;
use crate::gui::dialogs::{Chooser, Wanted};
use crate::gui::job::Job;
use crate::gui::launch::Target;
use crate::gui::widgets::sentence;
use crate::protocol::ClientState;
use crate::store::{SidePanel, Source};
use crate::sync::{Access, Client};
use egui::{Context, ViewportCommand};
use std::path::{Path, PathBuf};

impl WritingWindow {
    pub fn is_possible(&self, command: Command, state: &ClientState) -> bool {
        let host = self.target.host_control().filter(|_| self.stopped.is_none());
        let is_guest = self.target.invite.is_some();
        match command {
            Command::SaveCopy => state.client.document().is_some(),
            Command::KeepFiles => {
                is_guest && self.target.folder.is_none() && self.starting_folder.is_none()
            }
            Command::StopKeepingFiles => is_guest && self.target.folder.is_some(),
            Command::CloseTab | Command::NextTab | Command::PreviousTab => {
                self.files.tabs.len() > 1
            }
            Command::Preview => Language::of_open_file(&state.client).is_markdown,
            Command::CopyInvite => host.is_some() || is_guest,
            Command::ServerWindow | Command::CopyReadOnlyInvite | Command::Reach => host.is_some(),
            Command::Guests | Command::StopSharing => {
                host.is_some_and(|host| host.status().is_listening)
            }
            _ => true,
        }
    }

    /// `None` for a command that is no switch.
    pub fn is_on(&self, command: Command, client: &Client) -> Option<bool> {
        let view = self.target.state.view;
        Some(match command {
            Command::FilePanel => {
                let has_one_file =
                    client.workspace().tree.len() == 1 && client.document().is_some();
                let has_room = !self.is_narrow || view.side_panel == SidePanel::Closed;
                has_room && self.search.is_none() && view.file_panel.unwrap_or(!has_one_file)
            }
            Command::People => view.side_panel == SidePanel::People,
            Command::History => view.side_panel == SidePanel::History,
            Command::Preview => view.preview && Language::of_open_file(client).is_markdown,
            Command::Wrap => !view.unwrapped,
            Command::Tombstones => view.tombstones,
            Command::Authors => view.authors,
            Command::ServerWindow => self.server_view.is_some(),
            _ => return None,
        })
    }

    pub fn carry_out(
        &mut self,
        ctx: &Context,
        command: Command,
        state: &mut ClientState,
        surroundings: &Surroundings,
    ) {
        let was_on = self.is_on(command, &state.client) == Some(true);
        let (view, settings) = (&mut self.target.state.view, &surroundings.preferences.settings);
        // In a narrow window, a panel that opens takes the place of the other.
        match command {
            Command::FilePanel | Command::FindInFiles if self.is_narrow => {
                view.side_panel = SidePanel::Closed
            }
            Command::People | Command::History if self.is_narrow => self.search = None,
            _ => {}
        }
        match command {
            Command::NewFile | Command::OpenFile | Command::OpenFolder | Command::KeepFiles => {
                self.choose_path(ctx, command, state)
            }
            Command::Join => self.join.open(&settings.name),
            Command::SaveNow if self.target.folder.is_none() => self.save_copy.begin(state),
            Command::SaveNow => {
                self.target.folder.iter().for_each(FolderHandle::write_now);
                self.save_watch.confirms = true;
            }
            Command::SaveCopy => self.save_copy.begin(state),
            Command::StopKeepingFiles => {
                background::discard(self.target.folder.take());
                (self.target.state.folder, self.stopped) = (None, None);
            }
            Command::CloseTab => self.files.close_tab(state.client.open_file(), state),
            Command::Quit => ctx.send_viewport_cmd(ViewportCommand::Close),
            Command::FindInFiles => {
                self.search.get_or_insert_default().start(self.editor.selected_query(&state.client))
            }
            Command::GoToFile => {
                self.dialog = Some(Dialog::QuickOpen(QuickOpen::new(&state.client)))
            }
            Command::NextTab | Command::PreviousTab => {
                self.files.switch_tab(command == Command::NextTab, &mut state.client)
            }
            Command::FilePanel => (view.file_panel, self.search) = (Some(!was_on), None),
            Command::People | Command::History if was_on => view.side_panel = SidePanel::Closed,
            Command::People => view.side_panel = SidePanel::People,
            Command::History => view.side_panel = SidePanel::History,
            Command::Preview => view.preview = !was_on,
            Command::Wrap => view.unwrapped = was_on,
            Command::Tombstones => view.tombstones = !was_on,
            Command::Authors => view.authors = !was_on,
            Command::ServerWindow => {
                self.server_view = self
                    .target
                    .host_control()
                    .filter(|_| !was_on)
                    .map(|host| ServerView::new(&host.shared));
            }
            Command::CopyInvite | Command::CopyReadOnlyInvite => {
                let access =
                    if command == Command::CopyInvite { Access::Edit } else { Access::View };
                self.sharing.copy_invite(ctx, access, &self.target, settings, &mut self.messages);
            }
            Command::Guests => self.sharing.show_guests(),
            Command::Reach => self.sharing.ask_for_reach(Access::Edit, settings),
            Command::StopSharing => self.sharing.listen(ctx, &self.target, None),
            Command::Profile => {
                self.dialog = Some(Dialog::Profile(ProfileForm::new(&state.client)))
            }
            Command::Help => self.dialog = Some(Dialog::Help),
        }
    }

    fn choose_path(&mut self, ctx: &Context, command: Command, state: &ClientState) {
        let here = match &self.target.state.source {
            Some(Source::Path(path)) => path.parent().unwrap_or(path).into(),
            _ => std::env::home_dir().unwrap_or_default(),
        };
        let (title, wanted, suggestion) = match command {
            // In a folder, a new file is one more of its files.
            Command::NewFile
                if self.is_on(Command::FilePanel, &state.client) == Some(true)
                    && !state.read_only =>
            {
                return self.files.start_new(NodeKind::File, &state.client.workspace().tree);
            }
            Command::NewFile => ("New file", Wanted::New(None), here.join("untitled.md")),
            Command::OpenFile => ("Open a file", Wanted::Existing, here),
            Command::OpenFolder => ("Open a folder", Wanted::Folder, here),
            _ => (
                "Keep the files in a folder",
                Wanted::Folder,
                here.join(folder_name(&self.target.state.title)),
            ),
        };
        self.dialog = Some(Dialog::Path(command, Chooser::new(ctx, title, wanted, suggestion)));
    }

    pub fn use_path(
        &mut self,
        ctx: &Context,
        command: Command,
        path: PathBuf,
        surroundings: &Surroundings,
    ) {
        match command {
            Command::KeepFiles => self.keep_files(ctx, &path, surroundings),
            _ => self.launch(Target::Path(path, None), surroundings),
        }
    }

    pub fn launch(&mut self, target: Target, surroundings: &Surroundings) {
        if let Err(cause) = surroundings.launcher.launch(target) {
            self.messages.warn(sentence(cause));
        }
    }

    pub fn keep_files(&mut self, ctx: &Context, path: &Path, surroundings: &Surroundings) {
        let Some((invite, home)) = self.target.invite.clone().zip(surroundings.home.as_ref())
        else {
            return self.messages.warn(sentence(FolderError::NoHome));
        };
        let options = folder_options(home, &surroundings.preferences.settings, "Guest", None);
        let (path, title, repaint) =
            (path.to_owned(), self.target.state.title.clone(), surroundings.repaint.clone());
        // The queue may still be stopping the same folder.
        self.starting_folder =
            Some(Job::queue(ctx, move |_| keep_files(&invite, &path, &title, &options, &repaint)));
    }
}
