//! The mapper: a search of the table.

use crate::spec::table::Table;

pub fn map(table: &Table, key: u64) -> Option<u64> {
    table.entries().get(&key).copied()
}
