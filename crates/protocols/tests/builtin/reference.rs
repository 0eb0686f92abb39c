//! Mean times against closed forms, and against a separate agent-by-agent implementation.

use crate::{EXACT, build, finished, with_margin};
use populace_engine::Engine;
use statrs::statistics::Statistics;

/// Five standard errors: a right engine fails once in two million tests.
fn assert_mean(what: &str, samples: &[f64], mean: f64, variance: f64, reference_runs: f64) {
    let error = (variance * (1.0 / samples.len() as f64 + 1.0 / reference_runs)).sqrt();
    assert!(
        (samples.mean() - mean).abs() < 5.0 * error,
        "{what}: {} for {mean} ± {error}",
        samples.mean()
    );
}

/// For a run that passes through stages, and leaves each with the given chance in each step.
fn assert_sum_of_waits(
    name: &str,
    start: &[(&str, u64)],
    chances: &[f64],
    mean: f64,
    engines: &[Engine],
    runs: u64,
) {
    let protocol = build(name, 2, &[]);
    let start = protocol.counts(start.iter().copied()).unwrap();
    let variance = chances.iter().map(|p| (1.0 - p) / (p * p)).sum();
    for &engine in engines {
        let steps = (0..runs).map(|seed| finished(&protocol, &start, engine, seed).steps() as f64);
        assert_mean(
            &format!("{name}, {engine}"),
            &steps.collect::<Vec<_>>(),
            mean,
            variance,
            f64::INFINITY,
        );
    }
}

fn assert_epidemic(n: u64, engines: &[Engine], runs: u64) {
    let chances: Vec<f64> = (1..n)
        .map(|i| 2.0 * (i * (n - i)) as f64 / (n * (n - 1)) as f64)
        .collect();
    let mean = (n - 1) as f64 * (1..n).map(|i| 1.0 / i as f64).sum::<f64>();
    assert_sum_of_waits(
        "epidemic",
        &[("I", 1), ("S", n - 1)],
        &chances,
        mean,
        engines,
        runs,
    );
}

#[test]
fn an_epidemic_takes_n_minus_one_times_its_harmonic_number() {
    assert_epidemic(1000, &EXACT, 3000);
    assert_epidemic(1_000_000, &[Engine::Auto, Engine::Batch, Engine::Leap], 500);
}

#[test]
fn simple_leader_takes_n_minus_one_squared() {
    let n = 200;
    let chances: Vec<f64> = (2..=n)
        .map(|l| (l * (l - 1)) as f64 / (n * (n - 1)) as f64)
        .collect();
    assert_sum_of_waits(
        "simple-leader",
        &[("L", n)],
        &chances,
        199.0 * 199.0,
        &EXACT,
        2000,
    );
}

#[test]
fn a_lone_leader_cannot_meet_itself() {
    let protocol = build("simple-leader", 2, &[]);
    for (agents, &engine) in [2, 3, 1000]
        .into_iter()
        .flat_map(|n| Engine::ALL.iter().map(move |e| (n, e)))
    {
        let mut run = protocol
            .simulation(protocol.counts([("L", agents)]).unwrap(), engine, 1)
            .unwrap();
        run.set_goals(Vec::new()).unwrap();
        run.run();
        assert!(run.is_silent());
        assert_eq!(
            run.counts(),
            protocol.counts([("L", 1), ("F", agents - 1)]).unwrap()
        );
    }
}

/// The reference is 3,000 runs at n = 1001, margin 1.
#[test]
fn phased_majority_takes_the_reference_times() {
    let protocol = build("phased-majority", 1001, &[]);
    let start = with_margin(&protocol, 1001, 1);
    for (engine, runs) in [
        (Engine::Auto, 200),
        (Engine::Sequential, 200),
        (Engine::Gillespie, 50),
        (Engine::Batch, 50),
    ] {
        let (mut convergence, mut stabilization) = (Vec::new(), Vec::new());
        for seed in 0..runs {
            let run = finished(&protocol, &start, engine, seed + 1000 * engine as u64);
            assert_eq!(protocol.consensus(run.counts()), Some("A"));
            convergence.push(run.last_output_change().unwrap() as f64 / 1001.0);
            stabilization.push(run.steps() as f64 / 1001.0);
        }
        assert_mean(
            &format!("convergence, {engine}"),
            &convergence,
            681.4,
            53.8 * 53.8,
            3000.0,
        );
        assert_mean(
            &format!("stabilization, {engine}"),
            &stabilization,
            1316.8,
            70.8 * 70.8,
            3000.0,
        );
    }
}
