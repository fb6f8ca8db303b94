// Returns `a`, rewritten to run after the concurrent `b`, or () if it is to do nothing.
//
// Each is a map for one character:
//   kind    "insert" or "delete"
//   pos     its position, from 1
//   text    what an insert puts in
//   site    who made it
//   origin  its pos when it was made
fn transform(a, b) {
    // A rule looks like this:
    // if b.kind == "insert" && b.pos == 7 { a.pos += 2; }
    a
}
