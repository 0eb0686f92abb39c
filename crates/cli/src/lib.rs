//! The library under the `populace` command: trials, sweeps and reports.
//!
//! Options are plain data, and nothing here writes to the terminal. A sweep, and one of its rows
//! repeated alone:
//!
//! ```
//! use populace::{Setup, Source, Start, Sweep, Trial};
//! use std::ops::ControlFlow::Continue;
//!
//! let source = Source::find("four-state")?;
//! let mut sweep = Sweep::new(source.clone(), vec![100, 1000]);
//! (sweep.starts, sweep.seed) = (vec![Start::Epsilon(0.1)], Some(7));
//! let table = sweep.run(|_progress| Continue(()))?;
//! assert!(table.rows().all(|row| row.correct == Some(true)));
//!
//! let row = table.rows().last().expect("twenty rows");
//! let mut trial = Trial::new(Setup::new(source, Some(row.n)));
//! (trial.setup.start, trial.seed) = (Start::Margin(100), row.seed);
//! assert_eq!(trial.run(|_| Continue(()))?.interactions, row.interactions);
//! # Ok::<(), populace::Error>(())
//! ```

mod cells;
mod commands;
mod error;
mod execution;
mod file;
mod options;
#[doc(hidden)]
pub mod plot;
mod progress;
mod report;
mod row;
mod run;
mod seed;
mod sheet;
mod sweep;
mod terminal;
mod trial;

pub use commands::cli_main;
pub use error::Error;
pub use options::{Init, Setup, Source, Start, Until};
#[doc(hidden)]
pub use options::{list, number};
pub use populace_engine::Engine;
pub use progress::{Progress, Watch};
pub use row::{Row, Status, Value};
pub use run::{Every, OpenRun, Resume, Run};
pub use sweep::{OpenSweep, Shard, Sweep, Table};
pub use trial::Trial;

pub(crate) use error::Result;
pub(crate) use options::threads;

/// The version of this release. A seed's result is fixed within one version.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
