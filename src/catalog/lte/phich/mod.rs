//! `phich_tx` and `phich_rx`, and the columns that they share.

pub mod receiver;
pub mod transmitter;

pub use receiver::RECEIVER;
pub use transmitter::TRANSMITTER;

use crate::catalog::prelude::*;
use crate::model::lte::phich::{Grant, Group};
use crate::spec::lte::phich::GROUP_BITS;
use crate::spec::lte::pucch::{BANDWIDTHS, CELL_IDS, SUBFRAMES};

/// The columns of [`places`].
const COLUMNS: &str = "cell_id cp subframe [group] [n_seq] [n_prb] [ng] [lowest_prb] [n_dmrs] [i_phich]";
/// Ng, in sixths.
const NG: [(&str, usize); 5] = [("1/6", 1), ("1/2", 3), ("0.5", 3), ("1", 6), ("2", 12)];
const BAD_CELLS: [(usize, usize); 4] = [(CELL_IDS, 0), (511, 0), (0, SUBFRAMES), (0, 15)];

fn numbers(row: &Row<'_>, column: &'static str, most: usize) -> Result<Vec<usize>, BadCell> {
    Ok(row.integers(column, 0..=most as i64)?.into_iter().map(|number| number as usize).collect())
}

/// The group and the sequence of each uplink grant.
fn granted(row: &Row<'_>, extended: bool) -> Result<Vec<(usize, usize)>, BadCell> {
    let (n_prb, sixths) = (row.number("n_prb", BANDWIDTHS)?, row.choice("ng", &NG)?);
    let (blocks, shifts) = (numbers(row, "lowest_prb", *BANDWIDTHS.end())?, numbers(row, "n_dmrs", 7)?);
    if shifts.len() != blocks.len() {
        return Err(BadCell::new(
            "n_dmrs",
            format!("there are {} values; lowest_prb has {}", shifts.len(), blocks.len()),
        ));
    }
    let second_set = row.flag_or("i_phich", false)?;
    let place = |(lowest_prb, n_dmrs)| Grant { n_prb, sixths, extended, lowest_prb, n_dmrs, second_set }.place();
    Ok(blocks.into_iter().zip(shifts).map(place).collect())
}

/// The row's group, and the sequences that it lists by number or by their grants.
fn places(row: &Row<'_>) -> Result<(Group, Vec<usize>), BadCell> {
    let (cell_id, subframe) = (row.number("cell_id", 0..=CELL_IDS - 1)?, row.number("subframe", 0..=SUBFRAMES - 1)?);
    let group = Group { cell_id, subframe, extended: row.extended_cp()?, number: 0 };
    let (column, places) = match [row.text("n_seq"), row.text("lowest_prb")].map(str::is_empty) {
        [true, true] => return Err(BadCell::new("n_seq", "give group and n_seq, or n_prb, ng, lowest_prb and n_dmrs")),
        [false, false] => return Err(BadCell::new("n_seq", "give n_seq or lowest_prb, not both")),
        [true, false] => ("lowest_prb", granted(row, group.extended)?),
        [false, true] => {
            let (groups, sequences) =
                (numbers(row, "group", ones(GROUP_BITS) as usize)?, numbers(row, "n_seq", group.sequences() - 1)?);
            if groups.len() != 1 && groups.len() != sequences.len() {
                return Err(BadCell::new("group", "give the number of the row's group"));
            }
            ("group", groups.into_iter().cycle().zip(sequences).collect())
        }
    };
    let &(number, _) = places.first().ok_or_else(|| BadCell::new(column, "the list is empty"))?;
    if let Some((other, _)) = places.iter().find(|place| place.0 != number) {
        return Err(BadCell::new(column, format!("groups {number} and {other} are named; give each group a row")));
    }
    Ok((Group { number, ..group }, places.into_iter().map(|place| place.1).collect()))
}

fn random_group(rng: &mut Rng) -> Group {
    let (cell_id, subframe) = (rng.random_range(0..CELL_IDS), rng.random_range(0..SUBFRAMES));
    Group { cell_id, subframe, extended: rng.random_ratio(1, 3), number: rng.random_range(0..1 << GROUP_BITS) }
}
