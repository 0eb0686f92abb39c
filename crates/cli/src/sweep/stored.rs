//! Reads a sweep's file back, to go on with it or to merge it.

use super::{Shard, grid::Point};
use crate::sheet::{Record, Sheet};
use crate::{Result, Row, Status};
use std::io::Read;
use std::path::Path;

/// A shard's file has these columns too, so that `merge` can tell what is missing.
pub(super) const SHARD_COLUMNS: [&str; 4] = ["shard", "shards", "sweep_points", "sweep_trials"];

/// A shard's place in its sweep, and the size of that sweep.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub shard: Shard,
    pub points: u64,
    pub trials: u64,
}

impl Plan {
    /// The cells of [`SHARD_COLUMNS`].
    pub fn cells(self) -> [String; 4] {
        [self.shard.index, self.shard.count, self.points, self.trials]
            .map(|value| value.to_string())
    }
}

/// A finished trial, as a file has it.
pub(super) struct Stored {
    pub row: Row,
    pub point: Point,
    pub trial: u64,
    pub plan: Option<Plan>,
}

/// The file's contents, unless it ends before its header does.
pub(super) fn open(path: &Path) -> Result<Option<Sheet>> {
    let header = Row::COLUMNS[..Row::COLUMNS.len() - 1].join(",");
    let mut head = Vec::new();
    if path.is_file() {
        // A failure shows again, with its message, when the sheet is opened.
        let read =
            std::fs::File::open(path).and_then(|file| file.take(1 << 22).read_to_end(&mut head));
        let shared = head.len().min(header.len());
        let is_cut = head.len() < 1 << 22 && !head.contains(&b'\n') && !head.contains(&b'\r');
        if read.is_ok() && is_cut && head[..shared] == header.as_bytes()[..shared] {
            return Ok(None);
        }
    }
    Sheet::open(path).map(Some)
}

/// The columns that a user has added.
pub(super) fn own_columns(sheet: &Sheet) -> Vec<&str> {
    sheet
        .extra_columns()
        .filter(|name| !SHARD_COLUMNS.contains(name))
        .collect()
}

pub(super) fn for_each(
    sheet: &Sheet,
    mut visit: impl FnMut(Stored, &Record) -> Result<()>,
) -> Result<()> {
    let columns = SHARD_COLUMNS.map(|name| sheet.column(name));
    sheet.for_each_row(|row, record| {
        let Some(trial) = row.trial else {
            return Err(record.error("the row has no trial number; mend the row, or delete it"));
        };
        let plan = match columns.map(|column| record.whole::<u64>(column)) {
            [
                Ok(Some(index)),
                Ok(Some(count)),
                Ok(Some(points)),
                Ok(Some(trials)),
            ] => {
                let shard = Shard::new(index, count).map_err(|error| record.error(error))?;
                Some(Plan {
                    shard,
                    points,
                    trials,
                })
            }
            cells => cells
                .into_iter()
                .try_for_each(|cell| cell.map(drop))
                .map(|()| None)?,
        };
        if row.status == Status::Interrupted {
            return Ok(());
        }
        visit(
            Stored {
                point: Point::of(&row),
                row,
                trial,
                plan,
            },
            record,
        )
    })
}
