//! Colours, and text that is safe to print.

use crate::editor::sign_for;
use crate::sync::{Client, Colour};
use crate::ttf::ClientId;
use ratatui::style::Color;

/// In the order of the windows' colours.
const COLOURS: [u8; Colour::COUNT] = [33, 172, 35, 135, 205, 37, 142, 105];

/// The colour that `client` knows for `id`.
pub fn colour(client: &Client, id: ClientId) -> Color {
    client.colour_of(id).map_or(Color::Gray, |colour| Color::Indexed(COLOURS[colour.index()]))
}

/// `text` with signs for the characters that a terminal would obey.
pub fn plain(text: &str) -> String {
    text.chars().map(|c| sign_for(c).unwrap_or(c)).collect()
}
