//! The `populace` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    populace::cli_main(std::env::args_os()).into()
}
