use crate::support::*;
use serde_json::json;

#[test]
fn a_person_reads_who_won_whether_that_is_right_when_and_the_seed() {
    let (out, err) = Dir::new().exits(0, "run -n 301 --margin -3 --seed 12345");
    assert_says(
        &out,
        &[
            "B wins",
            "correct",
            "stabilization time",
            "12345",
            "auto (exact)",
        ],
    );
    assert_eq!(err, "", "progress belongs on a terminal only");
}

#[test]
fn json_has_every_column_and_the_counts() {
    let result: serde_json::Value =
        serde_json::from_str(&Dir::new().ok("run -n 256 --epsilon 0.25 --json")).unwrap();
    let keys: Vec<&str> = result
        .as_object()
        .unwrap()
        .keys()
        .map(String::as_str)
        .collect();
    assert_eq!(
        keys,
        [populace::Row::COLUMNS, &["counts", "observables"]].concat()
    );
    assert_has(
        &result,
        json!({
            "protocol": "phased-majority", "parameters": {"rho": 16, "tc": 6, "phases": 17}, "n": 256, "margin": 64,
            "epsilon": 0.25, "log_n_log_inv_epsilon": 16.0, "trial": null, "status": "stable", "output": "A",
            "correct": true, "approximate": false, "stabilization_time": result["time"],
        }),
    );
    let number = |key: &str| result[key].as_f64().unwrap();
    assert_eq!(number("time") * 256.0, number("interactions"));
    assert!(0.0 < number("convergence_time") && number("convergence_time") <= number("time"));
    assert_eq!(result["observables"]["output_A"], 256);
}

#[test]
fn a_fresh_seed_is_short_and_repeats_its_run_with_any_jobs() {
    let dir = Dir::new();
    let [first, second] = [(); 2].map(|()| dir.json("run approximate-majority -n 1e5"));
    assert_ne!(first["seed"], second["seed"]);
    assert!(first["seed"].to_string().len() <= 11);
    for jobs in [1, 3] {
        assert_eq!(
            dir.json(&format!(
                "run approximate-majority -n 1e5 --seed {} --jobs {jobs}",
                first["seed"]
            )),
            first
        );
    }
}

#[test]
fn a_tie_and_a_unanimous_start_are_reported_as_what_they_are() {
    let dir = Dir::new();
    assert_has(
        &dir.json("run -n 100 --epsilon 0 --seed 1"),
        json!({
            "status": "stable", "margin": 0, "epsilon": 0.0, "log_n_log_inv_epsilon": null, "output": null, "correct": null,
        }),
    );
    assert_says(
        &dir.ok("run four-state -n 100 --margin 0"),
        &["tie", "no consensus"],
    );
    let unanimous = dir.json("run -n 100 --epsilon 1");
    assert_has(
        &unanimous,
        json!({"status": "stable", "correct": true, "interactions": 0, "stabilization_time": 0.0}),
    );
    assert_eq!(unanimous["log_n_log_inv_epsilon"].to_string(), "0.0");
}

#[test]
fn a_wrong_answer_is_called_wrong() {
    let dir = Dir::new();
    dir.write(
        "b.rules",
        "inputs A B\nA + B -> B + B\noutput A: A\noutput B: B\n",
    );
    assert_says(&dir.ok("run b.rules -n 11"), &["B wins", "WRONG"]);
    assert_has(
        &dir.json("run b.rules -n 11"),
        json!({"output": "B", "correct": false}),
    );
}

#[test]
fn a_lone_leader_cannot_meet_itself() {
    for engine in EXACT_ENGINES {
        for n in [2, 3, 4, 50] {
            let result = Dir::new().json(&format!("run simple-leader -n {n} --engine {engine}"));
            assert_has(
                &result,
                json!({"status": "stable", "correct": true, "margin": null, "counts": {"F": n - 1, "L": 1}}),
            );
        }
    }
}

#[test]
fn five_billion_agents_do_not_overflow() {
    let result = Dir::new().json("run approximate-majority -n 5e9 --epsilon 0.2 --max-time 0.0001");
    assert_has(
        &result,
        json!({"status": "time-limit", "interactions": 500_000, "margin": 1_000_000_000}),
    );
    // A step meets an A and a B with probability 2 · 0.6 · 0.4, and makes two undecided agents.
    let undecided = result["counts"]["U"].as_f64().unwrap();
    assert!((undecided - 480_000.0).abs() < 4_000.0, "{undecided}");
}

#[test]
fn a_time_limit_stops_at_its_exact_step_with_no_verdict() {
    for engine in EXACT_ENGINES {
        let result = Dir::new().json(&format!("run -n 1001 --max-time 2.7 --engine {engine}"));
        assert_has(
            &result,
            json!({
                "status": "time-limit", "interactions": 2703, "time": 2703.0 / 1001.0, "max_time": 2.7,
                "correct": null, "convergence_time": null, "stabilization_time": null,
            }),
        );
    }
}

