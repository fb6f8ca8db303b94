// A deleted character keeps its place,
// so a delete moves nothing.
fn tombstones() { true }

fn transform(a, b) {
    if b.kind == "insert" {
        let first = a.kind == "insert" && a.site < b.site;
        if a.pos > b.pos || (a.pos == b.pos && !first) {
            a.pos += 1;
        }
    }
    a
}
