//! The paper's rumor spreading: whoever meets an informed agent is informed.

use super::Builtin;
use crate::{Definition, Inputs, Protocol};

pub(super) const BUILTIN: Builtin = Builtin {
    name: "epidemic",
    summary: "a rumor spreads from one agent to all, in logarithmic time",
    constants: &[],
    make: |_| Protocol::enumerate(Epidemic),
};

struct Epidemic;

impl Definition for Epidemic {
    type State = char;

    fn name(&self) -> &str {
        BUILTIN.name
    }

    fn inputs(&self) -> Inputs<char> {
        Inputs::OneAmong('I', 'S')
    }

    fn transition(&self, a: char, b: char) -> (char, char) {
        if a == 'I' || b == 'I' {
            ('I', 'I')
        } else {
            (a, b)
        }
    }

    fn output(&self, state: char) -> Option<&str> {
        Some(if state == 'I' { "I" } else { "S" })
    }
}
