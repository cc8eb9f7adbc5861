//! Sweeps of `nr_pucch_rx`. Its own rates are in the table of scenarios.

use crate::support::column;
use crate::sweep::{assert_engines_agree, assert_under, sweep};

#[test]
fn the_reference_reaches_the_matched_filters_limit() {
    assert_under(1.0, "missed_ack", "nr_pucch_rx --engine reference --at -1.6", "format=0", 4000);
    let table = sweep("nr_pucch_rx --engine reference --at -2.8 --with format=0 --precision 0.1").1;
    let row = column(&table, "measure").iter().position(|name| name == "missed_ack").unwrap();
    assert!(column(&table, "low")[row].parse::<f64>().unwrap() > 0.01, "{table}");
}

#[test]
fn the_hardware_counts_as_the_model_does() {
    assert_engines_agree("nr_pucch_rx --set formats=0 --with format=0 --at -4 --max-trials 20", &["rtl"]);
}
