//! Random draws that stay right for populations up to 10^15.
//!
//! Public for the benchmarks only; not part of the stable interface.

mod hypergeometric;
pub(crate) mod lanes;
mod real;
#[cfg(test)]
mod tests;

pub(crate) use hypergeometric::{ENDLESS, Urn};
pub use hypergeometric::{binomial, hypergeometric};

use rand::Rng;
use rand_distr::{Distribution, Exp1};

/// Named explicitly, because rand's default generators may change between releases.
pub type Generator = rand_xoshiro::Xoshiro256PlusPlus;

/// Whether this is the all-zero state, which gives zeros for ever.
pub(crate) fn is_stuck(rng: &Generator) -> bool {
    let mut next = rng.clone();
    next.next_u64();
    next == *rng
}

/// Uniform on [0, 1).
#[inline(always)]
pub(crate) fn unit(rng: &mut impl Rng) -> f64 {
    (rng.next_u64() >> 11) as i64 as f64 * (0.5 * f64::EPSILON)
}

/// Uniform on `0..bound`, by Lemire's method. Unlike rand's ranges by default, it has no bias.
#[inline(always)]
pub(crate) fn below(rng: &mut impl Rng, bound: u64) -> u64 {
    loop {
        let product = u128::from(rng.next_u64()) * u128::from(bound);
        let low = product as u64;
        if low >= bound || low >= bound.wrapping_neg() % bound {
            return (product >> 64) as u64;
        }
    }
}

/// `N` independent uniform numbers below `bounds`, whose product must fit in 64 bits, from one
/// word (Brackett-Rozinsky and Lemire, "Batched ranged random integer generation", 2025).
#[inline(always)]
pub(crate) fn below_each<const N: usize>(rng: &mut impl Rng, bounds: [u64; N]) -> [u64; N] {
    let all: u64 = bounds.iter().product();
    loop {
        let mut low = rng.next_u64();
        let mut drawn = [0; N];
        for (drawn, bound) in drawn.iter_mut().zip(bounds) {
            let product = u128::from(low) * u128::from(bound);
            (*drawn, low) = ((product >> 64) as u64, product as u64);
        }
        if low >= all || low >= all.wrapping_neg() % all {
            return drawn;
        }
    }
}

/// A uniform ordered pair of two different numbers below `bound`.
#[inline(always)]
pub(crate) fn distinct_pair(rng: &mut impl Rng, bound: u64) -> (u64, u64) {
    let [first, second] = if bound < 1 << 30 {
        below_each(rng, [bound, bound - 1])
    } else {
        [below(rng, bound), below(rng, bound - 1)]
    };
    (first, second + u64::from(second >= first))
}

/// Moves each of `items[sorted..]` to a uniform place among those up to it. If the first `sorted`
/// items are all equal, that is a uniform shuffle.
#[inline]
pub(crate) fn shuffle<T>(rng: &mut Generator, items: &mut [T], sorted: usize) {
    let mut next = sorted;
    while next + 4 <= items.len().min(1 << 15) {
        let bound = next as u64;
        for place in below_each(rng, [bound + 1, bound + 2, bound + 3, bound + 4]) {
            items.swap(next, place as usize);
            next += 1;
        }
    }
    for next in next..items.len() {
        items.swap(next, below(rng, next as u64 + 1) as usize);
    }
}

/// The number of failures before the first success.
///
/// rand_distr's `Geometric` counts in 64 bits; two leaders among 10^15 agents wait 5·10^29 steps.
#[inline]
pub fn geometric(rng: &mut impl Rng, success: f64) -> u128 {
    if success >= 1.0 {
        return 0;
    }
    // −ln(1 − p); the series is exact to the last bit here, and quicker.
    let hazard = if success < 0.05 {
        success * real::series(success, std::array::from_fn(|term| term as f64 + 1.0))
    } else {
        -libm::log1p(-success)
    };
    let exponential: f64 = Exp1.sample(rng);
    let wait = exponential / hazard;
    // The narrow conversion is one instruction, and the wide one a call.
    if wait < i64::MAX as f64 {
        wait as i64 as u128
    } else {
        wait as u128
    }
}
