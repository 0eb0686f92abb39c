//! The part of an epoch that runs by counts, compiled for one set of states.

use super::grid::{Grid, Side, Tree};
use super::meeting::{Arrivals, Meeting};
use super::program::{Builder, Cell, Program};
use crate::{State, Table};

/// Past this many pairs of states, even looking at each of them costs too much memory.
const MOST_PAIRS: usize = 1 << 25;

/// The parts that agents play in an epoch, in the order of [`Plan::parts`].
pub(super) const PARTS: usize = 6;

pub(super) struct Plan {
    /// The states that may be occupied when an epoch starts, in order.
    pub states: Vec<State>,
    pub program: Program,
    /// Inputs: the count of each of `states`.
    pub counts: Vec<Cell>,
    /// Inputs: the number of agents in the core, of centres of paths, of their first partners, of
    /// first agents of lone pairs, of last partners of both, and of untouched agents.
    pub parts: [Cell; PARTS],
    /// The core's share of each of `states`, and the number of levels that find it.
    pub core: Vec<Cell>,
    pub core_levels: usize,
    /// The new counts outside the core, for all of `states` and more.
    pub results: Arrivals,
    /// If not, the program only draws the core, and every step must be in it.
    pub meets_by_counts: bool,
}

impl Plan {
    /// With meetings by counts, unless they take more than `most_draws` draws.
    pub fn new(table: &Table, states: Vec<State>, most_draws: usize) -> Self {
        Self::by_counts(table, &states, most_draws).unwrap_or_else(|| Self::core_only(states))
    }

    fn by_counts(table: &Table, states: &[State], most_draws: usize) -> Option<Self> {
        let moved = successors(table, states)?;
        (moved.len() * states.len() <= MOST_PAIRS).then_some(())?;
        let last = Meeting::new(table, &moved, states, false);
        let (tree, moved_tree) = (last.column_tree(), last.row_tree());

        let mut builder = Builder::new();
        // ((core, (centres, first partners)), (lone, last partners)), untouched
        let (counts, parts, shares) = deal(&mut builder, &tree, &Tree::new(&[10, 0, 100, 0, 1000]));
        let [
            core,
            centres,
            first_partners,
            lone,
            last_partners,
            untouched,
        ] = &shares[..]
        else {
            unreachable!("there are six parts")
        };
        let side = |totals| Side {
            tree: &tree,
            totals,
        };
        let of_states = |cells: &[Cell]| states.iter().copied().zip(cells.to_vec());

        let first = Meeting::new(table, states, states, true);
        let [mut rows, mut done] = first.plan(
            &mut builder,
            side(centres),
            side(first_partners),
            most_draws,
        )?;

        rows.extend(of_states(lone));
        rows.extend(moved.iter().map(|&state| (state, Cell::ZERO)));
        let rows = gather(&mut builder, rows)
            .into_iter()
            .map(|entry| entry.1)
            .collect();
        let rows = Side {
            tree: &moved_tree,
            totals: &moved_tree.totals(&mut builder, rows),
        };
        done.extend(
            last.plan(&mut builder, rows, side(last_partners), most_draws)?
                .concat(),
        );
        done.extend(of_states(untouched));

        let core = core[..states.len()].to_vec();
        Some(Self {
            states: states.to_vec(),
            counts,
            parts: parts.try_into().expect("there are six parts"),
            core_levels: builder.ready_after(&core) as usize + 1,
            core,
            results: gather(&mut builder, done),
            program: builder.finish(),
            meets_by_counts: true,
        })
    }

    fn core_only(states: Vec<State>) -> Self {
        let mut builder = Builder::new();
        let tree = Tree::new(&vec![0; states.len() - 1]);
        let (counts, parts, shares) = deal(&mut builder, &tree, &Tree::new(&[0]));
        let unused = builder.input();
        let program = builder.finish();
        Self {
            counts,
            parts: [parts[0], unused, unused, unused, unused, parts[1]],
            core: shares[0][..states.len()].to_vec(),
            core_levels: program.levels(),
            results: states.iter().copied().zip(shares[1].clone()).collect(),
            program,
            states,
            meets_by_counts: false,
        }
    }
}

/// Deals the agents out at random. Returns the inputs for the states' counts and for the parts'
/// sizes, and each part's share of each group of states.
fn deal(
    builder: &mut Builder,
    states: &Tree,
    parts: &Tree,
) -> (Vec<Cell>, Vec<Cell>, Vec<Vec<Cell>>) {
    let counts: Vec<Cell> = (0..states.leaves()).map(|_| builder.input()).collect();
    let sizes: Vec<Cell> = (0..parts.leaves()).map(|_| builder.input()).collect();
    let rows = Side {
        tree: parts,
        totals: &parts.totals(builder, sizes.clone()),
    };
    let columns = Side {
        tree: states,
        totals: &states.totals(builder, counts.clone()),
    };
    let mut grid = Grid::new(rows, columns);
    let mut share = |part| {
        states
            .nodes()
            .map(|group| grid.pairs(builder, part, group))
            .collect()
    };
    let shares = (0..parts.leaves() as u32).map(&mut share).collect();
    (counts, sizes, shares)
}

/// `states`, and all that one meeting of them can give, in order.
fn successors(table: &Table, states: &[State]) -> Option<Vec<State>> {
    (states.len().pow(2) <= MOST_PAIRS).then_some(())?;
    let mut seen = vec![false; table.states()];
    for &a in states {
        seen[usize::from(a)] = true;
        for outcome in states.iter().flat_map(|&b| table.outcomes(a, b)) {
            seen[usize::from(outcome.initiator)] = true;
            seen[usize::from(outcome.responder)] = true;
        }
    }
    Some(
        (0..)
            .zip(seen)
            .filter_map(|(state, seen)| seen.then_some(state))
            .collect(),
    )
}

/// Adds up the arrivals in each state.
fn gather(builder: &mut Builder, mut arrivals: Arrivals) -> Arrivals {
    arrivals.sort_unstable_by_key(|arrival| arrival.0);
    let mut terms = Vec::new();
    let total = |same: &[(State, Cell)]| {
        terms.clear();
        terms.extend(
            same.iter()
                .map(|arrival| arrival.1)
                .filter(|&cell| cell != Cell::ZERO),
        );
        (same[0].0, builder.sum(&terms))
    };
    arrivals.chunk_by(|a, b| a.0 == b.0).map(total).collect()
}
