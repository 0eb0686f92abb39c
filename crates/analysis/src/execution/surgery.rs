//! Surgery (the paper's Claim A.5): from a fast execution, one that ends on the wrong answer.
//!
//! Write q for the execution and αⱼ for the ordering's transitions. The result runs q, then copies
//! m down to 2 of q, each without its last few αⱼ, then q again, then some α₁, …, some αₘ.

use super::{Drain, Execution, Ordering, replay};
use crate::Transition;
use populace_engine::State;
use populace_protocols::Inputs;

/// An execution in which the losing input starts ahead, and that ends in only the states in which
/// the original ended. Each of its steps has been replayed and found legal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Surgery {
    /// The number of copies of the original: one more than the ordering has states.
    pub copies: u64,
    /// The agents that are added in the losing input: the fewest that put it ahead.
    pub extra: u64,
    /// What is done with each transition of the ordering.
    pub edits: Vec<Edit>,
    /// The counts at the start.
    pub start: Vec<u64>,
    /// The counts at the end.
    pub end: Vec<u64>,
    /// The number of steps, none of them null.
    pub steps: u64,
    /// Whether no step can change the end, so that the wrong answer is final.
    pub silent: bool,
}

/// What surgery does with one transition of the ordering.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// The transition.
    pub transition: Transition,
    /// How many are left out of one copy, to spare agents that earlier edits need.
    pub removed: u64,
    /// How many are added at the end, to drain its state.
    pub added: u64,
}

/// Why surgery cannot be done on an execution.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoSurgery {
    /// The protocol or the start is not one of majority.
    #[error("it needs a majority protocol that starts in its two inputs")]
    NotMajority,
    /// The execution did not decide.
    #[error("the execution does not end with the winner's output in all agents")]
    Undecided,
    /// There is nothing to show.
    #[error("the minority won this execution, so it refutes the protocol as it is")]
    AlreadyWrong,
    /// A transition happened too rarely to be left out as often as needed.
    #[error(
        "it must leave out {needed} steps `{transition}`, and the execution has only {occurrences}"
    )]
    #[non_exhaustive]
    TooRare {
        /// The transition.
        transition: String,
        /// How many must be left out.
        needed: u128,
        /// How many there are.
        occurrences: u64,
    },
    /// The edits use up a state.
    #[error(
        "draining the {extra} extra agents takes more agents in {state} than the {copies} copies \
         leave: it is short by {missing}"
    )]
    #[non_exhaustive]
    RunsOut {
        /// The state.
        state: String,
        /// How many agents it lacks.
        missing: u128,
        /// The number of extra agents.
        extra: u64,
        /// The number of copies.
        copies: u64,
    },
    /// The joined population is too large to count.
    #[error("the copies together would have more than 2^64 agents")]
    TooLarge,
    /// The replay refuted the construction, as it does if the ordering is another execution's.
    #[error("the replay failed at step {0}, so the ordering does not fit this execution")]
    Illegal(u64),
    /// The caller's progress function asked to stop.
    #[error("it was interrupted")]
    Interrupted,
}

/// What the proof's sequence qⱼ does to one state.
#[derive(Clone, Copy)]
struct Level {
    /// The least count on the way, with a step's reactants taken out. The proof lets it go below
    /// 0, and looks only between steps, where a missing catalyst would go unseen.
    low: i128,
    end: i128,
}

