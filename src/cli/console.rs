//! The console on Windows. The program is marked as one with windows, so the system gives it none.

use std::io;
use std::os::windows::io::AsRawHandle;

/// Prints to the console that it was started from, if there is one. Attaching can replace all standard
/// handles, so it is left out if the output is redirected.
pub fn attach() {
    if io::stdout().as_raw_handle().is_null() {
        _ = winsafe::AttachConsole(winsafe::PidParent::Parent);
    }
}

/// Attaches now, so that Ctrl+C works, unless that would replace a redirected input. The first output
/// attaches in any case.
pub fn attach_for_command() {
    if io::stdin().as_raw_handle().is_null() {
        attach();
    }
}

/// Shows an error in a message box if there is nowhere to print, as after a double click.
#[cfg(feature = "gui")]
pub fn show_unless_printed(message: &str) {
    if io::stdout().as_raw_handle().is_null() && io::stderr().as_raw_handle().is_null() {
        let dialog = rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error);
        dialog.set_title("Cairn").set_description(message).show();
    }
}
