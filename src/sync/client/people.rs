//! The others, as one client sees them.

use super::Client;
use crate::files::{NodeId, Workspace};
use crate::sync::{Caret, Colour, Profile, clean_name};
use crate::text::{Anchor, Side};
use crate::ttf::{ClientId, ModelPos};
use std::collections::BTreeMap;

/// A selection in one copy of the workspace. `head` is the end with the caret.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Selection {
    pub file: NodeId,
    pub tail: Anchor,
    pub head: Anchor,
}

#[derive(Clone, Debug)]
pub struct Person {
    pub name: String,
    pub profile: Profile,
    pub present: bool,
    pub caret: Option<Selection>,
}

impl Selection {
    #[inline]
    pub fn caret((file, head): (NodeId, Anchor)) -> Self {
        Self { file, tail: head, head }
    }

    pub fn to_wire(self, workspace: &Workspace) -> Option<Caret> {
        let document = workspace.document(self.file)?;
        let [tail, head] = [self.tail, self.head].map(|end| document.resolve_shared(end));
        Some(Caret { file: self.file, tail, head })
    }

    pub fn from_wire(caret: Caret, workspace: &Workspace) -> Option<Self> {
        let document = workspace.document(caret.file)?;
        // As in its owner's editor, a selection's start, and a caret at the very start, stay with the
        // next character.
        let last = caret.tail.max(caret.head);
        let starts = |end| end < last || (last == ModelPos(0) && document.len() > 0);
        let side = |end| if starts(end) { Side::Right } else { Side::Left };
        let [tail, head] =
            [caret.tail, caret.head].map(|end| document.shared_anchor(end, side(end)));
        Some(Self { file: caret.file, tail, head })
    }
}

impl Client {
    /// Every client that this one knows of, itself included.
    pub(crate) fn people(&self) -> &BTreeMap<ClientId, Person> {
        &self.people
    }

    pub(crate) fn name_of(&self, id: ClientId) -> String {
        clean_name(self.people.get(&id).map_or("", |person| &person.name), id)
    }

    pub(crate) fn colour_of(&self, id: ClientId) -> Option<Colour> {
        self.people.get(&id).and_then(|person| person.profile.colour).or(Colour::of_number(id))
    }

    /// The other people who are connected.
    pub(crate) fn others(&self) -> impl Iterator<Item = (ClientId, &Person)> {
        let all = self.people.iter().map(|(&id, person)| (id, person));
        all.filter(|(id, person)| *id != self.id && person.present && !person.profile.is_disk)
    }

    pub(crate) fn set_profile(&mut self, id: ClientId, profile: Profile) {
        self.person(id).profile = profile;
    }

    pub(crate) fn set_person(&mut self, id: ClientId, name: &str, present: bool) {
        let person = self.person(id);
        (person.name, person.present) = (clean_name(name, id), present);
    }

    #[inline]
    pub(super) fn person(&mut self, id: ClientId) -> &mut Person {
        self.people.entry(id).or_insert_with(|| Person {
            name: clean_name("", id),
            profile: Profile::default(),
            present: true,
            caret: None,
        })
    }
}
