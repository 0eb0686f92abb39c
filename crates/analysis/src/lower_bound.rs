//! The expression in the paper's lower bound on the time of majority (Theorem 3.1).

/// (n − 2εn) / (3^(2k) · k⁷ · (εn)²). The theorem puts this inside an Ω, with no constant, so it
/// describes growth and is not a bound on any one run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LowerBound {
    /// The nearest float, which is 0 from about 330 states on. It is not positive for ε ≥ 1/2.
    pub value: f64,
    /// Its logarithm, which does not underflow; none unless the expression is positive.
    pub log10: Option<f64>,
}

impl LowerBound {
    /// The expression for n `agents`, εn = |`margin`| and k `states`. A tie has none.
    pub fn new(agents: u64, margin: i64, states: usize) -> Option<Self> {
        if margin == 0 || states == 0 {
            return None;
        }
        let (lead, k) = (margin.unsigned_abs() as f64, states as f64);
        let rest = (agents as f64 - 2.0 * lead) / (libm::pow(k, 7.0) * lead * lead);
        let power = libm::pow(3.0, k);
        Some(Self {
            value: rest / power / power,
            log10: (rest > 0.0).then(|| libm::log10(rest) - 2.0 * k * libm::log10(3.0)),
        })
    }
}
