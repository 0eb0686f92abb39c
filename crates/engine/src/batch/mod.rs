//! Epochs: many steps at once, by counts. `docs/engine.md` says why they are exact.

mod core;
mod grid;
mod meeting;
mod plan;
mod program;
mod schedule;
#[cfg(test)]
mod tests;

use crate::sample::{Generator, lanes::LaneGenerator};
use crate::{State, Table, cost};
use fearless_simd::Level;
use plan::Plan;
use rand::SeedableRng;
use schedule::Schedule;
use serde::{Deserialize, Serialize};

/// The generators that epochs use beside the run's own. The core has one to itself, so that it
/// gives the same result on any thread.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Streams {
    core: Generator,
    lanes: LaneGenerator,
}

impl Streams {
    pub fn new(rng: &mut Generator) -> Self {
        Self {
            core: Generator::from_rng(rng),
            lanes: LaneGenerator::new(rng),
        }
    }

    pub fn is_stuck(&self) -> bool {
        self.lanes.is_stuck() || crate::sample::is_stuck(&self.core)
    }
}

pub(crate) struct Epochs {
    plan: Plan,
    most_draws: usize,
    schedule: Schedule,
    core: core::Core,
    pub streams: Streams,
    /// Whether to leave out the core, which is approximate.
    leap: bool,
    /// Whether to offer the core to another thread of the current pool.
    pub parallel: bool,
    cpu: Level,
    /// Whether each state is one of the plan's.
    planned: Vec<bool>,
}

impl Epochs {
    /// Epochs for counts whose occupied states are among `states`.
    pub fn new(
        table: &Table,
        states: Vec<State>,
        most_draws: usize,
        leap: bool,
        streams: Streams,
    ) -> Self {
        let mut new = Self {
            plan: Plan::new(table, states, most_draws),
            most_draws,
            schedule: Schedule::default(),
            core: core::Core::new(table.states()),
            streams,
            leap,
            parallel: false,
            cpu: Level::new(),
            planned: vec![false; table.states()],
        };
        new.mark_planned(true);
        new
    }

    /// The states that the plan is ready for.
    pub fn states(&self) -> &[State] {
        &self.plan.states
    }

    pub fn covers(&self, state: State) -> bool {
        self.planned[usize::from(state)]
    }

    pub fn leaps(&self) -> bool {
        self.leap && self.plan.meets_by_counts
    }

    pub fn cost(&self) -> cost::Epoch {
        cost::Epoch::of_program(
            self.plan.program.size(),
            self.plan.meets_by_counts,
            self.leaps(),
        )
    }

    /// Makes the plan ready for other states.
    pub fn replan(&mut self, table: &Table, states: Vec<State>) {
        self.mark_planned(false);
        self.plan = Plan::new(table, states, self.most_draws);
        self.mark_planned(true);
    }

    fn mark_planned(&mut self, planned: bool) {
        for &state in &self.plan.states {
            self.planned[usize::from(state)] = planned;
        }
    }

    /// Runs one epoch on `agents` agents, of about `length` steps and at most `limit`. Returns the
    /// number of steps, and whether the plan still covers the counts.
    pub fn run(
        &mut self,
        table: &Table,
        counts: &mut [u64],
        agents: u64,
        (length, limit): (u64, u64),
        rng: &mut Generator,
    ) -> (u64, bool) {
        if self.leaps() {
            self.schedule.leap(rng, agents, length.min(limit));
        } else {
            self.schedule.draw(rng, agents, length, limit);
        }
        let Self {
            plan,
            schedule,
            core,
            streams,
            cpu,
            ..
        } = self;
        let Plan {
            program,
            meets_by_counts,
            ..
        } = plan;

        let (paths, lone) = (schedule.paths, schedule.lone);
        let mut sizes = match *meets_by_counts {
            true => [schedule.core_agents(), paths, paths, lone, lone + paths, 0],
            false => [schedule.core_agents() + 3 * paths + 2 * lone, 0, 0, 0, 0, 0],
        };
        sizes[plan::PARTS - 1] = agents - sizes.iter().sum::<u64>();
        for (&cell, size) in plan.parts.iter().zip(sizes) {
            program.set(cell, size);
        }
        for (&cell, &state) in plan.counts.iter().zip(&plan.states) {
            program.set(cell, counts[usize::from(state)]);
        }

        program.run(0..plan.core_levels, *cpu, &mut streams.lanes, rng);
        core.start.clear();
        core.start.extend(
            plan.states
                .iter()
                .zip(&plan.core)
                .map(|(&state, &cell)| (state, program.get(cell))),
        );
        let mut meet = || {
            program.run(
                plan.core_levels..program.levels(),
                *cpu,
                &mut streams.lanes,
                rng,
            )
        };
        let mut run_core = || core.run(schedule, !*meets_by_counts, table, &mut streams.core);
        let ((), loops) = if self.parallel {
            rayon::join(meet, run_core)
        } else {
            (meet(), run_core())
        };

        let (mut placed, mut covered) = (0, true);
        for &(state, cell) in &plan.results {
            let count = program.get(cell) + core.collect(state);
            counts[usize::from(state)] = count;
            covered &= (count == 0) | self.planned[usize::from(state)];
            placed += count;
        }
        // In the core an agent can change three times or more, and leave the states foreseen.
        if placed < agents {
            covered = false;
            for (state, count) in (0..).zip(counts) {
                *count += core.collect(state);
            }
        }
        (schedule.edges - loops, covered)
    }
}
