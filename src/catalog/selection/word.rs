//! A resource and its bits, as columns and as fields.

use crate::catalog::row::flag_cell;
use crate::catalog::{BadCell, Column, Interface, Row, Timing};
use crate::rtl::axis;
use crate::spec::beat::Beat;
use crate::spec::layout::{Draft, Field, Layout};
use crate::spec::selection::{Choice, RESOURCES};

pub const NONE: &str = "-";

pub const COLUMNS: [Column; 3] = [Column::required("resource"), Column::required("b0"), Column::required("b1")];

pub fn resource_field() -> Field {
    Field::unsigned("resource", 2, "The position, or the j of n_PUCCH,j")
}

pub fn bits_field() -> Field {
    Field::unsigned("bits", 2, "b(0) in bit 0, b(1) in bit 1")
}

pub fn k_field() -> Field {
    Field::unsigned("k", 2, "The number of bits; 0 for none")
}

pub fn dtx_field() -> Field {
    Field::flag("dtx", "Nothing was heard")
}

pub fn is_none(row: &Row<'_>, column: &str) -> bool {
    ["", NONE].contains(&row.text(column))
}

pub fn read_bit(row: &Row<'_>, column: &'static str) -> Result<bool, BadCell> {
    Ok(row.number(column, 0..=1)? == 1)
}

/// `None` is DTX: no resource and no bits.
pub fn read(row: &Row<'_>, two_bits: bool) -> Result<Option<Choice>, BadCell> {
    if COLUMNS.iter().all(|column| is_none(row, column.name)) {
        return Ok(None);
    }
    let (resource, b0) = (row.number("resource", 0..=RESOURCES - 1)?, read_bit(row, "b0")?);
    if !two_bits && !is_none(row, "b1") {
        return Err(BadCell::new("b1", format!("the table sends one bit, so this must be {NONE}")));
    }
    Ok(Some(Choice { resource, b0, b1: two_bits.then(|| read_bit(row, "b1")).transpose()? }))
}

/// The resource, b0 and b1, of which `k` bits exist.
pub fn cells(resource: Option<usize>, k: usize, bits: u64) -> Vec<String> {
    let bit = |i| if i < k { flag_cell(bits >> i & 1 == 1) } else { NONE.into() };
    vec![resource.map_or(NONE.into(), |resource| resource.to_string()), bit(0), bit(1)]
}

/// The cells of a result that has the fields `resource`, `k` and `bits`.
pub fn cells_of(layout: &Layout, beat: &Beat) -> Vec<String> {
    let k = layout.get(beat, "k");
    cells((k > 0).then(|| layout.get(beat, "resource")), k, layout.get(beat, "bits"))
}

pub fn put(beat: Draft<'_>, choice: Option<Choice>) -> Draft<'_> {
    let code = choice.map_or(0, Choice::code);
    beat.set("resource", code >> 2).set("bits", code & 3)
}

/// Also sets `k`.
pub fn put_sized(beat: Draft<'_>, choice: Option<Choice>) -> Draft<'_> {
    put(beat, choice).set("k", choice.map_or(0, |choice| 1 + usize::from(choice.b1.is_some())))
}

/// The word in a request that has the fields `dtx`, `resource` and `bits`.
pub fn heard(layout: &Layout, beat: &Beat, two_bits: bool) -> Option<Choice> {
    let code = layout.get::<u64>(beat, "resource") << 2 | layout.get::<u64>(beat, "bits");
    (!layout.get::<bool>(beat, "dtx")).then(|| Choice::from_code(code, two_bits))
}

/// `A` or `N` for each flag.
pub fn acked_cell(flags: impl IntoIterator<Item = bool>) -> String {
    flags.into_iter().map(|ack| if ack { 'A' } else { 'N' }).collect()
}

/// Of a block that gives one result per clock after `latency` clocks.
pub fn timing(latency: u64) -> Timing {
    Timing { interval: 1, latency: latency + axis::LATENCY }
}

/// Of the same.
pub fn interface(
    request: Layout,
    result: Layout,
    inputs: Vec<Column>,
    outputs: &[&'static str],
    latency: u64,
) -> Interface {
    let (rate, latency) = ("one result per clock".into(), format!("{} clocks", timing(latency).latency));
    Interface { request, result, inputs, outputs: outputs.to_vec(), rate, latency }
}
