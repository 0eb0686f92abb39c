//! The commands that run protocols, used as a person or a script would use them.

mod bad_input;
mod checkpoint;
mod describe;
mod merge;
mod options;
mod run;
mod support;
#[cfg(unix)]
mod survival;
mod sweep;
mod trace;
