//! Colours, and text that is safe to print.

use crate::editor::sign_for;
use crate::ttf::ClientId;
use ratatui::style::Color;

/// In the order of the windows' colours.
const COLOURS: [u8; 8] = [33, 172, 35, 135, 205, 37, 142, 105];

pub fn colour(client: ClientId) -> Color {
    let index = client.0.checked_sub(1).map(|index| index as usize % COLOURS.len());
    index.map_or(Color::Gray, |index| Color::Indexed(COLOURS[index]))
}

/// `text` with signs for the characters that a terminal would obey.
pub fn plain(text: &str) -> String {
    text.chars().map(|c| sign_for(c).unwrap_or(c)).collect()
}
