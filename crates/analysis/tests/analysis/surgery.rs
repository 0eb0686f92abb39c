use crate::execution::{check_ordering, record};
use crate::support::*;
use populace_analysis::{Execution, NoSurgery, Surgery};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn operate(execution: &Execution, threshold: u64) -> Result<Surgery, NoSurgery> {
    execution.surgery(&execution.ordering(threshold).unwrap(), |_| true)
}

#[test]
fn makes_approximate_majority_end_on_the_minority() {
    let protocol = builtin("approximate-majority", 100_000, &[]);
    let execution = record(&protocol, 100_000, -4000, 1);
    let surgery = operate(&execution, 100).unwrap();
    assert_eq!((surgery.copies, surgery.extra), (3, 12_001));
    assert_eq!(protocol.margin(&surgery.start), Some(1));
    assert_eq!(surgery.end, protocol.counts([("B", 312_001)]).unwrap());
    let changes: u64 = execution.transitions().iter().map(|t| t.1).sum();
    assert_eq!(surgery.steps, 3 * changes + 12_001 + 2 * 12_001);
    assert!(surgery.silent);
}

/// Here A is drained only with the help of X, which is gone at the end. One X must be spared: as
/// a catalyst it never shows in the counts between steps, which is all that the proof looks at.
#[test]
fn spares_an_agent_that_only_serves_as_a_catalyst() {
    let text = "inputs A B\nB + B -> X + X\nA + X -> W + X\nX + W -> W + W p=0.05\n\
                B + W -> W + W\noutput A: A\noutput B: B X W";
    let protocol = rules(text, 10_000);
    let surgery = operate(&record(&protocol, 10_000, -2000, 1), 10).unwrap();
    let edits = Vec::from_iter(surgery.edits.iter().map(|edit| (edit.removed, edit.added)));
    assert_eq!(edits, [(0, 6001), (1, 1)]);
    assert_eq!(protocol.consensus(&surgery.end), Some("B"));
}

#[test]
fn leaves_steps_out_to_spare_the_agents_that_it_needs() {
    // Draining an A uses up an X. X's come from B's and from slow exchanges with W.
    let text = "inputs A B\nB + B -> X + X\nB + W -> X + X\nA + X -> W + W\n\
                X + W -> W + W p=0.01\nA + W -> A + X\noutput A: A\noutput B: B X W";
    let protocol = rules(text, 10_000);
    let surgery = operate(&record(&protocol, 10_000, -20, 1), 10).unwrap();
    let edits = Vec::from_iter(surgery.edits.iter().map(|edit| (edit.removed, edit.added)));
    assert_eq!(edits, [(0, 61), (61, 0)]);
    let refused = operate(&record(&protocol, 10_000, -9000, 1), 10);
    assert!(matches!(
        refused,
        Err(NoSurgery::TooRare { needed: 27_001, .. })
    ));
}

#[test]
fn four_state_runs_out_of_strong_agents() {
    let protocol = builtin("four-state", 10_000, &[]);
    let refused = operate(&record(&protocol, 10_000, 1000, 1), 100).unwrap_err();
    let message = "draining the 3001 extra agents takes more agents in A than the 3 copies leave: \
                   it is short by 1";
    assert_eq!(refused.to_string(), message);
}

#[test]
fn cannot_refute_phased_majority() {
    let protocol = builtin("phased-majority", 2000, &[]);
    for (seed, margin) in [(1, 2), (2, -200), (3, 1000)] {
        let execution = record(&protocol, 2000, margin, seed);
        if let Ok(ordering) = execution.ordering(1) {
            check_ordering(&execution, &ordering, 1);
            let refused = execution.surgery(&ordering, |_| true);
            assert!(matches!(
                refused,
                Err(NoSurgery::TooRare { .. } | NoSurgery::RunsOut { .. })
            ));
        }
    }
}

#[test]
fn says_when_there_is_nothing_to_refute() {
    let protocol = rules("inputs A B\nA + B -> B + B\noutput A: A\noutput B: B", 100);
    assert_eq!(
        operate(&record(&protocol, 100, 50, 1), 1),
        Err(NoSurgery::AlreadyWrong)
    );
    let protocol = builtin("epidemic", 100, &[]);
    assert_eq!(
        operate(&record(&protocol, 100, 0, 1), 1),
        Err(NoSurgery::NotMajority)
    );
}

#[test]
fn the_replay_catches_a_plan_that_does_not_fit() {
    let protocol = builtin("approximate-majority", 1000, &[]);
    let execution = record(&protocol, 1000, -400, 1);
    let mut ordering = execution.ordering(1).unwrap();
    assert_eq!(
        execution.surgery(&ordering, |_| false),
        Err(NoSurgery::Interrupted)
    );
    // Without its second state, the ordering leaves agents in U.
    ordering.drains.pop();
    let refused = execution.surgery(&ordering, |_| true);
    assert!(matches!(refused, Err(NoSurgery::Illegal(1..))));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        cases: 3000,
        ..ProptestConfig::default()
    })]

    /// Whenever the plan says that surgery can be done, the replay must agree.
    #[test]
    fn a_plan_for_random_rules_is_always_legal(
        results in prop::collection::vec(prop::option::weighted(0.7, (1..5usize, 1..5usize)), 15),
        threshold in 1..4u64,
        seed: u64,
    ) {
        const NAMES: [&str; 5] = ["A", "B", "X", "Y", "Z"];
        let pairs = (0..5).flat_map(|a| (a..5).map(move |b| (a, b)));
        let mut text = "inputs A B\noutput A: A\noutput B: B X Y Z\n".to_owned();
        for ((a, b), result) in pairs.zip(results) {
            // Sums of the states' numbers only rise, so every run ends.
            if let Some((c, d)) = result.filter(|(c, d)| c + d > a + b) {
                let [a, b, c, d] = [a, b, c, d].map(|state| NAMES[state]);
                text += &format!("{a} + {b} -> {c} + {d}\n");
            }
        }
        let protocol = rules(&(text + "Z + Z -> Z + Z"), 200);
        let execution = record(&protocol, 200, -2, seed);
        if let Ok(ordering) = execution.ordering(threshold) {
            check_ordering(&execution, &ordering, threshold);
            match execution.surgery(&ordering, |_| true) {
                Ok(surgery) => {
                    prop_assert_eq!(protocol.majority(&surgery.start), Some("A"));
                    prop_assert_eq!(protocol.consensus(&surgery.end), Some("B"));
                }
                Err(why) => prop_assert!(!matches!(why, NoSurgery::Illegal(_)), "{}", why),
            }
        }
    }
}
