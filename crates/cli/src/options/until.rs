//! `--until`: a count at which a run stops.

use super::{init::Amount, serde_as_text};
use crate::{Error, terminal::grouped};
use populace_engine::{Comparison, Goal};
use populace_protocols::Protocol;
use std::{fmt, str::FromStr};

const OPERATORS: [(&str, Comparison); 3] = [
    (">=", Comparison::AtLeast),
    ("<=", Comparison::AtMost),
    ("==", Comparison::Exactly),
];

/// A condition on one state's count, such as `A>=900` or `B<=10%`.
#[derive(Clone, Debug, PartialEq)]
pub struct Until {
    state: String,
    operator: (&'static str, Comparison),
    amount: Amount,
}

impl Until {
    /// The count to compare with, in a population of `n`.
    pub(crate) fn target(&self, n: u64) -> Result<u64, Error> {
        let (below, above) = self.amount.bounds(n);
        let cause = match self.operator.1 {
            Comparison::AtMost => return Ok(below),
            _ if above > n => "is more than all",
            Comparison::Exactly if below != above => "is not a whole number",
            _ => return Ok(above),
        };
        Err(Error::input(format!(
            "--until: `{self}` can never hold, since {} {cause} of the {} agents; give a count from 0 to n",
            self.amount,
            grouped(n)
        )))
    }

    pub(crate) fn goal(&self, protocol: &Protocol, n: u64) -> Result<Goal, Error> {
        let state = protocol
            .state(&self.state)
            .map_err(Error::option("--until"))?;
        Ok(Goal::new(vec![state], self.operator.1, self.target(n)?))
    }
}

impl FromStr for Until {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        for operator in OPERATORS {
            if let Some((state, amount)) = text.rsplit_once(operator.0)
                && !state.trim().is_empty()
            {
                let (state, amount) = (state.trim().to_owned(), amount.parse()?);
                return Ok(Self {
                    state,
                    operator,
                    amount,
                });
            }
        }
        Err(Error::input(format!(
            "`{text}` is not a condition; write 'A>=900', 'A<=10%' or 'A==0', in quotes so that the shell leaves it whole"
        )))
    }
}

impl fmt::Display for Until {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.state, self.operator.0, self.amount)
    }
}

serde_as_text!(Until);
