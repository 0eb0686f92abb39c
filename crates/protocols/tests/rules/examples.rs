//! Each file in `data/protocols` does what its comment says.

use crate::{EXACT, assert_binomial, assert_same, count, run_for, start};
use populace_engine::{Engine, Stop};
use populace_protocols::{Protocol, builtin, rules::Rules};

fn example(name: &str, agents: u64) -> Protocol {
    let rules = Rules::read(format!("../../data/protocols/{name}.rules")).unwrap();
    assert_eq!(rules.warnings(), []);
    rules.build(agents).unwrap()
}

#[test]
fn approximate_majority_as_a_file_equals_the_builtin() {
    let builtin = builtin::find("approximate-majority")
        .unwrap()
        .build(100, &[])
        .unwrap();
    assert_same(&example("approximate-majority", 100), &builtin);
}

#[test]
fn a_voter_opinion_wins_by_its_share() {
    let p = example("voter", 10);
    for engine in EXACT {
        let wins = (0..2000).filter(|&seed| {
            let mut run = start(&p, &[("A", 6), ("B", 4)], engine, seed);
            run.run();
            p.consensus(run.counts()) == Some("A")
        });
        assert_binomial(wins.count() as u64, 2000, 0.6);
    }
}

#[test]
fn majority_with_ties_is_always_right() {
    let p = example("majority-with-ties", 20);
    for (a, output) in [(9, "B"), (10, "tie"), (11, "A")] {
        for (engine, seed) in EXACT.into_iter().cycle().zip(0..100) {
            let mut run = start(&p, &[("A", a), ("B", 20 - a)], engine, seed);
            let first = run.counts().to_vec();
            assert_eq!(run.run(), Stop::Silent);
            assert_eq!(p.consensus(run.counts()), Some(output));
            assert_eq!(p.is_correct(&first, run.counts()), Some(true));
        }
    }
}

#[test]
fn averaging_ends_with_the_two_loads_around_the_mean() {
    let p = example("averaging", 1000);
    for engine in EXACT {
        let mut run = start(&p, &[("4", 650), ("0", 350)], engine, 1);
        assert_eq!(run.run(), Stop::Silent);
        assert_eq!(run.counts(), [0, 0, 400, 600, 0]);
    }
}

#[test]
fn rock_paper_and_scissors_lead_in_turn_with_the_stated_period() {
    let p = example("rock-paper-scissors", 100_000);
    let named = [("rock", 40_000), ("paper", 30_000), ("scissors", 30_000)];
    for (thirds, leader) in [(1.0, "paper"), (2.0, "scissors"), (3.0, "rock")] {
        let run = run_for(&p, &named, Engine::Auto, 1, 10.9 * thirds / 3.0);
        assert!(count(&p, &run, leader) > 38_000, "{:?}", run.counts());
    }
}

#[test]
fn the_reversible_network_reaches_its_equilibrium() {
    let p = example("reversible-network", 200_000);
    let run = run_for(
        &p,
        &[("acid", 100_000), ("alcohol", 100_000)],
        Engine::Auto,
        1,
        20.0,
    );
    let of = |name| count(&p, &run, name) as f64;
    // Each ratio has a standard deviation of about 1.2% or less.
    let ratio = of("ester") * of("water") / (of("acid") * of("alcohol"));
    assert!((ratio / 4.0 - 1.0).abs() < 0.08, "{ratio}");
    assert!((of("folded") / of("alcohol") / 0.5 - 1.0).abs() < 0.08);
    assert!(p.never_stops());
}
