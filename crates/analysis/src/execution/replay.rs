//! Checks the result of surgery by taking each of its steps. It trusts nothing of the plan.

use super::{Edit, Execution, NoSurgery, Ordering};
use crate::Transition;
use populace_engine::{State, Table};

/// The joined population.
pub(super) struct Replay<'a> {
    table: &'a Table,
    pub counts: Vec<u64>,
    pub steps: u64,
    /// The first step that could not be taken.
    illegal: Option<u64>,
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
    };
    let mut check = |replay: &Replay| match replay.illegal {
        Some(step) => Err(NoSurgery::Illegal(step)),
        None => (go_on(replay.steps).then_some(())).ok_or(NoSurgery::Interrupted),
    };

    let edited = ordering.drains.iter().zip(edits).rev();
    let kept =
        edited.map(|(drain, edit)| Some((edit.transition, drain.occurrences - edit.removed)));
    for mut kept in [None].into_iter().chain(kept) {
        let mut walk = execution.walk();
        // An execution that its caller ended has no stop of its own.
        let mut stopped = false;
        while !stopped && walk.steps() < execution.steps {
            let stop = walk.advance(|meeting, _| {
                let transition = Transition::new(meeting.before, meeting.after);
                match &mut kept {
                    _ if !meeting.changes() => {}
                    Some((cut, 0)) if *cut == transition => {}
                    Some((cut, left)) if *cut == transition => {
                        *left -= 1;
                        replay.step(transition);
                    }
                    _ => replay.step(transition),
                }
            });
            stopped = stop.is_some();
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
