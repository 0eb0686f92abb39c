//! Approximate majority in three states: fast, and wrong at times when the margin is near √n.

use super::Builtin;
use crate::{Definition, Inputs, Protocol, Task};

pub(super) const BUILTIN: Builtin = Builtin {
    name: "approximate-majority",
    summary: "majority in 3 states; fast, but often wrong when the margin is small",
    constants: &[],
    make: |_| Protocol::enumerate(ApproximateMajority),
};

struct ApproximateMajority;

impl Definition for ApproximateMajority {
    type State = char;

    fn name(&self) -> &str {
        BUILTIN.name
    }

    fn inputs(&self) -> Inputs<char> {
        Inputs::Margin('A', 'B')
    }

    fn transition(&self, a: char, b: char) -> (char, char) {
        match (a, b) {
            ('A', 'B') | ('B', 'A') => ('U', 'U'),
            ('U', opinion) | (opinion, 'U') => (opinion, opinion),
            agreed => agreed,
        }
    }

    fn output(&self, state: char) -> Option<&str> {
        match state {
            'A' => Some("A"),
            'B' => Some("B"),
            _ => None,
        }
    }

    fn task(&self) -> Task {
        Task::Majority
    }
}
