//! A set of configurations, packed into a few bytes each and numbered as they are added.

use hashbrown::HashTable;
use populace_engine::State;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// A configuration: its occupied states in order, each with its count.
pub type Census = Vec<(State, u64)>;

/// The number of a configuration.
pub(super) type Id = u32;

pub(super) fn census_of(counts: &[u64]) -> Census {
    let all = (0..=State::MAX).zip(counts.iter().copied());
    all.filter(|entry| entry.1 > 0).collect()
}

pub(super) struct Store {
    bytes: Vec<u8>,
    /// Where each configuration starts in `bytes`, and then the end of the last.
    starts: Vec<usize>,
    index: HashTable<Id>,
    packed: Vec<u8>,
}

impl Store {
    pub fn new() -> Self {
        Self {
            bytes: Vec::new(),
            starts: vec![0],
            index: HashTable::new(),
            packed: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.index.len()
    }

    pub fn memory(&self) -> usize {
        self.bytes.len()
    }

    /// The number of this configuration, which is added if it is new.
    pub fn insert(&mut self, census: &[(State, u64)]) -> Id {
        self.packed.clear();
        for &(state, count) in census {
            pack(&mut self.packed, state.into());
            pack(&mut self.packed, count);
        }
        let (next, packed) = (self.len() as Id, &self.packed[..]);
        let get = |&id: &Id| &self.bytes[self.starts[id as usize]..self.starts[id as usize + 1]];
        let entry = self.index.entry(
            FxBuildHasher.hash_one(packed),
            |id| get(id) == packed,
            |id| FxBuildHasher.hash_one(get(id)),
        );
        let id = *entry.or_insert(next).get();
        if id == next {
            self.bytes.extend_from_slice(packed);
            self.starts.push(self.bytes.len());
        }
        id
    }

    pub fn get(&self, id: Id) -> impl Iterator<Item = (State, u64)> + '_ {
        let mut bytes = self.bytes[self.starts[id as usize]..self.starts[id as usize + 1]].iter();
        std::iter::from_fn(move || Some((unpack(&mut bytes)? as State, unpack(&mut bytes)?)))
    }
}

/// Seven bits a byte, lowest first; the top bit says that more follow.
fn pack(bytes: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}

fn unpack(bytes: &mut std::slice::Iter<u8>) -> Option<u64> {
    let (mut value, mut shift) = (0, 0);
    loop {
        let byte = *bytes.next()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(value);
        }
        shift += 7;
    }
}