#[test]
fn until_stops_at_the_first_step_at_which_it_holds() {
    let dir = Dir::new();
    for engine in EXACT_ENGINES {
        for until in ["I>=9000", "I==9000", "S<=11000", "I>=45%"] {
            let result = dir.json(&format!(
                "run epidemic -n 20000 --until {until} --engine {engine}"
            ));
            assert_has(
                &result,
                json!({"status": "reached", "counts": {"I": 9000, "S": 11000}, "stabilization_time": null}),
            );
        }
    }
    assert_has(
        &dir.json("run epidemic -n 10 --until I>=1"),
        json!({"status": "reached", "interactions": 0}),
    );
    assert_has(
        &dir.json("run simple-leader -n 10 --until L==0"),
        json!({"status": "stable"}),
    );
}

#[test]
fn a_start_is_made_exactly_as_asked() {
    let dir = Dir::new();
    let start =
        |options: &str| dir.json(&format!("run approximate-majority --max-time 0 {options}"));
    assert_has(
        &start("-n 1e4 --init A=60%,B=1000,U=rest"),
        json!({"counts": {"A": 6000, "B": 1000, "U": 3000}, "margin": null}),
    );
    assert_has(
        &start("--init B=7,A=3"),
        json!({"n": 10, "margin": -4, "init": "A=3,B=7"}),
    );
    assert_has(
        &start("-n 11 --init B=50%,A=50%"),
        json!({"counts": {"A": 6, "B": 5}}),
    );
    assert_has(
        &start("-n 999_999_999_999_999"),
        json!({"counts": {"A": 500_000_000_000_000u64, "B": 499_999_999_999_999u64}}),
    );
    for (options, margin) in [
        ("-n 10", 2),
        ("-n 11 --margin min", 1),
        ("-n 2^10 --margin -1e2", -100),
        ("-n 1000 --epsilon 1e-9", 2),
        ("-n 1000 --epsilon 0.0129", 12),
        ("-n 1000 --epsilon 0.0131", 14),
        ("-n 1001 --epsilon 0", 1),
        ("-n 10^15 --epsilon 0.07", 70_000_000_000_000i64),
    ] {
        assert_eq!(start(options)["margin"], margin, "{options}");
    }
}

#[test]
fn step_counts_past_64_bits_keep_every_digit() {
    let dir = Dir::new();
    let options = "simple-leader --init L=2,F=999999999999998 --engine gillespie --max-time 123456";
    assert_says(
        &dir.ok(&format!("run {options} --json --trace t.csv --every 1e5")),
        &["\"interactions\": 123456000000000000000,"],
    );
    assert_eq!(
        column(&dir.rows("t.csv"), "interactions"),
        ["0", "100000000000000000000", "123456000000000000000"]
    );
    assert_eq!(
        rows(&dir.ok(&format!("sweep {options} --trials 1")))[0]["interactions"],
        "123456000000000000000"
    );
}

#[test]
fn a_reaction_needs_two_agents_and_runs_in_continuous_time() {
    let dir = Dir::new();
    dir.write("pair.rules", "A + A -> B + B k=1\n");
    assert_has(
        &dir.json("run pair.rules --init A=1,B=9"),
        json!({"status": "stable", "counts": {"A": 1, "B": 9}, "convergence_time": null}),
    );

    // Each A is still there at time 0.1 with probability e^-0.5; the count's deviation is 49.
    dir.write("decay.rules", "A -> B k=5\n");
    let result = dir.json("run decay.rules --init A=10000 --max-time 0.1 --seed 1");
    assert_eq!(result["time"], 0.1);
    assert!(
        (result["counts"]["A"].as_f64().unwrap() - 6065.3).abs() < 250.0,
        "{result}"
    );
}

#[test]
fn leap_is_named_as_approximate_wherever_its_results_appear() {
    let dir = Dir::new();
    let options = "approximate-majority -n 1e6 --max-time 0.1 --engine leap";
    assert_says(
        &dir.ok(&format!("run {options} --trace t.csv --plot p.svg")),
        &["leap (approximate"],
    );
    assert_eq!(dir.json(&format!("run {options}"))["approximate"], true);
    assert_says(&dir.read("p.svg"), &["Approximate"]);
    assert_says(
        &dir.ok(&format!("sweep {options} --trials 1 -o s.csv")),
        &["approximate"],
    );
    assert_says(&dir.ok("merge s.csv -o m.csv"), &["approximate"]);
    for file in ["t.csv", "s.csv", "m.csv"] {
        assert!(
            dir.rows(file)
                .iter()
                .all(|row| row["approximate"] == "true")
        );
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for line in [
        "describe -n 100 --rules",
        "run -n 10",
        "sweep epidemic -n 10",
        "completions bash",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let dir = Dir::new();
        assert_eq!(
            texts(0, line, dir.command(line).stdout(writer).output().unwrap()).1,
            ""
        );
    }
}

#[test]
fn a_person_is_told_of_a_stop_other_than_the_one_asked_for() {
    let dir = Dir::new();
    assert_says(
        &dir.ok("run simple-leader -n 10 --until L==0"),
        &["never reached L==0"],
    );
    dir.write("rare.rules", "start A\n2A -> 2B p=1e-60\n");
    assert_says(&dir.ok("run rare.rules -n 100"), &["2^126 steps"]);
}
