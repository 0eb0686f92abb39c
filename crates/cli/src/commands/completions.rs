//! `populace completions`

use super::{Cli, Exit};
use crate::{Result, terminal};
use clap::CommandFactory;
use clap_complete::Shell;

/// Print a script that completes commands and options in your shell
#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The shell
    shell: Shell,
}

pub(super) fn execute(args: Args) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "populace", &mut script);
    terminal::stream(|out| out.write_all(&script))?;
    Ok(Exit::Done)
}
