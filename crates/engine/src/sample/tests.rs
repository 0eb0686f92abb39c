use super::hypergeometric::{Hat, LARGE_MEAN};
use super::lanes::{Draws, LANES, LaneGenerator};
use super::real::{ROUGH_LOG_ERROR, Real};
use super::*;
use crate::testing::{Law, SIGNIFICANCE, p_value};
use fearless_simd::{Level, dispatch, f64x8, prelude::*};
use rand::{RngExt, SeedableRng};
use statrs::distribution::{Discrete, Hypergeometric};

fn urn(total: f64, marked: f64, drawn: f64) -> Urn<f64> {
    Urn {
        total,
        marked,
        drawn,
    }
}

fn coin(trials: f64, success: f64) -> Urn<f64> {
    urn(ENDLESS, success * ENDLESS, trials)
}

/// Visits each value with its chance relative to one near the mode, until that is negligible.
fn walk(
    Urn {
        total,
        marked,
        drawn,
    }: Urn<f64>,
    mut visit: impl FnMut(f64, f64),
) {
    let rest = total - marked;
    let up = |x: f64| (marked - x) / (x + 1.0) * ((drawn - x) / (rest - drawn + x + 1.0));
    let (least, most) = ((drawn - rest).max(0.0), marked.min(drawn));
    let middle = (marked / total * drawn).round().clamp(least, most);
    let (mut x, mut weight) = (middle, 1.0);
    while weight > 1e-13 && x <= most {
        visit(x, weight);
        (weight, x) = (weight * up(x), x + 1.0);
    }
    let (mut x, mut weight) = (middle, 1.0);
    while weight > 1e-13 && x > least {
        (weight, x) = (weight / up(x - 1.0), x - 1.0);
        visit(x, weight);
    }
}

/// The exact law of the result divided by the returned width, which keeps huge laws small.
fn law(urn: Urn<f64>) -> (Law<u64>, u64) {
    let folded = urn.folded();
    let width = 1 + (folded.marked * folded.drawn / urn.total).sqrt() as u64 / 100;
    let (mut law, mut bin, mut sum) = (Law::new(), 0, 0.0);
    walk(urn, |x, weight| {
        if x as u64 / width != bin {
            *law.entry(bin).or_default() += std::mem::take(&mut sum);
            bin = x as u64 / width;
        }
        sum += weight;
    });
    *law.entry(bin).or_default() += sum;
    let total: f64 = law.values().sum();
    (
        law.into_iter()
            .map(|(x, weight)| (x, weight / total))
            .collect(),
        width,
    )
}

fn draw_in_lanes(cpu: Level, urns: &[Urn<f64>], seed: u64) -> Vec<f64> {
    #[inline(always)]
    fn run<S: Simd>(simd: S, urns: &[Urn<f64>], seed: u64) -> Vec<f64> {
        let mut rng = Generator::seed_from_u64(seed);
        let (mut lanes, mut draws, mut results) =
            (LaneGenerator::new(&mut rng), Draws::new(5), Vec::new());
        for level in urns.as_chunks::<LANES>().0.chunks(5) {
            for (index, block) in level.iter().enumerate() {
                let urn = Urn {
                    total: f64x8::load_array(simd, block.map(|urn| urn.total)),
                    marked: f64x8::load_array(simd, block.map(|urn| urn.marked)),
                    drawn: f64x8::load_array(simd, block.map(|urn| urn.drawn)),
                };
                draws.push(simd, index, urn, &mut lanes);
            }
            draws.run(simd, level.len(), &mut lanes, &mut rng);
            for index in 0..level.len() {
                results.extend(*draws.pop(simd, index).1);
            }
        }
        results
    }
    dispatch!(cpu, simd => run(simd, urns, seed))
}

fn hard_cases() -> Vec<Urn<f64>> {
    vec![
        urn(2.0, 1.0, 1.0),
        urn(7.0, 5.0, 4.0),
        urn(47.0, 23.0, 23.0),
        urn(50.0, 25.0, 25.0),
        urn(100.0, 50.0, 49.0),
        urn(129.0, 64.0, 23.0),
        urn(1030.0, 1.0, 515.0),
        urn(1000.0, 900.0, 870.0),
        urn(1e4, 100.0, 100.0),
        urn(1e9, 40.0, 3e6),
        urn(1e9, 5e8, 10.0),
        urn(1e9, 109_000.0, 110_000.0),
        urn(1e9, 110_000.0, 110_000.0),
        urn(1e9, 3e8, 7e6),
        urn(2f64.powi(48), 2f64.powi(47), 12.0),
        urn(1e15, 3e14, 5.0),
        urn(1e15, 1e15 - 3.0, 6e14),
        urn(1e15, 1e8, 1e9),
        urn(1e15, 5e14, 4e14),
        coin(16e6, 3.144_475_314_855_856_6e-10),
        coin(1e15, 1.6e-16),
        coin(1e15, 1.0 - 2e-14),
        coin(30.0, 0.5),
        coin(1e12, 0.014),
    ]
}

