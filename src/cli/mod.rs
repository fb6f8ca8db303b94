//! The command line.
//!
//! `Call` lists the commands, and `main` names the function of each. They end with a `Stop` if they fail,
//! which is where errors become words. `files` and `output` hold what they share.

mod check;
mod compact;
mod connect;
#[cfg(windows)]
mod console;
mod files;
mod folder;
mod join;
mod manual;
mod open;
mod output;
mod run;
mod serve;
mod session;

use clap::{Parser, Subcommand};
use std::process::ExitCode;

/// A collaborative text editor and puzzle lab, built on Tombstone Transformation Functions.
#[derive(Parser)]
#[command(name = "cairn", version, args_conflicts_with_subcommands = true)]
#[command(
    after_help = "Exit status: 0 done; 1 an expect failed, copies diverged or a violation was found; 2 any other error."
)]
struct Arguments {
    #[command(flatten)]
    open: open::Arguments,
    #[command(subcommand)]
    call: Option<Call>,
}

#[derive(Subcommand)]
enum Call {
    /// Run a script with no display, and print the settled text
    Run(run::Arguments),
    /// Search small scenarios for a violation of TP1, TP2 or order, and print the smallest as a script
    Check(check::Arguments),
    /// Host a workspace with no display; prints the invite, then the read-only invite
    Serve(serve::Arguments),
    /// Host a file or a folder, live, with no display; prints the invite, then the read-only invite
    Share(folder::Share),
    /// Edit on another machine's server, or keep a folder in step with it
    Join(join::Arguments),
    /// Connect an editor's Teamtype plug-in to the live folder around the current one
    Bridge,
    /// Bring back someone's new text that a save of a live file has deleted
    BringBack(folder::BringBack),
    /// Share what stays private in a live folder because it was once ignored, or was there before it joined
    Include(folder::Include),
    /// Print the server's text from a session or a store, or write its files to disk
    Export(session::Export),
    /// Make a session from a folder or a text file
    Import(session::Import),
    /// Drop the history that no client still needs
    Compact(compact::Arguments),
    /// Write one whole, private copy of a store, also while it is served
    Backup(session::Backup),
    /// Print a script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into a folder
    Manual { folder: std::path::PathBuf },
}

/// Why a call did not succeed, as a message for its user.
enum Stop {
    /// The command ran, and found a divergence or a failed expectation. Exit status 1.
    Negative(String),
    /// The command could not do its work. Exit status 2.
    Error(String),
}

impl<E: std::fmt::Display> From<E> for Stop {
    fn from(cause: E) -> Self {
        Self::Error(cause.to_string())
    }
}

/// Runs the `cairn` program on the arguments of this process.
pub fn main() -> ExitCode {
    let arguments = Arguments::try_parse().unwrap_or_else(|usage| {
        #[cfg(windows)]
        console::attach();
        usage.exit()
    });
    // A window stays apart from the console, since closing that would end it without a question.
    #[cfg(windows)]
    match &arguments.call {
        None => {}
        Some(Call::Join(arguments)) if arguments.opens_window() => {}
        Some(_) => console::attach_for_command(),
    }
    let outcome = match arguments.call {
        None => open::open(arguments.open),
        Some(Call::Run(arguments)) => run::run(&arguments),
        Some(Call::Check(arguments)) => check::check(&arguments),
        Some(Call::Serve(arguments)) => serve::serve(&arguments),
        Some(Call::Join(arguments)) => join::join(&arguments),
        Some(Call::Share(arguments)) => folder::share(&arguments),
        Some(Call::Bridge) => folder::bridge(),
        Some(Call::BringBack(arguments)) => folder::bring_back(&arguments),
        Some(Call::Include(arguments)) => folder::include(&arguments),
        Some(Call::Export(arguments)) => session::export(&arguments),
        Some(Call::Import(arguments)) => session::import(&arguments),
        Some(Call::Compact(arguments)) => compact::compact(&arguments),
        Some(Call::Backup(arguments)) => session::backup(&arguments),
        Some(Call::Completions { shell }) => manual::completions(shell),
        Some(Call::Manual { folder }) => manual::man_pages(&folder),
    };
    let (status, message) = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Stop::Negative(message)) => (1, message),
        Err(Stop::Error(message)) => (2, message),
    };
    output::remark(&format!("cairn: {message}"));
    #[cfg(all(windows, feature = "gui"))]
    console::show_unless_printed(&message);
    ExitCode::from(status)
}
