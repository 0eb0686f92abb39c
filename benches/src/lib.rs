//! The tables and counts that the benchmarks run.

use populace_engine::{Engine, Simulation, Table, sample::Generator};
use populace_protocols::{Inputs, Protocol, builtin};
use rand::{RngExt, SeedableRng};
use std::{error::Error, sync::Arc};

/// A table, and counts to start from.
pub struct Workload {
    /// The rules.
    pub table: Arc<Table>,
    /// The number of agents in each state.
    pub counts: Vec<u64>,
    /// A built-in protocol runs with its outputs and its goal, as it does for users.
    protocol: Option<Protocol>,
}

impl Workload {
    /// A built-in protocol at its start, or `random-K`: a table of K states with uniformly random
    /// results, started with equal counts. Approximate majority starts at 51:49, and other majority
    /// protocols with a margin of 2.
    pub fn new(name: &str, agents: u64) -> Result<Self, Box<dyn Error>> {
        if let Some(states) = name.strip_prefix("random-") {
            return Self::random(states.parse()?, agents);
        }
        let protocol = builtin::find(name)?.build(agents, &[])?;
        let leading = if name == "approximate-majority" {
            agents / 100 * 51
        } else {
            agents / 2 + 1
        };
        let start = match *protocol.inputs() {
            Inputs::Margin(a, b) => vec![(a, leading), (b, agents - leading)],
            Inputs::OneAmong(one, rest) => vec![(one, 1), (rest, agents - 1)],
            ref inputs => vec![(inputs.states()[0], agents)],
        };
        let mut counts = vec![0; protocol.states().len()];
        for (state, count) in start {
            counts[usize::from(state)] = count;
        }
        Ok(Self {
            table: Arc::clone(protocol.table()),
            counts,
            protocol: Some(protocol),
        })
    }

    fn random(states: u16, agents: u64) -> Result<Self, Box<dyn Error>> {
        let (mut rng, k) = (Generator::seed_from_u64(1), usize::from(states));
        let results: Vec<_> = (0..k * k)
            .map(|_| (rng.random_range(0..states), rng.random_range(0..states)))
            .collect();
        let table = Table::from_fn(k, move |a, b| results[usize::from(a) * k + usize::from(b)])?;
        let counts = (0..u64::from(states))
            .map(|state| (agents + state) / u64::from(states))
            .collect();
        Ok(Self {
            table: Arc::new(table),
            counts,
            protocol: None,
        })
    }

    /// A run from these counts.
    pub fn start(&self, engine: Engine, seed: u64) -> Simulation {
        let counts = self.counts.clone();
        match &self.protocol {
            Some(protocol) => protocol
                .simulation(counts, engine, seed)
                .expect("valid counts"),
            None => Simulation::new(Arc::clone(&self.table), counts, engine, seed)
                .expect("valid counts"),
        }
    }
}
