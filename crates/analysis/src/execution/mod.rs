//! One simulated execution, and the lower bound's tools that apply to it.

mod ordering;
mod replay;
mod surgery;
mod tally;

use crate::error::check_counts;
use crate::{Error, Transition};
pub use ordering::{Conditions, Drain, NoOrdering, Ordering};
use populace_engine::walk::Walk;
use populace_engine::{State, Stop};
use populace_protocols::{Inputs, Protocol};
pub use surgery::{Edit, NoSurgery, Surgery};
use tally::{Tally, Tightest};

/// An exact run, of which only a tally is kept. Surgery draws its steps again from the seed, so
/// memory does not grow with its length.
#[derive(Clone, Debug)]
pub struct Execution<'a> {
    protocol: &'a Protocol,
    start: Vec<u64>,
    seed: u64,
    step_limit: Option<u128>,
    end: Vec<u64>,
    steps: u128,
    stop: Option<Stop>,
    transitions: Vec<(Transition, u64)>,
    bottleneck: Option<Bottleneck>,
}

/// The step that changed something with the least product c(r₁)·c(r₂); the first, if several did.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bottleneck {
    /// What it did.
    pub transition: Transition,
    /// The counts of its two reactants just before it.
    pub counts: [u64; 2],
    /// Their product. The step is an f-bottleneck for every f from this on.
    pub product: u128,
    /// When it happened.
    pub time: f64,
    /// The expected time until this transition happens, while the counts are those.
    pub expected_wait: f64,
}

impl<'a> Execution<'a> {
    /// Runs `protocol` from `start` until it is stable, or for `step_limit` steps.
    ///
    /// `go_on` is called often, with the steps so far. Returning false ends the execution there.
    pub fn record(
        protocol: &'a Protocol,
        start: Vec<u64>,
        seed: u64,
        step_limit: Option<u128>,
        mut go_on: impl FnMut(u128) -> bool,
    ) -> Result<Self, Error> {
        check_counts(&start, protocol.states().len())?;
        let mut execution = Self {
            protocol,
            start,
            seed,
            step_limit,
            end: Vec::new(),
            steps: 0,
            stop: None,
            transitions: Vec::new(),
            bottleneck: None,
        };
        execution.run(&mut go_on);
        Ok(execution)
    }

    /// The counts at the start.
    pub fn start(&self) -> &[u64] {
        &self.start
    }

    /// The counts at the end.
    pub fn end(&self) -> &[u64] {
        &self.end
    }

    /// The number of steps, null ones included.
    pub fn steps(&self) -> u128 {
        self.steps
    }

    /// The time at the end.
    pub fn time(&self) -> f64 {
        self.time_of(self.steps)
    }

    /// Why it ended, unless the caller ended it.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// Each transition that changed the counts, and how often; the most frequent first.
    pub fn transitions(&self) -> &[(Transition, u64)] {
        &self.transitions
    }

    /// The tightest bottleneck, if any step changed anything.
    pub fn bottleneck(&self) -> Option<Bottleneck> {
        self.bottleneck
    }

    /// The input that lost, which is the A of the paper's lemma. Of two inputs, it is the one whose
    /// rival's output all agents give at the end, or else the minority. Other protocols have one if
    /// a state of the start is gone at the end: of several, the one that was most common.
    pub fn loser(&self) -> Option<State> {
        let at_start = |state: State| self.start[usize::from(state)];
        let &Inputs::Margin(a, b) = self.protocol.inputs() else {
            let states = 0..self.start.len() as State;
            let gone = states.filter(|&s| at_start(s) > 0 && self.end[usize::from(s)] == 0);
            return gone.max_by_key(|&state| at_start(state));
        };
        let consensus = self.protocol.consensus(&self.end);
        let won = |state| consensus.is_some() && self.protocol.output(state) == consensus;
        let standing = |state| (won(state), at_start(state));
        (standing(a) != standing(b)).then(|| std::cmp::min_by_key(a, b, |&state| standing(state)))
    }

    /// Not generic, so that the loop is compiled here, with this crate's optimisation.
    fn run(&mut self, go_on: &mut dyn FnMut(u128) -> bool) {
        let (mut walk, mut tally) = (self.walk(), Tally::default());
        while self.stop.is_none() && go_on(walk.steps()) {
            self.stop = walk.advance(&mut tally);
        }
        (self.end, self.steps) = (walk.counts().to_vec(), walk.steps());
        self.transitions = tally.transitions();
        self.bottleneck = tally.tightest.map(|tightest| self.measure(tightest));
    }

    fn agents(&self) -> u64 {
        self.start.iter().sum()
    }

    fn name(&self, state: State) -> String {
        self.protocol.states()[usize::from(state)].clone()
    }

    fn time_of(&self, step: u128) -> f64 {
        let timeline = self.protocol.timeline(self.agents(), self.seed);
        timeline.time_of(step)
    }

    /// The execution, from its first step.
    fn walk(&self) -> Walk<'a> {
        let (table, goal) = (self.protocol.table(), self.protocol.stable_goal());
        Walk::new(table, self.start.clone(), goal, self.step_limit, self.seed)
    }

    fn measure(&self, tightest: Tightest) -> Bottleneck {
        let Tightest {
            change,
            step,
            counts,
        } = tightest;
        let transition = Transition::new(change.before, change.after);
        let alike = change.before.0 == change.before.1;
        let pairs = counts[0] as f64 * (counts[1] - u64::from(alike)) as f64;
        let (agents, table) = (self.agents(), self.protocol.table());
        let steps = agents as f64 * (agents - 1) as f64 / (pairs * transition.chance(table));
        Bottleneck {
            transition,
            counts,
            product: tally::product(counts),
            time: self.time_of(step),
            expected_wait: steps / self.protocol.timeline(agents, self.seed).steps_per_time(),
        }
    }
}
