//! The pipeline that opens each scheme's page, on the hardware: from the terminal to what is sent again.

use crate::air::assert_opening_pipeline_on;
use crate::support::column;
use crate::sweep::sweep;

/// Each page, and the decisions that its rows call for.
const PAGES: [(&str, &str, &[&str]); 6] = [
    (include_str!("../../docs/schemes/cqi-ack.md"), "resend", &["01", "11", "00"]),
    (include_str!("../../docs/schemes/multi-ack.md"), "pcell_resend", &["5", "6", "3 4"]),
    (include_str!("../../docs/schemes/channel-selection.md"), "resend", &["001", "0100", "11"]),
    (include_str!("../../docs/schemes/carrier-aggregation.md"), "pcell_resend", &["5 6", "5"]),
    (include_str!("../../docs/schemes/cpanch.md"), "level", &["10", "0", "14", "0"]),
    (include_str!("../../docs/schemes/tdd.md"), "pcell_resend", &["4 5 8", "5", ""]),
];

/// The same for the pipelines over the PUSCH, on the first three pages and the last.
const ON_THE_PUSCH: [(usize, &[&str]); 4] =
    [(0, &["01", "11", "00"]), (1, &["5", "1 5 6", "6"]), (2, &["001", "0100", "11"]), (5, &["4 5 8", "8", ""])];

fn assert_pages(engine: &str) {
    for ((page, name, _), wanted) in ON_THE_PUSCH.map(|(n, wanted)| (PAGES[n], wanted)) {
        let section = page.split_once("## On the PUSCH").unwrap().1;
        assert_eq!(column(&assert_opening_pipeline_on(section, engine), name), wanted);
    }
    for (page, name, wanted) in PAGES {
        assert_eq!(column(&assert_opening_pipeline_on(page, engine), name), wanted);
    }
}

#[test]
fn every_scheme_runs_end_to_end_in_the_simulator() {
    assert_pages("rtl");
}

#[test]
#[ignore = "needs iverilog"]
fn slow_every_scheme_runs_end_to_end_on_the_exported_verilog() {
    assert_pages("icarus");
}

#[test]
fn the_words_cross_the_pucch_in_a_sweep_unless_the_noise_drowns_them() {
    for subject in ["multi_ack_pucch --with window=2,4,9", "cqi_ack_pucch --with design=variable,first"] {
        let table = sweep(&format!("{subject} --channel etu300 --at -30,20 --max-trials 40")).1;
        let rows = column(&table, "measure").into_iter().zip(column(&table, "rate"));
        let rates: Vec<f64> = rows.filter(|row| row.0 == "block_error").map(|row| row.1.parse().unwrap()).collect();
        assert!(
            rates.len() >= 4 && rates.chunks(2).all(|curve| curve[0] > 0.9 && curve[1] == 0.0),
            "{subject}: {rates:?}"
        );
    }
}
