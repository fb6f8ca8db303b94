//! What the server window has room for. The text comes first, and the rest is given room in the order of
//! its worth to an audience.

/// The height of a strip with one row of controls, and of one more row in a strip.
const STRIP: f32 = 35.0;
const ROW: f32 = 30.0;
/// Lines and buttons are rounded to pixels, so the strips may take this much more in all.
const SLACK: f32 = 6.0;
/// The heights of the log: the least that is of use, with room for a puzzle's versions, and with room to
/// explain one too.
const LOWEST_LOG: f32 = 76.0;
const LOG: f32 = 128.0;
const EXPLAINING_LOG: f32 = 240.0;

/// The parts that give way to the text. One that has no room of its own becomes a tab beside the log.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Narration,
    Log,
    Model,
    Clients,
    History,
}

/// The heights that the parts ask for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wishes {
    /// The master text, and any older set's text under it.
    pub texts: f32,
    pub has_older_text: bool,
    pub has_main_buttons: bool,
    pub has_lecture_buttons: bool,
    /// `None` if no puzzle is being guided.
    pub narration: Option<f32>,
    pub is_explaining: bool,
    pub model: f32,
    pub clients: f32,
    pub history: f32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Arrangement {
    pub has_main_buttons: bool,
    pub has_lecture_buttons: bool,
    pub has_caption: bool,
    pub has_older_caption: bool,
    pub has_guide: bool,
    /// The parts that have room of their own, with their heights.
    parts: Vec<(Part, f32)>,
    /// The log, and the parts that share its room.
    pub tabs: Vec<Part>,
    /// The least height of the log. It is 0 if there is no room for it.
    pub log: f32,
    /// What is left over, for the texts and the log to share.
    pub spare: f32,
}

/// The height that has not been given away yet.
struct Room(f32);

impl Room {
    /// Gives `height` away, if it is `wanted` and there is enough.
    fn grant(&mut self, wanted: bool, height: f32) -> bool {
        let is_granted = wanted && height <= self.0;
        if is_granted {
            self.0 -= height;
        }
        is_granted
    }
}

impl Arrangement {
    pub fn new(height: f32, wishes: &Wishes) -> Self {
        let mut room = Room(height - wishes.texts - SLACK);
        let mut new = Self {
            has_older_caption: room.grant(wishes.has_older_text, STRIP),
            has_guide: room.grant(wishes.narration.is_some(), STRIP),
            has_caption: room.grant(true, STRIP),
            has_lecture_buttons: room.grant(wishes.has_lecture_buttons, ROW),
            ..Self::default()
        };
        if room.grant(true, LOWEST_LOG) {
            new.log = LOWEST_LOG;
            // An explanation was asked for, so it comes before the narration and the buttons.
            if wishes.is_explaining {
                new.tabs.push(Part::Log);
                new.grow_log(EXPLAINING_LOG, &mut room);
            }
            if let Some(narration) = wishes.narration {
                new.place(Part::Narration, narration, &mut room);
            }
            if !wishes.is_explaining {
                new.tabs.push(Part::Log);
            }
            new.has_main_buttons = room.grant(wishes.has_main_buttons, ROW);
            new.grow_log(LOG, &mut room);
            new.place(Part::Model, wishes.model, &mut room);
            new.place(Part::Clients, wishes.clients, &mut room);
            new.place(Part::History, wishes.history, &mut room);
        }
        new.spare = room.0.max(0.0);
        new
    }

    /// Brings the log as near to `height` as there is room for.
    fn grow_log(&mut self, height: f32, room: &mut Room) {
        let more = (height - self.log).min(room.0).max(0.0);
        self.log += more;
        room.0 -= more;
    }

    fn place(&mut self, part: Part, height: f32, room: &mut Room) {
        if room.grant(true, height) {
            self.parts.push((part, height));
        } else {
            self.tabs.push(part);
        }
    }

    /// The height of `part`, if it has room of its own.
    pub fn height_of(&self, part: Part) -> Option<f32> {
        self.parts.iter().find(|(placed, _)| *placed == part).map(|(_, height)| *height)
    }
}

/// The height that a short text may take in a window of this `height`, which shows `count` texts. Counted
/// in pixels it never falls as the `zoom` rises, so that zooming in never makes the text smaller.
pub fn text_height(height: f32, zoom: f32, count: u8) -> f32 {
    (0.2 * height * zoom).min(0.5 * height / f32::from(count))
}

/// The height that a long text asks for.
pub fn long_text_height(height: f32, count: u8) -> f32 {
    0.3 * height / f32::from(count)
}
