//! Why a table or a simulation could not be made.

use crate::{MAX_STATES, State};

/// Input that the engine refuses.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A table has no states, or more than [`MAX_STATES`].
    #[error("a table needs 1 to {MAX_STATES} states, not {0}")]
    StateCount(usize),
    /// A rule or a goal names a state that the table lacks.
    #[error("there is no state {state}; this table has states 0 to {}", states - 1)]
    UnknownState {
        /// The state that was named.
        state: State,
        /// How many states the table has.
        states: usize,
    },
    /// The outcomes of a pair are not a distribution.
    #[error("each probability must be from 0 to 1, and those of a pair must add up to at most 1")]
    Probabilities,
    /// A list that needs one entry for each state has another length.
    #[error("expected one entry for each of the {states} states, but got {entries}")]
    Length {
        /// How many entries were given.
        entries: usize,
        /// How many states the table has.
        states: usize,
    },
    /// The population is too small or too large.
    #[error("a population needs 2 to 10^15 agents, not {0}")]
    Population(u128),
    /// The agents do not fit in memory.
    #[error(
        "the sequential engine needs {:.1} GB for {agents} agents, and {:.1} GB are free; \
         use the auto engine, which keeps only counts",
        *agents as f64 * 2e-9,
        *available as f64 * 1e-9
    )]
    Memory {
        /// The size of the population.
        agents: u64,
        /// The bytes of memory that are free.
        available: u64,
    },
    /// A simulation was given more goals than it can watch.
    #[error("a simulation watches at most {} goals", crate::goal::MAX_GOALS)]
    TooManyGoals,
    /// No engine has this name.
    #[error("there is no engine `{0}`; choose auto, sequential, gillespie, batch or leap")]
    UnknownEngine(String),
    /// A snapshot contradicts itself or the table.
    #[error("the saved run is damaged, or was made with another table")]
    Snapshot,
}
