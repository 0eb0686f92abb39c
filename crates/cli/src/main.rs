//! The `populace` command.

fn main() {}
