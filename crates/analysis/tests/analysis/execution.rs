//! The bottleneck, the ordering and the lower bound's expression.

use crate::support::*;
use populace_analysis::{Execution, LowerBound, NoOrdering, Ordering};
use populace_engine::walk::{Change, Observer, Walk};
use populace_engine::{State, Stop};
use populace_protocols::Protocol;

pub fn record(protocol: &Protocol, agents: u64, margin: i64, seed: u64) -> Execution<'_> {
    let start = start(protocol, agents, margin);
    Execution::record(protocol, start, seed, None, |_| true).unwrap()
}

/// Checks the lemma's conclusion.
pub fn check_ordering(execution: &Execution, ordering: &Ordering, threshold: u64) {
    let is_low = |state| execution.end()[usize::from(state)] <= threshold;
    assert_eq!(Some(ordering.drains[0].state), execution.loser());
    for (index, drain) in ordering.drains.iter().enumerate() {
        let is_later = |state| {
            ordering.drains[index + 1..]
                .iter()
                .any(|d| d.state == state)
        };
        let mut others = [drain.transition.reactants(), drain.transition.products()].concat();
        let place = others[..2].iter().position(|&state| state == drain.state);
        others.remove(place.unwrap());
        assert!(is_low(drain.state) && drain.occurrences >= threshold);
        assert!(others.into_iter().all(|s| !is_low(s) || is_later(s)));
    }
}

#[test]
fn the_tally_accounts_for_the_whole_execution() {
    let random =
        "inputs A B\nA + B -> U + U p=0.5\nA, B -> B, B p=0.1\nA + U -> A + A\nB + U -> B + B";
    for protocol in [
        builtin("four-state", 2000, &[]),
        builtin("phased-majority", 2000, &[]),
        builtin("phased-majority", 2000, &[("rho", 200)]),
        builtin("leader-election", 2000, &[]),
        rules(random, 2000),
    ] {
        let execution = record(&protocol, 2000, 200, 1);
        let mut counts: Vec<i64> = execution.start().iter().map(|&c| c as i64).collect();
        for &(transition, times) in execution.transitions() {
            for (from, to) in transition
                .reactants()
                .into_iter()
                .zip(transition.products())
            {
                counts[usize::from(from)] -= times as i64;
                counts[usize::from(to)] += times as i64;
            }
        }
        assert!(
            counts
                .into_iter()
                .eq(execution.end().iter().map(|&c| c as i64))
        );
    }
}

/// Takes every change singly, and keeps the first step with the least product.
#[derive(Default)]
struct Thorough {
    changes: u64,
    epochs: u64,
    tightest: Option<(u128, u128)>,
}

impl Observer for Thorough {
    fn change(&mut self, change: Change, step: u128, counts: &[u64]) {
        let count = |state: State| u128::from(counts[usize::from(state)]);
        let (a, b) = change.before;
        assert!(count(a) > 0 && count(b) > u128::from(a == b));
        let this = (count(a) * count(b), step);
        self.tightest = Some(self.tightest.map_or(this, |least| least.min(this)));
        self.changes += 1;
    }

    fn accept(&mut self, _: &[(Change, u64)], _: impl Fn(State) -> u64) -> bool {
        self.epochs += 1;
        false
    }
}

#[test]
fn epochs_that_are_only_tallied_hide_no_bottleneck() {
    for (name, n, seeds) in [
        ("phased-majority", 50_000, 3),
        ("leader-election", 50_000, 1),
        ("approximate-majority", 20_000, 20),
    ] {
        let (protocol, limit) = (builtin(name, n, &[]), Some(60 * u128::from(n)));
        for seed in 0..seeds {
            let (start, goal) = (start(&protocol, n, 2), protocol.stable_goal());
            let execution = Execution::record(&protocol, start.clone(), seed, limit, |_| true);
            let mut walk = Walk::new(protocol.table(), start, goal, limit, seed);
            let (execution, mut all) = (execution.unwrap(), Thorough::default());
            while walk.advance(&mut all).is_none() {}
            let (bottleneck, (product, step)) =
                (execution.bottleneck().unwrap(), all.tightest.unwrap());
            assert!(all.epochs > 10, "{name}");
            assert_eq!(
                (execution.end(), execution.steps()),
                (walk.counts(), walk.steps())
            );
            assert_eq!(
                execution.transitions().iter().map(|t| t.1).sum::<u64>(),
                all.changes
            );
            assert_eq!(bottleneck.product, product);
            assert_close(Some(bottleneck.time), step as f64 / n as f64);
        }
    }
}

