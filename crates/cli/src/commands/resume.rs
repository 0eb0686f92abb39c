//! `populace resume`

use super::{Exit, args, run};
use crate::{Result, Resume, number};
use std::path::PathBuf;

/// Go on with a run that `run --checkpoint` saved
#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The saved run; it goes on being saved there
    checkpoint: PathBuf,
    /// A new time limit, counted from the run's start
    #[arg(long, value_name = "T", value_parser = number::real, allow_hyphen_values = true)]
    max_time: Option<f64>,
    /// The most threads; a large run uses two [default: one for each core]. It never changes a result
    #[arg(long, value_name = "J", value_parser = args::jobs, allow_negative_numbers = true)]
    jobs: Option<usize>,
    /// Where the run's trace is, if it has moved
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Go on without the run's trace
    #[arg(long, conflicts_with = "trace")]
    no_trace: bool,
    /// Draw the run's plot to this file instead
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn execute(args: Args) -> Result<Exit> {
    let Args {
        checkpoint,
        max_time,
        jobs,
        trace,
        no_trace,
        plot,
        json,
    } = args;
    let resume = Resume {
        checkpoint,
        jobs,
        max_time,
        trace,
        no_trace,
        plot,
    };
    run::carry_out(resume.open()?, Some(&resume.checkpoint), json, false)
}
