//! The states of leader election, and their names.

use std::fmt;

/// The paper's (phase number, High/Low indicator) pair. The greater one wins a meeting.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rank {
    pub phase: u8,
    pub high: bool,
}

/// Fields are in the order of how much they matter to a partner, which is how states are sorted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    /// `created` is set once the contender has made a clock; it makes at most one.
    Contender {
        rank: Rank,
        created: bool,
    },
    /// A contender that is leaving `phase`, and waits for a partner's coin.
    Intermediate {
        phase: u8,
        created: bool,
    },
    Follower {
        rank: Rank,
    },
    Clock {
        position: u16,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State {
    pub role: Role,
    /// The paper's clock-creation flag.
    pub flag: bool,
    /// The synthetic coin, which flips in every meeting.
    pub coin: bool,
}

impl Role {
    /// The rank that a partner sees.
    #[inline(always)]
    pub fn rank(self) -> Option<Rank> {
        match self {
            Self::Contender { rank, .. } | Self::Follower { rank } => Some(rank),
            Self::Intermediate { .. } | Self::Clock { .. } => None,
        }
    }

    /// For a leader, the least rank that it can have when it is next compared.
    pub fn leader_rank(self) -> Option<Rank> {
        match self {
            Self::Contender { rank, .. } => Some(rank),
            Self::Intermediate { phase, .. } => Some(Rank {
                phase: phase + 1,
                high: false,
            }),
            Self::Follower { .. } | Self::Clock { .. } => None,
        }
    }

    pub fn is_leader(self) -> bool {
        self.leader_rank().is_some()
    }
}

impl State {
    pub const START: Self = Self {
        role: Role::Contender {
            rank: Rank {
                phase: 1,
                high: true,
            },
            created: false,
        },
        flag: true,
        coin: false,
    };
}

impl fmt::Display for Rank {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let indicator = if self.high { "high" } else { "low" };
        write!(f, "{}_{indicator}", self.phase)
    }
}

/// Names read like `contender3_high_created_coin1` or `clock2_flag_coin0`.
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mark = |created| if created { "_created" } else { "" };
        match self.role {
            Role::Contender { rank, created } => write!(f, "contender{rank}{}", mark(created)),
            Role::Intermediate { phase, created } => {
                write!(f, "intermediate{phase}{}", mark(created))
            }
            Role::Follower { rank } => write!(f, "follower{rank}"),
            Role::Clock { position } => write!(f, "clock{position}"),
        }?;
        let flag = if self.flag { "_flag" } else { "" };
        write!(f, "{flag}_coin{}", u8::from(self.coin))
    }
}
