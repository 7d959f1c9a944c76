//! Mutations of whole words and lines, which get past the syntax far more often than those of bytes.

use fastrand::Rng;
use std::ops::Range;

const NUMBERS: &str = "0 1 2 3 -1 0.5 -0 70 1000 1e9 1e20 1e308 -1e308 1e-320 inf -inf 2147483647 2147483648 \
    4294967295 9007199254740993 9223372036854775807 -9223372036854775808 18446744073709551615";

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, limit: usize, seed: u32| {
    match mutate(&data[..size], &mut Rng::with_seed(seed.into())).filter(|changed| changed.len() <= limit) {
        Some(changed) => {
            data[..changed.len()].copy_from_slice(&changed);
            changed.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(data, size, limit),
    }
});

/// `None` leaves the turn to libFuzzer.
fn mutate(text: &[u8], random: &mut Rng) -> Option<Vec<u8>> {
    let is_word: fn(&u8) -> bool = |byte| byte.is_ascii_alphanumeric() || b"_.".contains(byte);
    let is_line: fn(&u8) -> bool = |&byte| byte != b'\n';
    let (place, new) = match random.u8(..10) {
        0..3 => (run(text, u8::is_ascii_digit, random)?, random.choice(numbers())?.into()),
        3..6 => (run(text, is_word, random)?, text[run(text, is_word, random)?].to_vec()),
        6 => {
            let start = run(text, is_line, random)?.start;
            (start..start, [&text[run(text, is_line, random)?], b"\n"].concat())
        }
        _ => return None,
    };
    Some([&text[..place.start], &new, &text[place.end..]].concat())
}

fn numbers() -> Vec<&'static str> {
    NUMBERS.split(' ').collect()
}

/// An unbroken run of bytes that belong, from a random place on.
fn run(text: &[u8], belongs: fn(&u8) -> bool, random: &mut Rng) -> Option<Range<usize>> {
    let from = random.usize(..=text.len());
    let inside = from + text[from..].iter().position(belongs)?;
    let before = text[..inside].iter().rev().take_while(|byte| belongs(byte)).count();
    Some(inside - before..inside + text[inside..].iter().take_while(|byte| belongs(byte)).count())
}
