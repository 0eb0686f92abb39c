use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn system(rows: Vec<Vec<(Id, f64)>>, exits: Vec<f64>, gains: Vec<Vec<f64>>) -> System {
    let mut system = System {
        starts: vec![0],
        steps: Vec::new(),
        exits,
        gains,
    };
    for mut row in rows {
        system.add_steps(&mut row);
    }
    system
}

/// A walk on a line that steps down, and out at the bottom, with weight 1, and up with weight `up`.
fn line(size: Id, up: f64) -> System {
    let row = |member: Id| {
        let down = member.checked_sub(1).map(|to| (to, 1.0));
        let up = (member + 1 < size).then_some((member + 1, up));
        down.into_iter().chain(up).collect()
    };
    let mut exits = vec![0.0; size as usize];
    exits[0] = 1.0;
    let gains = vec![vec![1.0; size as usize]];
    system((0..size).map(row).collect(), exits, gains)
}

#[test]
fn elimination_keeps_the_digits_of_an_astronomical_time() {
    let solution = line(300, 2.0).solve(&|| Ok(())).unwrap().unwrap();
    assert!((solution[0][0] / 2f64.powi(300) - 1.0).abs() < 1e-13);
}

#[test]
fn a_time_beyond_a_float_is_not_a_finite_number() {
    let solution = line(3000, 2.0).solve(&|| Ok(())).unwrap();
    assert!(solution.is_none_or(|values| !values[0][0].is_finite()));
}

#[test]
fn iteration_gives_nothing_where_its_values_only_look_settled() {
    let solution = iterate::solve(&line(60, 2.0), 1e6, &|| Ok(()));
    assert_eq!(solution, Ok(None));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        cases: 64,
        ..ProptestConfig::default()
    })]

    #[test]
    fn both_methods_satisfy_the_equations(
        members in prop::collection::vec(
            (prop::collection::vec((0..1000u32, 0.1..3.0), 0..5), 0.01..0.3, 0.0..2.0),
            2..80,
        ),
    ) {
        let size = members.len() as Id;
        let rows = members.iter().zip(0..).map(|(member, from): (_, Id)| {
            let others = member.0.iter().map(|&(to, w)| ((from + 1 + to % (size - 1)) % size, w));
            others.chain([((from + 1) % size, 1.0)]).collect()
        });
        let exits = members.iter().map(|member| member.1).collect();
        let gains = vec![members.iter().map(|member| member.2).collect(), vec![1.0; members.len()]];
        let system = system(rows.collect(), exits, gains);

        let eliminated = Plan::new(&system).solve(&system, &|| Ok(()));
        for solution in [eliminated, iterate::solve(&system, 1e9, &|| Ok(()))] {
            for (values, gains) in solution.unwrap().unwrap().iter().zip(&system.gains) {
                for member in 0..system.len() {
                    let steps = || system.steps_of(member).iter();
                    let total = system.exits[member] + steps().map(|s| s.1).sum::<f64>();
                    let brought: f64 = steps().map(|&(to, w)| w * values[to as usize]).sum();
                    let ratio = (gains[member] + brought) / (total * values[member]);
                    prop_assert!((ratio - 1.0).abs() < 1e-13);
                }
            }
        }
    }
}
