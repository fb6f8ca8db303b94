//! Benchmarks against a real `cairn serve`, over TLS on loopback. They read /proc, so they need Linux.
//! docs/performance.md has their commands.

mod author;
mod joining;
mod load;
mod served;
