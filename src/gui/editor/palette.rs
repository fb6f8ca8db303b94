//! The widget's colours, in the light and the dark theme.

use super::Marking;
use super::syntax::Token;
use crate::gui::theme::{client_colour, good_colour, person_colour};
use crate::sync::Client;
use crate::ttf::ClientId;
use egui::{Color32, Visuals};

pub struct Palette<'a> {
    dark: bool,
    /// The client that knows which colours people have chosen.
    pub people: Option<&'a Client>,
    pub paper: Color32,
    pub ink: Color32,
    /// Line numbers, positions and signs.
    pub faint: Color32,
    /// `None` in a writing window, whose text lies on the colour that the window is cleared with.
    pub gutter: Option<Color32>,
    pub current_line: Color32,
    pub found: Color32,
    pub warning: Color32,
}

impl Palette<'_> {
    pub fn new(visuals: &Visuals, for_writing: bool) -> Self {
        let (dark, paper) = (visuals.dark_mode, visuals.text_edit_bg_color());
        let ink = if dark { rgb(0xdde2e8) } else { rgb(0x1d232a) };
        Self {
            dark,
            people: None,
            paper,
            ink,
            faint: paper.lerp_to_gamma(ink, if for_writing { 0.5 } else { 0.66 }),
            gutter: (!for_writing).then(|| paper.lerp_to_gamma(ink, 0.035)),
            current_line: paper.lerp_to_gamma(ink, 0.045),
            found: rgb(0xffc933).gamma_multiply(if dark { 0.3 } else { 0.45 }),
            warning: visuals.error_fg_color,
        }
    }

    pub fn client(&self, client: ClientId) -> Color32 {
        self.people.map_or(client_colour(client, self.dark), |people| {
            person_colour(people, client, self.dark)
        })
    }

    pub fn marking(&self, marking: Marking) -> Color32 {
        match marking {
            Marking::By(client) => self.client(client),
            Marking::Added => good_colour(self.dark),
            Marking::Deleted | Marking::Different => self.warning,
        }
    }

    /// A client's colour, thin enough to lie behind text. `strength` is at most 1.
    pub fn wash(&self, client: ClientId, strength: f32) -> Color32 {
        self.thin(self.client(client), strength)
    }

    pub fn thin(&self, colour: Color32, strength: f32) -> Color32 {
        colour.gamma_multiply(strength * if self.dark { 0.38 } else { 0.3 })
    }

    pub fn token(&self, token: Token) -> Color32 {
        let pair = match token {
            Token::Plain => return self.ink,
            Token::Comment => [0x66707a, 0x8b96a1],
            Token::Keyword => [0xa3268f, 0xe59ae0],
            Token::Text => [0x22722f, 0x9bd48a],
            Token::Constant => [0xa04d00, 0xf2b279],
            Token::Function => [0x1f5bb5, 0x86b9ff],
            Token::Type => [0x006d77, 0x6fd3d9],
        };
        rgb(pair[usize::from(self.dark)])
    }
}

fn rgb(hex: u32) -> Color32 {
    let [_, red, green, blue] = hex.to_be_bytes();
    Color32::from_rgb(red, green, blue)
}
