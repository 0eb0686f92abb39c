use crate::support::*;

#[test]
fn watching_a_run_never_changes_it() {
    let dir = Dir::new();
    for engine in EXACT_ENGINES.iter().chain(&["leap"]) {
        for options in ["-n 500 --max-time 40", "approximate-majority -n 3e4"] {
            let run = format!("run {options} --engine {engine} --seed 3");
            let watched = dir.json(&format!(
                "{run} --trace t.csv --every 0.37 --plot p.svg --checkpoint c"
            ));
            assert_eq!(watched, dir.json(&run));
            let rows = dir.rows("t.csv");
            assert_eq!(rows[0]["time"], "0");
            assert_eq!(
                rows[rows.len() - 1]["interactions"],
                watched["interactions"].to_string()
            );
            assert!(numbers(&rows, "time").is_sorted_by(|a, b| a < b));
        }
    }
}

#[test]
fn rows_fall_on_the_multiples_and_show_the_run_at_that_step() {
    let dir = Dir::new();
    let run = "run epidemic -n 1000 --engine sequential --seed 1";
    dir.ok(&format!("{run} --max-time 4.1 --trace t.csv --every 0.7"));
    let rows = dir.rows("t.csv");
    assert!(
        dir.read("t.csv")
            .starts_with("time,interactions,count:I,count:S\n")
    );
    assert_eq!(
        column(&rows, "time"),
        ["0", "0.7", "1.4", "2.1", "2.8", "3.5", "4.1"]
    );
    assert_eq!(
        rows[5]["count:I"],
        dir.json(&format!("{run} --max-time 3.5"))["counts"]["I"].to_string()
    );
}

#[test]
fn epochs_give_one_row_after_each_multiple_with_its_true_time() {
    let dir = Dir::new();
    dir.ok("run approximate-majority -n 1e6 --engine batch --max-time 5 --trace t.csv --every 1");
    let (times, steps) = (
        numbers(&dir.rows("t.csv"), "time"),
        numbers(&dir.rows("t.csv"), "interactions"),
    );
    assert_eq!(
        times.iter().map(|time| time.floor()).collect::<Vec<_>>(),
        [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]
    );
    assert_eq!(
        times,
        steps.iter().map(|steps| steps / 1e6).collect::<Vec<_>>()
    );
}

#[test]
fn an_interval_shorter_than_a_step_gives_each_step_once() {
    let dir = Dir::new();
    for every in ["0.001", "1e-300"] {
        let result = dir.json(&format!(
            "run four-state -n 10 --trace t.csv --every {every}"
        ));
        let each_step: Vec<f64> = (0..=result["interactions"].as_u64().unwrap())
            .map(|step| step as f64)
            .collect();
        assert_eq!(numbers(&dir.rows("t.csv"), "interactions"), each_step);
    }
}

#[test]
fn every_event_gives_each_change_with_its_time() {
    let dir = Dir::new();
    for (n, engine) in [(200, "auto"), (12_000, "gillespie")] {
        let (out, warning) = dir.exits(
            0,
            &format!("run epidemic -n {n} --seed 4 --trace t.csv --every event --json"),
        );
        assert_eq!(
            timeless(&out),
            dir.json(&format!("run epidemic -n {n} --seed 4 --engine {engine}"))
        );
        assert_eq!(warning.contains("gillespie"), engine == "gillespie");
        let rows = dir.rows("t.csv");
        assert_eq!(
            numbers(&rows, "count:I"),
            (1..=n).map(f64::from).collect::<Vec<_>>()
        );
        assert!(numbers(&rows, "time").is_sorted_by(|a, b| a < b));
        assert_eq!(
            timeless(&out)["time"],
            numbers(&rows, "time")[rows.len() - 1]
        );
    }
}

#[test]
fn continuous_time_has_a_row_at_every_multiple_even_between_steps() {
    let dir = Dir::new();
    dir.write("flip.rules", "A <-> B k=1,1\n");
    dir.ok("run flip.rules --init A=2 --max-time 1 --trace t.csv --every 0.01");
    let hundredths: Vec<f64> = (0..=100).map(|index| f64::from(index) / 100.0).collect();
    assert_eq!(numbers(&dir.rows("t.csv"), "time"), hundredths);
}

#[test]
fn the_default_interval_suits_short_and_very_long_runs() {
    let dir = Dir::new();
    dir.ok("run epidemic -n 1000 --trace t.csv");
    assert_eq!(
        column(&dir.rows("t.csv"), "time")[..4],
        ["0", "0.1", "0.2", "0.3"]
    );
    dir.ok("run simple-leader --init L=2,F=999999999998 --engine gillespie --max-time 1e5 --trace t.csv");
    let times = numbers(&dir.rows("t.csv"), "time");
    assert_eq!(
        (times.len(), &times[9_999..10_002], &times[27_999..]),
        (28_001, &[999.9, 1000.0, 1001.0][..], &[99_990.0, 1e5][..])
    );
}

#[test]
fn counts_follow_the_observables_and_add_up_to_n() {
    let dir = Dir::new();
    let result = dir.json("run -n 64 --margin 4 --max-time 20 --trace t.csv --every 5 --counts");
    assert!(dir.read("t.csv").starts_with("time,interactions,output_A,"));
    for row in dir.rows("t.csv") {
        let counts = row.iter().filter(|cell| cell.0.starts_with("count:"));
        let counts: Vec<u64> = counts.map(|cell| cell.1.parse().unwrap()).collect();
        assert_eq!((counts.iter().sum::<u64>(), &row["Q"][..]), (64, "256"));
        assert_eq!(result["states"], counts.len());
    }
}

#[test]
fn a_plot_needs_no_trace_and_keeps_few_samples_of_a_long_run() {
    let dir = Dir::new();
    dir.ok("run phase-clock -n 10 --max-time 1e4 --plot p.svg --checkpoint c");
    assert_says(&dir.read("p.svg"), &["<svg", "phase-clock, n = 10"]);
    let saved: serde_json::Value =
        serde_json::from_str(dir.read("c").lines().nth(1).unwrap()).unwrap();
    assert!((2048..=4096).contains(&saved["plot"][1]["rows"].as_array().unwrap().len()));
    dir.ok("run epidemic --init I=5 --plot p.png");
    assert!(
        std::fs::read(dir.path("p.png"))
            .unwrap()
            .starts_with(b"\x89PNG")
    );
}

#[test]
fn a_plot_ignores_every_and_so_keeps_the_engine() {
    let result = Dir::new().json("run epidemic -n 1e4 --max-time 0.01 --plot p.svg --every event");
    assert_eq!(result["engine"], "auto");
}
