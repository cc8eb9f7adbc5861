//! The DTX stage on the `rm` detectors.

use crate::air::assert_documented;
use crate::rows::clocks_per_row;
use crate::support::repeated;

#[test]
fn the_worked_example() {
    assert_documented(include_str!("../../docs/dtx.md"), 1);
}

#[test]
fn the_stage_costs_no_rate() {
    let row = format!("3,{}", repeated(3, 20));
    assert_eq!(clocks_per_row("rm20_detector --set false_alarm=0.01", "k,soft", &row), 1);
}
