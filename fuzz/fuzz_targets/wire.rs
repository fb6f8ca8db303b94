#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| cairn::fuzzing::wire(bytes));
