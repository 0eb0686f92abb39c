//! The built-in majority protocols and the baselines, on each engine.

mod constants;
mod phased_majority;
mod reference;

use populace_engine::{Engine, Simulation};
use populace_protocols::{Protocol, builtin};

const EXACT: [Engine; 4] = [
    Engine::Auto,
    Engine::Sequential,
    Engine::Gillespie,
    Engine::Batch,
];

fn build(name: &str, agents: u64, settings: &[(&str, u64)]) -> Protocol {
    builtin::find(name)
        .unwrap()
        .build(agents, settings)
        .unwrap()
}

fn with_margin(protocol: &Protocol, agents: u64, margin: i64) -> Vec<u64> {
    let a = agents.checked_add_signed(margin).unwrap() / 2;
    protocol.counts([("A", a), ("B", agents - a)]).unwrap()
}

fn finished(protocol: &Protocol, start: &[u64], engine: Engine, seed: u64) -> Simulation {
    let mut run = protocol.simulation(start.to_vec(), engine, seed).unwrap();
    run.run();
    run
}
