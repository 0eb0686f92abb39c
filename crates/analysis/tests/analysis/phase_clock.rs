use crate::support::*;
use populace_engine::Engine;

#[test]
fn the_clock_behind_ticks_also_across_the_wrap() {
    let protocol = builtin("phase-clock", 2, &[("rho", 3)]);
    assert_eq!(
        (protocol.states().len(), &*protocol.states()[11]),
        (12, "V11")
    );
    for (before, after) in [
        ((4, 4), (5, 4)),
        ((6, 4), (6, 5)),
        ((2, 9), (2, 10)),
        ((3, 9), (4, 9)),
        ((2, 8), (3, 8)),
        ((11, 11), (0, 11)),
        ((0, 11), (0, 0)),
    ] {
        let outcome = protocol
            .table()
            .outcomes(before.0, before.1)
            .next()
            .unwrap();
        assert_eq!((outcome.initiator, outcome.responder), after);
    }
}

#[test]
fn the_gap_and_the_potential_are_measured_across_the_wrap() {
    let protocol = builtin("phase-clock", 4, &[]);
    for (behind, ahead) in [("V5", "V9"), ("V62", "V2")] {
        let counts = protocol.counts([(behind, 1), (ahead, 3)]).unwrap();
        assert_eq!(observe(&protocol, &counts, "clock_gap"), Some(4.0));
        let potential = 2.0 * (0.5 * 3f64).cosh() + 3.0 * 2.0 * 0.5f64.cosh();
        assert_close(observe(&protocol, &counts, "Gamma"), potential);
    }
}

/// Corollary B.1 and Lemma 4.1. A gap of ρ has a chance of about nT·e^(−1.6ρ), here below 10⁻⁶.
#[test]
fn the_gap_stays_below_rho_and_the_potential_linear_in_n() {
    for engine in exact_engines() {
        let protocol = builtin("phase-clock", 5000, &[("rho", 20)]);
        let start = start(&protocol, 5000, 0);
        let mut run = protocol.simulation(start, engine, 1).unwrap();
        // Three times round the ring.
        for time in 1..=240 {
            run.set_step_limit(Some(time * 5000));
            run.run();
            let gap = observe(&protocol, run.counts(), "clock_gap").unwrap();
            let potential = observe(&protocol, run.counts(), "Gamma").unwrap();
            assert!((1.0..20.0).contains(&gap), "{engine}: {gap}");
            assert!(
                (2.0..3.0).contains(&(potential / 5000.0)),
                "{engine}: {potential}"
            );
        }
    }
}

#[test]
fn a_large_potential_falls() {
    let protocol = builtin("phase-clock", 1000, &[("rho", 30)]);
    let start = protocol.counts([("V0", 500), ("V25", 500)]).unwrap();
    let mut run = protocol.simulation(start, Engine::Auto, 1).unwrap();
    let mut last = observe(&protocol, run.counts(), "Gamma").unwrap();
    for time in [5, 10, 15, 20, 40] {
        run.set_step_limit(Some(time * 1000));
        run.run();
        let potential = observe(&protocol, run.counts(), "Gamma").unwrap();
        assert!(potential < last);
        last = potential;
    }
    assert!(last < 3000.0);
}
