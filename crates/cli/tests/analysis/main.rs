//! `populace verify` and `populace analyze`.

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::{Value, json};

/// Runs a command line that must end with `status`, and returns all that it printed.
#[track_caller]
fn run(line: &str, status: i32) -> String {
    let assert = cargo_bin_cmd!("populace").args(line.split(' ')).assert();
    let output = assert.code(status).get_output().clone();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[track_caller]
fn result(line: &str, status: i32) -> Value {
    serde_json::from_str(&run(&format!("{line} --json"), status)).unwrap()
}

#[track_caller]
fn says(line: &str, status: i32, phrases: &[&str]) {
    let text = run(line, status);
    for phrase in phrases {
        assert!(text.contains(phrase), "no `{phrase}` in:\n{text}");
    }
}

#[test]
fn verify_gives_the_reference_counts() {
    let found = result("verify -n 5 --margin 1 --set rho=2 --set tc=1", 0);
    for (key, value) in [
        ("reachable", json!(62_089)),
        ("stable", json!(1427)),
        ("doomed", json!(0)),
        ("correct", json!(true)),
        ("counterexample", Value::Null),
        ("probability_correct", json!(1.0)),
    ] {
        assert_eq!(found.get(key), Some(&value), "{key}");
    }
}

#[test]
fn verify_checks_every_margin_but_a_tie_and_reports_the_worst() {
    let found = result("verify four-state -n 4", 0);
    let starts = found["starts"].as_array().unwrap();
    assert!(starts.iter().map(|s| &s["margin"]).eq(&[-4, -2, 2, 4]));
    // A B meets one of three A's in 2 steps, and then a b meets one of two in 3.
    assert_eq!(found["expected_stabilization_time"], 1.25);
    assert_eq!(found["margin"], Value::Null);
}

#[test]
fn verify_refutes_approximate_majority_with_status_1() {
    let line = "verify approximate-majority -n 5 --margin 1";
    says(line, 1, &["WRONG", "(4 steps)", "4  A + B -> U + U  U=5"]);
    let found = result(line, 1);
    let first = json!({ "transition": null, "counts": { "A": 3, "B": 2 } });
    assert_eq!(found["counterexample"][0], first);
    assert_eq!(found["expected_stabilization_time"], Value::Null);
    let chance = |key: &str| found[key].as_f64().unwrap();
    assert!((chance("probability_correct") + chance("probability_wrong") - 1.0).abs() < 1e-14);
}

#[test]
fn verify_judges_nothing_where_no_answer_is_right() {
    for line in [
        "verify epidemic -n 6",
        "verify four-state -n 6 --margin 0",
        "verify approximate-majority -n 6 --silence",
    ] {
        let found = result(line, 0);
        assert!(found["correct"].is_null() && found["probability_correct"].is_null());
        assert!(found["expected_stabilization_time"].as_f64().unwrap() > 0.0);
    }
}

#[test]
fn dominance_is_named_a_bounded_check_and_has_a_witness() {
    says("verify four-state -n 6 --dominance", 0, &["bounded check"]);
    let found = result(
        "verify -n 5 --margin 3 --set rho=2 --set phases=2 --dominance",
        0,
    );
    assert_eq!(found["output_dominant"], false);
    assert_ne!(found["witness"]["output"], found["witness"]["other_output"]);
}

#[test]
fn surgery_makes_approximate_majority_end_on_the_minority() {
    let line = "analyze approximate-majority -n 1e5 --margin -2000 --threshold 100 --surgery";
    let line = &format!("{line} --seed 1");
    let found = result(line, 0);
    assert_eq!(
        found["surgery"]["start"],
        json!({ "A": 153_001, "B": 153_000 })
    );
    assert_eq!(found["surgery"]["end"], json!({ "B": 306_001 }));
    assert_eq!(found["ordering"][0]["state"], "A");
    assert_eq!(found["ordering"][0]["transition"], "A + B -> U + U");
    assert_eq!(found, result(line, 0));
    says(
        line,
        0,
        &["each is legal", "asymptotic expression with no constant"],
    );
}

#[test]
fn analyze_shows_why_four_state_is_slow_and_cannot_be_cut() {
    let line = "analyze four-state -n 1e4 --surgery --seed 1";
    let found = result(line, 0);
    assert_eq!(found["bottleneck"]["product"], 2);
    assert_eq!(found["surgery"], Value::Null);
    says(
        line,
        0,
        &["cannot be done", "more agents in A", "fails  every step's"],
    );
}

#[test]
fn analyze_prints_products_past_64_bits() {
    // Each of the 100 steps takes at most one agent from 5·10^14.
    let line = "analyze four-state -n 1e15 --margin 0 --max-time 1e-13 --seed 1 --json";
    says(line, 0, &["\"product\": 2499999999999", "\"time-limit\""]);
}

#[test]
fn fails_with_the_flag_the_cause_and_the_remedy() {
    for (line, phrases) in [
        (
            "verify -n 9 --max-configurations 1e3",
            &["more than 1,000", "smaller -n"][..],
        ),
        (
            "verify four-state -n 1e15",
            &["--max-configurations", "5,000,000"],
        ),
        (
            "verify epidemic -n 4 --dominance",
            &["--dominance", "not a majority"],
        ),
        ("verify four-state", &["-n is missing"]),
        (
            "verify leader-election --init clock0_coin0=3",
            &["--init", "no leader"],
        ),
        ("analyze phase-clock -n 100", &["never stops", "--max-time"]),
        ("analyze -n 100 --threshold 0", &["--threshold"]),
        ("analyze -n 100 --max-time -1", &["--max-time"]),
    ] {
        says(line, 2, phrases);
    }
}
