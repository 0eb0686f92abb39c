//! Checks the result of surgery by taking each of its steps. It trusts nothing of the plan.

use super::{Edit, Execution, NoSurgery, Ordering};
use crate::Transition;
use populace_engine::walk::{Change, Observer};
use populace_engine::{State, Table};

/// The joined population.
pub(super) struct Replay<'a> {
    table: &'a Table,
    pub counts: Vec<u64>,
    pub steps: u64,
    /// The first step that could not be taken.
    illegal: Option<u64>,
    /// The transition that this copy is cut short of, and how many of it are still to be kept.
    kept: Option<(Transition, u64)>,
}

/// Replays the copies of `execution` with their `edits`, from `start`.
pub(super) fn run<'a>(
    execution: &Execution<'a>,
    start: &[u64],
    ordering: &Ordering,
    edits: &[Edit],
    go_on: &mut dyn FnMut(u64) -> bool,
) -> Result<Replay<'a>, NoSurgery> {
    let mut replay = Replay {
        table: execution.protocol.table(),
        counts: start.to_vec(),
        steps: 0,
        illegal: None,
        kept: None,
    };
    let mut check = |replay: &Replay| match replay.illegal {
        Some(step) => Err(NoSurgery::Illegal(step)),
        None => (go_on(replay.steps).then_some(())).ok_or(NoSurgery::Interrupted),
    };

    let edited = ordering.drains.iter().zip(edits).rev();
    let kept =
        edited.map(|(drain, edit)| Some((edit.transition, drain.occurrences - edit.removed)));
    for kept in [None].into_iter().chain(kept) {
        replay.kept = kept;
        let mut walk = execution.walk();
        // An execution that its caller ended has no stop of its own.
        let mut stopped = false;
        while !stopped && walk.steps() < execution.steps {
            stopped = walk.advance(&mut replay).is_some();
            check(&replay)?;
        }
    }
    for edit in edits {
        for done in 1..=edit.added {
            replay.step(edit.transition);
            if done % (1 << 16) == 0 || done == edit.added {
                check(&replay)?;
            }
        }
    }
    let mut states = replay.counts.iter().zip(&execution.end);
    if states.any(|(&count, &original)| count > 0 && original == 0) {
        return Err(NoSurgery::Illegal(replay.steps));
    }
    Ok(replay)
}

impl Observer for Replay<'_> {
    fn change(&mut self, change: Change, _: u128, _: &[u64]) {
        let transition = Transition::new(change.before, change.after);
        match &mut self.kept {
            Some((cut, 0)) if *cut == transition => {}
            Some((cut, left)) if *cut == transition => {
                *left -= 1;
                self.step(transition);
            }
            _ => self.step(transition),
        }
    }

    fn accept(&mut self, _: &[(Change, u64)], _: impl Fn(State) -> u64) -> bool {
        false
    }
}

impl Replay<'_> {
    fn step(&mut self, transition: Transition) {
        self.steps += 1;
        let [a, b] = transition.reactants();
        if self.can_meet(a, b) && transition.chance(self.table) > 0.0 {
            for (from, to) in [a, b].into_iter().zip(transition.products()) {
                self.counts[usize::from(from)] -= 1;
                self.counts[usize::from(to)] += 1;
            }
        } else {
            self.illegal.get_or_insert(self.steps);
        }
    }

    fn can_meet(&self, a: State, b: State) -> bool {
        self.counts[usize::from(a)] > 0 && self.counts[usize::from(b)] > u64::from(a == b)
    }

    pub fn is_silent(&self) -> bool {
        let states = 0..self.counts.len() as State;
        let occupied = || states.clone().filter(|&s| self.counts[usize::from(s)] > 0);
        let is_null = |a, b| !self.can_meet(a, b) || self.table.change_probability(a, b) == 0.0;
        occupied().all(|a| occupied().all(|b| is_null(a, b)))
    }
}
