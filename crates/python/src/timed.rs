//! A simulation that goes to given times, and records its counts on the way.

use populace_engine::{Simulation, Stop, Timeline};
use serde::{Deserialize, Serialize};
use std::time::{Duration, Instant};

/// Python gets control back this often, to handle Ctrl-C and to draw.
const SLICE: Duration = Duration::from_millis(50);
/// A slice also ends when its rows take this many bytes.
const SLICE_BYTES: usize = 1 << 23;
/// Two times this close, relative to their size, differ by rounding alone.
const ROUNDING: f64 = 2.0 * f64::EPSILON;

/// `start + length`, as the short decimal that was meant if there is one: 0.1 + 0.2 is 0.3.
pub(crate) fn later(start: f64, length: f64) -> f64 {
    let sum = start + length;
    if sum.fract() == 0.0 {
        return sum;
    }
    let short = format!("{sum:.12e}").parse().unwrap_or(sum);
    if (short - sum).abs() <= ROUNDING * sum {
        short
    } else {
        sum
    }
}

/// How a simulation's steps lie in time.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Clock {
    /// The time of step 0.
    pub start: f64,
    pub now: f64,
    pub steps_per_time: f64,
    /// Present in continuous time.
    pub seed: Option<u64>,
}

impl Clock {
    fn timeline(&self) -> Timeline {
        match self.seed {
            Some(seed) => Timeline::continuous(self.steps_per_time, seed),
            None => Timeline::discrete(self.steps_per_time),
        }
    }

    fn steps_by(&self, time: f64) -> u128 {
        self.timeline().steps_by(time - self.start)
    }

    /// The time of `step`, or now if that is later.
    fn after(&self, step: u128) -> f64 {
        later(self.start, self.timeline().time_of(step)).max(self.now)
    }
}

/// The times `start + index · interval`, from `index` on.
struct Grid {
    start: f64,
    interval: f64,
    index: f64,
}

#[derive(Default)]
pub(crate) struct Rows {
    pub times: Vec<f64>,
    /// Little-endian 64-bit counts, row after row.
    pub counts: Vec<u8>,
}

/// The engine has taken as many steps as it can count.
pub(crate) struct OutOfSteps;

pub(crate) struct Timed {
    pub simulation: Simulation,
    pub clock: Clock,
    pub rows: Rows,
    grid: Option<Grid>,
}

impl Timed {
    pub fn new(simulation: Simulation, clock: Clock) -> Self {
        Self {
            simulation,
            clock,
            rows: Rows::default(),
            grid: None,
        }
    }

    /// The steps so far. The engine stops counting at silence, but time goes on.
    pub fn steps(&self) -> u128 {
        let counted = self.simulation.steps();
        if self.simulation.is_silent() {
            counted.max(self.clock.steps_by(self.clock.now))
        } else {
            counted
        }
    }

    /// The part of a step that rounding has left out by now, or taken early if it is negative.
    pub fn owed(&self) -> f64 {
        let clock = &self.clock;
        let owed = (clock.now - clock.start) * clock.steps_per_time - self.steps() as f64;
        let noise = 2.0 * ROUNDING * clock.now * clock.steps_per_time;
        // A Poisson process has no memory.
        if clock.seed.is_some() || owed.abs() <= noise {
            return 0.0;
        }
        owed.clamp(-0.5, 0.5)
    }

    pub fn record_every(&mut self, interval: Option<f64>) {
        self.grid = interval.map(|interval| Grid {
            start: self.clock.now,
            interval,
            index: 1.0,
        });
    }

    pub fn record(&mut self) {
        self.rows.times.push(self.clock.now);
        for count in self.simulation.counts() {
            self.rows.counts.extend_from_slice(&count.to_le_bytes());
        }
    }

    /// Works for one slice, and returns whether `end`, or silence if asked for, is reached. Where
    /// slices end never changes the run.
    pub fn go(&mut self, end: f64, until_silent: bool) -> Result<bool, OutOfSteps> {
        let deadline = Instant::now() + SLICE;
        loop {
            let row = (self.grid.as_ref())
                .map(|grid| later(grid.start, grid.index * grid.interval))
                .filter(|&row| row < end * (1.0 - 2.0 * ROUNDING));
            let target = row.unwrap_or(end);
            let limit = target.is_finite().then(|| self.clock.steps_by(target));
            self.simulation.set_step_limit(limit);
            let stop = loop {
                if let Some(stop) = self.simulation.advance(u128::MAX) {
                    break stop;
                }
                if Instant::now() >= deadline {
                    self.clock.now = self.clock.after(self.simulation.steps()).min(target);
                    return Ok(false);
                }
            };
            if stop != Stop::Silent && Some(self.simulation.steps()) < limit.or(Some(u128::MAX)) {
                return Err(OutOfSteps);
            }
            if stop == Stop::Silent && until_silent {
                let silence = self.clock.after(self.simulation.steps());
                if silence <= target {
                    self.clock.now = silence;
                    return Ok(true);
                }
            }
            self.clock.now = target;
            match &mut self.grid {
                Some(grid) if row.is_some() => grid.index += 1.0,
                _ => return Ok(true),
            }
            self.record();
            if self.rows.counts.len() >= SLICE_BYTES || Instant::now() >= deadline {
                return Ok(false);
            }
        }
    }
}
