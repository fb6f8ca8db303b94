// No console opens with the app. `cli::console` finds the one that a command was typed in.
#![cfg_attr(all(windows, feature = "gui"), windows_subsystem = "windows")]

fn main() -> std::process::ExitCode {
    cairn::main()
}
