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
pub(crate) use schedule::Reach;
use schedule::Schedule;
use serde::{Deserialize, Serialize};

/// The generators that epochs use beside the run's own. The core has one to itself, so that its
/// result does not depend on when it runs.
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
    schedule: Schedule,
    core: core::Core,
    pub streams: Streams,
    /// Whether to leave out the core, which is approximate.
    leap: bool,
    cpu: Level,
    /// Whether each state is one of the plan's.
    planned: Vec<bool>,
}

impl Epochs {
    /// Epochs that are not yet planned for any counts.
    pub fn new(table: &Table, leap: bool, streams: Streams) -> Self {
        Self {
            plan: Plan::new(table, &[0], Reach::Nothing, 0).expect("a plan with no meetings"),
            schedule: Schedule::default(),
            core: core::Core::new(table.states()),
            streams,
            leap,
            cpu: Level::new(),
            planned: vec![false; table.states()],
        }
    }

    /// The states that the plan is ready for.
    pub fn states(&self) -> &[State] {
        &self.plan.states
    }

    pub fn covers(&self, state: State) -> bool {
        self.planned[usize::from(state)]
    }

    fn leaps(&self) -> bool {
        self.leap && self.plan.reach != Reach::Nothing
    }

    pub fn cost(&self) -> cost::Epoch {
        cost::Epoch::of_program(self.plan.program.size(), self.plan.reach, self.leaps())
    }

    /// Plans for counts whose occupied states are among `states`. If that takes more than
    /// `most_draws` draws, it returns false and keeps the old plan.
    pub fn plan(
        &mut self,
        table: &Table,
        states: &[State],
        reach: Reach,
        most_draws: usize,
    ) -> bool {
        let Some(plan) = Plan::new(table, states, reach, most_draws) else {
            return false;
        };
        self.plan
            .states
            .iter()
            .for_each(|&state| self.planned[usize::from(state)] = false);
        states
            .iter()
            .for_each(|&state| self.planned[usize::from(state)] = true);
        self.plan = plan;
        true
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
        let Plan { program, reach, .. } = plan;
        for (cell, size) in plan
            .sizes
            .all()
            .into_iter()
            .zip(schedule.sizes(agents, *reach).all())
        {
            program.set(cell, size);
        }
        for (&cell, &state) in plan.counts.iter().zip(&plan.states) {
            program.set(cell, counts[usize::from(state)]);
        }

        program.run(*cpu, &mut streams.lanes, rng);
        core.start.clear();
        core.start.extend(
            plan.states
                .iter()
                .zip(&plan.core)
                .map(|(&state, &cell)| (state, program.get(cell))),
        );
        let loops = core.run(schedule, *reach, table, &mut streams.core);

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
