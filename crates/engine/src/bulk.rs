//! Advances a population by guarded epochs.

use crate::batch::{Epochs, Reach, Streams};
use crate::guard::Guard;
use crate::population::Population;
use crate::sample::{self, Generator};
use crate::{Engine, State, Table, cost};

/// Bounds a plan's memory, at about 100 MB.
const MOST_DRAWS: usize = 1 << 20;
const LARGE_PLAN: usize = 64;

pub(crate) struct Bulk {
    pub epochs: Epochs,
    guard: Guard,
    pub cost: cost::Epoch,
    most_draws: usize,
}

impl Bulk {
    pub fn new(
        table: &Table,
        states: &[State],
        agents: u64,
        engine: Engine,
        streams: Streams,
    ) -> Self {
        // More draws than this cost more than running every step of an epoch on its own.
        let worthwhile = if engine == Engine::Auto {
            agents / 8
        } else {
            u64::MAX
        };
        let most_draws = worthwhile.min(MOST_DRAWS as u64) as usize;
        let epochs = Epochs::new(table, engine == Engine::Leap, streams);
        let mut new = Self {
            cost: epochs.cost(),
            epochs,
            guard: Guard::default(),
            most_draws,
        };
        new.plan(table, states, agents);
        new
    }

    /// The plan depends on these arguments alone, so that a restored run has the same one.
    fn plan(&mut self, table: &Table, states: &[State], agents: u64) {
        if !self
            .epochs
            .plan(table, states, Reach::Paths, self.most_draws)
        {
            self.epochs.plan(table, states, Reach::Nothing, usize::MAX);
        } else if self.epochs.cost().trees_would_pay(agents) {
            self.epochs
                .plan(table, states, Reach::Trees, self.most_draws);
        }
        self.cost = self.epochs.cost();
        self.guard
            .set_full_length(self.cost.best_length(agents), agents);
    }

    /// Plans again if the plan lacks one of the `occupied` states, or has many others.
    pub fn prepare(&mut self, table: &Table, population: &Population, occupied: &[State]) {
        if self.is_wasteful(occupied.len())
            || !occupied.iter().all(|&state| self.epochs.covers(state))
        {
            self.replan(table, population);
        }
    }

    fn replan(&mut self, table: &Table, population: &Population) {
        let mut states = population.occupied();
        // Planning takes time quadratic in the states, so a large plan should last: it keeps states
        // that have just emptied, and takes in the neighbours of new ones, which tend to come next.
        if states.len() >= LARGE_PLAN && !self.is_wasteful(states.len()) {
            let (around, last) = (states.len() / 32, table.states() - 1);
            let mut wanted: Vec<bool> = (0..=last)
                .map(|state| self.epochs.covers(state as State))
                .collect();
            for new in states
                .iter()
                .filter(|&&state| !self.epochs.covers(state))
                .map(|&state| usize::from(state))
            {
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
        self.plan(table, &states, population.agents);
    }

    fn is_wasteful(&self, occupied: usize) -> bool {
        3 * self.epochs.states().len() > 4 * occupied + 3
    }

    /// The cost of a step in the next epoch, unless no epoch is safe. Needs [`Self::prepare`].
    pub fn step_cost(&mut self, table: &Table, population: &Population) -> Option<f64> {
        let safe = self.guard.assess(population, table, self.epochs.states());
        safe.then(|| {
            self.cost
                .per_step(population.agents, self.guard.mean_length(population.agents))
        })
    }

    /// Runs one epoch of at most `room` steps, unless no epoch is safe. Needs [`Self::prepare`].
    pub fn advance(
        &mut self,
        table: &Table,
        population: &mut Population,
        room: u64,
        rng: &mut Generator,
    ) -> bool {
        if !self.guard.assess(population, table, self.epochs.states()) {
            return false;
        }
        let length = self.guard.length;
        if self.guard.witnesses.is_empty() {
            let limit = if self.guard.strict {
                length.min(room)
            } else {
                room
            };
            self.epoch(table, population, population.agents, (length, limit), rng);
        } else {
            self.watched_epoch(table, population, length.min(room), rng);
        }
        true
    }

    fn epoch(
        &mut self,
        table: &Table,
        population: &mut Population,
        agents: u64,
        size: (u64, u64),
        rng: &mut Generator,
    ) {
        let (steps, covered) = self
            .epochs
            .run(table, &mut population.counts, agents, size, rng);
        population.steps += u128::from(steps);
        population.recount_goals();
        if !covered {
            self.replan(table, population);
        }
        let agrees = |&state: &State| {
            population.count(state) == 0
                || Some(population.outputs[usize::from(state)]) == self.guard.consensus
        };
        if !self.epochs.states().iter().all(agrees) {
            population.last_output_change = None;
        }
    }

    /// Runs the other agents until a witness is picked, and then that step, or for `length` steps.
    fn watched_epoch(
        &mut self,
        table: &Table,
        population: &mut Population,
        length: u64,
        rng: &mut Generator,
    ) {
        let (agents, watched) = (population.agents, self.guard.witness_count());
        // Of the ordered pairs with a witness, these many for each witness have it as initiator.
        let (leading, others) = (agents - 1, agents - watched);
        let chance = watched as f64 * (leading + others) as f64 / (agents as f64 * leading as f64);
        let wait = sample::geometric(rng, chance);

        let witnesses = std::mem::take(&mut self.guard.witnesses);
        for &(state, count) in &witnesses {
            population.counts[usize::from(state)] -= count;
        }
        let end = population.steps + wait.min(length.into());
        while population.steps < end {
            let left = (end - population.steps) as u64;
            self.epoch(table, population, others, (left, left), rng);
        }

        // Number the witnesses first, and then the others.
        let counts = &population.counts;
        let rest = self
            .epochs
            .states()
            .iter()
            .map(|&state| (state, counts[usize::from(state)]));
        let state_of = |mut agent: u64| {
            let mut groups = witnesses.iter().copied().chain(rest.clone());
            let found = groups
                .find(|&(_, count)| agent.checked_sub(count).map(|left| agent = left).is_none());
            found.expect("the plan covers every agent").0
        };
        let pair = (wait < length.into()).then(|| {
            let (witness, partner) = (
                sample::below(rng, watched),
                sample::below(rng, leading + others),
            );
            match partner.checked_sub(leading) {
                None => (
                    state_of(witness),
                    state_of(partner + u64::from(partner >= witness)),
                ),
                Some(other) => (state_of(watched + other), state_of(witness)),
            }
        });
        for &(state, count) in &witnesses {
            population.counts[usize::from(state)] += count;
        }
        population.recount_goals();
        let mut covered = witnesses
            .iter()
            .all(|witness| self.epochs.covers(witness.0));
        if let Some(before) = pair {
            let after = table.meet(before.0, before.1, rng);
            population.steps += 1;
            population.apply(before, after);
            covered &= self.epochs.covers(after.0) && self.epochs.covers(after.1);
        }
        if !covered {
            self.replan(table, population);
        }
    }
}
