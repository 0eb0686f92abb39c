//! The paper's claims about Phased-Majority, rumors and state counts.

use crate::support::*;
use populace_analysis::Verifier;
use populace_engine::{Engine, Stop};
use populace_protocols::Protocol;

/// Calls `check` with the counts after each change of a run to its end.
pub fn each_change(protocol: &Protocol, start: Vec<u64>, seed: u64, mut check: impl FnMut(&[u64])) {
    let mut run = protocol
        .simulation(start, Engine::Sequential, seed)
        .unwrap();
    while run.advance_to_change().is_none() {
        check(run.counts());
    }
    check(run.counts());
}

#[test]
fn at_most_half_of_the_agents_become_clocks() {
    for name in ["phased-majority", "leader-election"] {
        let (protocol, mut most) = (builtin(name, 30, &[("rho", 6)]), 0.0);
        for seed in 0..20 {
            each_change(&protocol, start(&protocol, 30, 0), seed, |counts| {
                most = observe(&protocol, counts, "clocks").unwrap().max(most);
            });
        }
        assert!((12.0..=15.0).contains(&most), "{name}: {most}");
    }
}

#[test]
fn the_backup_always_ends_on_the_majority() {
    let protocol = builtin("phased-majority", 101, &TINY_CLOCK);
    let mut fallen = 0;
    for (seed, margin) in (0..200).zip([1, -1, 3, -11].into_iter().cycle()) {
        let start = start(&protocol, 101, margin);
        let mut run = protocol
            .simulation(start.clone(), Engine::Auto, seed)
            .unwrap();
        assert_eq!(run.run(), Stop::Silent);
        assert_eq!(protocol.is_correct(&start, run.counts()), Some(true));
        fallen += u32::from(protocol.fell_back(run.counts()).unwrap());
    }
    assert!(fallen > 150, "only {fallen} runs fell back");
}

#[test]
fn phased_majority_is_right_in_every_execution_of_a_small_population() {
    for agents in 2..=5 {
        let protocol = builtin("phased-majority", agents, &TINY_CLOCK);
        let found = Verifier::new(&protocol).verify_every_margin(agents);
        assert_eq!(found.unwrap().correct, Some(true), "n = {agents}");
    }
}

#[test]
fn a_rumor_spreads_in_logarithmic_time() {
    let protocol = builtin("epidemic", 2, &[]);
    for agents in [100, 1000, 10_000, 100_000] {
        let n = agents as f64;
        let time = |seed| {
            let start = start(&protocol, agents, 0);
            let mut run = protocol.simulation(start, Engine::Auto, seed).unwrap();
            run.run();
            run.steps() as f64 / n
        };
        let times: Vec<f64> = (0..100).map(time).collect();
        assert_mean(&times, (n - 1.0) * harmonic(agents - 1) / n, "rumor");
        // The tail beyond ln n falls as e^(−2t), times a factor linear in t.
        assert!(times.iter().all(|&time| time < n.ln() + 12.0));
    }
}

#[test]
fn the_number_of_states_grows_as_log_n() {
    for name in ["phased-majority", "leader-election", "phase-clock"] {
        let states = |bits: u32| builtin(name, 1 << bits, &[]).states().len() as f64;
        // Each squaring of n doubles log n, and so about doubles a count that is linear in it.
        for bits in [12, 24] {
            let growth = states(2 * bits) / states(bits);
            assert!((1.85..2.1).contains(&growth), "{name}: {growth}");
        }
    }
}
