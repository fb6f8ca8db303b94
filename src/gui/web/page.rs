//! The functions of `packaging/web/page.js`, which describes them.

use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "./page.js")]
extern "C" {
    #[wasm_bindgen(js_name = takeInput)]
    pub fn take_input() -> Option<String>;
    #[wasm_bindgen(js_name = chooseFiles)]
    pub fn choose_files();
    pub fn download(name: &str, text: &str);
    #[wasm_bindgen(js_name = setAddress)]
    pub fn set_address(address: &str, is_other_puzzle: bool) -> String;
    #[wasm_bindgen(js_name = hasClipboard)]
    pub fn has_clipboard() -> bool;
    pub fn now() -> f64;
    #[wasm_bindgen(js_name = isFullScreen)]
    pub fn is_full_screen() -> bool;
    #[wasm_bindgen(js_name = toggleFullScreen)]
    pub fn toggle_full_screen();
    pub fn describe(title: &str, announcement: &str, has_unsaved_work: bool);

    #[wasm_bindgen(js_name = startTask)]
    pub fn start_task(task: &str);
    #[wasm_bindgen(js_name = stopTask)]
    pub fn stop_task();
    #[wasm_bindgen(js_name = triedSoFar)]
    pub fn tried_so_far() -> u32;
    #[wasm_bindgen(js_name = takeEnding)]
    pub fn take_ending() -> Option<String>;
    #[wasm_bindgen(js_name = reportProgress)]
    pub fn report_progress(tried: u32);
}
