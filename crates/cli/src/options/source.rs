//! PROTOCOL: a built-in name or a rules file.

use crate::{Error, Result};
use populace_protocols::{Protocol, builtin};
use serde::{Deserialize, Serialize};
use std::sync::{Arc, Mutex, PoisonError};

/// Enumerating is slow, and trials of one point follow each other, so the last few are kept.
const KEPT_PROTOCOLS: usize = 3;

type Key = (Source, Vec<(&'static str, u64)>);
static RECENT: Mutex<Vec<(Key, Arc<Protocol>)>> = Mutex::new(Vec::new());

/// A family of protocols, one for each population size. It holds all that it needs, so it can be
/// saved or sent to another machine.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Source {
    name: String,
}

impl Source {
    /// The built-in protocol with this name, or else the rules file at this path.
    pub fn find(name: &str) -> Result<Self> {
        let name = builtin::find(name)?.name.to_owned();
        Ok(Self { name })
    }

    /// The built-in name, or the path as it was given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value of every constant, without the work of enumerating.
    pub(crate) fn parameters(
        &self,
        n: u64,
        constants: &[(String, u64)],
    ) -> Result<Vec<(&'static str, u64)>> {
        let settings: Vec<_> = constants
            .iter()
            .map(|(name, value)| (name.as_str(), *value))
            .collect();
        builtin::find(&self.name)?
            .parameters(n, &settings)
            .map_err(Error::option("--set"))
    }

    pub(crate) fn build(&self, n: u64, constants: &[(String, u64)]) -> Result<Arc<Protocol>> {
        let key = (self.clone(), self.parameters(n, constants)?);
        let mut recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, protocol)) = recent.iter().find(|entry| entry.0 == key) {
            return Ok(Arc::clone(protocol));
        }
        let protocol = Arc::new(builtin::find(&self.name)?.build(n, &key.1)?);
        recent.insert(0, (key, Arc::clone(&protocol)));
        recent.truncate(KEPT_PROTOCOLS);
        Ok(protocol)
    }
}

impl Default for Source {
    /// Phased-Majority.
    fn default() -> Self {
        Self {
            name: builtin::ALL[0].name.to_owned(),
        }
    }
}
