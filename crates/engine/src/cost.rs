//! What each method costs, in nanoseconds on a typical core, from the counts alone.
//!
//! The clock is never consulted, so that a seed gives one run everywhere. These numbers steer
//! choices and so are part of the random stream: changing one changes the result of a seed.

/// The longest epoch, in parallel time.
const LONGEST_EPOCH: f64 = 0.25;
/// The length of an approximate epoch, in parallel time. Its bias in time is about 4τ²/3.
const LEAP: f64 = 0.025;
/// The most steps in an epoch that holds all of its agents in memory.
const LONGEST_CORE_ONLY: f64 = 65_536.0;

/// The largest population for which `auto` keeps an array of agents.
const LARGEST_ARRAY: u64 = 1 << 22;

pub(crate) fn sequential_step(agents: u64) -> f64 {
    match agents {
        ..=0x4_0000 => 3.5,
        0x4_0001..=LARGEST_ARRAY => 5.0,
        _ => f64::INFINITY,
    }
}

/// One change by the Gillespie method, with this many states occupied.
pub(crate) fn gillespie_change(occupied: usize, random: bool) -> f64 {
    let states = occupied as f64;
    35.0 + 3.0 * states + if random { states * states } else { 0.0 }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Epoch {
    /// The part that does not depend on the epoch's length.
    pub fixed: f64,
    meets_by_counts: bool,
    leap: bool,
}

impl Epoch {
    pub fn of_program(
        (levels, wide, narrow): (usize, usize, usize),
        meets_by_counts: bool,
        leap: bool,
    ) -> Self {
        let fixed = 600.0 + 120.0 * levels as f64 + 12.0 * wide as f64 + 35.0 * narrow as f64;
        Self {
            fixed,
            meets_by_counts,
            leap,
        }
    }

    /// A hopeful guess, to decide whether a plan is worth making.
    pub fn guess(occupied: usize, leap: bool) -> Self {
        Self {
            fixed: 700.0 + 200.0 * occupied as f64,
            meets_by_counts: true,
            leap,
        }
    }

    /// The cost of a step, in an epoch of `length` steps.
    pub fn per_step(&self, agents: u64, length: f64) -> f64 {
        if self.leap {
            return self.fixed / length;
        }
        // The shares of steps in trees of three edges, and in larger components.
        let tau = length / agents as f64;
        let damping = 1.0 / (1.0 + 6.0 * tau);
        let (trees, knots) = (
            16.0 * tau * tau * damping * damping,
            67.0 * tau * tau * tau * damping * damping,
        );
        let simple = if self.meets_by_counts { 0.0 } else { 5.0 };
        self.fixed / length + simple + 4.0 * trees + 9.0 * knots
    }

    pub fn least_per_step(&self, agents: u64) -> f64 {
        self.per_step(agents, self.best_length(agents) as f64)
    }

    /// The cheapest length, in steps.
    pub fn best_length(&self, agents: u64) -> u64 {
        if self.leap {
            return ((LEAP * agents as f64).round() as u64).max(1);
        }
        // The search starts a little above the optimum for small τ, where only trees matter.
        let tau = libm::cbrt(self.fixed / (32.0 * agents as f64));
        let mut length = tau.min(LONGEST_EPOCH) * agents as f64;
        if !self.meets_by_counts {
            length = length.min(LONGEST_CORE_ONLY.max(self.fixed));
        }
        while self.per_step(agents, 0.875 * length) < self.per_step(agents, length) {
            length *= 0.875;
        }
        (length as u64).max(1)
    }
}
