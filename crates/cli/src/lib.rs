//! The library under the `populace` command: trials, sweeps and reports.

mod commands;
mod error;
mod options;
#[doc(hidden)]
pub mod plot;
mod report;
mod row;
mod sheet;
mod terminal;

pub use commands::cli_main;
pub use error::Error;
pub use options::{Init, Setup, Source, Start, Until};
#[doc(hidden)]
pub use options::{list, number};
pub use populace_engine::Engine;
pub use row::{Row, Status, Value};

pub(crate) use error::Result;

/// The version of this release. A seed's result is fixed within one version.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
