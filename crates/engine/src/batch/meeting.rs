//! Lets two multisets of agents meet by counts, with either agent of a pair as the initiator.

use super::grid::{Grid, Side, Tree};
use super::program::{Builder, Cell};
use crate::sample::ENDLESS;
use crate::table::merged;
use crate::{Outcome, State, Table};

/// In place of a state: the pair can end in several ways.
const CHANCE: State = State::MAX;

/// Agents that end in a state.
pub(super) type Arrivals = Vec<(State, Cell)>;

/// What each row state and each column state become when they meet.
pub(super) struct Meeting<'a> {
    table: &'a Table,
    rows: &'a [State],
    columns: &'a [State],
    /// By row, then column.
    row_results: Vec<State>,
    column_results: Vec<State>,
}

impl<'a> Meeting<'a> {
    /// Unless the sides are kept `apart` afterwards, it does not matter which agent gets which result.
    pub fn new(table: &'a Table, rows: &'a [State], columns: &'a [State], apart: bool) -> Self {
        let size = rows.len() * columns.len();
        let (mut row_results, mut column_results) =
            (Vec::with_capacity(size), Vec::with_capacity(size));
        for &row in rows {
            for &column in columns {
                let (own, other) = match (
                    table.entry(row, column).certain(),
                    table.entry(column, row).certain(),
                ) {
                    (Some(led), Some((a, b))) if led == (b, a) || !apart && led == (a, b) => led,
                    _ => (CHANCE, CHANCE),
                };
                row_results.push(own);
                column_results.push(other);
            }
        }
        Self {
            table,
            rows,
            columns,
            row_results,
            column_results,
        }
    }

    /// Groups the row states by what they do to the columns.
    pub fn row_tree(&self) -> Tree {
        let rows = || self.column_results.chunks(self.columns.len());
        let differences =
            |(a, b): (&[State], &[State])| a.iter().zip(b).map(|(a, b)| u32::from(a != b)).sum();
        Tree::new(
            &rows()
                .zip(rows().skip(1))
                .map(differences)
                .collect::<Vec<u32>>(),
        )
    }

    /// Groups the column states by what they do to the rows.
    pub fn column_tree(&self) -> Tree {
        let mut contrast = vec![0; self.columns.len() - 1];
        for row in self.row_results.chunks(self.columns.len()) {
            for (contrast, pair) in contrast.iter_mut().zip(row.windows(2)) {
                *contrast += u32::from(pair[0] != pair[1]);
            }
        }
        Tree::new(&contrast)
    }

    /// Adds the draws that decide where the rows and the columns end. An agent needs to know its
    /// partner only up to a group that gives it one result. Gives up past `most` draws.
    pub fn plan(
        &self,
        builder: &mut Builder,
        rows: Side,
        columns: Side,
        most: usize,
    ) -> Option<[Arrivals; 2]> {
        let mut grid = Grid::new(rows, columns);
        let (mut row_arrivals, mut column_arrivals) = (Arrivals::new(), Arrivals::new());
        let width = self.columns.len();
        for (row, results) in (0..).zip(self.row_results.chunks(width)) {
            columns.tree.uniform_groups(results, |group, result| {
                if result != CHANCE {
                    row_arrivals.push((result, grid.pairs(builder, row, group)));
                }
            });
            for (column, _) in (0..).zip(results).filter(|entry| *entry.1 == CHANCE) {
                let pairs = grid.pairs(builder, row, column);
                let outcomes =
                    self.outcomes(self.rows[row as usize], self.columns[column as usize]);
                multinomial(builder, pairs, &outcomes, &mut |outcome, cell| {
                    row_arrivals.push((outcome.initiator, cell));
                    column_arrivals.push((outcome.responder, cell));
                });
            }
            (builder.draws() <= most).then_some(())?;
        }
        let mut results = Vec::with_capacity(self.rows.len());
        for column in 0..width {
            results.clear();
            results.extend(self.column_results[column..].iter().step_by(width));
            rows.tree.uniform_groups(&results, |group, result| {
                if result != CHANCE {
                    column_arrivals.push((result, grid.pairs(builder, group, column as u32)));
                }
            });
            (builder.draws() <= most).then_some(())?;
        }
        Some([row_arrivals, column_arrivals])
    }

    /// The outcomes of a pair, with the row's result as `initiator`, whoever initiates.
    fn outcomes(&self, row: State, column: State) -> Vec<Outcome> {
        let led = self.table.outcomes(row, column);
        let followed = self.table.outcomes(column, row);
        let followed = followed.map(|o| Outcome {
            initiator: o.responder,
            responder: o.initiator,
            ..o
        });
        merged(led.chain(followed).collect())
    }
}

/// Shares `pairs` among `outcomes` in proportion to their probabilities, rarest first.
fn multinomial(
    builder: &mut Builder,
    pairs: Cell,
    outcomes: &[Outcome],
    arrive: &mut impl FnMut(Outcome, Cell),
) {
    if let [only] = *outcomes {
        return arrive(only, pairs);
    }
    let (rare, common) = outcomes.split_at(outcomes.len() / 2);
    let weight = |outcomes: &[Outcome]| outcomes.iter().map(|o| o.probability).sum::<f64>();
    let total = builder.constant(ENDLESS);
    let marked = builder.constant(ENDLESS * (weight(rare) / weight(outcomes)));
    let split = builder.split(total, marked, pairs);
    multinomial(builder, split.cell(false, false), rare, arrive);
    multinomial(builder, split.cell(true, false), common, arrive);
}
