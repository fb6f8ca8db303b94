//! Colours and type. A client has one colour, used wherever that client appears.

use crate::ttf::ClientId;
use egui::Color32;

/// For each client in turn: a colour that reads on white, and one that reads on near-black.
const CLIENTS: [[u32; 2]; 8] = [
    [0x1c64c8, 0x74b2ff],
    [0xb85400, 0xffa657],
    [0x14793f, 0x5fd38d],
    [0x8a3fc4, 0xcf9dff],
    [0xc0266b, 0xff8fbf],
    [0x00757f, 0x4fd6e0],
    [0x7d6a00, 0xe3cf57],
    [0x5b56c9, 0xaaa6ff],
];
const NOBODY: [u32; 2] = [0x626a73, 0x9aa4af];

fn pick(pair: [u32; 2], dark: bool) -> Color32 {
    let [_, red, green, blue] = pair[usize::from(dark)].to_be_bytes();
    Color32::from_rgb(red, green, blue)
}

/// Grey for the starting text.
pub fn client_colour(client: ClientId, dark: bool) -> Color32 {
    let index = client.0.checked_sub(1).map(|index| index as usize % CLIENTS.len());
    pick(index.map_or(NOBODY, |index| CLIENTS[index]), dark)
}

/// For something that went well.
pub fn good_colour(dark: bool) -> Color32 {
    pick(CLIENTS[2], dark)
}
