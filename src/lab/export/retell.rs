//! The fallback of an export: steps that give the same files as a history, by other edits.

use super::Recorder;
use crate::files::{NodeId, NodeKind, Workspace, split_path};
use crate::lab::causality::sites;
use crate::script::{SiteAction, Step};
use crate::sync::{Command, History, Server};
use crate::ttf::{ClientId, ViewPos};

/// Turns the one file that a script starts with into the files of `start`.
pub fn set_up(recorder: &mut Recorder, start: &Workspace) -> Option<()> {
    let first = ClientId(1);
    let (from, to) = (recorder.workspace(first)?.tree.path(NodeId::FIRST), start.tree.first_file());
    if let Some(to) = to.map(|file| start.tree.path(file)).filter(|to| *to != from) {
        recorder.edit(first, Command::Move(from, to))?;
    }
    match_files(recorder, first, start)?;
    if !recorder.steps.is_empty() {
        recorder.open(first, NodeId::FIRST).unwrap_or_default();
        recorder.act(first, SiteAction::Commit)?;
        sites(recorder.session.clients.len() as u32).try_for_each(|id| recorder.refresh(id))?;
    }
    Some(())
}

/// For each version, has its author refresh, make that version's files and commit.
pub fn retell(recorder: &mut Recorder, server: &Server, single_file: bool) -> Option<()> {
    let caveat = "No commands give exactly the edits of this session, so it is retold: each version \
                   follows the last, as plain inserts and deletes.";
    recorder.steps.insert(0, Step::Note(caveat.into()));
    let mut history = History::new(server);
    for applied in server.updates(ClientId::NOBODY, server.floor()) {
        history.seek(server, applied.version);
        recorder.refresh(applied.author)?;
        match single_file {
            true => {
                rewrite(recorder, applied.author, NodeId::FIRST, &history.workspace().first_text())
            }
            false => match_files(recorder, applied.author, history.workspace()),
        }?;
        recorder.act(applied.author, SiteAction::Commit)?;
    }
    Some(())
}

/// Makes the files and folders of `site` like those of `model`.
fn match_files(recorder: &mut Recorder, site: ClientId, model: &Workspace) -> Option<()> {
    let counterpart = |of: &Workspace, id, within: &Workspace| {
        let found = within.tree.find(&split_path(&of.tree.path(id)).ok()?)?;
        (within.tree.node(found)?.kind == of.tree.node(id)?.kind).then_some(found)
    };
    let own = recorder.workspace(site)?;
    let extra = own.tree.live().filter(|&(id, ..)| counterpart(own, id, model).is_none());
    let extra: Vec<_> = extra.map(|(id, ..)| own.tree.path(id)).collect();
    extra.into_iter().rev().try_for_each(|path| recorder.edit(site, Command::Remove(path)))?;
    for (id, node, _) in model.tree.live() {
        let path = model.tree.path(id);
        if counterpart(model, id, recorder.workspace(site)?).is_none() {
            let make = if node.kind == NodeKind::File { Command::Create } else { Command::Mkdir };
            recorder.edit(site, make(path.clone()))?;
        }
        let (own, place) = (recorder.workspace(site)?, model.tree.index_of(id));
        let counterpart = counterpart(model, id, own)?;
        if own.tree.index_of(counterpart) != place {
            recorder.edit(site, Command::Reorder(path, place))?;
        }
        rewrite(recorder, site, counterpart, &model.text(id))?;
    }
    Some(())
}

/// Makes `file` read `text`, by replacing the stretch in which they differ.
fn rewrite(recorder: &mut Recorder, site: ClientId, file: NodeId, text: &str) -> Option<()> {
    let old = recorder.workspace(site)?.text(file);
    if old == text {
        return Some(());
    }
    let [old, new] = [&old, text].map(|text| text.chars().collect::<Vec<_>>());
    let head = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
    let tail =
        old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    let (at, gone, added) =
        (ViewPos(head as u32), old.len() - head - tail, &new[head..new.len() - tail]);
    let delete = (gone > 0).then_some(Command::Delete(at, gone as u32));
    let insert = (!added.is_empty()).then(|| Command::Insert(added.iter().collect(), at));
    recorder.open(site, file)?;
    delete.into_iter().chain(insert).try_for_each(|command| recorder.edit(site, command))
}