#[test]
fn draws_follow_the_exact_law_singly_and_in_lanes() {
    const SAMPLES: usize = 200_000;
    let cases = hard_cases();
    // An odd stride mixes the cases within each vector.
    let mixed: Vec<_> = cases.iter().copied().chain([urn(0.0, 0.0, 0.0)]).collect();
    let in_lanes = draw_in_lanes(Level::new(), &mixed.repeat(SAMPLES), 1);
    let mut rng = Generator::seed_from_u64(2);
    for (index, &case) in cases.iter().enumerate() {
        let (law, width) = law(case);
        let singly = p_value(
            &law,
            (0..SAMPLES).map(|_| case.draw(&mut rng) as u64 / width),
            400,
        );
        let lanes = in_lanes[index..]
            .iter()
            .step_by(mixed.len())
            .map(|&x| x as u64 / width);
        let lanes = p_value(&law, lanes, 400);
        assert!(
            singly.min(lanes) > SIGNIFICANCE,
            "{case:?}: p = {singly} singly, {lanes} in lanes"
        );
    }
}

#[test]
fn every_cpu_path_gives_the_same_bits() {
    let (best, urns) = (Level::new(), hard_cases().repeat(2000));
    let expected = draw_in_lanes(Level::fallback(), &urns, 3);
    let mut paths = vec![best];
    #[cfg(target_arch = "x86_64")]
    paths.extend(
        [
            best.as_sse4_2().map(Simd::level),
            best.as_avx2().map(Simd::level),
        ]
        .into_iter()
        .flatten(),
    );
    paths.push(Level::baseline());
    for cpu in paths {
        assert!(draw_in_lanes(cpu, &urns, 3) == expected, "{cpu:?}");
    }
}

#[test]
fn the_reference_law_is_right_where_a_naive_one_is_not_a_number() {
    assert!((law(urn(1030.0, 1.0, 515.0)).0[&1] - 0.5).abs() < 1e-15);
    let statrs = Hypergeometric::new(100, 50, 49).unwrap();
    for (x, chance) in law(urn(100.0, 50.0, 49.0)).0 {
        assert!((chance - statrs.pmf(x)).abs() < 1e-12, "{x}");
    }
}

#[test]
fn means_are_right_where_other_samplers_failed() {
    const SAMPLES: u32 = 1_000_000;
    let rng = &mut Generator::seed_from_u64(4);
    let mut check = |mean: f64, variance: f64, draw: &dyn Fn(&mut Generator) -> f64| {
        let seen = (0..SAMPLES).map(|_| draw(rng)).sum::<f64>() / f64::from(SAMPLES);
        assert!(
            (seen - mean).abs() < 5.0 * (variance / f64::from(SAMPLES)).sqrt(),
            "{seen} for {mean}"
        );
    };
    check(6.0, 3.0, &|rng| {
        hypergeometric(rng, 1 << 48, 1 << 47, 12) as f64
    });
    check(0.0012, 0.0012, &|rng| {
        hypergeometric(rng, 1_000_000_000, 40, 30_000) as f64
    });
    check(0.005_031, 0.005_031, &|rng| {
        binomial(rng, 16_000_000, 3.144_475_314_855_856_6e-10) as f64
    });
    check(0.16, 0.16, &|rng| {
        binomial(rng, 1_000_000_000_000_000, 1.6e-16) as f64
    });
    check(5e17, 25e34, &|rng| geometric(rng, 2e-18) as f64);
    check(5e29, 25e58, &|rng| geometric(rng, 2e-30) as f64);
}

