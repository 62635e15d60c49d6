//! `cargo run` is built without checks, and the tests must not inherit that.

use std::hint::black_box;
use std::panic::catch_unwind;

#[test]
fn tests_have_debug_assertions_and_overflow_checks() {
    // The program is <profile's folder>/deps/<name>. `--release` turns the checks off on purpose.
    let program = std::env::current_exe().unwrap();
    if program.ancestors().nth(2).is_some_and(|folder| folder.ends_with("release")) {
        return;
    }
    assert!(catch_unwind(|| debug_assert!(black_box(false))).is_err(), "no debug assertions");
    assert!(catch_unwind(|| black_box(u8::MAX) + 1).is_err(), "no overflow checks");
}
