//! Running a script's steps, and reporting what the copies hold afterwards.

use super::{Expectation, Script, ScriptError, Step, Target, World, WorldError};
use crate::ttf::{ClientId, Version, excerpt};
use serde::{Serialize, Serializer};

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// An `expect` did not hold.
    #[error(transparent)]
    Unexpected(ScriptError<Mismatch>),
    /// A step could not be taken.
    #[error(transparent)]
    Impossible(ScriptError<WorldError>),
}

/// How the copy at `site` differs from an `expect`.
#[derive(Debug, thiserror::Error)]
pub enum Mismatch {
    #[error("{} has no file {path:?}", name_of(.site))]
    NoFile { site: Option<ClientId>, path: String },
    /// The first `same` characters agree.
    #[error(
        "expected {}, but {} has {} (they differ at position {})",
        around(.expected, .same), name_of(.site), around(.found, .same), .same + 1
    )]
    Text { site: Option<ClientId>, expected: String, found: String, same: usize },
}

fn name_of(site: &Option<ClientId>) -> String {
    site.map_or("the server".into(), |site| format!("client {site}"))
}

fn around(text: &str, at: &usize) -> String {
    let start = at.saturating_sub(60);
    format!("{:?}", excerpt(text, start..start + 120))
}

/// Takes every step, up to the first that fails. It leaves the final settling to the caller.
pub fn run(script: &Script, world: &mut dyn World) -> Result<(), Failure> {
    script.steps.iter().try_for_each(|(line, step)| step.take(*line, world))
}

impl Step {
    pub fn take(&self, line: usize, world: &mut dyn World) -> Result<(), Failure> {
        let impossible = |cause| Failure::Impossible(ScriptError { line, cause });
        let checked = match self {
            Self::Act(site, action) => return world.act(*site, action).map_err(impossible),
            Self::Note(_) => Ok(()),
            Self::Expect(Some(site), wanted) => wanted.check(world, Some(*site), Target::Open),
            Self::Expect(None, wanted) => {
                world.settle().map_err(impossible)?;
                (world.sites().into_iter())
                    .try_for_each(|site| wanted.check(world, site, Target::First))
            }
        };
        checked.map_err(|cause| Failure::Unexpected(ScriptError { line, cause }))
    }
}

impl Expectation {
    fn check(
        &self,
        world: &dyn World,
        site: Option<ClientId>,
        usual: Target<'_>,
    ) -> Result<(), Mismatch> {
        let found = match &self.path {
            Some(path) => (world.read(site, Target::Path(path)))
                .ok_or_else(|| Mismatch::NoFile { site, path: path.clone() })?,
            None => world.read(site, usual).unwrap_or_default(),
        };
        if found == self.text {
            return Ok(());
        }
        let same = found.chars().zip(self.text.chars()).take_while(|(a, b)| a == b).count();
        Err(Mismatch::Text { site, expected: self.text.clone(), found, same })
    }
}

/// What the copies hold. This is the shape of `cairn run --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Report {
    pub text: String,
    pub version: Version,
    pub converged: bool,
    #[serde(serialize_with = "ordered_map")]
    pub clients: Vec<(ClientId, String)>,
    #[serde(serialize_with = "ordered_map")]
    pub files: Vec<(String, String)>,
}

fn ordered_map<K: Serialize, S: Serializer>(
    pairs: &[(K, String)],
    to: S,
) -> Result<S::Ok, S::Error> {
    to.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

impl Report {
    pub fn of(world: &dyn World) -> Self {
        let sites = world.sites();
        let first = sites.first().copied().flatten();
        let text_of = |site| world.read(site, Target::First).unwrap_or_default();
        let files = world.listing(first);
        Self {
            text: text_of(first),
            version: world.version(),
            converged: sites.iter().skip(1).all(|&site| world.listing(site) == files),
            clients: sites.iter().flatten().map(|&id| (id, text_of(Some(id)))).collect(),
            files,
        }
    }
}
