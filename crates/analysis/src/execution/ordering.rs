//! The suffix transition ordering (the paper's Lemma A.4).

use super::Execution;
use crate::Transition;
use populace_engine::State;
use std::{cmp::Reverse, collections::BinaryHeap};

/// States d₁, …, dₘ that end with at most b agents, from the losing input on. Each has a transition
/// whose other three states come later, or end with more than b agents.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ordering {
    /// The states in order.
    pub drains: Vec<Drain>,
}

/// A state of the ordering, and the transition that takes agents out of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Drain {
    /// The paper's dⱼ.
    pub state: State,
    /// The paper's αⱼ.
    pub transition: Transition,
    /// How often it happened: at least b times.
    pub occurrences: u64,
}

/// The three conditions under which the lemma promises an ordering.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conditions {
    /// The lemma's β = k²b + kb.
    pub beta: u128,
    /// No step is a β²-bottleneck.
    pub no_bottleneck: bool,
    /// At least β agents start in the losing input.
    pub starts_high: bool,
    /// None ends there.
    pub ends_empty: bool,
}

/// Why an execution has no ordering.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoOrdering {
    /// There is no state to start from.
    #[error("no input state lost in this execution")]
    NoLoser,
    /// The losing input is not among the states that end with at most b agents.
    #[error("{state} ends with {count} agents, which is more than the threshold")]
    #[non_exhaustive]
    NotDrained {
        /// The losing input.
        state: String,
        /// Its count at the end.
        count: u64,
    },
    /// No choice of transitions makes an ordering.
    #[error(
        "no transition that happened at least {threshold} times takes agents out of {state} \
         without needing or making a state that ends with at most {threshold} agents and cannot \
         be drained itself"
    )]
    #[non_exhaustive]
    Stuck {
        /// The losing input.
        state: String,
        /// The lemma's b.
        threshold: u64,
    },
}

impl Execution<'_> {
    /// Which of the lemma's conditions hold for b = `threshold`, if an input lost.
    pub fn conditions(&self, threshold: u64) -> Option<Conditions> {
        let (loser, k) = (usize::from(self.loser()?), self.start.len() as u128);
        let beta = (k * k + k) * u128::from(threshold);
        Some(Conditions {
            beta,
            no_bottleneck: (self.bottleneck).is_none_or(|b| b.product > beta.saturating_mul(beta)),
            starts_high: u128::from(self.start[loser]) >= beta,
            ends_empty: self.end[loser] == 0,
        })
    }

    /// An ordering for b = `threshold`. One is found whenever one exists, whether or not the
    /// lemma's conditions hold. It has only the states that the losing input depends on.
    pub fn ordering(&self, threshold: u64) -> Result<Ordering, NoOrdering> {
        let loser = self.loser().ok_or(NoOrdering::NoLoser)?;
        let (state, count) = (self.name(loser), self.end[usize::from(loser)]);
        if count > threshold {
            return Err(NoOrdering::NotDrained { state, count });
        }
        let mut wanted = vec![false; self.end.len()];
        wanted[usize::from(loser)] = true;
        let mut drains = Vec::new();
        for drain in self.drains(threshold).into_iter().rev() {
            if wanted[usize::from(drain.state)] {
                (drain.transition.states()).for_each(|state| wanted[usize::from(state)] = true);
                drains.push(drain);
            }
        }
        if drains.is_empty() {
            return Err(NoOrdering::Stuck { state, threshold });
        }
        Ok(Ordering { drains })
    }

    /// Every state that can be ordered, from the last to the first, as the proof builds them.
    /// Placing a state never blocks another, so taking the most frequent transition loses nothing.
    fn drains(&self, threshold: u64) -> Vec<Drain> {
        let mut placed: Vec<bool> = self.end.iter().map(|&count| count > threshold).collect();
        let frequent = self.transitions.partition_point(|t| t.1 >= threshold);
        let mut involving = vec![Vec::new(); placed.len()];
        for (index, (transition, _)) in self.transitions[..frequent].iter().enumerate() {
            (transition.states()).for_each(|s| involving[usize::from(s)].push(Reverse(index)));
        }
        let mut candidates: BinaryHeap<_> = (0..frequent).map(Reverse).collect();
        let mut drains = Vec::new();
        while let Some(Reverse(index)) = candidates.pop() {
            let (transition, occurrences) = self.transitions[index];
            let mut unplaced = transition.states().filter(|&s| !placed[usize::from(s)]);
            if let (Some(state), None) = (unplaced.next(), unplaced.next())
                && transition.needs(state) == 1
            {
                placed[usize::from(state)] = true;
                candidates.extend(&involving[usize::from(state)]);
                drains.push(Drain {
                    state,
                    transition,
                    occurrences,
                });
            }
        }
        drains
    }
}
