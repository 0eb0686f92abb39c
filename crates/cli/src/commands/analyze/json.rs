//! `analyze --json`

use super::Findings;
use crate::Status;
use crate::commands::case::{Case, Counts, Header};
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Report<'a> {
    #[serde(flatten)]
    header: Header<'a>,
    seed: u64,
    status: Status,
    output: Option<&'a str>,
    correct: Option<bool>,
    time: f64,
    interactions: u128,
    changes: u64,
    counts: Counts<'a>,
    bottleneck: Option<Bottleneck>,
    threshold: u64,
    conditions: Option<Conditions<'a>>,
    ordering: Option<Vec<Drain<'a>>>,
    ordering_failure: Option<String>,
    lower_bound: Option<f64>,
    lower_bound_log10: Option<f64>,
    #[serde(flatten)]
    surgery: Option<Attempt<'a>>,
}

#[derive(Serialize)]
struct Bottleneck {
    product: u128,
    transition: String,
    time: f64,
    reactant_counts: [u64; 2],
    expected_wait: f64,
}

#[derive(Serialize)]
struct Conditions<'a> {
    state: &'a str,
    beta: u128,
    no_bottleneck: bool,
    starts_high: bool,
    ends_empty: bool,
}

#[derive(Serialize)]
struct Drain<'a> {
    state: &'a str,
    transition: String,
    occurrences: u64,
}

#[derive(Serialize)]
struct Attempt<'a> {
    surgery: Option<Surgery<'a>>,
    surgery_failure: Option<&'a String>,
}

#[derive(Serialize)]
struct Surgery<'a> {
    start: Counts<'a>,
    end: Counts<'a>,
    steps: u64,
    silent: bool,
    copies: u64,
    extra: u64,
    edits: Vec<Edit>,
}

#[derive(Serialize)]
struct Edit {
    transition: String,
    removed: u64,
    added: u64,
}

impl<'a> Report<'a> {
    pub fn new(findings: &'a Findings) -> Self {
        let (case, execution) = (findings.case, &findings.execution);
        let conditions = execution.conditions(findings.threshold);
        let drain = |drain: &populace_analysis::Drain| Drain {
            state: case.name(drain.state),
            transition: drain.transition.describe(&case.protocol),
            occurrences: drain.occurrences,
        };
        let ordering = findings.ordering.as_ref();
        Self {
            header: case.header(case.margin()),
            seed: findings.seed,
            status: findings.status,
            output: case.protocol.consensus(execution.end()),
            correct: findings.correct(),
            time: execution.time(),
            interactions: execution.steps(),
            changes: findings.changes(),
            counts: case.counts(execution.end()),
            bottleneck: execution.bottleneck().map(|bottleneck| Bottleneck {
                product: bottleneck.product,
                transition: bottleneck.transition.describe(&case.protocol),
                time: bottleneck.time,
                reactant_counts: bottleneck.counts,
                expected_wait: bottleneck.expected_wait,
            }),
            threshold: findings.threshold,
            conditions: (execution.loser().zip(conditions)).map(|(loser, met)| Conditions {
                state: case.name(loser),
                beta: met.beta,
                no_bottleneck: met.no_bottleneck,
                starts_high: met.starts_high,
                ends_empty: met.ends_empty,
            }),
            ordering: ordering.ok().map(|o| o.drains.iter().map(drain).collect()),
            ordering_failure: ordering.err().map(ToString::to_string),
            lower_bound: findings.lower_bound.map(|bound| bound.value),
            lower_bound_log10: findings.lower_bound.and_then(|bound| bound.log10),
            surgery: findings.surgery.as_ref().map(|attempt| Attempt {
                surgery: attempt.as_ref().ok().map(|s| Surgery::new(case, s)),
                surgery_failure: attempt.as_ref().err(),
            }),
        }
    }
}

impl<'a> Surgery<'a> {
    fn new(case: &'a Case, surgery: &populace_analysis::Surgery) -> Self {
        let edits = surgery.edits.iter().map(|edit| Edit {
            transition: edit.transition.describe(&case.protocol),
            removed: edit.removed,
            added: edit.added,
        });
        Self {
            start: case.counts(&surgery.start),
            end: case.counts(&surgery.end),
            steps: surgery.steps,
            silent: surgery.silent,
            copies: surgery.copies,
            extra: surgery.extra,
            edits: edits.collect(),
        }
    }
}
