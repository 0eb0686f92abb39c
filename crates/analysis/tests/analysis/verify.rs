use crate::support::*;
use populace_analysis::{Census, Error, Path, Verification, Verifier};
use populace_protocols::Protocol;

const VOTER: &str = "inputs A B\nA, B -> A, A\nB, A -> B, B\noutput A: A\noutput B: B";

fn verify(protocol: &Protocol, agents: u64, margin: i64) -> Verification {
    let start = start(protocol, agents, margin);
    Verifier::new(protocol).verify(&start).unwrap()
}

fn dense(protocol: &Protocol, census: &Census) -> Vec<u64> {
    let named = census.iter();
    let named = named.map(|&(state, count)| (&*protocol.states()[usize::from(state)], count));
    protocol.counts(named).unwrap()
}

/// Takes each step of `path` by the table, and returns the counts at its end.
pub fn follow(protocol: &Protocol, path: &Path) -> Vec<u64> {
    let mut counts = dense(protocol, &path.start);
    for (transition, after) in &path.steps {
        let ([a, b], [c, d]) = (transition.reactants(), transition.products());
        let mut outcomes = (protocol.table().outcomes(a, b)).chain(protocol.table().outcomes(b, a));
        assert!(outcomes.any(|o| [(c, d), (d, c)].contains(&(o.initiator, o.responder))));
        for (state, change) in [(a, -1), (b, -1), (c, 1), (d, 1)] {
            let count = &mut counts[usize::from(state)];
            *count = count.checked_add_signed(change).unwrap();
        }
        assert_eq!(counts, dense(protocol, after));
    }
    counts
}

#[test]
fn phased_majority_has_the_reference_counts() {
    let found = verify(&builtin("phased-majority", 5, &TINY_CLOCK), 5, 1);
    assert_eq!((found.reachable, found.stable), (62_089, 1_427));
    assert_eq!((found.doomed, found.correct), (0, Some(true)));
}

#[test]
fn leader_election_has_the_reference_counts() {
    let settings = [("rho", 2), ("tc", 1), ("phases", 2)];
    let found = verify(&builtin("leader-election", 5, &settings), 5, 0);
    assert_eq!((found.reachable, found.stable), (38_807, 5_801));
    assert_eq!((found.doomed, found.correct), (0, Some(true)));
}

#[test]
fn accepts_four_state_from_every_start_but_a_tie() {
    let protocol = builtin("four-state", 2, &[]);
    for agents in 2..=16 {
        let found = Verifier::new(&protocol)
            .verify_every_margin(agents)
            .unwrap();
        assert_eq!((found.correct, &found.counterexample), (Some(true), &None));
        assert_eq!(found.starts.len() as u64, agents + agents % 2);
        // Each start has one stable configuration.
        assert_eq!(found.stable, agents + agents % 2);
        assert!(
            found
                .starts
                .iter()
                .all(|s| s.probability_stable == Some(1.0))
        );
    }
}

#[test]
fn refutes_approximate_majority_by_a_shortest_execution() {
    let protocol = builtin("approximate-majority", 5, &[]);
    let found = verify(&protocol, 5, 1);
    assert_eq!(found.correct, Some(false));
    assert_eq!(found.starts[0].expected_time, Some(f64::INFINITY));
    // Three cancellations remove the A's, and the two B's need one recruit to take part in them.
    let path = found.counterexample.unwrap();
    assert_eq!(path.steps.len(), 4);
    assert_eq!(
        follow(&protocol, &path),
        protocol.counts([("U", 5)]).unwrap()
    );
}

#[test]
fn a_start_that_is_doomed_is_its_own_counterexample() {
    let protocol = rules("inputs A B\nA + B -> B + B\noutput A: A\noutput B: B", 3);
    let found = verify(&protocol, 3, 1);
    assert_eq!((found.reachable, found.stable, found.doomed), (3, 0, 3));
    assert_eq!(found.counterexample.unwrap().steps, []);
    assert_eq!(found.starts[0].probability_stable, Some(0.0));
}

#[test]
fn a_right_output_that_can_still_change_is_not_stable() {
    let text = "inputs A B\nA + B -> A + A\nA + A -> B + A\noutput A: A\noutput B: B";
    let found = verify(&rules(text, 4), 4, 4);
    assert_eq!((found.stable, found.correct), (0, Some(false)));
}

#[test]
fn expected_times_count_the_null_steps() {
    for agents in [2, 3, 50, 100_000] {
        let n = agents as f64;
        let found = verify(&builtin("simple-leader", agents, &[]), agents, 0);
        assert_close(found.starts[0].expected_time, (n - 1.0).powi(2) / n);
        let found = verify(&builtin("epidemic", agents, &[]), agents, 0);
        let steps = (n - 1.0) * harmonic(agents - 1);
        assert_close(found.starts[0].expected_time, steps / n);
        assert_eq!(found.correct, None);
    }
}

