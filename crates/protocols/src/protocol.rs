//! A protocol that is ready to run: named states, a table, and how to judge a result.

use crate::{Error, Inputs, Observation, Task, rules::Network, text};
use populace_engine::{Comparison, Engine, Goal, Simulation, State, Table, Timeline};
use rustc_hash::FxHashMap;
use std::{cmp::Ordering, fmt, sync::Arc};

/// The parts of a definition that need its typed states.
pub(crate) trait Typed: Send + Sync {
    fn observe(&self, counts: &[u64]) -> Vec<(&'static str, Observation)>;
    fn check_start(&self, counts: &[u64]) -> Result<(), String>;
}

/// A protocol with its states numbered. Counts are slices with one entry for each of
/// [`Protocol::states`].
#[derive(Clone)]
pub struct Protocol {
    name: String,
    states: Vec<String>,
    index: FxHashMap<String, State>,
    pub(crate) table: Arc<Table>,
    output_names: Vec<String>,
    pub(crate) outputs: Vec<Option<u16>>,
    pub(crate) inputs: Inputs<State>,
    pub(crate) task: Task,
    /// The output that is right for a tie, in a majority protocol that reports ties.
    pub(crate) tie: Option<String>,
    pub(crate) parameters: Vec<(&'static str, u64)>,
    pub(crate) never_stops: bool,
    pub(crate) backups: Vec<State>,
    /// For a reaction network, the rate of steps in continuous time.
    pub(crate) step_rate: Option<f64>,
    pub(crate) network: Option<Arc<Network>>,
    pub(crate) typed: Option<Arc<dyn Typed>>,
}

impl Protocol {
    /// A protocol with no outputs, task or usual start.
    pub(crate) fn new(name: &str, states: Vec<String>, table: Table) -> Result<Self, Error> {
        let mut index = FxHashMap::default();
        for (name, state) in states.iter().zip(0..) {
            if index
                .insert(text::normalize(name).into_owned(), state)
                .is_some()
            {
                return Err(Error::DuplicateName(name.clone()));
            }
        }
        Ok(Self {
            name: name.to_owned(),
            index,
            table: Arc::new(table),
            output_names: Vec::new(),
            outputs: vec![None; states.len()],
            inputs: Inputs::Any((0..states.len() as State).collect()),
            task: Task::None,
            tie: None,
            parameters: Vec::new(),
            never_stops: false,
            backups: Vec::new(),
            step_rate: None,
            network: None,
            typed: None,
            states,
        })
    }

    /// Sets the output of each state in turn.
    pub(crate) fn set_outputs<'a>(&mut self, outputs: impl Iterator<Item = Option<&'a str>>) {
        let mut numbers = FxHashMap::default();
        self.output_names.clear();
        for (slot, output) in self.outputs.iter_mut().zip(outputs) {
            *slot = output.map(|name| {
                *numbers.entry(name).or_insert_with(|| {
                    self.output_names.push(name.to_owned());
                    self.output_names.len() as u16 - 1
                })
            });
        }
    }

