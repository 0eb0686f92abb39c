//! Epochs: many steps at once, by counts. `docs/engine.md` says why they are exact.

mod core;
mod grid;
mod meeting;
mod plan;
mod program;
mod record;
mod replan;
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

/// The generators of an epoch's core and of its vector draws, beside the run's own.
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Exact,
    /// Leaves out the core, which is approximate.
    Leap,
    /// Exact, and also counts each kind of change, which takes more draws.
    Recorded,
}

pub(crate) struct Epochs {
    plan: Plan,
    pub cost: cost::Epoch,
    /// The cheapest length for this plan, in steps.
    pub length: u64,
    most_draws: usize,
    schedule: Schedule,
    core: core::Core,
    pub streams: Streams,
    cpu: Level,
    /// Whether each state is one of the plan's.
    planned: Vec<bool>,
}

impl Epochs {
    fn with_plan(table: &Table, plan: Plan, agents: u64, streams: Streams) -> Self {
        let mut new = Self {
            cost: plan.cost(),
            length: plan.cost().best_length(agents),
            plan,
            most_draws: usize::MAX,
            schedule: Schedule::default(),
            core: core::Core::new(table.states()),
            streams,
            cpu: Level::new(),
            planned: vec![false; table.states()],
        };
        new.mark_planned(true);
        new
    }

    fn set_plan(&mut self, plan: Plan, agents: u64) {
        self.mark_planned(false);
        (self.cost, self.plan) = (plan.cost(), plan);
        self.length = self.cost.best_length(agents);
        self.mark_planned(true);
    }

    fn mark_planned(&mut self, planned: bool) {
        for &state in &self.plan.states {
            self.planned[usize::from(state)] = planned;
        }
    }

    /// The states that the plan is ready for.
    pub fn states(&self) -> &[State] {
        &self.plan.states
    }

    pub fn covers(&self, state: State) -> bool {
        self.planned[usize::from(state)]
    }

    pub fn covers_all(&self, states: &[State]) -> bool {
        states.iter().all(|&state| self.covers(state))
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
        if self.plan.working_kind() == Kind::Leap {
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
        let loops = match plan.kind {
            Kind::Recorded => core.run::<true>(schedule, *reach, table, &mut streams.core),
            _ => core.run::<false>(schedule, *reach, table, &mut streams.core),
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
