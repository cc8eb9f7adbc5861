//! What the three PUCCH receivers share: their measurements, four antennas, `conform` and the random search.

use crate::support::{Run, column, harq};

const LTE: &str = "cell_id=7,n_prb=50,subframe=3,rnti=46,group_hopping=1,cp=normal,shortened=0,n_pucch=3";
const NR: &str = "mu=1,slot=3,start_symbol=0,n_id=5,shift=2,cover=0,prb=3,prb_hop=30,n_id0=4,rnti=7";

/// For each kind of format: its cores' name, 200 rows of a terminal, and the spacing over 15 kHz.
fn terminals() -> impl Iterator<Item = (&'static str, String, f64)> {
    let kinds = [
        ("pucch", "format=1a,delta_shift=2,n_cs=0,n_rb_2=1,ack_bits=1"),
        ("pucch", "format=2a,delta_shift=2,n_cs=0,n_rb_2=1,ack_bits=1,cqi_len=4,cqi_bits=1011"),
        ("pucch3", "n_bits=4,bits=1011"),
        ("nr_pucch", "format=0,n_symbols=2,hopping=1,bits=1"),
        ("nr_pucch", "format=1,n_symbols=14,hopping=1,bits=10"),
        ("nr_pucch", "format=2,n_symbols=2,n_prb=4,bits=1011"),
    ];
    kinds.into_iter().map(|(name, settings)| {
        let (cell, spacing) = if name == "nr_pucch" { (NR, 2.0) } else { (LTE, 1.0) };
        let command = format!("run {name}_tx --engine model --keep --with {cell},{settings}");
        (name, harq(&command).fed(format!("row\n{}", "1\n".repeat(200))).ok().into(), spacing)
    })
}

fn rms_error(heard: &str, name: &str, truth: f64) -> f64 {
    let errors: Vec<f64> = column(heard, name).iter().map(|cell| cell.parse::<f64>().unwrap() - truth).collect();
    (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
}

#[test]
fn at_10_db_the_timing_is_good_to_a_quarter_of_a_microsecond_and_the_snr_to_1_5_db() {
    for (name, sent, spacing) in terminals() {
        for late_us in [0.0, 0.3, -1.2].map(|late_us| late_us / spacing) {
            let received = harq(&format!("channel --snr 10 --delay-us={late_us}")).fed(&sent);
            let heard = harq(&format!("run {name}_rx --engine model")).fed(received.ok());
            let [timing, snr] = [("timing_us", late_us), ("snr_db", 10.0)].map(|it| rms_error(heard.ok(), it.0, it.1));
            assert!(timing < 0.26 / spacing, "{name}, {late_us} us late: {timing} us");
            // What leaks from a terminal that is a fifth of a shift off is missing from its SNR.
            assert!(snr < 1.5 || late_us < 0.0, "{name}, {late_us} us late: {snr} dB");
        }
    }
}

#[test]
fn four_antennas_need_a_build_for_them() {
    for (name, sent, _) in terminals() {
        let first: String = sent.split_inclusive('\n').take(3).collect();
        let received = harq("channel --snr 0 --antennas 4").fed(first);
        let heard = harq(&format!("run {name}_rx --engine rtl --set antennas=4")).fed(received.ok());
        assert_eq!(column(heard.ok(), "detected"), ["1"; 2], "{name}");
        harq(&format!("run {name}_rx")).fed(received.ok()).fails(2, "add --set antennas=4");
    }
}

#[test]
fn conform_gives_each_rows_margin_and_counts_those_that_it_cannot_run() {
    let outcome = harq("conform nr_pucch_rx --only 11.3.2.2.2-1").run();
    let lines: Vec<&str> = outcome.ok().lines().collect();
    assert_eq!(lines.iter().filter(|line| line.starts_with("pass") && line.contains(", margin")).count(), 4);
    assert!(lines.contains(&"not run: 78 rows for nr_pucch_rx, with eight antennas"), "{lines:?}");
    harq("conform --only 9.9.9").run().fails(2, "no row has \"9.9.9\"");
}

#[test]
fn the_search_reports_each_question_and_the_fit_every_weight() {
    let found = harq("sweep scenes --with kind=nr0,scenes=3,trials=100").run();
    assert_eq!(found.ok().lines().filter(|line| line.starts_with("nr0")).count(), 3);
    let fitted = harq("sweep weights --with kind=nr0,scenes=2,trials=100,only=bare_gain").run();
    let source = include_str!("../../src/spec/receiver/weights.rs");
    let changed: Vec<&str> = fitted.ok().lines().filter(|line| !source.contains(&format!("    {line}"))).collect();
    assert!(fitted.ok().lines().count() > 20 && changed.iter().all(|it| it.starts_with("bare_gain")), "{changed:?}");
    harq("sweep scenes --at 3").run().fails(2, "takes only --with and --seed");
}

/// Nothing turns the terminals of a plain simulation, so their reference symbols add up to peaks.
#[test]
fn a_full_block_of_terminals_in_phase_is_not_taken_for_a_tone() {
    let lte = "cell_id=7,n_prb=50,subframe=3,rnti=0,group_hopping=1,cp=normal,shortened=0,format=1a,n_cs=0,n_rb_2=0";
    let nr = "format=1,slot=3,start_symbol=0,n_symbols=14,hopping=0,group_hopping=0,n_id=5,prb=3,n_bits=1";
    let resources = |count: usize| (0..count).map(|n| n.to_string()).collect::<Vec<_>>();
    let cases = [
        ("pucch", format!("{lte},delta_shift=1"), "n_pucch", "ack_bits", resources(36)),
        ("pucch", format!("{lte},delta_shift=2"), "n_pucch", "ack_bits", resources(18)),
        ("nr_pucch", nr.into(), "shift,cover", "bits", (0..84).map(|n| format!("{},{}", n % 12, n / 12)).collect()),
    ];
    for ((name, settings, header, bits, places), period) in cases.iter().flat_map(|case| [(case, 1), (case, 5)]) {
        let sent: Vec<String> = (0..places.len()).map(|n| u8::from(n * n % period < 2).to_string()).collect();
        let table = |last: &str, cells: &[String]| {
            let rows: Vec<String> = places.iter().zip(cells).map(|(place, cell)| format!("{place},{cell}")).collect();
            crate::air::table(&format!("{header},{last}"), &rows)
        };
        let each = harq(&format!("run {name}_tx --engine model --with {settings}")).fed(table(bits, &sent));
        let mut sum = vec![0; 336];
        for re in column(each.ok(), "re") {
            sum.iter_mut().zip(re.split(' ')).for_each(|(sum, part)| *sum += part.parse::<i64>().unwrap());
        }
        let mut blocks = vec!["stored".to_owned(); places.len()];
        blocks[0] = sum.iter().map(|part| (part / places.len() as i64).to_string()).collect::<Vec<_>>().join(" ");
        let heard = harq(&format!("run {name}_rx --with {settings}")).fed(table("re", &blocks));
        assert_eq!(column(heard.ok(), bits), sent, "{name}, {settings}, period {period}");
    }
}
