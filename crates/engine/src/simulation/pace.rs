//! Decides whether a second thread pays, by timing the run with and without it.
//!
//! That depends on the machine and its load. The run is the same either way, so this one choice may
//! read the clock.

const WINDOW_SECONDS: f64 = 0.02;
/// Both ways are timed again after this many windows.
const CYCLE: u32 = 16;
const LEAST_GAIN: f64 = 1.2;

#[derive(Debug, Default)]
pub(super) struct Pace {
    pub parallel: bool,
    seconds: f64,
    work: f64,
    windows: u32,
    /// Work for each second, in the last window on one thread.
    alone: f64,
}

impl Pace {
    pub fn record(&mut self, work: f64, seconds: f64) {
        (self.work, self.seconds) = (self.work + work, self.seconds + seconds);
        if self.seconds < WINDOW_SECONDS {
            return;
        }
        let speed = std::mem::take(&mut self.work) / std::mem::take(&mut self.seconds);
        self.windows = (self.windows + 1) % CYCLE;
        if self.parallel {
            self.parallel = speed >= LEAST_GAIN * self.alone && self.windows != 0;
        } else {
            (self.alone, self.parallel) = (speed, self.windows == 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parallel_windows(gain: f64) -> usize {
        let mut pace = Pace::default();
        let window = |_: &u32| {
            pace.record(if pace.parallel { gain } else { 1.0 }, WINDOW_SECONDS);
            pace.parallel
        };
        (0..CYCLE).filter(window).count()
    }

    #[test]
    fn the_second_thread_is_kept_only_if_it_gains_enough() {
        assert_eq!((parallel_windows(1.3), parallel_windows(1.1)), (15, 1));
    }
}
