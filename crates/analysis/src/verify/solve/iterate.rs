//! Gauss–Seidel iteration that knows its error (sound value iteration; Quatmann and Katoen, 2018).

use super::{Poll, Solution, System};
use crate::Error;

/// The relative error that stopping may add to any value.
const TOLERANCE: f64 = 1e-14;
/// Rounding errors add up with the sweeps, so a solution that needs more is not trusted.
const MAX_SWEEPS: f64 = 1e5;

/// The solution, if it is reached within `visits` visits of an edge.
///
/// After some sweeps, a member's true value is what it has gained so far, plus `staying` times a
/// mean of true values. So no true value exceeds the greatest gained / (1 − staying).
pub(super) fn solve(system: &System, visits: f64, poll: Poll) -> Result<Option<Solution>, Error> {
    let weight = |member| system.steps_of(member).iter().map(|s| s.1).sum::<f64>();
    let totals: Vec<f64> = (0..system.len())
        .map(|member| system.exits[member] + weight(member))
        .collect();
    let sweep = |values: &mut [f64], gains: Option<&[f64]>| {
        for (member, total) in totals.iter().enumerate() {
            let steps = system.steps_of(member).iter();
            let sum: f64 = steps.map(|&(to, w)| w * values[to as usize]).sum();
            values[member] = (sum + gains.map_or(0.0, |gains| gains[member])) / total;
        }
    };

    let mut staying = vec![1.0; system.len()];
    let mut gained = vec![vec![0.0; system.len()]; system.gains.len()];
    let sweeps = visits / (system.steps.len() * (1 + gained.len())) as f64;
    for _ in 0..sweeps.min(MAX_SWEEPS) as u32 {
        poll()?;
        sweep(&mut staying, None);
        for (values, gains) in gained.iter_mut().zip(&system.gains) {
            sweep(values, Some(gains));
        }
        if staying.iter().all(|&chance| chance <= TOLERANCE)
            && gained.iter().all(|values| is_settled(values, &staying))
        {
            return Ok(Some(gained));
        }
    }
    Ok(None)
}

/// Values that depend on an unsolved one are NaN, and more sweeps would not help them.
fn is_settled(gained: &[f64], staying: &[f64]) -> bool {
    let members = || gained.iter().zip(staying);
    let greatest = members().fold(0.0, |most, (x, y)| f64::max(most, x / (1.0 - y)));
    members().all(|(x, y)| x.is_nan() || y * greatest <= TOLERANCE * x)
}
