//! `pucch3_tx` and `pucch3_rx`: rows, clock counts, and data from other implementations.

use crate::air::assert_opening_pipeline_on;
use crate::support::{Run, column, harq, repeated};
use crate::sweep::assert_engines_agree;

const CELL: &str = "cell_id=77,n_prb=50,subframe=3,rnti=4660,group_hopping=1";
const PLAIN: &str = "cp=normal,shortened=0";

/// The rows, with what the transmitter makes of them.
fn sent(rows: &str) -> String {
    harq(&format!("run pucch3_tx --keep --with {CELL}")).fed(rows).ok().into()
}

fn numbers(cell: &str) -> Vec<i64> {
    cell.split(' ').map(|number| number.parse().unwrap()).collect()
}

fn signs(soft: &str) -> String {
    numbers(soft).into_iter().map(|value| if value < 0 { '1' } else { '0' }).collect()
}

#[test]
fn the_page_s_pipeline() {
    assert_opening_pipeline_on(include_str!("../../docs/channels/pucch3.md"), "model");
}

#[test]
fn the_joint_cqi_and_ack_scheme_rides_on_it() {
    let (_, section) = include_str!("../../docs/schemes/cqi-ack.md").split_once("fills format 3").unwrap();
    let heard = assert_opening_pipeline_on(section, "model");
    assert_eq!(
        [column(&heard, "cqi"), column(&heard, "state")],
        [column(&heard, "in_cqi"), column(&heard, "in_state")]
    );
}

#[test]
fn every_length_and_resource_comes_back_with_both_prefixes_shortened_or_not() {
    let kinds = ["normal,0", "normal,1", "extended,0", "extended,1"];
    let row =
        |n: usize| format!("{},{},{},{}\n", kinds[n / 22], n % 23, 1 + n % 22, &"1101001110100010110011"[..=n % 22]);
    let rows = "cp,shortened,n_pucch,n_bits,bits\n".to_owned() + &(0..88).map(row).collect::<String>();
    let heard = harq("run pucch3_rx --with strictness=3").fed(sent(&rows));
    assert_eq!(column(heard.ok(), "bits"), column(&rows, "bits"));
}

#[test]
fn five_terminals_share_a_stored_block_and_a_query_takes_under_700_clocks() {
    let words = ["101", "0", "11100101101", "0110100111010001", "110100111010001011001"];
    let rows: String = words.iter().zip(5..).map(|(bits, n)| format!("normal,0,{n},{bits}\n")).collect();
    let each: Vec<_> = column(&sent(&format!("cp,shortened,n_pucch,bits\n{rows}")), "re");
    let sum: Vec<String> =
        (0..336).map(|n| (each.iter().map(|re| numbers(re)[n]).sum::<i64>() / 5).to_string()).collect();
    let query = |(bits, n): (&&str, usize)| {
        format!("{n},{},{}\n", bits.len(), if n == 5 { sum.join(" ") } else { "stored".into() })
    };
    let queries = "n_pucch,n_bits,re\n".to_owned() + &words.iter().zip(5..).map(query).collect::<String>();
    let heard = harq(&format!("run pucch3_rx --engine rtl --with {CELL},{PLAIN}")).fed(queries);
    assert_eq!(column(heard.ok(), "bits"), words);

    // The bench counts the datasheet's figure, which is for the longest query on a stored block.
    let folder = tempfile::tempdir().unwrap();
    harq("datasheet pucch3_rx --out").arg(folder.path()).run().ok();
    let datasheet = std::fs::read_to_string(folder.path().join("pucch3_rx.md")).unwrap();
    let clocks = datasheet.split_once("clocks per result ").unwrap().1.split_once('.').unwrap().0;
    assert!(clocks.parse::<u64>().unwrap() <= 700, "{clocks}");
}

#[test]
fn a_codeword_comes_out_as_soft_values() {
    let word = "011010001111000101101001110001010111011000011010";
    for word in [word, &word[..24]] {
        let elements = sent(&format!("cp,shortened,n_pucch,n_bits,codeword\nnormal,0,3,{},{word}\n", word.len()));
        let heard = harq("run pucch3_rx --engine rtl").fed(elements);
        assert_eq!([column(heard.ok(), "detected"), column(heard.ok(), "bits")], [["1"], [""]]);
        assert_eq!(signs(&column(heard.ok(), "soft")[0]), word);
    }
}

#[test]
fn the_search_finds_a_late_or_early_terminal() {
    let elements = sent("cp,shortened,n_pucch,n_bits,bits\nnormal,0,2,16,0110100111010001\n");
    for late in [4.2, -2.7, 0.3] {
        let received = harq(&format!("channel --snr 20 --delay-us {late}")).fed(&elements);
        let heard = harq("run pucch3_rx --with timing_window_us=4.2").fed(received.ok());
        assert_eq!(column(heard.ok(), "bits"), ["0110100111010001"]);
        let found: f64 = column(heard.ok(), "timing_us")[0].parse().unwrap();
        assert!((found - late).abs() < 0.26, "{found} for {late}");
    }
}

