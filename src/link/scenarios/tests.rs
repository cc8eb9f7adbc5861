//! Each case must show the whole interval of its rate to be under its limit. A failure lists those that do not.

use super::*;
use crate::link::sweep::all_threads;

fn is_noise(scenario: &Scenario) -> bool {
    scenario.measure == "dtx_to_ack" && scenario.limit == 1.0
}

fn assert_hold(suite: Suite, more_db: f64, picks: impl Fn(&Scenario) -> bool) {
    let effort = Effort { seed: 2, precision: 0.0, limit: None, max_trials: 1 << 20, threads: all_threads() };
    let bench = Bench { engine: Engine::Model, target: &Target::default(), effort };
    let scenarios: Vec<_> = suite.scenarios().into_iter().filter(picks).collect();
    assert!(!scenarios.is_empty());
    let mut failed = Vec::new();
    for case in scenarios.iter().flat_map(Scenario::cases) {
        let rate = Case { snr_db: case.snr_db + more_db, options: case.options.clone(), ..case }.rate(&bench).unwrap();
        if rate.interval().1 > case.limit() {
            failed.push(format!("{}, {:?}: {rate:?}", case.scenario.case, case.options));
        }
    }
    assert!(failed.is_empty(), "{}", failed.join("\n"));
}

#[test]
fn pucch_rx_holds_in_the_field() {
    assert_hold(Suite::Field, 0.0, |it| it.core == "pucch_rx" && !is_noise(it));
}

#[test]
fn pucch3_rx_holds_in_the_field() {
    assert_hold(Suite::Field, 0.0, |it| it.core == "pucch3_rx" && !is_noise(it));
}

#[test]
fn nr_pucch_rx_holds_in_the_field() {
    assert_hold(Suite::Field, 0.0, |it| it.core == "nr_pucch_rx" && !is_noise(it));
}

#[test]
#[ignore = "takes minutes"]
fn slow_noise_is_read_as_ack_less_than_once_in_100_times() {
    assert_hold(Suite::Field, 0.0, is_noise);
}

/// Several lie too near their targets for any short run to show them under.
#[test]
#[ignore = "takes minutes"]
fn slow_each_sensitivity_is_within_a_tenth_of_a_db_of_its_target() {
    assert_hold(Suite::Sensitivity, 0.1, |_| true);
}

#[test]
#[ignore = "takes minutes"]
fn slow_each_receiver_meets_the_standards() {
    assert_hold(Suite::Requirements, 0.0, |_| true);
}

/// TS 36.104 8.3.2 to 8.3.7 has 222 rows, and TS 38.104 has 355.
#[test]
fn every_row_of_the_standards_is_run_or_counted() {
    let rows = |is_nr: bool| {
        let own = |core: &str| core.starts_with("nr") == is_nr;
        let run = Suite::Requirements.scenarios().into_iter().filter(|it| own(&it.core) && it.measure != "dtx_to_ack");
        run.map(|it| it.cases().len()).chain(NOT_RUN.iter().filter(|it| own(it.0)).map(|it| it.1)).sum::<usize>()
    };
    assert_eq!([false, true].map(rows), [222, 355]);
}

#[test]
fn every_option_of_a_table_is_one_of_its_sweep() {
    for scenario in Suite::value_variants().iter().flat_map(|suite| suite.scenarios()) {
        let subject = SUBJECTS.iter().find(|subject| subject.name == scenario.core).unwrap();
        for (name, _) in scenario.cases().into_iter().flat_map(|case| case.options) {
            assert!(name == "noise" || subject.options.iter().any(|option| option.0 == name), "{name}");
        }
    }
}
