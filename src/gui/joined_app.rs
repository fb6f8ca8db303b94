//! `cairn join --client-window`: an app that is one client window and nothing else.

use super::client::ClientWindow;
use super::native::{self, StartError};
use super::placement::SMALLEST_CLIENT;
use super::preferences::Preferences;
use super::share::{WINDOW_SIZE, window_on};
use crate::protocol::Invite;
use crate::runtime;
use crate::store::home_folder;
use egui::{Context, Ui, ViewportBuilder, ViewportCommand, ViewportId};
use std::sync::{Arc, OnceLock};

struct JoinedApp {
    window: ClientWindow,
    title: String,
}

impl eframe::App for JoinedApp {
    fn logic(&mut self, ctx: &Context, _: &mut eframe::Frame) {
        self.window.stays_open(ctx);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.window.show(ui);
        let title = self.window.title();
        if self.window.is_closed() {
            ui.ctx().send_viewport_cmd(ViewportCommand::Close);
        } else if std::mem::replace(&mut self.title, title.clone()) != title {
            ui.ctx().send_viewport_cmd(ViewportCommand::Title(title));
        }
    }
}

/// Runs a client window on the server of `invite`, until it is closed.
pub fn open_joined(invite: &Invite, name: Option<String>) -> Result<(), StartError> {
    native::check_display()?;
    let (home, context) = (home_folder(), Arc::new(OnceLock::<Context>::new()));
    let drawn = context.clone();
    let handle = runtime::join(invite, home.as_deref(), move || {
        _ = drawn.get().map(Context::request_repaint)
    })?;
    let window = window_on(handle, name, ViewportId::ROOT);
    let title = window.title();
    let frame = ViewportBuilder::default().with_title(&title).with_inner_size(WINDOW_SIZE);
    native::run(frame.with_min_inner_size(SMALLEST_CLIENT), |ctx| {
        Preferences::install(ctx, home);
        _ = context.set(ctx.clone());
        Ok(JoinedApp { window, title })
    })
}
