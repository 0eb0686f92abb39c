use crate::claims::each_change;
use crate::support::*;
use populace_analysis::Verifier;
use populace_engine::{Engine, MAX_STATES, Stop};
use populace_protocols::{Protocol, builtin};

fn times(agents: u64, engine: Engine, runs: u64) -> Vec<f64> {
    let protocol = builtin("leader-election", agents, &[]);
    let time = |seed| {
        let start = start(&protocol, agents, 0);
        let mut run = protocol.simulation(start, engine, seed).unwrap();
        assert_eq!(run.run(), Stop::Goal(0));
        assert_eq!(observe(&protocol, run.counts(), "leaders"), Some(1.0));
        run.steps() as f64 / agents as f64
    };
    (0..runs).map(time).collect()
}

/// The reference is 4,000 runs of a separate, agent-by-agent implementation.
#[test]
fn takes_the_reference_time_on_each_exact_engine() {
    let (reference, deviation) = (237.4, 87.2);
    for engine in exact_engines() {
        let runs = if engine == Engine::Sequential {
            1000
        } else {
            40
        };
        let (mean, _) = moments(&times(1000, engine, runs));
        let error = deviation * (1.0 / runs as f64 + 1.0 / 4000.0).sqrt();
        assert!(
            (mean - reference).abs() < SIGMAS * error,
            "{engine}: {mean}"
        );
    }
}

#[test]
fn elects_one_leader_on_the_leap_engine() {
    assert_eq!(times(20_000, Engine::Leap, 2).len(), 2);
}

#[test]
fn there_is_always_a_contender_and_never_a_new_one() {
    let protocol = builtin("leader-election", 40, &[("rho", 3)]);
    for seed in 0..30 {
        let mut last = 40.0;
        each_change(&protocol, start(&protocol, 40, 0), seed, |counts| {
            // The run must stop at the very step that leaves one.
            assert!(last > 1.0);
            let count = |kind| observe(&protocol, counts, kind).unwrap();
            let leaders = count("contenders") + count("intermediates");
            assert_eq!(leaders, count("leaders"));
            assert_eq!(leaders + count("followers") + count("clocks"), 40.0);
            assert!((1.0..=last).contains(&leaders));
            last = leaders;
        });
        assert_eq!(last, 1.0);
    }
}

#[test]
fn the_last_leader_stays_when_the_run_goes_on() {
    let protocol = builtin("leader-election", 200, &[("rho", 4)]);
    for seed in 0..20 {
        let start = start(&protocol, 200, 0);
        let mut run = protocol
            .simulation(start, Engine::Sequential, seed)
            .unwrap();
        run.set_goals(Vec::new()).unwrap();
        run.set_step_limit(Some(200 * 2000));
        assert_eq!(run.run(), Stop::StepLimit);
        assert_eq!(observe(&protocol, run.counts(), "leaders"), Some(1.0));
        assert_eq!(observe(&protocol, run.counts(), "max_phase"), Some(17.0));
    }
}

#[test]
fn accepts_only_starts_from_which_one_leader_is_stable() {
    let protocol = builtin("leader-election", 3, &[("rho", 2), ("phases", 2)]);
    let states = protocol.states().len();
    let (mut accepted, mut refused) = (0, 0);
    for (one, others) in (0..states).flat_map(|a| (0..states).map(move |b| (a, b))) {
        let mut start = vec![0; states];
        start[one] += 1;
        start[others] += 2;
        if protocol.check_start(&start).is_ok() {
            let found = Verifier::new(&protocol).verify(&start).unwrap();
            assert_eq!(found.correct, Some(true), "{:?}", found.starts);
            accepted += 1;
        } else {
            refused += 1;
        }
    }
    assert!(accepted > 0 && refused > 0);
}

#[test]
fn says_why_a_start_is_refused() {
    let protocol = builtin("leader-election", 10, &[]);
    let refusal = |named: &[(&str, u64)]| {
        let counts = protocol.counts(named.iter().copied()).unwrap();
        protocol.check_start(&counts).unwrap_err().to_string()
    };
    assert!(refusal(&[("clock0_coin0", 10)]).contains("no leader"));
    let outranked = [("contender1_high_coin0", 9), ("follower2_low_coin1", 1)];
    assert!(refusal(&outranked).starts_with("follower2_low_coin1 can outrank"));
}

#[test]
fn the_largest_constants_fit_in_a_table() {
    let count = |rho, tc, phases| {
        let settings = [("rho", rho), ("tc", tc), ("phases", phases)];
        builtin("leader-election", 2, &settings).states().len() as u64
    };
    // Enumerating at the limits takes too long for a test, but the count is linear in each constant.
    let formula = |rho, tc, phases| 8 * rho + 2 * tc + 16 * phases;
    let offset = formula(5, 2, 3) - count(5, 2, 3);
    for (rho, tc, phases) in [(9, 2, 3), (9, 8, 3), (5, 2, 8), (40, 39, 30)] {
        assert_eq!(count(rho, tc, phases), formula(rho, tc, phases) - offset);
    }
    let family = builtin::find("leader-election").unwrap();
    let allowed = |name| {
        (2..)
            .take_while(|&v| family.parameters(2, &[(name, v)]).is_ok())
            .last()
    };
    let (rho, phases) = (allowed("rho").unwrap(), allowed("phases").unwrap());
    assert!(formula(rho, rho - 1, phases) <= MAX_STATES as u64);
}

#[test]
fn state_names_can_be_typed() {
    let is_plain = |name: &String| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let all_plain = |protocol: Protocol| protocol.states().iter().all(is_plain);
    assert!(all_plain(builtin("leader-election", 1000, &[])));
    assert!(all_plain(builtin("phase-clock", 1000, &[])));
}
