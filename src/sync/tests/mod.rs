mod compaction;
mod papers;
mod protocol;
mod random;
mod tree;
