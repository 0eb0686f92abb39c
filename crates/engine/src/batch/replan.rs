//! Which plan epochs use, and when they make a new one.

use super::plan::Plan;
use super::{Epochs, Kind, Reach, Streams};
use crate::population::Population;
use crate::{State, Table};

/// Bounds a plan's memory, at about 100 MB.
const MOST_DRAWS: usize = 1 << 20;
const LARGE_PLAN: usize = 64;

impl Epochs {
    /// Epochs for `agents` agents in `states`. If they are `thrifty`, they make no more draws than
    /// it would cost to run every step on its own.
    pub fn new(
        table: &Table,
        (states, agents): (&[State], u64),
        kind: Kind,
        thrifty: bool,
        streams: Streams,
    ) -> Self {
        let worthwhile = if thrifty { agents / 8 } else { u64::MAX };
        let most_draws = worthwhile.min(MOST_DRAWS as u64) as usize;
        let plan = best_plan(table, (states, agents), kind, most_draws);
        Self {
            most_draws,
            ..Self::with_plan(table, plan, agents, streams)
        }
    }

    /// Plans again if the plan lacks one of the `occupied` states, or has many others.
    pub fn prepare(&mut self, table: &Table, population: &Population, occupied: &[State]) {
        if self.is_wasteful(occupied.len()) || !self.covers_all(occupied) {
            self.replan(table, population);
        }
    }

    pub fn replan(&mut self, table: &Table, population: &Population) {
        let mut states = population.occupied();
        // Planning takes time quadratic in the states, so a large plan should last: it keeps states
        // that have just emptied, and takes in the neighbours of new ones, which tend to come next.
        if states.len() >= LARGE_PLAN && !self.is_wasteful(states.len()) {
            let (around, last) = (states.len() / 32, table.states() - 1);
            let mut wanted = self.planned.clone();
            for new in states.iter().filter(|&&state| !self.covers(state)) {
                let new = usize::from(*new);
                wanted[new.saturating_sub(around)..=last.min(new + around)].fill(true);
            }
            let padded: Vec<State> = (0..)
                .zip(wanted)
                .filter_map(|(state, wanted)| wanted.then_some(state))
                .collect();
            if 4 * padded.len() <= 5 * states.len() {
                states = padded;
            }
        }
        let agents = population.agents;
        let plan = best_plan(table, (&states, agents), self.plan.kind, self.most_draws);
        self.set_plan(plan, agents);
    }

    fn is_wasteful(&self, occupied: usize) -> bool {
        3 * self.states().len() > 4 * occupied + 3
    }
}

/// The plan depends on these arguments alone, so that a restored run has the same one.
fn best_plan(
    table: &Table,
    (states, agents): (&[State], u64),
    kind: Kind,
    most_draws: usize,
) -> Plan {
    let plan = |reach| Plan::new(table, states, kind, reach, most_draws);
    match plan(Reach::Paths) {
        Some(paths) if paths.cost().trees_would_pay(agents) => plan(Reach::Trees).unwrap_or(paths),
        Some(paths) => paths,
        None => plan(Reach::Nothing).expect("a plan with no meetings is never given up"),
    }
}
