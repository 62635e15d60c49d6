//! The `graph-sample` command.

#[cfg(target_os = "linux")]
mod huge_pages;

fn main() -> std::process::ExitCode {
    graph_sample::run(std::env::args_os()).into()
}
