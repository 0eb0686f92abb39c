//! The graph of reachable configurations.

use super::store::{Census, Id, Store};
use super::{Limits, Path};
use crate::{Error, Transition};
use populace_engine::{State, Table};

type Pair = (State, State);

/// Configurations, and the steps between them that change something.
pub(super) struct Graph<'a> {
    table: &'a Table,
    limits: Limits<'a>,
    pub configurations: Store,
    /// Where each configuration's successors start in `targets`, and then the end of the last.
    starts: Vec<usize>,
    /// In the order of `moves`, which gives their weights again when those are needed.
    targets: Vec<Id>,
}

impl<'a> Graph<'a> {
    pub fn new(table: &'a Table, limits: Limits<'a>) -> Self {
        Self {
            table,
            limits,
            configurations: Store::new(),
            starts: vec![0],
            targets: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.configurations.len()
    }

    /// Adds a configuration to explore from.
    pub fn add(&mut self, census: &[(State, u64)]) -> Result<Id, Error> {
        let id = self.configurations.insert(census);
        let memory = self.configurations.memory() + size_of_val(&self.targets[..]);
        self.limits.check(self.len(), memory)?;
        Ok(id)
    }

    /// Adds all that can be reached from the configurations so far.
    pub fn explore(&mut self) -> Result<(), Error> {
        let (mut census, mut next, mut steps) = (Census::new(), Census::new(), Vec::new());
        while self.starts.len() <= self.len() {
            census.clear();
            census.extend(self.configurations.get(self.starts.len() as Id - 1));
            steps.clear();
            moves(self.table, &census, |before, after, _| {
                steps.push((before, after));
            });
            for &(before, after) in &steps {
                next.clone_from(&census);
                apply(&mut next, before, after);
                let target = self.add(&next)?;
                self.targets.push(target);
                if self.targets.len().is_multiple_of(1 << 12) {
                    self.poll()?;
                }
            }
            self.starts.push(self.targets.len());
        }
        self.poll()
    }

    /// Reports progress, and fails if the caller wants to stop.
    pub fn poll(&self) -> Result<(), Error> {
        self.limits.poll(self.len())
    }

    pub fn successors(&self, id: Id) -> &[Id] {
        &self.targets[self.starts[id as usize]..self.starts[id as usize + 1]]
    }

    /// Each successor, with the expected number of ordered pairs of agents that lead to it. One
    /// successor may come more than once.
    pub fn for_each_move(&self, id: Id, mut visit: impl FnMut(Id, f64)) {
        let mut successors = self.successors(id).iter();
        moves(self.table, &self.census(id), |_, _, weight| {
            visit(*successors.next().expect("the same moves"), weight);
        });
    }

    pub fn census(&self, id: Id) -> Census {
        self.configurations.get(id).collect()
    }

    /// Searches breadth first from `sources`, through the configurations that `allows` accepts.
    pub fn search(&self, sources: impl Iterator<Item = Id>, allows: impl Fn(Id) -> bool) -> Search {
        let (mut found, mut parents) = (Vec::new(), vec![Search::UNSEEN; self.len()]);
        let mut visit = |found: &mut Vec<Id>, id: Id, parent: Id| {
            if parents[id as usize] == Search::UNSEEN && allows(id) {
                parents[id as usize] = parent;
                found.push(id);
            }
        };
        sources.for_each(|id| visit(&mut found, id, id));
        let mut done = 0;
        while let Some(&parent) = found.get(done) {
            done += 1;
            for &id in self.successors(parent) {
                visit(&mut found, id, parent);
            }
        }
        Search { found, parents }
    }

    /// A shortest execution from a source of `search` to a configuration that `is_end` accepts.
    pub fn shortest_path(&self, search: &Search, is_end: impl Fn(Id) -> bool) -> Option<Path> {
        let mut id = search.found.iter().copied().find(|&id| is_end(id))?;
        let mut steps = Vec::new();
        while search.parents[id as usize] != id {
            let parent = search.parents[id as usize];
            let mut transitions = Vec::new();
            moves(self.table, &self.census(parent), |before, after, _| {
                transitions.push(Transition::new(before, after));
            });
            let which = self.successors(parent).iter().position(|&to| to == id)?;
            steps.push((transitions[which], self.census(id)));
            id = parent;
        }
        steps.reverse();
        let start = self.census(id);
        Some(Path { start, steps })
    }
}

/// What a breadth-first search reached.
pub(super) struct Search {
    /// Nearest first.
    pub found: Vec<Id>,
    /// A source is its own parent.
    parents: Vec<Id>,
}

impl Search {
    const UNSEEN: Id = Id::MAX;

    pub fn reached(&self, id: Id) -> bool {
        self.parents[id as usize] != Self::UNSEEN
    }
}

/// Every step that changes `census`, with the expected number of ordered pairs that take it.
fn moves(table: &Table, census: &[(State, u64)], mut visit: impl FnMut(Pair, Pair, f64)) {
    for (index, &(a, count)) in census.iter().enumerate() {
        for &(b, partners) in &census[index..] {
            let pairs = count as f64 * (partners - u64::from(a == b)) as f64;
            if pairs == 0.0 {
                continue;
            }
            // Most rules do the same in both orders; one edge then serves the two.
            let mirrored = || table.outcomes(b, a).map(|o| unordered(&o));
            let symmetric = a != b && table.outcomes(a, b).map(|o| unordered(&o)).eq(mirrored());
            let orders = if a == b || symmetric { 1 } else { 2 };
            let pairs = if symmetric { 2.0 * pairs } else { pairs };
            for &(a, b) in &[(a, b), (b, a)][..orders] {
                for o in table.outcomes(a, b).filter(|o| o.changes(a, b)) {
                    visit((a, b), (o.initiator, o.responder), pairs * o.probability);
                }
            }
        }
    }
}

fn unordered(outcome: &populace_engine::Outcome) -> (State, State, f64) {
    let (a, b) = (outcome.initiator, outcome.responder);
    (a.min(b), a.max(b), outcome.probability)
}

fn apply(census: &mut Census, before: Pair, after: Pair) {
    for state in [after.0, after.1] {
        match census.binary_search_by_key(&state, |entry| entry.0) {
            Ok(at) => census[at].1 += 1,
            Err(at) => census.insert(at, (state, 1)),
        }
    }
    census.retain_mut(|(state, count)| {
        *count -= u64::from(*state == before.0) + u64::from(*state == before.1);
        *count > 0
    });
}
