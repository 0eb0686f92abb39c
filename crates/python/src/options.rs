//! The command's options, as the text that a user would type, read by the command's own parsers.

use crate::value_error;
use populace::{Error, Run, Setup, Source, Start, Sweep, Trial, list, number};
use pyo3::prelude::*;
use std::fmt::Display;
use std::path::PathBuf;

/// The options that `run` and `sweep` share.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Options {
    protocol: String,
    n: Option<String>,
    margin: Option<String>,
    epsilon: Option<String>,
    init: Vec<String>,
    set: Vec<(String, String)>,
    seed: Option<String>,
    engine: String,
    max_time: Option<String>,
    until: Option<String>,
    jobs: Option<String>,
    counts: bool,
    force: bool,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct RunOptions {
    trace: Option<PathBuf>,
    every: Option<String>,
    plot: Option<PathBuf>,
    checkpoint: Option<PathBuf>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct SweepOptions {
    trials: String,
    output: Option<PathBuf>,
    shard: Option<String>,
}

impl Options {
    pub(crate) fn run(self, own: RunOptions) -> PyResult<Run> {
        let n = optional("n", &self.n, number::agents)?;
        let mut setup = Setup::new(Source::find(&self.protocol).map_err(error)?, n);
        let margin = optional("margin", &self.margin, Start::parse_margin)?;
        let epsilon = optional("epsilon", &self.epsilon, Start::parse_epsilon)?;
        setup.start = (margin.or(epsilon).or(self.inits()?.pop())).unwrap_or_default();
        setup.constants = self.constants(number::whole)?;

        let mut trial = Trial::new(setup);
        trial.seed = optional("seed", &self.seed, number::whole)?.unwrap_or(trial.seed);
        trial.engine = read("engine", &self.engine, str::parse)?;
        trial.max_time = optional("max_time", &self.max_time, number::real)?;
        trial.until = optional("until", &self.until, str::parse)?;

        let mut run = Run::new(trial);
        run.every = optional("every", &own.every, str::parse)?;
        (run.trace, run.plot, run.checkpoint) = (own.trace, own.plot, own.checkpoint);
        (run.jobs, run.counts, run.force) = (self.jobs()?, self.counts, self.force);
        Ok(run)
    }

    pub(crate) fn sweep(self, own: SweepOptions) -> PyResult<Sweep> {
        let n = optional("n", &self.n, list::agents)?.unwrap_or_default();
        let mut sweep = Sweep::new(Source::find(&self.protocol).map_err(error)?, n);
        let margins = optional("margin", &self.margin, list::margins)?;
        let epsilons = optional("epsilon", &self.epsilon, list::epsilons)?;
        let inits = Some(self.inits()?).filter(|inits| !inits.is_empty());
        sweep.starts = margins.or(epsilons).or(inits).unwrap_or(sweep.starts);
        sweep.constants = self.constants(list::wholes)?;
        sweep.trials = read("trials", &own.trials, number::positive)?;
        sweep.seed = optional("seed", &self.seed, number::whole)?;
        sweep.engine = read("engine", &self.engine, str::parse)?;
        sweep.max_time = optional("max_time", &self.max_time, number::real)?;
        sweep.until = optional("until", &self.until, str::parse)?;
        sweep.shard = optional("shard", &own.shard, str::parse)?;
        (sweep.jobs, sweep.counts, sweep.force) = (self.jobs()?, self.counts, self.force);
        sweep.output = own.output;
        Ok(sweep)
    }

    fn inits(&self) -> PyResult<Vec<Start>> {
        let inits = self.init.iter().map(|text| read("init", text, str::parse));
        inits.map(|init| init.map(Start::Init)).collect()
    }

    fn constants<T>(&self, parse: fn(&str) -> Result<T, Error>) -> PyResult<Vec<(String, T)>> {
        let constant =
            |(name, text): &(String, String)| Ok((name.clone(), read(name, text, parse)?));
        self.set.iter().map(constant).collect()
    }

    fn jobs(&self) -> PyResult<Option<usize>> {
        let jobs = optional("jobs", &self.jobs, number::positive)?;
        Ok(jobs.map(|jobs| usize::try_from(jobs).unwrap_or(usize::MAX)))
    }
}

fn read<T, E: Display>(name: &str, text: &str, parse: fn(&str) -> Result<T, E>) -> PyResult<T> {
    parse(text).map_err(|cause| value_error(format_args!("{name}: {cause}")))
}

fn optional<T, E: Display>(
    name: &str,
    text: &Option<String>,
    parse: fn(&str) -> Result<T, E>,
) -> PyResult<Option<T>> {
    text.as_ref().map(|t| read(name, t, parse)).transpose()
}

/// An `OSError` of the right kind for a file, and a `ValueError` for the rest.
pub(crate) fn error(error: Error) -> PyErr {
    match &error {
        Error::File { source, .. } => std::io::Error::new(source.kind(), error.to_string()).into(),
        _ => value_error(error),
    }
}