    /// The protocol's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The constants that it was made with.
    pub fn parameters(&self) -> &[(&'static str, u64)] {
        &self.parameters
    }

    /// The names of the states, in the order of their numbers.
    pub fn states(&self) -> &[String] {
        &self.states
    }

    /// The number of the state with this name, whether its accents are composed or not.
    pub fn state(&self, name: &str) -> Result<State, Error> {
        const SHOWN: usize = 12;
        let state = self.index.get(&*text::normalize(name));
        state.copied().ok_or_else(|| {
            let mut known = self.states[..self.states.len().min(SHOWN)].join(", ");
            if self.states.len() > SHOWN {
                let more = self.states.len() - SHOWN;
                known += &format!(" and {more} more, which `populace describe --states` lists");
            }
            Error::UnknownState {
                name: name.to_owned(),
                known,
            }
        })
    }

    /// The table that the engine runs.
    pub fn table(&self) -> &Arc<Table> {
        &self.table
    }

    /// How a population usually starts.
    pub fn inputs(&self) -> &Inputs<State> {
        &self.inputs
    }

    /// What counts as a right answer.
    pub fn task(&self) -> Task {
        self.task
    }

    /// Whether the protocol is known never to fall silent.
    pub fn never_stops(&self) -> bool {
        self.never_stops
    }

    /// The names of the outputs.
    pub fn outputs(&self) -> &[String] {
        &self.output_names
    }

    /// The output of an agent in this state, if it has one.
    pub fn output(&self, state: State) -> Option<&str> {
        let output = (*self.outputs.get(usize::from(state))?)?;
        Some(&self.output_names[usize::from(output)])
    }

    /// Counts with the given number of agents in each named state.
    pub fn counts<'a>(
        &self,
        named: impl IntoIterator<Item = (&'a str, u64)>,
    ) -> Result<Vec<u64>, Error> {
        let mut counts = vec![0u64; self.states.len()];
        for (name, count) in named {
            let slot = &mut counts[usize::from(self.state(name)?)];
            *slot = slot.saturating_add(count);
        }
        Ok(counts)
    }

    /// Checks that the task can be judged from this start.
    pub fn check_start(&self, counts: &[u64]) -> Result<(), Error> {
        self.typed.as_ref().map_or(Ok(()), |typed| {
            typed.check_start(counts).map_err(Error::Start)
        })
    }

    /// Starts a run that knows the outputs, and has [`Self::stable_goal`] as its goal.
    pub fn simulation(
        &self,
        counts: Vec<u64>,
        engine: Engine,
        seed: u64,
    ) -> Result<Simulation, Error> {
        self.check_start(&counts)?;
        let mut run = Simulation::new(Arc::clone(&self.table), counts, engine, seed)?;
        run.set_outputs(self.outputs.iter().map(|o| o.unwrap_or(u16::MAX)).collect())?;
        run.set_goals(self.stable_goal().into_iter().collect())?;
        Ok(run)
    }

    /// The goal at which a run is stable before it is silent: that one leader is left.
    pub fn stable_goal(&self) -> Option<Goal> {
        (self.task == Task::Leader)
            .then(|| Goal::new(self.leaders().collect(), Comparison::AtMost, 1))
    }

    /// When the steps of a run happen: in parallel time, or a reaction network's continuous time.
    pub fn timeline(&self, agents: u64, seed: u64) -> Timeline {
        match self.step_rate {
            Some(rate) => Timeline::continuous(rate, seed),
            None => Timeline::discrete(agents as f64),
        }
    }

    /// The output that all agents share, if they do.
    pub fn consensus(&self, counts: &[u64]) -> Option<&str> {
        let mut outputs = occupied(counts).map(|state| self.output(state));
        let first = outputs.next()??;
        outputs.all(|output| output == Some(first)).then_some(first)
    }

    /// #A − #B, for a start that holds only the two [`Inputs::Margin`] states.
    pub fn margin(&self, start: &[u64]) -> Option<i64> {
        let Inputs::Margin(a, b) = self.inputs else {
            return None;
        };
        let count = |state: State| start.get(usize::from(state)).map(|&count| count as i64);
        occupied(start)
            .all(|s| s == a || s == b)
            .then_some(count(a)? - count(b)?)
    }

    /// The output that a majority protocol should reach: that of the input which more agents start
    /// in. There is none if an agent starts in another state that has an output, and none for a
    /// tie unless the protocol has an output for ties.
    pub fn majority(&self, start: &[u64]) -> Option<&str> {
        let (Task::Majority, &Inputs::Margin(a, b)) = (self.task, &self.inputs) else {
            return None;
        };
        let (first, second) = (start.get(usize::from(a))?, start.get(usize::from(b))?);
        let plain = occupied(start).all(|s| s == a || s == b || self.output(s).is_none());
        let output = match first.cmp(second) {
            Ordering::Greater => self.output(a),
            Ordering::Less => self.output(b),
            Ordering::Equal => self.tie.as_deref(),
        };
        output.filter(|_| plain)
    }

    /// Whether `counts` gives the right answer for a run from `start`, if there is a right answer.
    pub fn is_correct(&self, start: &[u64], counts: &[u64]) -> Option<bool> {
        if self.task == Task::Leader {
            let leaders = self
                .leaders()
                .filter_map(|state| counts.get(usize::from(state)));
            return Some(leaders.sum::<u64>() == 1);
        }
        Some(self.consensus(counts) == Some(self.majority(start)?))
    }

    /// Whether any agent is in a backup state, for a protocol that has them.
    pub fn fell_back(&self, counts: &[u64]) -> Option<bool> {
        let used = occupied(counts).any(|state| self.backups.contains(&state));
        (!self.backups.is_empty()).then_some(used)
    }

    /// The protocol's observables, with the same names for any counts. It may define none.
    pub fn observe(&self, counts: &[u64]) -> Vec<(&'static str, Observation)> {
        self.typed
            .as_ref()
            .map_or_else(Vec::new, |typed| typed.observe(counts))
    }

    fn leaders(&self) -> impl Iterator<Item = State> {
        (0..self.states.len() as State).filter(|&state| self.output(state) == Some(Task::LEADER))
    }
}

fn occupied(counts: &[u64]) -> impl Iterator<Item = State> {
    (0..=State::MAX)
        .zip(counts)
        .filter(|entry| *entry.1 > 0)
        .map(|entry| entry.0)
}

impl fmt::Debug for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Protocol")
            .field("name", &self.name)
            .field("parameters", &self.parameters)
            .field("states", &self.states.len())
            .finish_non_exhaustive()
    }
}
