//! The library under the `populace` command: trials, sweeps and reports.

#[doc(hidden)]
pub mod plot;
