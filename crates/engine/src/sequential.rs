//! The model as it is defined: an array of agents, and one step at a time.

use crate::population::{Population, Shift};
use crate::sample::{self, Generator};
use crate::{State, Table, table::changes};

pub(crate) fn agents_of(population: &Population) -> Vec<State> {
    let mut agents = Vec::with_capacity(population.agents as usize);
    for (state, &count) in population.counts.iter().enumerate() {
        agents.extend(std::iter::repeat_n(state as State, count as usize));
    }
    agents
}

/// Takes up to `steps` steps. It stops early at a goal or, with `ONE_CHANGE`, at the first change.
/// Returns the number of the last step that changed the counts, if any did.
pub(crate) fn run<const ONE_CHANGE: bool>(
    agents: &mut [State],
    population: &mut Population,
    table: &Table,
    rng: &mut Generator,
    steps: u64,
) -> Option<u128> {
    let Population {
        counts,
        tags,
        goals,
        goal_counts,
        ..
    } = population;
    let (counts, tags) = (&mut counts[..], &tags[..]);
    // Local copies stay in registers.
    let mut local_rng = rng.clone();
    let (mut step, mut last_change, mut last_output_change) = (0, 0, 0);
    while step < steps {
        step += 1;
        let (i, j) = sample::distinct_pair(&mut local_rng, agents.len() as u64);
        let (i, j) = (i as usize, j as usize);
        let before = (agents[i], agents[j]);
        let after = table.meet(before.0, before.1, &mut local_rng);
        (agents[i], agents[j]) = after;
        counts[usize::from(before.0)] -= 1;
        counts[usize::from(before.1)] -= 1;
        counts[usize::from(after.0)] += 1;
        counts[usize::from(after.1)] += 1;
        // Whether a step changes anything is a coin toss to the branch predictor.
        let (changed, shift) = (changes(before, after), Shift::of(tags, before, after));
        last_change = std::hint::select_unpredictable(changed, step, last_change);
        last_output_change =
            std::hint::select_unpredictable(shift.changes_outputs(), step, last_output_change);
        if shift.moves_goals() && shift.move_goals(goals, goal_counts) || ONE_CHANGE && changed {
            break;
        }
    }
    *rng = local_rng;
    let start = population.steps;
    population.steps += u128::from(step);
    if last_output_change > 0 {
        population.last_output_change = Some(start + u128::from(last_output_change));
    }
    (last_change > 0).then_some(start + u128::from(last_change))
}
