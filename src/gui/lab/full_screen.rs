//! Giving the lab the whole screen: through the window system, or in a browser through the page.

use egui::Context;

#[cfg(not(target_family = "wasm"))]
pub fn is_on(ctx: &Context) -> bool {
    ctx.input(|input| input.viewport().fullscreen == Some(true))
}

#[cfg(not(target_family = "wasm"))]
pub fn toggle(ctx: &Context) {
    ctx.send_viewport_cmd(egui::ViewportCommand::Fullscreen(!is_on(ctx)));
}

#[cfg(target_family = "wasm")]
pub fn is_on(_: &Context) -> bool {
    crate::gui::page::is_full_screen()
}

#[cfg(target_family = "wasm")]
pub fn toggle(_: &Context) {
    crate::gui::page::toggle_full_screen();
}
