//! The lab in a browser. On wasm32 this stands in for `gui/mod.rs`.
//!
//! `page` is what the scripts in `packaging/web` provide. `job`, `files` and `runner` do on a page what
//! their namesakes do in the app.

mod job;
#[path = "../lab/mod.rs"]
mod lab;
mod page;
#[path = "../placement.rs"]
mod placement;
#[path = "../theme.rs"]
mod theme;
#[path = "../widgets.rs"]
mod widgets;

use eframe::web_sys::HtmlCanvasElement;
use std::sync::OnceLock;
use wasm_bindgen::prelude::*;

static CONTEXT: OnceLock<egui::Context> = OnceLock::new();

struct WebApp(lab::LabWindow);

impl eframe::App for WebApp {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.0.show(ui);
        self.0.update_page();
    }
}

#[wasm_bindgen]
pub async fn start(canvas: HtmlCanvasElement) -> Result<(), JsValue> {
    let make = |context: &eframe::CreationContext<'_>| {
        theme::install(CONTEXT.get_or_init(|| context.egui_ctx.clone()));
        Ok(Box::new(WebApp(lab::LabWindow::on_page())) as _)
    };
    eframe::WebRunner::new().start(canvas, Default::default(), Box::new(make)).await
}

/// Tells the lab that the page has something for it.
#[wasm_bindgen]
pub fn repaint() {
    CONTEXT.get().map(egui::Context::request_repaint);
}
