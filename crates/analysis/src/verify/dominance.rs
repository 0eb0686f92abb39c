//! A bounded check of output dominance (the paper's Definition 2.1).

use super::components::Components;
use super::graph::Graph;
use super::store::{Census, Id};
use super::target::Target;
use super::{Limits, Path, Verifier, splits};
use crate::Error;
use crate::error::check_agents;
use populace_engine::State;
use populace_protocols::{Inputs, Task};
use std::collections::BTreeMap;

/// The result of [`Verifier::dominance`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dominance {
    /// The number of configurations that were explored.
    pub explored: u64,
    /// A case that breaks output dominance. With none, it holds up to the size that was checked.
    pub witness: Option<Witness>,
}

/// Other counts of a stable configuration's states, which can become stable on the other decision.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// The paper's c: a reachable configuration with a stable decision.
    pub stable: Census,
    /// That decision.
    pub decision: String,
    /// From the paper's c′, which holds only states of c, to its c″, which is stable.
    pub path: Path,
    /// The decision of c″.
    pub other_decision: String,
}

/// The sets of states that stable configurations occupy, each with one such configuration.
type Supports = BTreeMap<Vec<State>, Census>;

impl Verifier<'_> {
    /// Checks output dominance on populations of 2 to `agents` agents.
    ///
    /// It takes each configuration with a stable decision that such a population reaches from the
    /// two inputs, ties aside, and then every such population in only that configuration's states.
    /// A witness refutes output dominance. Finding none says nothing of larger populations.
    pub fn dominance(&self, agents: u64) -> Result<Dominance, Error> {
        check_agents(agents.into())?;
        let (protocol, mut limits) = (self.protocol, self.limits);
        let (inputs, decisions) = self.majority_inputs()?;
        limits.check(agents as usize, 0)?;

        let mut supports = [Supports::new(), Supports::new()];
        for size in 2..=agents {
            let mut graph = Graph::new(protocol.table(), limits);
            for (census, _) in splits(inputs, size) {
                graph.add(&census)?;
            }
            graph.explore()?;
            let components = Components::new(&graph);
            for (supports, decision) in supports.iter_mut().zip(decisions) {
                let stable = Target::Output(decision).stable(protocol, &components);
                for id in (0..graph.len() as Id).filter(|&id| stable[id as usize]) {
                    let support = graph.configurations.get(id).map(|entry| entry.0).collect();
                    supports.entry(support).or_insert_with(|| graph.census(id));
                }
            }
            limits.spent += graph.len() as u64;
        }

        let cases = (2..=agents).flat_map(|size| [(size, 0), (size, 1)]);
        for (size, side) in cases {
            let (supports, other) = (&supports[side], decisions[1 - side]);
            let Some(path) = self.overturn(supports, size, other, &mut limits)? else {
                continue;
            };
            let holds = |support: &[State]| path.start.iter().all(|e| support.contains(&e.0));
            let sources = supports.iter().filter(|entry| holds(entry.0));
            let stable = sources.map(|entry| entry.1).min_by_key(|c| c.len());
            let witness = Witness {
                stable: stable.expect("the path starts in a support").clone(),
                decision: decisions[side].to_owned(),
                path,
                other_decision: other.to_owned(),
            };
            return Ok(Dominance {
                explored: limits.spent,
                witness: Some(witness),
            });
        }
        Ok(Dominance {
            explored: limits.spent,
            witness: None,
        })
    }

    /// Fails unless [`Self::dominance`] applies to this protocol.
    pub fn check_dominance_applies(&self) -> Result<(), Error> {
        self.majority_inputs().map(drop)
    }

    fn majority_inputs(&self) -> Result<((State, State), [&str; 2]), Error> {
        let protocol = self.protocol;
        if let (Task::Majority, &Inputs::Margin(a, b)) = (protocol.task(), protocol.inputs())
            && let (Some(first), Some(second)) = (protocol.output(a), protocol.output(b))
            && first != second
        {
            return Ok(((a, b), [first, second]));
        }
        Err(Error::NotMajority(protocol.name().to_owned()))
    }

    /// A shortest execution of `size` agents from within one of `supports` to a configuration that
    /// is stable on `decision`.
    fn overturn(
        &self,
        supports: &Supports,
        size: u64,
        decision: &str,
        limits: &mut Limits,
    ) -> Result<Option<Path>, Error> {
        let mut graph = Graph::new(self.protocol.table(), *limits);
        for support in supports.keys() {
            graph.poll()?;
            add_populations(&mut graph, &mut Census::new(), support, size)?;
        }
        let sources = 0..graph.len() as Id;
        graph.explore()?;
        let stable = Target::Output(decision).stable(self.protocol, &Components::new(&graph));
        let path = graph.shortest_path(&graph.search(sources, |_| true), |id| stable[id as usize]);
        let explored = graph.len() as u64;
        limits.spent += explored;
        Ok(path)
    }
}

/// Adds `census` with each way to put `agents` more in `states`.
fn add_populations(
    graph: &mut Graph,
    census: &mut Census,
    states: &[State],
    agents: u64,
) -> Result<(), Error> {
    if agents == 0 {
        return graph.add(census).map(drop);
    }
    for (index, &state) in states.iter().enumerate() {
        let later = &states[index + 1..];
        let least = if later.is_empty() { agents } else { 1 };
        for count in least..=agents {
            census.push((state, count));
            add_populations(graph, census, later, agents - count)?;
            census.pop();
        }
    }
    Ok(())
}
