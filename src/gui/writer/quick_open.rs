//! The dialog that opens a file by a few letters of its path.

use crate::editor::FileList;
use crate::files::NodeId;
use crate::gui::widgets::{list_row, offer_focus};
use crate::sync::Client;
use egui::{
    Align2, Context, Frame, Id, Key, Label, Modal, Modifiers, RichText, TextEdit, Ui, vec2,
};
use std::task::Poll;

const ROW: f32 = 28.0;
const MOST_ROWS: usize = 12;

pub struct QuickOpen {
    files: FileList,
    typed: String,
    matching: Vec<(NodeId, String)>,
    selected: usize,
}

impl QuickOpen {
    pub fn new(client: &Client) -> Self {
        let files = FileList::new(&client.workspace().tree);
        Self { matching: files.matching(""), files, typed: String::new(), selected: 0 }
    }

    /// Call it each frame until it is ready. `None` means that the user cancelled.
    pub fn show(&mut self, ctx: &Context) -> Poll<Option<NodeId>> {
        let pressed = |key| ctx.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let step = isize::from(pressed(Key::ArrowDown)) - isize::from(pressed(Key::ArrowUp));
        self.selected =
            self.selected.saturating_add_signed(step).min(self.matching.len().saturating_sub(1));
        let is_entered = pressed(Key::Enter);

        let (id, frame) = (
            Id::unique("quick open"),
            Frame::popup(&ctx.global_style()).inner_margin(8).corner_radius(10),
        );
        let area = Modal::default_area(id).anchor(Align2::CENTER_TOP, [0.0, 60.0]);
        let modal = Modal::new(id)
            .area(area)
            .frame(frame)
            .backdrop_color(egui::Color32::from_black_alpha(30));
        let shown = modal.show(ctx, |ui| self.show_list(ui));
        let entered =
            self.matching.get(self.selected).filter(|_| is_entered).map(|(file, _)| *file);
        match shown.inner.or(entered) {
            None if !shown.should_close() => Poll::Pending,
            chosen => Poll::Ready(chosen),
        }
    }

    fn show_list(&mut self, ui: &mut Ui) -> Option<NodeId> {
        let window = ui.ctx().content_rect();
        ui.set_width((window.width() - 60.0).min(540.0));
        let field = TextEdit::singleline(&mut self.typed)
            .hint_text("Go to a file")
            .return_key(None)
            .margin(vec2(8.0, 6.0));
        let field = ui.add(field.desired_width(f32::INFINITY)).accessible_name("File name");
        offer_focus(&field);
        if field.changed() {
            (self.matching, self.selected) = (self.files.matching(&self.typed), 0);
        }
        self.matching.is_empty().then(|| ui.weak("No file has those letters."));
        ui.spacing_mut().item_spacing.y = 0.0;
        let rows = (((window.height() - 140.0) / ROW) as usize).clamp(1, MOST_ROWS);
        let shown = self
            .matching
            .iter()
            .enumerate()
            .skip((self.selected + 1).saturating_sub(rows))
            .take(rows);
        let clicked = shown.filter(|(index, (_, path))| {
            let (folder, name) = path.rsplit_once('/').unwrap_or(("", path));
            let row = |ui: &mut Ui| {
                ui.horizontal_centered(|ui| {
                    [RichText::new(name), RichText::new(folder).weak()]
                        .map(|text| ui.add(Label::new(text).truncate()))
                })
            };
            list_row(ui, (path, *index == self.selected), ROW, row).response.clicked()
        });
        clicked.fold(None, |_, (_, (file, _))| Some(*file))
    }
}
