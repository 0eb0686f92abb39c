use populace_engine::Engine;
use populace_protocols::{Inputs, Protocol, builtin, rules::Rules};

/// A normal variable is this many standard deviations out about once in 150,000 tries.
pub const SIGMAS: f64 = 4.5;

/// The smallest clock, which keeps the chains small and makes the backup common.
pub const TINY_CLOCK: [(&str, u64); 2] = [("rho", 2), ("tc", 1)];

pub fn builtin(name: &str, agents: u64, settings: &[(&str, u64)]) -> Protocol {
    let family = builtin::find(name).unwrap();
    family.build(agents, settings).unwrap()
}

pub fn rules(text: &str, agents: u64) -> Protocol {
    let rules = Rules::parse("test", text.as_bytes()).unwrap();
    rules.build(agents).unwrap()
}

/// The usual start; `margin` counts only where there are two inputs.
pub fn start(protocol: &Protocol, agents: u64, margin: i64) -> Vec<u64> {
    let mut counts = vec![0; protocol.states().len()];
    let (first, second, share) = match *protocol.inputs() {
        Inputs::Margin(a, b) => (a, b, (agents as i64 + margin) as u64 / 2),
        Inputs::OneAmong(one, others) => (one, others, 1),
        Inputs::Uniform(state) => (state, state, 0),
        _ => panic!("no usual start"),
    };
    counts[usize::from(first)] += share;
    counts[usize::from(second)] += agents - share;
    counts
}

pub fn exact_engines() -> impl Iterator<Item = Engine> {
    Engine::ALL.iter().copied().filter(|e| e.is_exact())
}

pub fn observe(protocol: &Protocol, counts: &[u64], name: &str) -> Option<f64> {
    let mut all = protocol.observe(counts).into_iter();
    all.find(|entry| entry.0 == name).unwrap().1.to_f64()
}

/// The mean and the standard deviation.
pub fn moments(sample: &[f64]) -> (f64, f64) {
    use statrs::statistics::Statistics;
    (sample.mean(), sample.std_dev())
}

#[track_caller]
pub fn assert_mean(sample: &[f64], expected: f64, case: &str) {
    let (mean, deviation) = moments(sample);
    let error = deviation / (sample.len() as f64).sqrt();
    assert!(
        (mean - expected).abs() <= SIGMAS * error,
        "{case}: {mean} ± {error}, not {expected}"
    );
}

#[track_caller]
pub fn assert_close(value: Option<f64>, expected: f64) {
    let value = value.unwrap();
    assert!(
        (value - expected).abs() <= 1e-12 * expected.abs(),
        "{value}, not {expected}"
    );
}

pub fn harmonic(terms: u64) -> f64 {
    (1..=terms).rev().map(|term| 1.0 / term as f64).sum()
}
