//! What goes to disk and comes back.
//!
//! [`open`] makes a session of any path. [`SessionFile`], [`TextFile`] and [`Export`] write one out
//! again, all with the checks in `write`. [`Store`] is a host's database, and [`Journal`] a guest's or a
//! live folder's; [`Settings`], [`Recovery`], [`LabRecovery`] and [`WindowState`] are the app's own files.

mod database;
mod detect;
mod encoding;
mod error;
mod executable;
mod folder;
mod functions_file;
mod hosted;
mod journal;
mod kind;
#[cfg(feature = "gui")]
mod lab_recovery;
mod open;
mod own_file;
mod paths;
mod progress;
mod read;
#[cfg(feature = "gui")]
mod recovery;
mod recovery_file;
#[cfg(all(test, feature = "gui"))]
mod recovery_tests;
mod session_file;
mod settings;
mod stamp;
#[cfg(test)]
mod tests;
mod text_file;
pub mod version_control;
#[cfg(feature = "gui")]
mod window_state;
mod write;

pub use database::is_beside_database;
pub use encoding::{
    Charset, Decoded, EncodingChoice, MAX_TEXT_BYTES, decode, describe_format, encode,
};
use error::Corruption;
pub use error::{Cause, FileError, Note, Remark};
pub use executable::{is_executable, set_executable};
pub use folder::{
    Export, ExportOptions, IgnoreRules, MAX_ENTRIES, MAX_FOLDER_BYTES, NameRules, WORK_FOLDER,
    check_root, is_own_name, own_folder,
};
pub use functions_file::{functions_path, load_functions};
pub use hosted::{SharedStores, Store, StoreContents, back_up, is_store_path, read_store};
pub use journal::{Journal, RowChange};
pub use kind::FileKind;
pub use open::{FirstName, Opened, Origin, is_session_path, open, open_session};
pub use paths::{expand_typed_path, resolve};
use paths::{private_options, restrict_on_windows};
pub use progress::Progress;
pub use read::read_all;
#[cfg(any(test, fuzzing))]
pub use session_file::parse_session;
pub use session_file::{SessionError, SessionFile, Windows};
#[cfg(any(test, feature = "gui"))]
pub use settings::Settings;
pub use settings::{home_folder, private_folder};
pub use stamp::Stamp;
pub use text_file::{TextFile, read_text};
pub use write::{Contents, Overwrite, copy_rights, retry_while_held, write_file};
#[cfg(feature = "gui")]
pub use {
    folder::own_path,
    functions_file::read_functions,
    lab_recovery::{KeptFunctions, KeptPuzzle, LabRecovery, LabWork},
    recovery::Recovery,
    session_file::{SERVER_WINDOW, Window},
    window_state::{Reach, SidePanel, Source, WindowState},
};
