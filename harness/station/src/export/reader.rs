//! Reads every record, a few at a time.

use std::io;

use crate::{Record, Store, StoreError};

/// Few enough that their frames take little memory.
const RECORDS_PER_READ: i64 = 64;

pub(super) struct Reader<'a> {
    store: &'a mut Store,
    damaged: usize,
    first_damage: Option<StoreError>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(store: &'a mut Store) -> Self {
        Self { store, damaged: 0, first_damage: None }
    }

    /// No transaction stays open, so a slow reader never holds up a station.
    pub(super) fn for_each(&mut self, mut visit: impl FnMut(Record) -> io::Result<()>) -> io::Result<()> {
        let (mut done, last) = (0, self.store.last_position().map_err(io::Error::other)?);
        while done < last {
            let entries =
                self.store.after(done, RECORDS_PER_READ.min(last - done)).map_err(io::Error::other)?;
            done = last;
            for entry in entries {
                done = match entry {
                    Ok(entry) => visit(entry.record).map(|()| entry.position)?,
                    Err(damaged) => {
                        self.damaged += 1;
                        self.first_damage.get_or_insert(damaged.error);
                        damaged.position
                    }
                };
            }
        }
        Ok(())
    }

    pub(super) fn finish(self) -> io::Result<()> {
        let explain = |error| io::Error::other(format!("{error}; records left out: {}", self.damaged));
        self.first_damage.map(explain).map_or(Ok(()), Err)
    }
}