#[test]
fn geometric_waits_follow_their_law() {
    let mut rng = Generator::seed_from_u64(5);
    for success in [0.9f64, 0.3, 0.051, 0.049, 1e-4] {
        let law =
            (0..(40.0 / success) as i32).map(|x| (x as u128, success * (1.0 - success).powi(x)));
        let waits = (0..200_000).map(|_| geometric(&mut rng, success));
        assert!(
            p_value(&law.collect(), waits, 100) > SIGNIFICANCE,
            "{success}"
        );
    }
    assert_eq!(geometric(&mut rng, 1.0), 0);
}

/// A folded urn with a mean of about `mean`, of any shape up to 10^15 agents, or a binomial.
fn any_urn(rng: &mut Generator, mean: f64) -> Urn<f64> {
    let mut share = || 0.5 * 10f64.powf(-6.0 * rng.random::<f64>().powi(4));
    let (p, q) = (share(), share());
    if q < 1e-4 {
        return coin((mean / p).ceil(), p);
    }
    let total = 2.0 * (mean / (2.0 * p * q)).ceil();
    urn(total, (p * total).ceil(), (q * total).ceil())
}

/// Sampling could never see errors this small.
#[test]
fn the_hat_covers_the_law_and_the_bounds_hold_at_every_value() {
    let mut rng = Generator::seed_from_u64(6);
    for _ in 0..5000 {
        let mean = LARGE_MEAN * 10f64.powf(4.0 * rng.random::<f64>().powi(3));
        let urn = any_urn(&mut rng, mean);
        let (hat, mut offset) = (Hat::new(urn), None);
        walk(urn, |x, weight| {
            let log_weight = urn.log_weight(x);
            let offset = *offset.get_or_insert(log_weight);
            assert!(
                (log_weight - offset - weight.ln()).abs() < 1e-10,
                "{urn:?} at {x}"
            );
            assert!(log_weight <= hat.peak, "{urn:?} at {x}");
            let reach = ((x - hat.mean).abs() + 0.5) * (0.5 * (log_weight - hat.peak)).exp();
            assert!(reach <= hat.width / 2.0, "{urn:?} at {x}");
            let (estimate, error) = hat.log_weight_bounds(x - hat.mean);
            assert!(
                (log_weight - estimate).abs() <= error + 1e-10,
                "{urn:?} at {x}"
            );
        });
    }
}

#[test]
fn the_chance_of_none_has_twelve_digits() {
    let mut rng = Generator::seed_from_u64(7);
    for _ in 0..20_000 {
        let mean = 11.0 * rng.random::<f64>().powi(3);
        let urn = any_urn(&mut rng, mean);
        let (mut none, mut total) = (0.0, 0.0);
        walk(urn, |x, weight| {
            (none, total) = (if x == 0.0 { weight } else { none }, total + weight)
        });
        let chance = if urn.total <= 128.0 {
            urn.tiny_chance_of_none()
        } else {
            urn.chance_of_none()
        };
        assert!((chance * total / none - 1.0).abs() < 1e-12, "{urn:?}");
    }
}

#[test]
fn elementary_functions_match_the_standard_ones() {
    let mut rng = Generator::seed_from_u64(8);
    for _ in 0..100_000 {
        let x = 10f64.powf(-20.0 * rng.random::<f64>().powi(3));
        for x in [40.0 * x, -0.99 * x] {
            assert!((x.log_1p() / x.ln_1p() - 1.0).abs() < 1e-15, "{x}");
            assert!(((-x).exponential() / (-x).exp() - 1.0).abs() < 1e-15, "{x}");
        }
        assert!((x.rough_log() - x.ln()).abs() < ROUGH_LOG_ERROR, "{x}");
    }
}

#[test]
fn shuffles_and_pairs_are_uniform() {
    let mut rng = Generator::seed_from_u64(9);
    let orders: Vec<[u8; 7]> = (0..300_000)
        .map(|_| {
            let mut items = [0, 0, 1, 2, 3, 4, 5];
            shuffle(&mut rng, &mut items, 2);
            items
        })
        .collect();
    let law: Law<_> = orders.iter().map(|&order| (order, 1.0 / 2520.0)).collect();
    assert_eq!(law.len(), 2520);
    assert!(p_value(&law, orders, 2520) > SIGNIFICANCE);

    let pairs = (0..5)
        .flat_map(|i| (0..5).map(move |j| ((i, j), 0.05)))
        .filter(|((i, j), _)| i != j);
    assert!(
        p_value(
            &pairs.collect(),
            (0..100_000).map(|_| distinct_pair(&mut rng, 5)),
            40
        ) > SIGNIFICANCE
    );
}
