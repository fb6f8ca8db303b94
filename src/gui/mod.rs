//! The windows.

mod editor;
mod theme;

pub fn open(_: Option<std::path::PathBuf>) -> Result<(), String> {
    Err("no windows yet".into())
}
