use crate::support::*;
use serde_json::json;

#[test]
fn every_listed_protocol_can_be_described_and_run() {
    let dir = Dir::new();
    let (listing, protocols) = (dir.ok("protocols"), dir.json("protocols"));
    assert_eq!(protocols["protocols"][0]["name"], "phased-majority");
    for protocol in protocols["protocols"].as_array().unwrap() {
        let name = protocol["name"].as_str().unwrap();
        assert_says(&listing, &[name]);
        let states = &dir.json(&format!("run {name} -n 10 --max-time 1"))["states"];
        assert_says(
            &dir.ok(&format!("describe {name} -n 10")),
            &[&format!("{states} states")],
        );
    }
}

#[test]
fn describe_shows_constants_states_and_rules() {
    let dir = Dir::new();
    assert_has(
        &dir.json("describe -n 1e9"),
        json!({"states": 980, "parameters": {"rho": 42, "tc": 14, "phases": 61}}),
    );
    assert_says(
        &dir.ok("describe -n 100 --set rho=20 --states"),
        &["rho = 20", "backup_a", "clock79"],
    );
    assert_says(
        &dir.ok("describe four-state"),
        &["A + B -> a + b", "States with output B"],
    );
    dir.fails("describe", &["-n is missing"]);
}

#[test]
fn a_protocol_written_as_rules_runs_the_same() {
    let dir = Dir::new();
    for protocol in ["phased-majority --set rho=4", "simple-leader", "epidemic"] {
        dir.write(
            "p.rules",
            dir.ok(&format!("describe {protocol} -n 30 --rules")),
        );
        let [built_in, file] =
            [protocol, "p.rules"].map(|name| dir.json(&format!("run {name} -n 30 --seed 6")));
        for key in [
            "interactions",
            "counts",
            "correct",
            "convergence_time",
            "backup",
        ] {
            assert_eq!(file[key], built_in[key], "{protocol}: {key}");
        }
    }
}

#[test]
fn completions_know_the_commands_and_their_options() {
    for shell in ["bash", "zsh", "fish"] {
        assert_says(
            &Dir::new().ok(&format!("completions {shell}")),
            &["populace", "sweep", "epsilon", "gillespie"],
        );
    }
}
