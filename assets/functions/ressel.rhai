// Ressel's functions: site numbers break a tie.
fn transform(a, b) {
    if b.kind == "insert" {
        let first = a.kind == "insert" && a.site < b.site;
        if a.pos > b.pos || (a.pos == b.pos && !first) {
            a.pos += 1;
        }
    } else if a.pos > b.pos {
        a.pos -= 1;
    } else if a.pos == b.pos && a.kind == "delete" {
        return ();
    }
    a
}
