//! An exact run that shows every transition, which epochs and counts alone cannot.
//!
//! Public for `populace-analysis` only; not part of the stable interface.

use crate::gillespie::Gillespie;
use crate::population::Population;
use crate::sample::{self, Generator};
use crate::{Goal, State, Stop, Table, sequential, table::changes};
use rand::SeedableRng;
use std::hint::select_unpredictable;

/// The most agents that are kept one by one: 128 MB.
const MAX_KEPT_AGENTS: u64 = 1 << 26;
const STEPS_AT_ONCE: u64 = 1 << 18;
const CHANGES_AT_ONCE: u64 = 1 << 13;
/// Step numbers stop here, far from overflow.
const LAST_STEP: u128 = 1 << 126;

/// One step: the initiator's and the responder's states.
#[derive(Clone, Copy)]
pub struct Meeting {
    /// The number of the step, from 1.
    pub step: u128,
    /// The two states before it.
    pub before: (State, State),
    /// The two states after it.
    pub after: (State, State),
}

impl Meeting {
    /// Whether it changes the counts.
    #[inline(always)]
    pub fn changes(&self) -> bool {
        changes(self.before, self.after)
    }
}

/// A run that takes steps singly while many change something, and skips null steps otherwise.
pub struct Walk<'a> {
    table: &'a Table,
    population: Population,
    rng: Generator,
    limit: u128,
    /// Empty while null steps are skipped.
    agents: Vec<State>,
    /// Changes to draw before it pays to list the agents again.
    patience: u64,
    last_change: u128,
}

impl<'a> Walk<'a> {
    /// Starts a run, from counts that a `Simulation` would accept.
    pub fn new(
        table: &'a Table,
        counts: Vec<u64>,
        goal: Option<Goal>,
        limit: Option<u128>,
        seed: u64,
    ) -> Self {
        let mut population = Population::new(counts);
        population.goals = goal.into_iter().collect();
        population.retag();
        Self {
            table,
            population,
            rng: Generator::seed_from_u64(seed),
            limit: limit.unwrap_or(LAST_STEP).min(LAST_STEP),
            agents: Vec::new(),
            patience: 0,
            last_change: 0,
        }
    }

    /// The number of agents in each state.
    pub fn counts(&self) -> &[u64] {
        &self.population.counts
    }

    /// The steps taken so far, null ones included.
    pub fn steps(&self) -> u128 {
        self.population.steps
    }

    /// Runs for some milliseconds. `visit` sees every step that changes the counts and some that do
    /// not, each with the counts before it.
    pub fn advance(&mut self, visit: impl FnMut(Meeting, &[u64])) -> Option<Stop> {
        if let Some(goal) = self.population.met_goal() {
            return Some(Stop::Goal(goal));
        }
        let (start, occupied) = (self.steps(), self.population.occupied());
        let changed = if self.agents.is_empty() || start == self.limit {
            let gillespie = Gillespie::new(&occupied, &self.population, self.table);
            if gillespie.is_silent() {
                self.population.steps = self.last_change;
                return Some(Stop::Silent);
            } else if start == self.limit {
                return Some(Stop::StepLimit);
            }
            self.skip_null_steps(gillespie, visit)
        } else {
            self.take_each_step(visit)
        };

        // Drawing one change costs about as much as this many single steps.
        let cost = u128::from(changed) * (8 + occupied.len() as u128 / 2);
        let (steps, agents) = (self.steps() - start, self.population.agents);
        self.patience = self.patience.saturating_sub(changed);
        let may_list = self.patience == 0 && agents <= MAX_KEPT_AGENTS;
        if cost < steps && !self.agents.is_empty() {
            (self.agents, self.patience) = (Vec::new(), agents / 16);
        } else if cost > 2 * steps && self.agents.is_empty() && may_list {
            self.agents = sequential::agents_of(&self.population);
        }
        None
    }

    /// Returns the number of changes.
    fn skip_null_steps(
        &mut self,
        mut gillespie: Gillespie,
        mut visit: impl FnMut(Meeting, &[u64]),
    ) -> u64 {
        let population = &mut self.population;
        let mut changed = 0;
        while changed < CHANGES_AT_ONCE && !gillespie.is_silent() {
            let wait = gillespie.wait(population.agents, &mut self.rng);
            if wait >= self.limit - population.steps {
                population.steps = self.limit;
                break;
            }
            let step = population.steps + wait + 1;
            (population.steps, self.last_change) = (step, step);
            changed += 1;
            let (before, after) = gillespie.draw(self.table, &mut self.rng);
            let meeting = Meeting {
                step,
                before,
                after,
            };
            visit(meeting, &population.counts);
            if population.apply(before, after) {
                break;
            }
        }
        changed
    }

    /// Returns the number of changes.
    fn take_each_step(&mut self, mut visit: impl FnMut(Meeting, &[u64])) -> u64 {
        let (population, agents) = (&mut self.population, &mut self.agents[..]);
        let start = population.steps;
        let steps = (self.limit - start).min(STEPS_AT_ONCE.into()) as u64;
        let mut rng = self.rng.clone();
        let (mut taken, mut changed, mut last_change) = (0, 0, 0);
        // As in the sequential engine, counting comes in a pass of its own. A goal ends the run, so
        // it does no harm that the agents are then ahead of the counts.
        let mut log = [((0, 0), (0, 0)); 64];
        'run: while taken < steps {
            let log = &mut log[..(steps - taken).min(64) as usize];
            for (before, after) in log.iter_mut() {
                let (i, j) = sample::distinct_pair(&mut rng, agents.len() as u64);
                *before = (agents[i as usize], agents[j as usize]);
                *after = self.table.meet(before.0, before.1, &mut rng);
                (agents[i as usize], agents[j as usize]) = *after;
            }
            for &(before, after) in &*log {
                taken += 1;
                let meeting = Meeting {
                    step: start + u128::from(taken),
                    before,
                    after,
                };
                visit(meeting, &population.counts);
                changed += u64::from(meeting.changes());
                last_change = select_unpredictable(meeting.changes(), taken, last_change);
                if population.apply(before, after) {
                    break 'run;
                }
            }
        }
        (self.rng, population.steps) = (rng, start + u128::from(taken));
        if changed > 0 {
            self.last_change = start + u128::from(last_change);
        }
        changed
    }
}
