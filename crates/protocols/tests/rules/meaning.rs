//! What each form of rule and each keyword means.

use crate::{EXACT, assert_binomial, assert_same, count, outcomes, protocol, start};
use populace_engine::Stop;
use populace_protocols::{Inputs, Task};

#[test]
fn plus_applies_in_either_order_and_each_agent_keeps_its_place() {
    let p = protocol("A + B -> C + D");
    assert_eq!(outcomes(&p, "A", "B"), [("C", "D", 1.0)]);
    assert_eq!(outcomes(&p, "B", "A"), [("D", "C", 1.0)]);
    assert_eq!(outcomes(&p, "A", "C"), [("A", "C", 1.0)]);
}

#[test]
fn a_comma_applies_only_when_the_first_initiates() {
    let p = protocol("A, B -> C, D");
    assert_eq!(outcomes(&p, "A", "B"), [("C", "D", 1.0)]);
    assert_eq!(outcomes(&p, "B", "A"), [("B", "A", 1.0)]);
}

#[test]
fn what_probabilities_leave_changes_nothing() {
    let p = protocol("A + B -> C + C p=0.25\nA, B -> D, B p=0.5");
    assert_eq!(
        outcomes(&p, "A", "B"),
        [("A", "B", 0.25), ("C", "C", 0.25), ("D", "B", 0.5)]
    );
    assert_eq!(outcomes(&p, "B", "A"), [("B", "A", 0.75), ("C", "C", 0.25)]);
}

#[test]
fn a_rule_on_two_equal_states_counts_once() {
    let p = protocol("A + A -> B + C p=0.75");
    assert_eq!(outcomes(&p, "A", "A"), [("A", "A", 0.25), ("B", "C", 0.75)]);
}

#[test]
fn probabilities_that_add_up_to_one_but_for_rounding_leave_nothing() {
    let rules: String = (0..10).map(|i| format!("2A -> A + B{i} p=0.1\n")).collect();
    assert_eq!(outcomes(&protocol(rules), "A", "A").len(), 10);
}

#[test]
fn a_certain_rule_may_be_repeated_in_either_order() {
    let repeated = protocol("A + B -> C + D\nB + A -> D + C\nA, B -> C, D");
    assert_same(&repeated, &protocol("A + B -> C + D"));
}

#[test]
fn spellings_of_one_rule_agree() {
    let plain = protocol("A + A -> B + B p=0.25");
    for spelling in [
        "A+A->B+Bp=0.25",
        "2A→2B p=1/4",
        "2 A --> 2*B, P = 25%",
        "1A + 1 A ⟶ 2 × B p=2.5E-1 # a comment -> with signs",
        "A, A => B, B p=2^-2",
        "\"A\"＋“A” –> 2\"B\" p=.025e+1",
    ] {
        assert_same(&protocol(spelling), &plain);
    }
}

#[test]
fn names_are_case_sensitive_in_any_script_and_may_be_keywords() {
    let p = protocol("a + A -> 状態 + Ж\noutput + p -> k + L'\n-1 + 0.5 -> A* + \"2A + #\"");
    let names = [
        "a", "A", "状態", "Ж", "output", "p", "k", "L'", "-1", "0.5", "A*", "2A + #",
    ];
    assert_eq!(p.states(), names);
}

#[test]
fn states_lines_set_the_order_wherever_they_stand() {
    let p = protocol("inputs A B\nA + B -> C + C\noutput x: A\nbackup A\nstates C B\nstates A");
    assert_eq!(p.states(), ["C", "B", "A"]);
    assert_eq!(p.inputs(), &Inputs::Margin(2, 1));
    assert_eq!(outcomes(&p, "A", "B"), [("C", "C", 1.0)]);
    assert_eq!(
        (p.output(2), p.fell_back(&[0, 0, 2])),
        (Some("x"), Some(true))
    );
}

#[test]
fn start_gives_each_kind_of_usual_start() {
    let inputs = |line| protocol(format!("A + B -> C + C\n{line}")).inputs().clone();
    assert_eq!(inputs("start B"), Inputs::Uniform(1));
    assert_eq!(inputs("start B=1, A=rest"), Inputs::OneAmong(1, 0));
    assert_eq!(inputs("start B=REST A=1"), Inputs::OneAmong(0, 1));
    assert_eq!(inputs("start A B"), Inputs::Any(vec![0, 1]));
    assert_eq!(inputs(""), Inputs::Any(vec![0, 1, 2]));
}

#[test]
fn inputs_with_different_outputs_are_judged_as_majority() {
    let task = |lines| protocol(format!("inputs A B\nA + B -> A + A\n{lines}")).task();
    assert_eq!(task("output yes: A\noutput no: B"), Task::Majority);
    assert_eq!(task("output yes: A\noutput no: B\ntask none"), Task::None);
    assert_eq!(task("output yes: A B"), Task::None);
    assert_eq!(task("output yes: A"), Task::None);
}

#[test]
fn a_tie_has_a_right_answer_only_if_the_task_names_one() {
    let text = "inputs A B\nA + B -> 2T\noutput A: A\noutput B: B\noutput even: T\n";
    assert_eq!(protocol(text).is_correct(&[2, 2, 0], &[0, 0, 4]), None);
    let p = protocol(format!("{text}task majority tie=even"));
    assert_eq!(p.is_correct(&[2, 2, 0], &[0, 0, 4]), Some(true));
    assert_eq!(p.is_correct(&[2, 2, 0], &[4, 0, 0]), Some(false));
    assert_eq!(p.is_correct(&[3, 1, 0], &[0, 0, 4]), Some(false));
    assert_eq!(p.is_correct(&[3, 1, 0], &[4, 0, 0]), Some(true));
}

#[test]
fn a_leader_task_stops_at_one_leader_though_not_silent() {
    let p = protocol("start L\ntask leader\noutput leader: L\n2L -> L + F\n2F -> 2G\n2G -> 2F");
    for engine in EXACT {
        let mut run = start(&p, &[("L", 50)], engine, 1);
        assert_eq!(run.run(), Stop::Goal(0));
        assert_eq!((count(&p, &run, "L"), run.is_silent()), (1, false));
    }
}

#[test]
fn of_two_ordered_rules_on_one_agent_each_either_wins_half_of_the_runs() {
    let p = protocol("A, B -> A, A\nB, A -> B, B");
    for engine in EXACT {
        let wins = (0..2000).filter(|&seed| {
            let mut run = start(&p, &[("A", 1), ("B", 1)], engine, seed);
            assert_eq!((run.run(), run.steps()), (Stop::Silent, 1));
            count(&p, &run, "A") == 2
        });
        assert_binomial(wins.count() as u64, 2000, 0.5);
    }
}
