//! Phased-Majority is always right.

use crate::{EXACT, build, finished, with_margin};
use populace_engine::Engine;
use populace_protocols::{Observation, Protocol};

fn observed(protocol: &Protocol, counts: &[u64], name: &str) -> i128 {
    match protocol
        .observe(counts)
        .into_iter()
        .find(|observable| observable.0 == name)
    {
        Some((_, Observation::Integer(value))) => value,
        other => panic!("{name} is {other:?}"),
    }
}

#[test]
fn never_ends_on_the_minority_even_when_it_falls_back() {
    for &engine in Engine::ALL {
        let mut fell_back = 0;
        for (agents, rho, runs) in [
            (3, 2, 100),
            (21, 2, 100),
            (101, 4, 40),
            (101, 16, 10),
            (601, 6, 4),
        ] {
            let protocol = build("phased-majority", agents, &[("rho", rho)]);
            for (seed, (margin, winner)) in (0..runs).zip([(1, "A"), (-1, "B")].into_iter().cycle())
            {
                let run = finished(
                    &protocol,
                    &with_margin(&protocol, agents, margin),
                    engine,
                    seed,
                );
                assert_eq!(
                    protocol.consensus(run.counts()),
                    Some(winner),
                    "{engine}, n = {agents}, seed {seed}"
                );
                fell_back += u32::from(protocol.fell_back(run.counts()).unwrap());
            }
        }
        assert!(fell_back > 100, "{engine}: {fell_back}");
    }
}

#[test]
fn the_sum_is_constant_until_a_terminator_or_a_backup_appears() {
    let small = Engine::ALL.iter().map(|&engine| (engine, 1000u64));
    for (engine, agents) in small.chain([(Engine::Batch, 300_000), (Engine::Leap, 1_000_000_000)]) {
        let (protocol, margin) = (
            build("phased-majority", agents, &[]),
            if agents == 1000 { -2 } else { 2000 },
        );
        let mut run = protocol
            .simulation(with_margin(&protocol, agents, margin), engine, 1)
            .unwrap();
        let sum = i128::from(margin) * i128::from(agents.next_power_of_two());
        let mut highest_phase = 0;
        while highest_phase < 12
            && ["terminators", "backups"]
                .iter()
                .all(|kind| observed(&protocol, run.counts(), kind) == 0)
        {
            assert_eq!(observed(&protocol, run.counts(), "Q"), sum, "{engine}");
            highest_phase = observed(&protocol, run.counts(), "max_phase");
            run.advance(run.steps() + u128::from(agents / 2));
        }
        assert!(
            highest_phase >= 10,
            "{engine}: only phase {highest_phase} was checked"
        );
    }
}

#[test]
fn a_tie_ends_silent_with_no_consensus_and_no_right_answer() {
    let protocol = build("phased-majority", 400, &[]);
    let start = with_margin(&protocol, 400, 0);
    for engine in EXACT {
        let run = finished(&protocol, &start, engine, 1);
        assert!(run.is_silent());
        assert_eq!(protocol.consensus(run.counts()), None, "{engine}");
        assert_eq!(protocol.is_correct(&start, run.counts()), None);
    }
}

#[test]
fn a_unanimous_start_is_stable_at_step_zero() {
    let protocol = build("phased-majority", 1000, &[]);
    let start = with_margin(&protocol, 1000, -1000);
    for &engine in Engine::ALL {
        let run = finished(&protocol, &start, engine, 1);
        assert_eq!((run.steps(), run.last_output_change()), (0, Some(0)));
        assert_eq!(protocol.is_correct(&start, run.counts()), Some(true));
    }
}
