//! `cairn completions` and `cairn manual`, both made from the definition of the command line.

use super::output::print;
use super::{Arguments, Stop};
use crate::store::FileError;
use clap::CommandFactory;
use std::path::Path;

pub fn completions(shell: clap_complete::Shell) -> Result<(), Stop> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "cairn", &mut script);
    print(&String::from_utf8_lossy(&script))
}

pub fn man_pages(folder: &Path) -> Result<(), Stop> {
    let made = std::fs::create_dir_all(folder);
    let written = made.and_then(|()| clap_mangen::generate_to(Arguments::command(), folder));
    Ok(written.map_err(FileError::at(folder))?)
}
