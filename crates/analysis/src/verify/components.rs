//! Strongly connected components, and what holds for all that a configuration can reach.

use super::graph::Graph;
use super::store::Id;

/// The components of a graph. Each comes after all those that it can reach.
pub(super) struct Components<'a> {
    pub graph: &'a Graph<'a>,
    members: Vec<Id>,
    /// Where each component starts in `members`, and then the end of the last.
    starts: Vec<Id>,
}

impl<'a> Components<'a> {
    /// Tarjan's algorithm, with a stack of its own: paths can be millions of steps long.
    pub fn new(graph: &'a Graph<'a>) -> Self {
        const UNSEEN: Id = 0;
        const DONE: Id = Id::MAX;
        let (mut members, mut starts) = (Vec::with_capacity(graph.len()), vec![0]);
        // For each open configuration, the least height in `open` that it is known to reach.
        let mut low = vec![UNSEEN; graph.len()];
        let (mut open, mut calls) = (Vec::new(), Vec::new());
        for root in 0..graph.len() as Id {
            let mut entering = (low[root as usize] == UNSEEN).then_some(root);
            loop {
                if let Some(id) = entering.take() {
                    open.push(id);
                    low[id as usize] = open.len() as Id;
                    calls.push((id as usize, open.len(), graph.successors(id)));
                }
                let Some((id, height, successors)) = calls.last_mut() else {
                    break;
                };
                match successors.first() {
                    Some(&next) if low[next as usize] == UNSEEN => entering = Some(next),
                    Some(&next) => {
                        low[*id] = low[*id].min(low[next as usize]);
                        *successors = &successors[1..];
                    }
                    None => {
                        if low[*id] as usize == *height {
                            for member in open.drain(*height - 1..).rev() {
                                low[member as usize] = DONE;
                                members.push(member);
                            }
                            starts.push(members.len() as Id);
                        }
                        calls.pop();
                    }
                }
            }
        }
        Self {
            graph,
            members,
            starts,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Id]> {
        let bounds = self.starts.windows(2);
        bounds.map(|pair| &self.members[pair[0] as usize..pair[1] as usize])
    }

    /// For each configuration, whether it is or can reach one that passes `test`.
    pub fn can_reach(&self, test: impl Fn(Id) -> bool) -> Vec<bool> {
        let mut can = vec![false; self.graph.len()];
        for members in self.iter() {
            let leads_on = |id| self.graph.successors(id).iter().any(|&to| can[to as usize]);
            if members.iter().any(|&id| leads_on(id) || test(id)) {
                members.iter().for_each(|&id| can[id as usize] = true);
            }
        }
        can
    }

    /// For each configuration, whether it and all that it can reach pass `test`.
    pub fn always(&self, test: impl Fn(Id) -> bool) -> Vec<bool> {
        let fails = self.can_reach(|id| !test(id));
        fails.into_iter().map(|fails| !fails).collect()
    }
}
