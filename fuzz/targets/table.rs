#![no_main]

mod mutate;

libfuzzer_sys::fuzz_target!(|input: &[u8]| slpc::fuzzing::table(input));
