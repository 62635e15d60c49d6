//! The `bench-runner` command, with the built-in methods.

use bench_runner::samplers::Registry;

fn main() -> std::process::ExitCode {
    bench_runner::run(std::env::args_os(), &Registry::builtin())
}
