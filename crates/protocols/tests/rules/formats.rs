//! A file of each released format keeps its meaning.

use crate::{outcomes, protocol};
use populace_engine::Timeline;
use populace_protocols::{Inputs, Task};

#[test]
fn rules_of_format_1_keep_their_meaning() {
    let p = protocol(include_bytes!("fixtures/format-1.rules"));
    let odd = "q\"\\\t";
    assert_eq!(p.states(), ["B", "A", "U", "two words", odd, "7", "é"]);
    assert_eq!(
        (p.inputs(), p.task()),
        (&Inputs::Margin(1, 0), Task::Majority)
    );
    assert!(p.never_stops());
    let outputs: Vec<_> = (0..7).map(|state| p.output(state).unwrap_or("-")).collect();
    assert_eq!(outputs, ["B", "A", "even", "-", "-", "even", "B"]);
    assert_eq!(p.majority(&[1, 1, 0, 0, 0, 0, 0]), Some("even"));
    assert_eq!(p.fell_back(&[1, 1, 0, 1, 1, 0, 1]), Some(false));
    assert_eq!(p.fell_back(&[1, 0, 0, 0, 0, 1, 0]), Some(true));
    assert_eq!(outcomes(&p, "B", "A"), [("U", "U", 1.0)]);
    assert_eq!(outcomes(&p, "U", "A"), [("U", "A", 1.0)]);
    assert_eq!(
        outcomes(&p, "A", "U"),
        [("7", "two words", 0.5), ("A", "A", 0.25), ("A", "U", 0.25)]
    );
    assert_eq!(outcomes(&p, "B", "B"), [("B", "B", 0.75), ("B", "é", 0.25)]);
    assert_eq!(outcomes(&p, "7", "7"), [(odd, odd, 1.0)]);
}

#[test]
fn reactions_of_format_1_keep_their_meaning() {
    let p = protocol(include_bytes!("fixtures/format-1-network.rules"));
    assert_eq!(p.states(), ["L", "F", "G", "H"]);
    assert_eq!(
        (p.inputs(), p.task()),
        (&Inputs::OneAmong(0, 1), Task::Leader)
    );
    // 2L is the fastest: 3 · 100 · 99 / (2 · 100) steps in a unit of time.
    let step_rate = 148.5;
    assert_eq!(p.timeline(100, 1), Timeline::continuous(step_rate, 1));
    let rate = |pair: [&str; 2], product: &str| {
        let found = outcomes(&p, pair[0], pair[1]).into_iter();
        found
            .filter(|o| o.0 == product)
            .map(|o| o.2 * step_rate)
            .sum::<f64>()
    };
    assert!((rate(["F", "L"], "G") - 0.25 * 100.0).abs() < 1e-9);
    assert!((rate(["F", "G"], "H") + rate(["G", "F"], "H") - 2.0 * 99.0).abs() < 1e-9);
    assert!((rate(["H", "H"], "F") - 0.5 * 99.0 / 2.0).abs() < 1e-9);
}
