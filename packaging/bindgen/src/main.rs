//! Writes the JavaScript that loads the lab. It is the part of the `wasm-bindgen` program that the site
//! needs, and builds in a fraction of that program's time.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, module, folder] = &std::env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: cairn-bindgen MODULE.wasm FOLDER".into());
    };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    Ok(bindgen.input_path(module).web(true)?.remove_name_section(true).generate(folder)?)
}