#[test]
fn silence_and_no_block_are_dtx_at_any_strictness() {
    let rows = format!("n_bits,re\n4,stored\n21,{0}\n48,{0}\n", repeated(0, 336));
    let heard = harq(&format!("run pucch3_rx --with {CELL},{PLAIN},n_pucch=0,strictness=0")).fed(rows);
    assert_eq!([column(heard.ok(), "detected"), column(heard.ok(), "metric")], [["0"; 3]; 2]);
    assert_eq!(column(heard.ok(), "soft"), vec![repeated(0, 48); 3]);
}

#[test]
fn bad_rows_are_refused_with_their_cause() {
    let too_long = format!("bits\n{}", "1".repeat(23));
    for (core, rows, cause) in [
        ("tx", too_long.as_str(), "there are 23 bits; format 3 takes 1 to 22"),
        ("tx", "codeword\n0110", "there are 4 bits; format 3 takes 24 or 48"),
        ("tx", "n_bits,bits\n4,101", "has 3 bits, not 4"),
        ("tx", "n_bits,bits\n4,", "give 1 to 22 bits, or a codeword"),
        ("rx", "n_bits,re\n23,stored", "'23' is no length of format 3"),
        ("rx", "n_bits,re\n4,1 2", "there are 2 values; a frame has 336"),
    ] {
        harq(&format!("run pucch3_{core} --with {CELL},{PLAIN},n_pucch=0")).fed(rows).fails(2, cause);
    }
    let outside = harq(&format!("run pucch3_tx --with {CELL},{PLAIN},n_pucch=500")).fed("bits\n1");
    outside.fails(2, "resource 500 lies outside a band of 50");
}

#[test]
fn a_sweep_counts_alike_on_the_model_and_the_rtl() {
    assert_engines_agree("pucch3_rx --with n_bits=13 --at -7 --max-trials 8", &["rtl"]);
}

#[test]
#[ignore = "needs verilator"]
fn the_hardware_counts_a_shared_noise_as_the_model_does() {
    let options = "--with antennas=2 --with cell_db=3 --with cp=normal,extended";
    assert_engines_agree(&format!("pucch3_rx {options} --at -4 --precision 0 --max-trials 400"), &["verilator"]);
}

#[test]
#[ignore = "needs verilator"]
fn the_hardware_searches_and_clips_as_the_model_does() {
    let options = "--with window=0,1 --with noise_rms=128,1650";
    assert_engines_agree(&format!("pucch3_rx {options} --at -9 --precision 0 --max-trials 100"), &["verilator"]);
}

mod vectors {
    use super::numbers;
    use crate::support::{Run, column, harq};
    use crate::vectors::{path, read};

    fn check_the_receiver(engine: &str) {
        let (file, name) = (read("lte/pucch3_rx.csv"), path("lte/pucch3_rx.csv"));
        let heard = harq(&format!("run pucch3_rx --engine {engine}")).arg(name).run();
        assert_eq!(column(heard.ok(), "detected"), column(&file, "sent"), "on {engine}");
        assert_eq!(column(heard.ok(), "bits"), column(&file, "sent_bits"), "on {engine}");
    }

    #[test]
    #[ignore = "needs HARQ_VECTORS and verilator"]
    fn the_transmitter_is_within_6_units() {
        let file = read("lte/pucch3_tx.csv");
        for engine in ["model", "verilator"] {
            let made = harq(&format!("run pucch3_tx --engine {engine}")).arg(path("lte/pucch3_tx.csv")).run();
            for name in ["prb_slot0", "prb_slot1"] {
                assert_eq!(column(made.ok(), name), column(&file, name));
            }
            for (row, (made, wanted)) in column(made.ok(), "re").iter().zip(column(&file, "re")).enumerate() {
                let (made, wanted) = (numbers(made), numbers(&wanted));
                let near = made.len() == wanted.len() && made.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= 6);
                assert!(near, "row {row} on {engine}");
            }
        }
    }

    #[test]
    #[ignore = "needs HARQ_VECTORS and verilator"]
    fn the_receiver_reads_every_row() {
        ["model", "verilator"].into_iter().for_each(check_the_receiver);
    }
}

#[test]
#[ignore = "needs the FPGA tools"]
fn slow_the_receiver_runs_from_its_bitstream_at_100_mhz() {
    let elements = sent("cp,shortened,n_pucch,n_bits,bits\nnormal,0,2,21,110100111010001011001\n");
    let heard = harq("run pucch3_rx --engine bitstream").fed(elements);
    assert_eq!(column(heard.ok(), "bits"), ["110100111010001011001"]);
}
