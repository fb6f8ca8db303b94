//! What goes to disk and comes back: session files, text files and folders.

mod database;
mod disk;
mod encoding;
mod folder;
mod hosted;
mod journal;
mod progress;
mod recovery;
mod session_file;
mod settings;
#[cfg(test)]
mod tests;
mod text_file;

pub use disk::{Cause, FileError, read_all, write_atomically};
pub use encoding::{decode, describe_format};
pub use folder::{Export, import_folder};
pub use hosted::{Credentials, Era, Hosted, HostedStore, Ledger, Seat, Unsaved, is_store_path};
pub use journal::{Entry, Journal};
pub use progress::Progress;
pub use recovery::Recovery;
#[cfg(any(test, fuzzing, feature = "bench"))]
pub use session_file::parse_session;
pub use session_file::{SessionFile, Window, Windows, is_session_path, load_session};
pub use settings::{Settings, home_folder};
pub use text_file::{MAX_TEXT_BYTES, import_text, read_text, write_text};
