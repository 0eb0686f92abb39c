//! What a run should reach, and how each configuration stands towards it.

use super::components::Components;
use super::graph::Graph;
use super::store::Id;
use populace_protocols::{Protocol, Task};

/// What must hold for ever from a stable configuration on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target<'a> {
    /// All agents give this output.
    Output(&'a str),
    OneLeader,
    Silence,
}

/// What can still happen from a configuration.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fate {
    Stable,
    /// It becomes stable with probability 1.
    Safe,
    /// It can reach both a stable configuration and a doomed one.
    Open,
    /// It can reach no stable configuration.
    Doomed,
}

impl Target<'_> {
    /// For each configuration, whether it is stable.
    pub fn stable(self, protocol: &Protocol, components: &Components) -> Vec<bool> {
        components.always(|id| self.holds(protocol, components.graph, id))
    }

    pub fn fates(self, protocol: &Protocol, components: &Components) -> Vec<Fate> {
        let stable = self.stable(protocol, components);
        let hopeful = components.can_reach(|id| stable[id as usize]);
        let safe = components.always(|id| hopeful[id as usize]);
        let fate = |id: usize| match (stable[id], safe[id], hopeful[id]) {
            (true, ..) => Fate::Stable,
            (_, true, _) => Fate::Safe,
            (.., true) => Fate::Open,
            _ => Fate::Doomed,
        };
        (0..stable.len()).map(fate).collect()
    }

    fn holds(self, protocol: &Protocol, graph: &Graph, id: Id) -> bool {
        let mut census = graph.configurations.get(id);
        match self {
            Self::Output(output) => census.all(|entry| protocol.output(entry.0) == Some(output)),
            Self::OneLeader => {
                let leaders = census.filter(|entry| protocol.output(entry.0) == Some(Task::LEADER));
                leaders.map(|entry| entry.1).sum::<u64>() == 1
            }
            Self::Silence => graph.successors(id).is_empty(),
        }
    }
}
