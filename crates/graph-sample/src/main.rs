//! The `graph-sample` command.

fn main() -> std::process::ExitCode {
    graph_sample::run(std::env::args_os()).into()
}
