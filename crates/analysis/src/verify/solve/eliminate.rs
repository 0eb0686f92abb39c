//! Sparse elimination with no subtraction (Grassmann, Taksar and Heyman, 1985).
//!
//! Removing a member hands its steps to those that lead to it. A pivot is the sum of the weights
//! that remain, not a difference, which is what a library's LU factorisation cannot offer. Members
//! go in minimum-degree order, and the new steps are kept in dense blocks.

use super::{Poll, Solution, System};
use crate::Error;
use crate::verify::store::Id;

/// A member whose chance of getting anywhere is below this has lost digits to underflow.
const LEAST_PIVOT: f64 = 1e-280;

/// An order of elimination, and its cost.
pub(super) struct Plan {
    /// The turn at which each member is removed.
    turns: Vec<usize>,
    pub work: f64,
    pub entries: f64,
}

/// The weights of steps among some members, which are named by their turns.
struct Block {
    members: Vec<Id>,
    /// Row by row, from each member to each.
    weights: Vec<f64>,
    /// How many of the first members are removed already.
    removed: usize,
}

/// Where a removed member leads: only to members that are removed later.
struct Row {
    targets: Box<[Id]>,
    chances: Box<[f64]>,
}

impl Plan {
    pub fn new(system: &System) -> Self {
        let targets: Vec<usize> = system.steps.iter().map(|step| step.0 as usize).collect();
        let control = amd::Control::default();
        let (_, turns, info) = amd::order(system.len(), &system.starts, &targets, &control)
            .expect("the steps stay within the component");
        Self {
            turns,
            work: info.n_mult_subs_lu as f64,
            entries: info.lnz as f64,
        }
    }

    /// The solution, unless it is beyond the range of a float.
    pub fn solve(&self, system: &System, poll: Poll) -> Result<Option<Solution>, Error> {
        let size = system.len();
        let by_turn = |values: &Vec<f64>| {
            let mut moved = vec![0.0; size];
            (self.turns.iter().zip(values)).for_each(|(&turn, &value)| moved[turn] = value);
            moved
        };
        // The exits are handed on just as the gains are, so they are the first of those.
        let sides = [&system.exits].into_iter().chain(&system.gains);
        let mut sides: Vec<Vec<f64>> = sides.map(by_turn).collect();
        let steps = self.steps_by_turn(system);
        let mut steps = steps
            .chunk_by(|x, y| x.0.min(x.1) == y.0.min(y.1))
            .peekable();
        let mut waiting: Vec<Vec<Block>> = (0..size).map(|_| Vec::new()).collect();
        let (mut rows, mut places) = (Vec::with_capacity(size), vec![0; size]);

        for turn in 0..size {
            let own = steps.next_if(|own| own[0].0.min(own[0].1) as usize == turn);
            let (own, blocks) = (own.unwrap_or_default(), std::mem::take(&mut waiting[turn]));
            let mut block = Block::join(turn as Id, own, blocks, &mut places);
            if turn % 256 == 255 || block.left().len() > 256 {
                poll()?;
            }
            let Some(row) = block.remove_first(&mut sides) else {
                return Ok(None);
            };
            rows.push(row);
            if let Some(&next) = block.left().first() {
                waiting[next as usize].push(block);
            }
        }

        let substitute = |mut values: Vec<f64>| {
            for (turn, row) in rows.iter().enumerate().rev() {
                let steps = row.targets.iter().zip(&row.chances);
                values[turn] += steps.map(|(&to, p)| p * values[to as usize]).sum::<f64>();
            }
            self.turns.iter().map(|&turn| values[turn]).collect()
        };
        Ok(Some(sides.into_iter().skip(1).map(substitute).collect()))
    }

    /// Each step as (from, to, weight), sorted by whichever of its ends is removed first.
    fn steps_by_turn(&self, system: &System) -> Vec<(Id, Id, f64)> {
        let mut steps = Vec::with_capacity(system.steps.len());
        for (member, &from) in self.turns.iter().enumerate() {
            let renamed = |&(to, w): &(Id, f64)| (from as Id, self.turns[to as usize] as Id, w);
            steps.extend(system.steps_of(member).iter().map(renamed));
        }
        steps.sort_by_key(|step| step.0.min(step.1));
        steps
    }
}

impl Block {
    fn left(&self) -> &[Id] {
        &self.members[self.removed..]
    }

    /// The weights from the member at `place` among those that are left, to each of those.
    fn row(&mut self, place: usize) -> &mut [f64] {
        let size = self.members.len();
        &mut self.weights[(self.removed + place) * size..][self.removed..size]
    }

    /// One block with `first`, all its `steps`, and the `blocks` in which it comes first.
    fn join(
        first: Id,
        steps: &[(Id, Id, f64)],
        mut blocks: Vec<Self>,
        places: &mut [usize],
    ) -> Self {
        let mut members = vec![first];
        members.extend(blocks.iter().flat_map(Self::left));
        members.extend(steps.iter().map(|step| step.0.max(step.1)));
        members.sort();
        members.dedup();
        for (place, &member) in members.iter().enumerate() {
            places[member as usize] = place;
        }
        let complete = blocks.iter().position(|b| b.left().len() == members.len());
        let mut joined = match complete {
            Some(index) => blocks.swap_remove(index),
            None => Self {
                weights: vec![0.0; members.len().pow(2)],
                members,
                removed: 0,
            },
        };
        for &(from, to, weight) in steps {
            joined.row(places[from as usize])[places[to as usize]] += weight;
        }
        for mut block in blocks {
            let places: Vec<usize> = block.left().iter().map(|&m| places[m as usize]).collect();
            for (index, &from) in places.iter().enumerate() {
                let row = joined.row(from);
                (places.iter().zip(block.row(index))).for_each(|(&to, weight)| row[to] += *weight);
            }
        }
        joined
    }

    /// Removes the first member, and turns its `sides` from weights into expectations. A step from
    /// a member back to itself only repeats its wait, so the diagonal is never read.
    fn remove_first(&mut self, sides: &mut [Vec<f64>]) -> Option<Row> {
        let first = self.left()[0] as usize;
        let mut chances = self.row(0)[1..].to_vec();
        let pivot = sides[0][first] + chances.iter().sum::<f64>();
        if pivot < LEAST_PIVOT {
            return None;
        }
        chances.iter_mut().for_each(|weight| *weight /= pivot);
        sides.iter_mut().for_each(|side| side[first] /= pivot);
        for place in 1..self.left().len() {
            let (member, row) = (self.left()[place] as usize, self.row(place));
            let weight = row[0];
            if weight > 0.0 {
                (row[1..].iter_mut().zip(&chances)).for_each(|(to, chance)| *to += weight * chance);
                (sides.iter_mut()).for_each(|side| side[member] += weight * side[first]);
            }
        }
        self.removed += 1;
        Some(Row {
            targets: self.left().into(),
            chances: chances.into(),
        })
    }
}
