//! The states of Phased-Majority, and their names.

use crate::builtin::four_state::{Side, Vote};
use std::fmt;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    One,
    Half,
    Zero,
}

/// Fields are in the order of how much they matter to a partner, which is how states are sorted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    Worker { phase: u8, value: Value },
    Clock { position: u16 },
    Terminator,
}

/// An agent that has not fallen back.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Agent {
    pub role: Role,
    pub preference: Side,
    /// The paper's clock-creation flag.
    pub flag: bool,
    pub input: Side,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum State {
    Main(Agent),
    Backup(Vote),
}

impl Agent {
    pub fn starting(input: Side) -> Self {
        let role = Role::Worker {
            phase: 1,
            value: Value::One,
        };
        Self {
            role,
            preference: input,
            flag: true,
            input,
        }
    }

    pub fn is_strong(self) -> bool {
        matches!(
            self.role,
            Role::Worker {
                value: Value::One | Value::Half,
                ..
            }
        )
    }

    pub fn terminator(self) -> State {
        State::Main(Self {
            role: Role::Terminator,
            flag: false,
            ..self
        })
    }

    pub fn backup(self) -> State {
        State::Backup(Vote::strong(self.input))
    }
}

impl State {
    pub fn preference(self) -> Side {
        match self {
            Self::Main(agent) => agent.preference,
            Self::Backup(vote) => vote.side,
        }
    }

    pub fn role(self) -> Option<Role> {
        match self {
            Self::Main(agent) => Some(agent.role),
            Self::Backup(_) => None,
        }
    }
}

/// The inputs are `A` and `B`; the rest read like `worker3_half_A_inB` or `clock7_B_inA_flag`.
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let agent = match *self {
            Self::Backup(vote) => return write!(f, "backup_{vote}"),
            Self::Main(agent) if agent == Agent::starting(agent.input) => {
                return f.write_str(agent.input.name());
            }
            Self::Main(agent) => agent,
        };
        match agent.role {
            Role::Worker {
                phase,
                value: Value::One,
            } => write!(f, "worker{phase}_one"),
            Role::Worker {
                phase,
                value: Value::Half,
            } => write!(f, "worker{phase}_half"),
            Role::Worker {
                phase,
                value: Value::Zero,
            } => write!(f, "worker{phase}_zero"),
            Role::Clock { position } => write!(f, "clock{position}"),
            Role::Terminator => f.write_str("terminator"),
        }?;
        let flag = if agent.flag { "_flag" } else { "" };
        write!(
            f,
            "_{}_in{}{flag}",
            agent.preference.name(),
            agent.input.name()
        )
    }
}