impl Execution<'_> {
    /// Joins copies of this execution with extra agents, as the proof does, and replays the result.
    ///
    /// `go_on` is called often, with the steps replayed so far. Returning false stops the work.
    pub fn surgery(
        &self,
        ordering: &Ordering,
        mut go_on: impl FnMut(u64) -> bool,
    ) -> Result<Surgery, NoSurgery> {
        let (loser, lead) = self.loser_and_lead()?;
        let known = |drain: &Drain| {
            let tallied = (drain.transition, drain.occurrences);
            drain.transition.needs(drain.state) == 1 && self.transitions.contains(&tallied)
        };
        if ordering.drains.first().map(|d| d.state) != Some(loser)
            || !ordering.drains.iter().all(known)
        {
            return Err(NoSurgery::Illegal(0));
        }
        let copies = ordering.drains.len() as u64 + 1;
        if copies.checked_mul(2 * self.agents() + 1).is_none() {
            return Err(NoSurgery::TooLarge);
        }
        let extra = copies * lead + 1;
        let mut start: Vec<u64> = self.start.iter().map(|count| count * copies).collect();
        start[usize::from(loser)] += extra;
        let edits = self.plan(ordering, extra)?;
        let replayed = replay::run(self, &start, ordering, &edits, &mut go_on)?;
        Ok(Surgery {
            copies,
            extra,
            edits,
            start,
            silent: replayed.is_silent(),
            steps: replayed.steps,
            end: replayed.counts,
        })
    }

    /// The losing input, and how far it starts behind.
    fn loser_and_lead(&self) -> Result<(State, u64), NoSurgery> {
        let protocol = self.protocol;
        let (&Inputs::Margin(a, b), Some(margin)) =
            (protocol.inputs(), protocol.margin(&self.start))
        else {
            return Err(NoSurgery::NotMajority);
        };
        if protocol.output(a) == protocol.output(b) {
            return Err(NoSurgery::NotMajority);
        }
        let loser = self.loser().ok_or(NoSurgery::Undecided)?;
        let (winner, lead) = if loser == b {
            (a, margin)
        } else {
            (b, -margin)
        };
        let consensus = protocol.consensus(&self.end);
        if consensus.is_none() || consensus != protocol.output(winner) {
            return Err(NoSurgery::Undecided);
        }
        Ok((loser, lead.try_into().or(Err(NoSurgery::AlreadyWrong))?))
    }

    /// The proof's induction, on counts alone.
    fn plan(&self, ordering: &Ordering, extra: u64) -> Result<Vec<Edit>, NoSurgery> {
        let copies = ordering.drains.len() as u64 + 1;
        let agents = i128::from(copies * self.agents() + extra);
        let mut levels = vec![Level { low: 0, end: 0 }; self.end.len()];
        levels[usize::from(ordering.drains[0].state)].end = extra.into();
        let mut edits = Vec::new();
        for (drain, index) in ordering.drains.iter().zip(0..) {
            let (state, transition) = (usize::from(drain.state), drain.transition);
            let removed = -levels[state].low.min(0);
            if removed > drain.occurrences.into() {
                return Err(NoSurgery::TooRare {
                    transition: transition.describe(self.protocol),
                    needed: removed as u128,
                    occurrences: drain.occurrences,
                });
            }
            // A new copy runs first.
            for ((level, &count), state) in levels.iter_mut().zip(&self.end).zip(0..) {
                let lost = removed * transition.effect(state);
                let left = i128::from(count) - lost;
                level.low = (left + level.low).min(-lost.max(0));
                level.end += left;
            }
            let added = if self.end[state] == 0 {
                levels[state].end
            } else {
                0
            };
            for (level, state) in levels.iter_mut().zip(0..).filter(|_| added > 0) {
                let effect = transition.effect(state);
                let before_last = level.end + (added - 1) * effect.min(0);
                level.low = level.low.min(before_last - transition.needs(state));
                level.end += added * effect;
            }
            // What the copies that are still to come must make up for, if no edit will.
            let later = |state| {
                ordering.drains[index as usize + 1..]
                    .iter()
                    .any(|d| d.state == state)
            };
            for ((level, &count), state) in levels.iter().zip(&self.end).zip(0..) {
                let missing = -(level.low + i128::from(count) * i128::from(copies - 1 - index));
                if missing > agents || missing > 0 && !later(state) {
                    return Err(NoSurgery::RunsOut {
                        state: self.name(state),
                        missing: missing as u128,
                        extra,
                        copies,
                    });
                }
            }
            edits.push(Edit {
                transition,
                removed: removed as u64,
                added: added as u64,
            });
        }
        Ok(edits)
    }
}
