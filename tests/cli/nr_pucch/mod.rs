//! `nr_pucch_tx` and `nr_pucch_rx`: known answers, loaded blocks, clock counts and refusals.

mod long;
mod rates;

use crate::support::{Run, column, harq};

const SETTINGS: &str = "format,mu,slot,start_symbol,n_symbols,hopping,group_hopping,n_id,n_prb,prb,prb_hop,n_id0,rnti";

/// The elements of each row of `settings,shift,cover,bits,sr`.
fn transmit(rows: &[String]) -> Vec<Vec<i64>> {
    let sent = harq("run nr_pucch_tx").fed(format!("{SETTINGS},shift,cover,bits,sr\n{}\n", rows.join("\n")));
    column(sent.ok(), "re").iter().map(|re| re.split(' ').map(|part| part.parse().unwrap()).collect()).collect()
}

fn cell(parts: impl Iterator<Item = i64>) -> String {
    parts.map(|part| part.to_string()).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_manual_opens_with_a_pipeline_that_works() {
    crate::air::assert_opening_pipeline(include_str!("../../../docs/channels/nr.md"));
}

/// With n_id 0, x2 is all zeros, so c is x1 alone, and its bytes are worked here from the recurrence.
#[test]
fn a_symbol_of_format_0_worked_from_the_standard() {
    let mut x1: Vec<usize> = (0..31).map(|n| usize::from(n == 0)).collect();
    (0..2000).for_each(|n| x1.push(x1[n + 3] ^ x1[n]));
    let n_cs: usize = (0..8).map(|m| x1[1600 + 8 * (14 + 5) + m] << m).sum();
    // Group 0 of table 5.2.2.2-2; the bits 10 with a positive request are m_cs 10.
    let phi = [-3, 1, -3, -3, -3, 3, -3, -1, 1, 1, 1, -3];
    let angle = |n: usize| std::f64::consts::PI * (f64::from(phi[n]) / 4.0 + ((4 + 10 + n_cs) * n) as f64 / 6.0);
    let wanted: Vec<i64> =
        (0..12).flat_map(|n| [angle(n).cos(), angle(n).sin()]).map(|x| (1024.0 * x).round() as i64).collect();
    assert_eq!(transmit(&["0,0,1,5,1,0,neither,0,,,,,,4,,10,1".into()]), [wanted]);
}

#[test]
fn every_message_of_format_0_comes_back_and_silence_is_dtx() {
    let messages = ["", "0", "1", "00", "01", "10", "11"].into_iter().flat_map(|bits| [(bits, 0), (bits, 1)]);
    let rows: String = messages.map(|(bits, sr)| format!("0,1,7,12,2,1,enable,500,,,,,,9,,{bits},{sr}\n")).collect();
    let sent = harq("run nr_pucch_tx --keep").fed(format!("{SETTINGS},shift,cover,bits,sr\n{rows}"));
    let heard = harq("run nr_pucch_rx --with sr_occasion=1").fed(sent.ok());
    for name in ["bits", "sr"] {
        assert_eq!(column(heard.ok(), name), column(sent.ok(), name), "{name}");
    }
    assert_eq!(column(heard.ok(), "detected").concat(), "01111111111111");
}

/// Every terminal sends, and is asked about on the stored block. Gives the clocks for each further such block.
fn clocks_of_a_full_block(settings: &str, shifts: usize, covers: usize, n_bits: usize) -> u64 {
    let places: Vec<(usize, usize)> =
        (0..covers).flat_map(|cover| (0..shifts).map(move |shift| (shift, cover))).collect();
    let bits: Vec<String> =
        (0..places.len()).map(|n| format!("{:011b}", (n * 7 / 3 + 1) * 725 % 2048)[11 - n_bits..].into()).collect();
    let rows: Vec<_> =
        places.iter().zip(&bits).map(|((shift, cover), bits)| format!("{settings},{shift},{cover},{bits},0")).collect();
    let sent = transmit(&rows);
    // Each has a quarter turn of its own, or they would pile up on one subcarrier.
    let turned = |n: usize, i: usize| {
        let turns = n * n * n / 7 % 4;
        sent[n][i ^ (turns % 2)] * [[1, 1], [-1, 1], [-1, -1], [1, -1]][turns][i % 2]
    };
    let re = cell((0..sent[0].len()).map(|i| (0..sent.len()).map(|n| turned(n, i)).sum::<i64>() / 24));
    let query =
        |(n, (shift, cover))| format!("{settings},{shift},{cover},{n_bits},{}\n", if n == 0 { &re } else { "stored" });
    let queries: String = places.iter().copied().enumerate().map(query).collect();

    let clocks = [1, 2].map(|blocks| {
        let input = format!("{SETTINGS},shift,cover,n_bits,re\n{}", queries.repeat(blocks));
        let heard = harq(&format!("run nr_pucch_rx --engine rtl --stats --set formats={}", &settings[..1])).fed(input);
        assert_eq!(column(heard.ok(), "bits"), vec![bits.clone(); blocks].concat(), "{settings}");
        heard.stderr.trim().strip_prefix("clocks=").unwrap().parse::<u64>().unwrap()
    });
    clocks[1] - clocks[0]
}

// Slot 77 with group hopping is among the slowest for the Gold sequences.
#[test]
fn six_terminals_of_format_0_take_at_most_300_clocks() {
    let clocks = clocks_of_a_full_block("0,3,77,9,2,1,enable,77,,,,,", 6, 1, 1);
    assert!(clocks <= 300, "{clocks}");
}

#[test]
fn thirty_six_terminals_of_format_1_take_at_most_1000_clocks() {
    let clocks = clocks_of_a_full_block("1,3,77,0,14,1,enable,77,,,,,", 12, 3, 2);
    assert!(clocks <= 1000, "{clocks}");
}

#[test]
fn eighty_four_terminals_of_format_1_take_at_most_1600_clocks() {
    let clocks = clocks_of_a_full_block("1,3,77,0,14,0,enable,77,,,,,", 12, 7, 2);
    assert!(clocks <= 1600, "{clocks}");
}

#[test]
fn eleven_bits_of_format_2_take_at_most_550_clocks() {
    let clocks = clocks_of_a_full_block("2,3,77,12,2,1,,77,1,255,191,9,17921", 1, 1, 11);
    assert!(clocks <= 550, "{clocks}");
}

#[test]
fn a_search_finds_a_late_terminal_of_each_format() {
    let rows = "0,1,3,12,2,1,,5,,,,,,2,,1\n1,1,3,0,14,1,,5,,,,,,2,1,10\n2,1,3,12,2,0,,5,4,20,,6,7,,,1101\n";
    let sent = harq("run nr_pucch_tx --keep").fed(format!("{SETTINGS},shift,cover,bits\n{rows}"));
    // At 30 kHz a step is 0.69 us.
    let received = harq("channel --snr 10 --delay-us 2.08").fed(sent.ok());
    let heard = harq("run nr_pucch_rx --with timing_window_us=3").fed(received.ok());
    assert_eq!(column(heard.ok(), "bits"), ["1", "10", "1101"]);
    assert_eq!(column(heard.ok(), "timing_steps"), ["3"; 3]);
}

#[test]
fn a_list_of_resources_tells_an_ack_with_a_request_from_one_without() {
    let re = cell(transmit(&["1,0,3,0,14,1,enable,5,,,,,,7,2,10,0".into()]).remove(0).into_iter());
    let ask = |lists: &str| {
        harq("run nr_pucch_rx")
            .fed(format!("{SETTINGS},n_bits,shift,cover,re\n1,0,3,0,14,1,enable,5,,,,,,2,{lists},{re}\n"))
    };
    for (lists, resource, bits) in [("1 7,0 2", "1", "10"), ("7 1 3 9,2", "0", "10"), ("7,0 1", "", "")] {
        let heard = ask(lists);
        assert_eq!([column(heard.ok(), "resource"), column(heard.ok(), "bits")], [[resource], [bits]], "{lists}");
    }
    ask("1 7 9,0 2").fails(2, "there are 2 covers for 3 shifts");
    ask("1 2 3 4 5,0").fails(2, "there are 5 values");
}

#[test]
fn bad_rows_are_refused_with_the_reason() {
    let receive = |core: &str, row: &str| {
        harq(&format!("run {core} --with re=stored")).fed(format!("{SETTINGS},shift,cover,n_bits\n{row}\n"))
    };
    receive("nr_pucch_rx", "2,0,0,13,1,0,,1,1,0,,0,0,,,11").fails(2, "11 bits cannot be decoded from 16 coded bits");
    receive("nr_pucch_rx --set formats=01", "2,0,0,13,1,0,,1,1,0,,0,0,,,4").fails(2, "this build lacks format 2");
    for (row, reason) in [
        ("0,0,10,0,2,0,,1,,,,,,0,,1,0", "a frame at this mu has 10 slots"),
        ("1,0,0,5,10,0,,1,,,,,,0,0,1,0", "10 symbols fit the slot"),
        ("0,0,0,0,1,1,,1,,,,,,0,,1,0", "one symbol cannot hop"),
        ("1,0,0,0,14,1,,1,,,,,,0,3,1,0", "cover"),
        ("1,0,0,0,14,1,,1,,,,,,0,0,1,1", "the request's resource"),
        ("2,0,0,0,2,0,,1,1,0,,0,0,,,11,0", "format 2 carries 3 or more"),
    ] {
        harq("run nr_pucch_tx").fed(format!("{SETTINGS},shift,cover,bits,sr\n{row}\n")).fails(2, reason);
    }
}

#[test]
#[ignore = "needs yosys, nextpnr and Verilator"]
fn slow_format_0_decodes_from_a_bitstream() {
    assert_decodes_from_a_bitstream("0,0,3,12,2,1,enable,5,,,,,,2,,10");
}

#[test]
#[ignore = "needs yosys, nextpnr and Verilator"]
fn slow_format_1_decodes_from_a_bitstream() {
    assert_decodes_from_a_bitstream("1,0,3,0,14,1,enable,5,,,,,,2,1,10");
}

#[test]
#[ignore = "needs yosys, nextpnr and Verilator"]
fn slow_format_2_decodes_from_a_bitstream() {
    assert_decodes_from_a_bitstream("2,0,3,12,2,1,,5,3,20,40,6,7,,,11010011101");
}

/// The image is built only if it meets 100 MHz.
fn assert_decodes_from_a_bitstream(row: &str) {
    let sent = harq("run nr_pucch_tx --keep").fed(format!("{SETTINGS},shift,cover,bits\n{row}\n"));
    let received = harq("channel --snr 6 --antennas 2").fed(sent.ok());
    let heard = harq(&format!("run nr_pucch_rx --engine bitstream --set formats={}", &row[..1])).fed(received.ok());
    assert_eq!(column(heard.ok(), "bits"), column(sent.ok(), "bits"));
}

mod vectors {
    use super::*;
    use crate::vectors::{assert_column, path, read};

    #[test]
    #[ignore = "needs HARQ_VECTORS and Icarus Verilog"]
    fn every_transmit_row_matches() {
        for engine in ["model", "icarus"] {
            assert_column("nr_pucch_tx", engine, "nr/nr_pucch_tx.csv", "re");
        }
    }

    #[test]
    #[ignore = "needs HARQ_VECTORS and Verilator"]
    fn every_receive_row_gives_what_was_sent() {
        let truth = read("nr/nr_pucch_rx.csv");
        for engine in ["model", "verilator"] {
            let heard = harq(&format!("run nr_pucch_rx --engine {engine}")).arg(path("nr/nr_pucch_rx.csv")).run();
            let raised = |text: &str, name| column(text, name).iter().map(|cell| cell == "1").collect::<Vec<_>>();
            assert_eq!(raised(heard.ok(), "detected"), raised(&truth, "sent"), "on {engine}");
            assert_eq!(raised(heard.ok(), "sr"), raised(&truth, "sent_sr"), "on {engine}");
            assert_eq!(column(heard.ok(), "bits"), column(&truth, "sent_bits"), "on {engine}");
        }
    }
}
