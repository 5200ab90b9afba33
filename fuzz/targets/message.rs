#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| assert!(!lostcheck::validate(bytes).is_empty()));