#[test]
fn the_voter_model_wins_with_its_share() {
    let found = Verifier::new(&rules(VOTER, 2001))
        .verify_every_margin(2001)
        .unwrap()
        .starts;
    for (first, start) in found.iter().enumerate() {
        let minority = first.min(2001 - first) as f64;
        assert_close(start.probability_stable, 1.0 - minority / 2001.0);
        assert_close(start.probability_doomed, minority / 2001.0);
    }
}

#[test]
fn the_voter_model_falls_silent_in_its_known_time() {
    let (protocol, n) = (rules(VOTER, 1000), 1000.0);
    // A tie has no right answer. From i agents the mean number of steps is
    // (n − 1)·((n − i)(H(n − 1) − H(n − i − 1)) + i(H(n − 1) − H(i))).
    let steps = (n - 1.0) * 500.0 * (2.0 * harmonic(999) - harmonic(499) - harmonic(500));
    assert_close(
        verify(&protocol, 1000, 0).starts[0].expected_time,
        steps / n,
    );
}

#[test]
fn a_tiny_chance_of_error_keeps_its_digits() {
    let text = "inputs A B\nA + B -> A + A p=0.5\nA + B -> B + B p=0.25\noutput A: A\noutput B: B";
    // A gambler who wins twice as often is ruined with chance (2^(n − i) − 1) / (2^n − 1).
    let found = verify(&rules(text, 400), 400, 200);
    assert_close(found.starts[0].probability_doomed, 0.5f64.powi(300));
    assert_close(found.starts[0].probability_stable, 1.0);
    assert_eq!(found.correct, Some(false));
}

#[test]
fn a_reaction_network_is_solved_in_continuous_time() {
    let solve = |text| {
        let protocol = rules(text, 40);
        let start = protocol.counts([("A", 40)]).unwrap();
        Verifier::new(&protocol).verify(&start).unwrap().starts[0].expected_time
    };
    assert_close(solve("A -> B k=0.1"), harmonic(40) / 0.1);
    // With i left the rate is k·i(i − 1)/2V.
    let time = 2.0 * 8.0 / 3.0 * (1.0 - 1.0 / 40.0);
    assert_close(solve("volume 8\nA + A -> A + B k=3"), time);
}

#[test]
fn a_component_of_many_dimensions_is_solved() {
    // Agents circle through five states, and each leaves for good at rate 1/2 wherever it is.
    let cycle = (0..5).map(|i| format!("S{i} -> S{} k=1\nS{i} -> Out k=0.5\n", (i + 1) % 5));
    let protocol = rules(&cycle.collect::<String>(), 20);
    let start = protocol.counts([("S0", 20)]).unwrap();
    let found = Verifier::new(&protocol).verify(&start).unwrap();
    assert_eq!(found.reachable, 53_130);
    assert_close(found.starts[0].expected_time, harmonic(20) / 0.5);
}

#[test]
fn a_time_beyond_a_float_is_left_out_and_the_verdict_stands() {
    let protocol = rules("A + B -> B + B k=1000\nB -> A k=1", 400);
    let start = protocol.counts([("B", 400)]).unwrap();
    let found = Verifier::new(&protocol).verify(&start).unwrap();
    assert!(found.starts[0].always_stabilizes);
    assert_eq!(found.starts[0].expected_time, None);
}

#[test]
fn stops_at_the_limit_and_when_asked() {
    let protocol = builtin("simple-leader", 10, &[]);
    let verifier = Verifier::new(&protocol);
    let ten = start(&protocol, 10, 0);
    assert!(verifier.max_configurations(10).verify(&ten).is_ok());
    let refused = verifier.max_configurations(9).verify(&ten);
    assert_eq!(refused, Err(Error::TooManyConfigurations(9)));
    let stopped = verifier.progress(&|_| false).verify(&ten);
    assert_eq!(stopped, Err(Error::Interrupted));

    let protocol = builtin("four-state", 2, &[]);
    let refused = Verifier::new(&protocol).verify_every_margin(10u64.pow(15));
    assert_eq!(refused, Err(Error::TooManyConfigurations(5_000_000)));
}

#[test]
fn refuses_counts_that_are_no_population() {
    let protocol = builtin("four-state", 2, &[]);
    for counts in [&[1, 0, 0, 0][..], &[2, 1], &[u64::MAX, u64::MAX, 0, 0]] {
        let refused = Verifier::new(&protocol).verify(counts);
        assert!(matches!(refused, Err(Error::Engine(_))));
    }
}
