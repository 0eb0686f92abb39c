//! Microbenchmarks of the samplers and of one epoch: `cargo bench -p populace-benches`.

use criterion::{BatchSize, Criterion};
use populace_benches::Workload;
use populace_engine::Engine;
use populace_engine::sample::{Generator, binomial, geometric, hypergeometric};
use rand::SeedableRng;
use std::hint::black_box;

fn samplers(criterion: &mut Criterion) {
    let rng = &mut Generator::seed_from_u64(1);
    for (name, total, marked, drawn) in [
        ("tiny urn", 20, 7, 9),
        ("mean 0.01", 1_000_000_000, 100, 100_000),
        ("mean 5", 1_000_000_000, 50_000, 100_000),
        ("mean 30", 1_000_000_000, 300_000, 100_000),
        (
            "mean 10^13",
            1_000_000_000_000_000,
            400_000_000_000_000,
            25_000_000_000_000,
        ),
    ] {
        criterion.bench_function(&format!("hypergeometric/{name}"), |bencher| {
            bencher.iter(|| {
                hypergeometric(rng, black_box(total), black_box(marked), black_box(drawn))
            });
        });
    }
    criterion.bench_function("binomial", |bencher| {
        bencher.iter(|| binomial(rng, black_box(1_000_000_000), black_box(0.01)));
    });
    criterion.bench_function("geometric", |bencher| {
        bencher.iter(|| geometric(rng, black_box(1e-9)))
    });
}

fn epochs(criterion: &mut Criterion) {
    for (name, agents, time) in [
        ("phased-majority", 1_000_000, 200),
        ("phased-majority", 1_000_000_000, 200),
        ("approximate-majority", 1_000_000_000, 2),
        ("random-64", 100_000_000, 2),
    ] {
        let mut workload = Workload::new(name, agents).expect("a known workload");
        let mut lead_in = workload.start(Engine::Leap, 1);
        lead_in.set_step_limit(Some(time * u128::from(agents)));
        lead_in.run();
        workload.counts = lead_in.counts().to_vec();
        // The first epoch makes the plan, and is left out.
        let warm = || {
            let mut run = workload.start(Engine::Batch, 1);
            run.advance_to_change();
            run
        };
        criterion.bench_function(&format!("epoch/{name}/{agents:e}"), |bencher| {
            bencher.iter_batched_ref(warm, |run| run.advance_to_change(), BatchSize::PerIteration);
        });
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    samplers(&mut criterion);
    epochs(&mut criterion);
    criterion.final_summary();
}
