//! How often each transition happens, and the step with the least product of counts.

use crate::Transition;
use populace_engine::State;
use populace_engine::walk::{Change, Observer};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// A change, and the counts of its reactants just before it, in the order of their states.
#[derive(Clone, Copy)]
pub(super) struct Tightest {
    pub change: Change,
    pub step: u128,
    pub counts: [u64; 2],
}

#[derive(Default)]
pub(super) struct Tally {
    changes: FxHashMap<Change, u64>,
    pub tightest: Option<Tightest>,
}

impl Observer for Tally {
    #[inline]
    fn change(&mut self, change: Change, step: u128, counts: &[u64]) {
        *self.changes.entry(change).or_default() += 1;
        let (a, b) = change.before;
        let counts = [a.min(b), a.max(b)].map(|state| counts[usize::from(state)]);
        if product(counts) < self.least_product() {
            self.tightest = Some(Tightest {
                change,
                step,
                counts,
            });
        }
    }

    /// The order matters only if one of the changes may be the tightest so far.
    fn accept(&mut self, changes: &[(Change, u64)], least: impl Fn(State) -> u64) -> bool {
        let record = self.least_product();
        let is_loose = |(a, b)| product([a, b].map(|state| least(state).max(1))) >= record;
        let accepted = changes.iter().all(|(change, _)| is_loose(change.before));
        if accepted {
            for &(change, times) in changes {
                *self.changes.entry(change).or_default() += times;
            }
        }
        accepted
    }
}

impl Tally {
    fn least_product(&self) -> u128 {
        self.tightest.map_or(u128::MAX, |t| product(t.counts))
    }

    /// The most frequent first.
    pub fn transitions(&self) -> Vec<(Transition, u64)> {
        let mut merged = FxHashMap::default();
        for (change, times) in &self.changes {
            let transition = Transition::new(change.before, change.after);
            *merged.entry(transition).or_default() += times;
        }
        let mut all: Vec<_> = merged.into_iter().collect();
        all.sort_unstable_by_key(|&(transition, count)| (Reverse(count), transition));
        all
    }
}

pub(super) fn product([first, second]: [u64; 2]) -> u128 {
    u128::from(first) * u128::from(second)
}
