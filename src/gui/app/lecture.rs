//! What a lecturer does with the client windows as a whole.

use super::App;
use super::work::Replacement;
use crate::sync::{Server, Session};

impl App {
    pub(super) fn arrange_windows(&self) {
        self.session.arrange(&self.intents.ctx);
        self.lab.iter().for_each(|lab| lab.lock().stay_in_front(&self.intents.ctx, false));
    }

    pub(super) fn play_false_tie(&mut self) {
        let Ok(mut session) = Server::new("abc").map(Session::new) else { return };
        let hints = &["delete(2,1)", "insert(x,3)", "insert(y,2)"];
        hints.iter().for_each(|_| _ = session.join());
        let message = "Each client says what to enter. In any order, the master text becomes ayxc, because \
                       the deleted b keeps y and x apart.";
        self.replace(Replacement { hints, ..Replacement::new(session, message) });
    }
}
