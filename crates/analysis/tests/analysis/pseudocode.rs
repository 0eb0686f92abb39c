//! The paper's pseudocode for Phased-Majority (Figures 1 and 2), line by line, with ρ = 2 and
//! T_c = 1. It lets a worker cancel or double against one that is a phase behind.

use crate::support::*;
use crate::verify::follow;
use populace_analysis::{Verification, Verifier};
use populace_protocols::{Definition, Inputs, Protocol, Task};
use std::fmt;

const RHO: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Kind {
    /// The phase, and the value in halves.
    Worker(u8, u8),
    Clock(u8),
    Terminator,
    Backup {
        strong: bool,
    },
}
use Kind::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Agent {
    kind: Kind,
    prefers_a: bool,
    input_a: bool,
    flag: bool,
}

impl fmt::Display for Agent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:?}")
    }
}

fn backup(strong: bool, prefers_a: bool) -> Agent {
    Agent {
        kind: Backup { strong },
        prefers_a,
        input_a: false,
        flag: false,
    }
}

struct Pseudocode {
    last_phase: u8,
    /// Whether to add the test that the prose has: that the two workers are in one phase.
    repaired: bool,
    /// Whether every fall to the backup counts as a win for A, the majority. That can only help the
    /// protocol, and agents then need not remember their inputs, which makes the chain far smaller.
    trusts_backup: bool,
}

impl Pseudocode {
    fn update(&self, s: Agent, o: Agent, initiates: bool) -> Agent {
        let fallen = backup(true, s.input_a);
        let terminator = Agent {
            kind: Terminator,
            flag: false,
            ..s
        };
        let conflict = s.prefers_a != o.prefers_a;
        let is_strong = |agent: Agent| matches!(agent.kind, Worker(_, 1..));
        let mut new = Agent {
            flag: s.flag && o.flag,
            ..s
        };
        if !is_strong(s) && is_strong(o) {
            new.prefers_a = o.prefers_a;
        }
        let advances = |phase: u8| match o.kind {
            Worker(theirs, _) => phase + 1 == theirs,
            Clock(position) => position / RHO == 2 * (phase % 2),
            _ => false,
        };
        new.kind = match (s.kind, o.kind) {
            (Backup { strong: true }, Backup { strong: true }) => {
                return backup(!conflict, s.prefers_a);
            }
            (Backup { strong: false }, Backup { strong: true }) => {
                return backup(false, o.prefers_a);
            }
            (Backup { .. }, _) => return s,
            (_, Backup { .. }) => return fallen,
            (Terminator, _) | (_, Terminator) => return if conflict { fallen } else { terminator },
            (Clock(own), Clock(theirs)) => {
                let behind = (theirs + 4 * RHO - own) % (4 * RHO);
                if (RHO..=3 * RHO).contains(&behind) {
                    return fallen;
                }
                let ticks = behind < RHO && (behind > 0 || initiates);
                let position = (own + u8::from(ticks)) % (4 * RHO);
                new.flag &= position < 1;
                Clock(position)
            }
            (Worker(phase, value), _) if advances(phase) => match (phase % 2, value) {
                _ if phase == self.last_phase => return terminator,
                (0, 2) => return terminator,
                (0, 1) => Worker(phase + 1, 2),
                _ => Worker(phase + 1, value),
            },
            (Clock(_), _) | (_, Clock(_)) => s.kind,
            (Worker(phase, _), Worker(theirs, _)) if phase.abs_diff(theirs) > 1 => return fallen,
            (Worker(phase, _), Worker(theirs, _)) if self.repaired && phase != theirs => s.kind,
            (Worker(phase, 2), Worker(_, 2)) if phase % 2 == 1 && conflict => {
                if new.flag && s.prefers_a {
                    Clock(0)
                } else {
                    Worker(phase, 0)
                }
            }
            (Worker(phase, own), Worker(_, theirs)) if phase % 2 == 0 && own + theirs == 2 => {
                Worker(phase, 1)
            }
            _ => s.kind,
        };
        new
    }
}

impl Definition for Pseudocode {
    type State = Agent;

    fn name(&self) -> &str {
        "pseudocode"
    }

    fn inputs(&self) -> Inputs<Agent> {
        let input = |a| Agent {
            kind: Worker(1, 2),
            prefers_a: a,
            input_a: a || self.trusts_backup,
            flag: true,
        };
        Inputs::Margin(input(true), input(false))
    }

    fn transition(&self, a: Agent, b: Agent) -> (Agent, Agent) {
        (self.update(a, b, true), self.update(b, a, false))
    }

    fn output(&self, agent: Agent) -> Option<&str> {
        Some(if agent.prefers_a { "A" } else { "B" })
    }

    fn task(&self) -> Task {
        Task::Majority
    }
}

fn verify(protocol: &Protocol, agents: u64) -> Verification {
    Verifier::new(protocol)
        .verify(&start(protocol, agents, 1))
        .unwrap()
}

#[test]
fn the_literal_reading_can_end_on_the_minority() {
    let literal = Pseudocode {
        last_phase: 3,
        repaired: false,
        trusts_backup: true,
    };
    let protocol = Protocol::enumerate(literal).unwrap();
    let found = verify(&protocol, 7);
    assert_eq!(found.correct, Some(false));
    follow(&protocol, &found.counterexample.unwrap());
}

#[test]
fn one_test_of_the_phases_makes_it_the_built_in_protocol() {
    let repaired = Pseudocode {
        last_phase: 7,
        repaired: true,
        trusts_backup: false,
    };
    let ours = verify(&Protocol::enumerate(repaired).unwrap(), 5);
    let built_in = verify(&builtin("phased-majority", 5, &TINY_CLOCK), 5);
    assert_eq!(
        (ours.reachable, ours.correct),
        (built_in.reachable, Some(true))
    );
    assert_close(
        ours.starts[0].expected_time,
        built_in.starts[0].expected_time.unwrap(),
    );
}
