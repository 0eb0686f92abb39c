//! Every exact engine, and the run that `analyze` makes, against the solved chain.

use crate::support::*;
use populace_analysis::{Execution, Verifier};
use populace_engine::Engine;
use populace_protocols::Protocol;

const RUNS: u64 = 1000;

/// The time and the counts at the end of a run.
type End = (f64, Vec<u64>);

/// Some runs on each engine.
fn samples(protocol: &Protocol, start: &[u64]) -> Vec<(&'static str, Vec<End>)> {
    let agents = start.iter().sum();
    let simulate = |engine: Engine, seed| {
        let mut run = protocol.simulation(start.to_vec(), engine, seed).unwrap();
        run.run();
        let time = protocol.timeline(agents, seed).time_of(run.steps());
        (time, run.counts().to_vec())
    };
    let record = |seed| {
        let run = Execution::record(protocol, start.to_vec(), seed, None, |_| true).unwrap();
        (run.time(), run.end().to_vec())
    };
    let runs = |engine| (0..RUNS).map(|seed| simulate(engine, seed)).collect();
    let engines = exact_engines().map(|engine| (engine.name(), runs(engine)));
    let recorded = ("analyze", (0..RUNS).map(record).collect());
    engines.chain([recorded]).collect()
}

/// Compares the mean time until a run stops and, for majority, the share of right answers.
fn compare(protocol: &Protocol, start: &[u64]) {
    let verifier = Verifier::new(protocol);
    let stops = verifier.until_silent(protocol.stable_goal().is_none());
    let time = stops.verify(start).unwrap().starts[0].expected_time;
    let right = verifier.verify(start).unwrap().starts[0].probability_stable;
    for (engine, runs) in samples(protocol, start) {
        let times: Vec<f64> = runs.iter().map(|run| run.0).collect();
        assert_mean(&times, time.unwrap(), engine);
        let judge = |run: &End| protocol.is_correct(start, &run.1).map(f64::from);
        if let Some(answers) = runs.iter().map(judge).collect::<Option<Vec<f64>>>() {
            assert_mean(&answers, right.unwrap(), engine);
        }
    }
}

#[test]
fn agree_on_four_state() {
    let protocol = builtin("four-state", 15, &[]);
    compare(&protocol, &start(&protocol, 15, 3));
}

#[test]
fn agree_on_approximate_majority() {
    let protocol = builtin("approximate-majority", 40, &[]);
    compare(&protocol, &start(&protocol, 40, 4));
}

#[test]
fn agree_on_phased_majority() {
    let protocol = builtin("phased-majority", 5, &TINY_CLOCK);
    compare(&protocol, &start(&protocol, 5, 1));
}

#[test]
fn agree_on_leader_election() {
    let protocol = builtin("leader-election", 5, &[("rho", 2), ("phases", 2)]);
    compare(&protocol, &start(&protocol, 5, 0));
}

#[test]
fn agree_on_random_and_ordered_rules() {
    let text = "inputs A B\nA, B -> A, U p=0.6\nA, B -> B, B p=0.1\nB, A -> B, U p=0.5\n\
                A + U -> A + A p=0.3\nB + U -> B + B p=0.4\noutput A: A\noutput B: B";
    let protocol = rules(text, 16);
    compare(&protocol, &start(&protocol, 16, 2));
}

#[test]
fn agree_on_a_reaction_network() {
    let protocol = rules("S + I -> I + I k=1.5\nI -> R k=1\nI + I -> S + R k=2", 20);
    compare(&protocol, &protocol.counts([("S", 17), ("I", 3)]).unwrap());
}