#[test]
fn a_long_execution_takes_its_known_time() {
    // At this size it changes from skipping null steps to epochs, and back.
    let (protocol, n) = (builtin("epidemic", 2, &[]), 200_000);
    let times = Vec::from_iter((0..40).map(|seed| record(&protocol, n, 0, seed).time()));
    assert_mean(&times, (n - 1) as f64 * harmonic(n - 1) / n as f64, "rumor");
}

#[test]
fn the_last_conversion_is_the_bottleneck_of_four_state() {
    let protocol = builtin("four-state", 10_000, &[]);
    let bottleneck = record(&protocol, 10_000, 10, 1).bottleneck().unwrap();
    // The last B meets one of 11 A's. The last b meets one of 10, and that is tighter still.
    assert_eq!((bottleneck.product, bottleneck.counts), (10, [10, 1]));
    assert_eq!(bottleneck.transition.describe(&protocol), "A + b -> A + a");
    assert_close(Some(bottleneck.expected_wait), 9999.0 / 20.0);
}

#[test]
fn the_bottleneck_of_simple_leader_is_its_last_step() {
    let protocol = builtin("simple-leader", 500, &[]);
    let execution = record(&protocol, 500, 0, 1);
    let bottleneck = execution.bottleneck().unwrap();
    assert_eq!((bottleneck.product, bottleneck.time), (4, execution.time()));
    assert_close(Some(bottleneck.expected_wait), 499.0 / 2.0);
}

#[test]
fn a_silent_start_has_no_bottleneck() {
    let protocol = builtin("four-state", 10, &[]);
    let execution = record(&protocol, 10, 10, 1);
    assert_eq!((execution.steps(), execution.bottleneck()), (0, None));
}

#[test]
fn stops_at_the_step_limit_and_when_asked() {
    let protocol = builtin("phase-clock", 100, &[]);
    let start = || start(&protocol, 100, 0);
    let limited = Execution::record(&protocol, start(), 1, Some(654_321), |_| true).unwrap();
    assert_eq!(
        (limited.stop(), limited.steps()),
        (Some(Stop::StepLimit), 654_321)
    );
    assert_eq!(
        limited.transitions().iter().map(|t| t.1).sum::<u64>(),
        654_321
    );
    let stopped = Execution::record(&protocol, start(), 1, None, |steps| steps < 10).unwrap();
    assert_eq!(stopped.stop(), None);
}

#[test]
fn orders_approximate_majority_from_the_loser() {
    let protocol = builtin("approximate-majority", 100_000, &[]);
    let execution = record(&protocol, 100_000, -4000, 1);
    let ordering = execution.ordering(100).unwrap();
    let drains = ordering.drains.iter();
    let written = Vec::from_iter(drains.map(|drain| drain.transition.describe(&protocol)));
    assert_eq!(written, ["A + B -> U + U", "B + U -> B + B"]);
    check_ordering(&execution, &ordering, 100);

    // The tightest step has one agent meet about n others.
    let (met, unmet) = (
        execution.conditions(1).unwrap(),
        execution.conditions(100).unwrap(),
    );
    assert!(met.no_bottleneck && met.starts_high && met.ends_empty);
    assert_eq!((unmet.beta, unmet.no_bottleneck), (1200, false));
    assert!(!execution.conditions(5000).unwrap().starts_high);
}

#[test]
fn four_state_has_an_ordering_only_while_its_winners_are_many() {
    let protocol = builtin("four-state", 2000, &[]);
    let execution = record(&protocol, 2000, 20, 1);
    check_ordering(&execution, &execution.ordering(19).unwrap(), 19);
    assert!(matches!(
        execution.ordering(20),
        Err(NoOrdering::Stuck { .. })
    ));
}

#[test]
fn says_when_nothing_lost_or_the_loser_is_left() {
    let protocol = builtin("four-state", 1000, &[]);
    assert_eq!(
        record(&protocol, 1000, 0, 1).ordering(1),
        Err(NoOrdering::NoLoser)
    );
    let cut = Execution::record(&protocol, start(&protocol, 1000, 2), 1, Some(10), |_| true);
    assert!(matches!(
        cut.unwrap().ordering(1),
        Err(NoOrdering::NotDrained { .. })
    ));
}

#[test]
fn the_lower_bound_is_the_theorems_expression() {
    let bound = LowerBound::new(1_000_000, -2, 4).unwrap();
    let expected = 999_996.0 / (6561.0 * 16_384.0 * 4.0);
    assert_close(Some(bound.value), expected);
    assert_close(bound.log10, expected.log10());

    let tiny = LowerBound::new(1_000_000_002, 1, 1000).unwrap();
    assert_close(tiny.log10, 9.0 - 21.0 - 2000.0 * 3f64.log10());
    assert_eq!(LowerBound::new(100, 50, 4).unwrap().log10, None);
    assert_eq!(LowerBound::new(100, 0, 4), None);
}
