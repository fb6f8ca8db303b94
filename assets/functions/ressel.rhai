// Ressel's functions: site numbers break a tie.
fn transform(a, b) {
    if b.kind == "insert" {
        let wins_tie = a.kind == "insert" && a.site < b.site;
        if a.pos > b.pos || (a.pos == b.pos && !wins_tie) {
            a.pos += 1;
        }
    } else if a.pos > b.pos {
        a.pos -= 1;
    } else if a.pos == b.pos && a.kind == "delete" {
        return ();
    }
    a
}
