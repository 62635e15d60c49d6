//! Configs of every kind. All are checked before any runs, so a missing second one stops the run.
#![no_main]

use std::process::ExitCode;

use bench_runner::samplers::Registry;

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let status = graphs_fuzz::in_file(content, |path| {
        let missing = path.with_extension("missing");
        let words = ["bench-runner".as_ref(), "--threads=1".as_ref(), path, &missing];
        bench_runner::run(words, &Registry::builtin())
    });
    assert_eq!(status, ExitCode::from(2));
});
