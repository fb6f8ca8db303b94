//! `cargo bench --features editor-bench --bench editor`. See docs/editor.md.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    cairn::editor_bench()
}
