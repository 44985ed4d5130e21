#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| promptmoat_fuzz::request(input));
