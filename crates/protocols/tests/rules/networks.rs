//! Reaction networks follow mass action, in exact continuous time.

use crate::{EXACT, assert_binomial, cases, count, parse, protocol, run_for, start};
use populace_engine::{State, Stop, Timeline};
use populace_protocols::rules::{Reaction, uniformize};
use proptest::prelude::*;
use std::collections::BTreeMap;

const STATES: usize = 4;

/// The total rate of each change in the counts.
type Rates = BTreeMap<[i8; STATES], f64>;

fn add(rates: &mut Rates, from: &[State], to: &[State], rate: f64) {
    let mut change = [0; STATES];
    from.iter().for_each(|&s| change[usize::from(s)] -= 1);
    to.iter().for_each(|&s| change[usize::from(s)] += 1);
    if rate > 0.0 && change != [0; STATES] {
        *rates.entry(change).or_default() += rate;
    }
}

fn reaction() -> impl Strategy<Value = Reaction> {
    let state = || 0..STATES as State;
    let rate = || prop_oneof![Just(0.0), Just(1.0), (-20.0..20.0).prop_map(f64::exp)];
    prop_oneof![
        (state(), state(), rate()).prop_map(|(from, to, rate)| Reaction::Unimolecular {
            from,
            to,
            rate
        }),
        ((state(), state()), (state(), state()), rate())
            .prop_map(|(from, to, rate)| Reaction::Bimolecular { from, to, rate }),
    ]
}

proptest! {
    #![proptest_config(cases(2000))]

    #[test]
    fn each_change_has_its_mass_action_rate_and_some_pair_is_never_null(
        reactions in prop::collection::vec(reaction(), 1..8),
        counts in prop::array::uniform4(prop_oneof![0..4u64, 0..200_000_000_000_000u64]),
        volume in prop::option::of(1e-3..1e9),
    ) {
        let agents: u64 = counts.iter().sum();
        prop_assume!(agents >= 2);
        let n = agents as f64;
        let of = |s: State| counts[usize::from(s)] as f64;
        let pairs = |a: State, b: State| of(a) * (of(b) - f64::from(a == b));

        let mut expected = Rates::new();
        for &reaction in &reactions {
            match reaction {
                Reaction::Unimolecular { from, to, rate } => {
                    add(&mut expected, &[from], &[to], rate * of(from));
                }
                Reaction::Bimolecular { from: (a, b), to: (c, d), rate } => {
                    let meetings = pairs(a, b) / if a == b { 2.0 } else { 1.0 };
                    add(&mut expected, &[a, b], &[c, d], rate * meetings / volume.unwrap_or(n));
                }
            }
        }

        let (table, step_rate) = uniformize(STATES, &reactions, agents, volume).unwrap();
        let (mut found, mut busiest) = (Rates::new(), 0.0f64);
        for (a, b) in (0..4).flat_map(|a| (0..4).map(move |b| (a, b))) {
            busiest = busiest.max(table.change_probability(a, b));
            for o in table.outcomes(a, b) {
                let rate = step_rate * pairs(a, b) / (n * (n - 1.0)) * o.probability;
                add(&mut found, &[a, b], &[o.initiator, o.responder], rate);
            }
        }
        prop_assert!(busiest == 0.0 || busiest > 1.0 - 1e-9);
        prop_assert!(found.keys().eq(expected.keys()), "{found:?} for {expected:?}");
        for (found, expected) in found.values().zip(expected.values()) {
            prop_assert!((found / expected - 1.0).abs() < 1e-9, "{found} for {expected}");
        }
    }
}

#[test]
fn a_lone_reaction_needs_no_random_outcomes_and_no_more_steps_than_agents() {
    let p = protocol("A -> B k=0.5");
    assert!(!p.table().is_random());
    assert_eq!(p.timeline(100, 1), Timeline::continuous(50.0, 1));
}

#[test]
fn each_agent_decays_on_its_own_whatever_its_partners() {
    let p = parse("A -> B k=0.7\nA + X -> A + Y k=3").build(10).unwrap();
    for engine in EXACT {
        let runs = (0..2000).map(|seed| run_for(&p, &[("A", 4), ("X", 6)], engine, seed, 1.5));
        let left = runs.map(|run| count(&p, &run, "A")).sum();
        assert_binomial(left, 4 * 2000, f64::exp(-0.7 * 1.5));
    }
}

#[test]
fn two_agents_react_after_an_exponential_time_set_by_the_volume() {
    for (rule, named) in [
        ("A + B", [("A", 1), ("B", 1)]),
        ("2A", [("A", 2), ("B", 0)]),
    ] {
        let text = format!("states A B C D\nvolume 4\n{rule} -> 2C k=2\nD -> C k=5");
        let p = parse(text).build(2).unwrap();
        for engine in EXACT {
            let early = (0..2000).filter(|&seed| {
                let mut run = start(&p, &named, engine, seed);
                run.run();
                p.timeline(2, seed).time_of(run.steps()) < 1.0
            });
            assert_binomial(early.count() as u64, 2000, 1.0 - f64::exp(-2.0 / 4.0));
        }
    }
}

#[test]
fn a_large_population_relaxes_as_the_closed_form_says() {
    let n = 200_000;
    let p = parse("A <-> B k=2,1").build(n).unwrap();
    for engine in EXACT {
        let run = run_for(&p, &[("A", n)], engine, 1, 0.5);
        assert_binomial(
            count(&p, &run, "B"),
            n,
            2.0 / 3.0 * (1.0 - f64::exp(-3.0 * 0.5)),
        );
    }
}

#[test]
fn a_reaction_of_two_equal_agents_never_fires_with_a_single_one() {
    let p = protocol("A + A -> B + B k=1");
    for engine in EXACT {
        let mut run = start(&p, &[("A", 1), ("B", 99)], engine, 1);
        assert_eq!(
            (run.run(), run.steps(), count(&p, &run, "A")),
            (Stop::Silent, 0, 1)
        );
        let mut run = start(&p, &[("A", 99), ("B", 1)], engine, 1);
        assert_eq!((run.run(), count(&p, &run, "A")), (Stop::Silent, 1));
    }
}

#[test]
fn a_network_is_known_never_to_stop_if_every_reaction_can_be_undone() {
    assert!(protocol("A + B <-> C + D k=2,1\nA -> E k=1\nE -> A k=3").never_stops());
    assert!(!protocol("A + B <-> C + D k=2,1\nA -> E k=1").never_stops());
    assert!(!protocol("A <-> B k=2,0").never_stops());
    assert!(!protocol("A -> B k=1\n2B -> 2A k=1").never_stops());
    assert!(!protocol("A -> B k=0").never_stops());
}

#[test]
fn impossible_rates_volumes_states_and_populations_are_refused() {
    let lone = |to, rate| [Reaction::Unimolecular { from: 0, to, rate }];
    for rate in [-1.0, f64::NAN, f64::INFINITY, f64::MAX] {
        assert!(uniformize(2, &lone(1, rate), 10, None).is_err(), "{rate}");
    }
    for volume in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(
            uniformize(2, &lone(1, 1.0), 10, Some(volume)).is_err(),
            "{volume}"
        );
    }
    assert!(uniformize(2, &lone(2, 1.0), 10, None).is_err());
    assert!(uniformize(2, &lone(1, 1.0), 1, None).is_err());
}
