#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| lostcheck::fuzzing::pattern(text));
