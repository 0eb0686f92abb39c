//! A transition as the paper writes it, with no regard to which agent initiates.

use populace_engine::{State, Table};
use populace_protocols::Protocol;

/// Two states, and the two that they become. Transitions that differ only in order are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Transition {
    reactants: [State; 2],
    products: [State; 2],
}

impl Transition {
    pub(crate) fn new(before: (State, State), after: (State, State)) -> Self {
        let sorted = |(a, b): (State, State)| [a.min(b), a.max(b)];
        let (reactants, mut products) = (sorted(before), sorted(after));
        // A catalyst reads best when it keeps its place.
        if products[1] == reactants[0] || products[0] == reactants[1] {
            products.reverse();
        }
        Self {
            reactants,
            products,
        }
    }

    /// The states of the two agents that meet.
    pub fn reactants(self) -> [State; 2] {
        self.reactants
    }

    /// The states that they end in.
    pub fn products(self) -> [State; 2] {
        self.products
    }

    /// The transition written as `A + B -> C + D`.
    pub fn describe(self, protocol: &Protocol) -> String {
        let name = |state: State| &protocol.states()[usize::from(state)];
        let ([a, b], [c, d]) = (self.reactants.map(name), self.products.map(name));
        format!("{a} + {b} -> {c} + {d}")
    }

    pub(crate) fn states(self) -> impl Iterator<Item = State> {
        self.reactants.into_iter().chain(self.products)
    }

    /// How many agents in `state` it needs.
    pub(crate) fn needs(self, state: State) -> i128 {
        self.reactants.iter().filter(|&&s| s == state).count() as i128
    }

    /// How it changes the count of `state`.
    pub(crate) fn effect(self, state: State) -> i128 {
        self.products.iter().filter(|&&s| s == state).count() as i128 - self.needs(state)
    }

    /// The chances that it happens when its reactants meet, summed over their distinct orders.
    pub(crate) fn chance(self, table: &Table) -> f64 {
        let [a, b] = self.reactants;
        let one_order = |a, b| -> f64 {
            let outcomes = table.outcomes(a, b);
            let same = outcomes.filter(|o| Self::new((a, b), (o.initiator, o.responder)) == self);
            same.map(|outcome| outcome.probability).sum()
        };
        one_order(a, b) + if a == b { 0.0 } else { one_order(b, a) }
    }
}
