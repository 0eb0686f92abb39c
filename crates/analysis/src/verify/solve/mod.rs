//! Solves the Markov chain, one strongly connected component at a time.
//!
//! Each value is x(c) = (g + Σ w(c, d)·x(d)) / Σ w(c, d), over the steps from c that change
//! something. Both methods only add, multiply and divide positive numbers, so nothing cancels, and
//! a probability of 10⁻¹⁰⁰ or a time of 10¹⁰⁰ keeps its digits.

mod eliminate;
mod iterate;
#[cfg(test)]
mod tests;

use super::components::Components;
use super::graph::Graph;
use super::store::Id;
use crate::Error;
use eliminate::Plan;

/// Multiplications up to which elimination is used without a thought.
const CHEAP: f64 = 1e8;
/// Elimination is not tried past these multiplications, or past these stored entries (1.8 GB).
const MAX_WORK: f64 = 4e11;
const MAX_ENTRIES: f64 = 1.5e8;
/// Where elimination is out of reach, iteration gives up after visiting this many edges.
const MAX_VISITS: f64 = 5e10;

/// An expected total, for each configuration.
pub(super) struct Question {
    /// Which values are sought. A component is sought as a whole, or not at all.
    pub unknown: Vec<bool>,
    /// One that cannot be computed becomes NaN, as do all that depend on it.
    pub values: Vec<f64>,
    /// The g of each equation, beside what its successors bring.
    pub each_step: f64,
}

/// The equations of one component, with its members numbered from 0.
struct System {
    /// Where each member's steps start in `steps`, and then the end of the last.
    starts: Vec<usize>,
    /// The steps within the component: where each leads, and its weight.
    steps: Vec<(Id, f64)>,
    /// The weight of each member's steps that leave the component.
    exits: Vec<f64>,
    /// For each question, each member's g plus what those steps bring.
    gains: Vec<Vec<f64>>,
}

/// For each question, the value of each member.
type Solution = Vec<Vec<f64>>;

/// Fails if the work should stop.
type Poll<'a> = &'a dyn Fn() -> Result<(), Error>;

pub(super) fn solve(components: &Components, questions: &mut [Question]) -> Result<(), Error> {
    let graph = components.graph;
    let mut places = vec![Id::MAX; graph.len()];
    for (index, members) in components.iter().enumerate() {
        if index % 1024 == 0 {
            graph.poll()?;
        }
        let open = |question: &&mut Question| question.unknown[members[0] as usize];
        let mut open: Vec<&mut Question> = questions.iter_mut().filter(open).collect();
        if open.is_empty() {
            continue;
        }
        let system = System::new(graph, members, &open, &mut places);
        let solution = system.solve(&|| graph.poll())?;
        for (index, question) in open.iter_mut().enumerate() {
            for (place, &id) in members.iter().enumerate() {
                let value = solution.as_ref().map(|values| values[index][place]);
                question.values[id as usize] = value.unwrap_or(f64::NAN);
            }
        }
    }
    Ok(())
}

impl System {
    /// `places` must be all `Id::MAX`, and is left so.
    fn new(graph: &Graph, members: &[Id], questions: &[&mut Question], places: &mut [Id]) -> Self {
        for (&id, place) in members.iter().zip(0..) {
            places[id as usize] = place;
        }
        let mut system = Self {
            starts: vec![0],
            steps: Vec::new(),
            exits: vec![0.0; members.len()],
            gains: Vec::from_iter(questions.iter().map(|q| vec![q.each_step; members.len()])),
        };
        let mut row = Vec::new();
        for (place, &id) in members.iter().enumerate() {
            graph.for_each_move(id, |to, weight| match places[to as usize] {
                Id::MAX => {
                    system.exits[place] += weight;
                    for (gains, question) in system.gains.iter_mut().zip(questions) {
                        gains[place] += weight * question.values[to as usize];
                    }
                }
                to => row.push((to, weight)),
            });
            system.add_steps(&mut row);
        }
        members.iter().for_each(|&id| places[id as usize] = Id::MAX);
        system
    }

    /// Takes the steps of the next member, and joins those that lead to one place.
    fn add_steps(&mut self, row: &mut Vec<(Id, f64)>) {
        row.sort_by_key(|step| step.0);
        let alike = row.chunk_by(|x, y| x.0 == y.0);
        let joined = alike.map(|steps| (steps[0].0, steps.iter().map(|s| s.1).sum::<f64>()));
        self.steps.extend(joined);
        self.starts.push(self.steps.len());
        row.clear();
    }

    fn len(&self) -> usize {
        self.exits.len()
    }

    fn steps_of(&self, member: usize) -> &[(Id, f64)] {
        &self.steps[self.starts[member]..self.starts[member + 1]]
    }

    /// Elimination suits long, thin components, which mix slowly. Iteration suits those of many
    /// dimensions, where elimination fills in.
    fn solve(&self, poll: Poll) -> Result<Option<Solution>, Error> {
        if self.len() == 1 {
            let values = self.gains.iter().map(|g| vec![g[0] / self.exits[0]]);
            return Ok(Some(values.collect()));
        }
        let plan = Plan::new(self);
        let feasible = plan.work <= MAX_WORK && plan.entries <= MAX_ENTRIES;
        if plan.work > CHEAP {
            let visits = if feasible {
                plan.work / 16.0
            } else {
                MAX_VISITS
            };
            let solution = iterate::solve(self, visits, poll)?;
            if solution.is_some() || !feasible {
                return Ok(solution);
            }
        }
        plan.solve(self, poll)
    }
}
