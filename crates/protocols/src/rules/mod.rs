//! Rules files: protocols and reaction networks as text.

mod network;

#[doc(hidden)]
pub use network::{Reaction, uniformize};
