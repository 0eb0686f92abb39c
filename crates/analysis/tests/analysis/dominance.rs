use crate::support::*;
use crate::verify::follow;
use populace_analysis::{Error, Verifier, Witness};
use populace_protocols::Protocol;

/// Checks the states, the steps and the two outputs of a witness.
fn check(protocol: &Protocol, witness: &Witness) {
    let states: Vec<_> = witness.stable.iter().map(|entry| entry.0).collect();
    assert!(witness.path.start.iter().all(|e| states.contains(&e.0)));
    let decision = Some(&*witness.decision);
    assert!(states.iter().all(|&s| protocol.output(s) == decision));
    let end = follow(protocol, &witness.path);
    assert_eq!(protocol.consensus(&end), Some(&*witness.other_decision));
    assert_ne!(witness.decision, witness.other_decision);
}

#[test]
fn the_small_majority_protocols_are_output_dominant() {
    for name in ["four-state", "approximate-majority"] {
        let protocol = builtin(name, 12, &[]);
        let found = Verifier::new(&protocol).dominance(12).unwrap();
        assert_eq!(found.witness, None, "{name}");
    }
}

#[test]
fn finds_a_witness_once_the_population_is_large_enough() {
    // One X is stable on A, but two of them turn into B's.
    let text = "inputs A B\nA + B -> X + Y\nX + X -> Z + Z\nZ + Y -> Z + Z\nZ + A -> Z + Z\n\
                output A: A X Y\noutput B: B Z";
    let protocol = rules(text, 3);
    assert_eq!(Verifier::new(&protocol).dominance(2).unwrap().witness, None);
    let witness = Verifier::new(&protocol).dominance(3).unwrap().witness;
    let witness = witness.unwrap();
    check(&protocol, &witness);
    assert_eq!(witness.path.start, [(protocol.state("X").unwrap(), 2)]);
}

/// A stable configuration can hold one clock, which never ticks. More clocks move the phases on,
/// and can start the backup among agents whose input was the minority's.
#[test]
fn phased_majority_is_not_output_dominant() {
    let protocol = builtin("phased-majority", 5, &TINY_CLOCK);
    let witness = Verifier::new(&protocol).dominance(5).unwrap().witness;
    check(&protocol, &witness.unwrap());
}

#[test]
fn needs_a_majority_protocol_and_keeps_to_the_limit() {
    let protocol = builtin("simple-leader", 4, &[]);
    let refused = Verifier::new(&protocol).dominance(4);
    assert!(matches!(refused, Err(Error::NotMajority(_))));
    let protocol = builtin("four-state", 4, &[]);
    let refused = Verifier::new(&protocol)
        .max_configurations(1000)
        .dominance(30);
    assert_eq!(refused, Err(Error::TooManyConfigurations(1000)));
}
