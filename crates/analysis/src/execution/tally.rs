//! How often each transition happens.

use crate::Transition;
use populace_engine::walk::Meeting;
use populace_engine::{State, Table};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// Up to this many states, every pair has a counter: 32 MB at the limit.
const DENSE_STATES: usize = 2048;

pub(super) struct Tally<'a> {
    table: &'a Table,
    states: usize,
    /// For a small table with no random rule, the meetings of each ordered pair. Counting the null
    /// ones too is cheaper than a branch.
    meetings: Vec<u64>,
    others: FxHashMap<Transition, u64>,
}

impl<'a> Tally<'a> {
    pub fn new(table: &'a Table) -> Self {
        let dense = table.states() <= DENSE_STATES && !table.is_random();
        Self {
            table,
            states: table.states(),
            meetings: vec![0; if dense { table.states().pow(2) } else { 0 }],
            others: FxHashMap::default(),
        }
    }

    #[inline(always)]
    pub fn add(&mut self, meeting: Meeting) {
        let (a, b) = meeting.before;
        let pair = usize::from(a) * self.states + usize::from(b);
        match self.meetings.get_mut(pair) {
            Some(count) => *count += 1,
            None if meeting.changes() => self.add_other(meeting.before, meeting.after, 1),
            None => {}
        }
    }

    /// The transitions that changed the counts, the most frequent first.
    pub fn finish(mut self) -> Vec<(Transition, u64)> {
        let (table, meetings) = (self.table, std::mem::take(&mut self.meetings));
        for (pair, count) in meetings.into_iter().enumerate().filter(|e| e.1 > 0) {
            let (a, b) = (pair / table.states(), pair % table.states());
            let (a, b) = (a as State, b as State);
            for outcome in table.outcomes(a, b).filter(|o| o.changes(a, b)) {
                self.add_other((a, b), (outcome.initiator, outcome.responder), count);
            }
        }
        let mut all: Vec<_> = self.others.into_iter().collect();
        all.sort_unstable_by_key(|&(transition, count)| (Reverse(count), transition));
        all
    }

    #[inline(never)]
    fn add_other(&mut self, before: (State, State), after: (State, State), count: u64) {
        let transition = Transition::new(before, after);
        *self.others.entry(transition).or_default() += count;
    }
}
