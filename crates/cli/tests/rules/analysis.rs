//! Rules files in `verify` and `analyze`.

use crate::{APPROXIMATE, Folder, TIES};
use serde_json::Value;

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    let value = value.as_f64().unwrap();
    assert!(
        (value / expected - 1.0).abs() < 1e-8,
        "{value} for {expected}"
    );
}

fn refuted(folder: &Folder, arguments: &str) -> Value {
    let output = folder.shell(&format!("populace verify {arguments} --json"));
    assert_eq!(output.status.code(), Some(1), "{output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn majority_with_ties_is_verified_at_every_margin_and_at_a_tie() {
    let folder = Folder::new();
    for start in ["", "--margin 0"] {
        assert_eq!(
            folder.json(&format!("verify {TIES} -n 8 {start}"))["correct"],
            true
        );
    }
    folder.ok(&format!("grep -v '^T + b' {TIES} > broken.rules"));
    refuted(&folder, "broken.rules -n 8 --margin 0");
}

#[test]
fn the_voter_model_is_right_with_the_chance_of_its_share() {
    let result = refuted(
        &Folder::new(),
        "data/protocols/voter.rules -n 10 --margin 2",
    );
    assert_near(&result["probability_correct"], 0.6);
}

#[test]
fn expected_times_count_probabilities_and_rates() {
    let folder = Folder::new();
    let time = |rules: &str| {
        folder.write(
            "p.rules",
            format!("start L\ntask leader\noutput leader: L\n{rules}"),
        );
        folder.json("verify p.rules -n 10")["expected_stabilization_time"].clone()
    };
    // (n - 1)^2 / np, and the sum over i of 2V / ki(i - 1).
    assert_near(&time("2L -> L + F p=0.25"), 8.1 / 0.25);
    assert_near(
        &time("volume 5\n2L -> L + F k=3\nF -> G k=7"),
        10.0 / 3.0 * 0.9,
    );
}

#[test]
fn verify_finds_that_a_rule_removes_the_last_leader() {
    let folder = Folder::new();
    folder.write(
        "p.rules",
        "start L\ntask leader\noutput leader: L\n2L -> L + F\nL + F -> 2F",
    );
    refuted(&folder, "p.rules -n 4");
}

#[test]
fn a_file_is_analyzed_as_its_builtin_is() {
    let folder = Folder::new();
    let options = "-n 1e4 --margin -400 --threshold 50 --surgery --seed 1";
    let [ours, theirs] = ["approximate-majority", APPROXIMATE]
        .map(|name| folder.json(&format!("analyze {name} {options}")));
    for key in ["bottleneck", "ordering", "lower_bound", "surgery"] {
        assert_eq!(ours.get(key).unwrap(), &theirs[key]);
    }
}
