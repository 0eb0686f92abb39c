//! Leader election in two states: of two leaders that meet, one steps down.

use super::Builtin;
use crate::{Definition, Inputs, Protocol, Task};

pub(super) const BUILTIN: Builtin = Builtin {
    name: "simple-leader",
    summary: "leader election in 2 states and linear time",
    constants: &[],
    make: |_| Protocol::enumerate(SimpleLeader),
};

struct SimpleLeader;

impl Definition for SimpleLeader {
    type State = char;

    fn name(&self) -> &str {
        BUILTIN.name
    }

    fn inputs(&self) -> Inputs<char> {
        Inputs::Uniform('L')
    }

    fn transition(&self, a: char, b: char) -> (char, char) {
        if (a, b) == ('L', 'L') {
            ('L', 'F')
        } else {
            (a, b)
        }
    }

    fn output(&self, state: char) -> Option<&str> {
        Some(if state == 'L' {
            Task::LEADER
        } else {
            "follower"
        })
    }

    fn task(&self) -> Task {
        Task::Leader
    }
}
