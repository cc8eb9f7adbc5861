//! The polar code, and formats 3 and 4.

use crate::support::{Run, column, harq};
use crate::sweep::assert_under;

const SETTINGS: &str =
    "--with mu=1,slot=3,start_symbol=0,hopping=1,n_id=5,n_id_hop=77,n_id0=9,rnti=61,prb=4,prb_hop=40";
const ROWS: &str = "format,n_symbols,n_prb,n_sf,cover,pi2_bpsk,bits\n\
    2,2,3,,,,1011001110001111010\n3,14,1,,,0,1101\n3,5,6,,,1,10110011100011110100101\n4,9,1,4,3,0,011010011101\n";

fn received(rows: &str) -> (String, Vec<String>) {
    let sent = harq(&format!("run nr_pucch_tx --keep {SETTINGS}")).fed(rows);
    (harq("channel --snr 6 --antennas 2").fed(sent.ok()).ok().into(), column(rows, "bits"))
}

#[test]
fn each_long_format_comes_back() {
    let (received, bits) = received(ROWS);
    assert_eq!(column(harq("run nr_pucch_rx --engine model").fed(&received).ok(), "bits"), bits);
    let other = harq("run nr_pucch_rx --engine model --with rnti=62").fed(&received);
    assert_eq!(column(other.ok(), "detected").concat(), "0000");
}

#[test]
fn what_cannot_be_sent_or_received_is_refused_with_the_reason() {
    for (build, row, reason) in [
        ("", "3,14,7,,,0,4", "format 3 cannot have 7 blocks"),
        ("", "3,14,16,,,0,360", "up to 359 are supported"),
        ("", "4,4,1,4,0,0,12", "there are 12 coded bits; 12 bits need 21"),
        ("", "4,4,1,4,0,1,6", "6 bits cannot be decoded from 6 coded bits, which tell only 5 apart"),
        ("", "4,14,1,2,2,0,4", "column cover"),
        ("--set formats=3", "3,14,2,,,0,4", "this build lacks wide format 3; add --set long=on"),
        ("--set formats=012", "2,2,9,,,,22", "this build lacks the polar code"),
    ] {
        let rows = format!("format,n_symbols,n_prb,n_sf,cover,pi2_bpsk,n_bits,re\n{row},stored\n");
        harq(&format!("run nr_pucch_rx --engine model {SETTINGS} {build}")).fed(rows).fails(2, reason);
    }
}

/// One channel for a whole slot would turn over, and with it every bit.
#[test]
fn a_frequency_error_turns_no_nack_into_an_ack() {
    for (format, hz) in [(3, 1800), (4, 1200), (4, 1800)] {
        let with = format!("format={format},n_bits=4,hopping=0,offset_hz={hz}");
        assert_under(3.0, "nack_to_ack", "nr_pucch_rx --at 20", &with, 400);
    }
}

#[test]
fn the_manual_of_the_polar_code_opens_with_a_pipeline_that_works() {
    crate::air::assert_opening_pipeline(include_str!("../../../docs/channels/polar.md"));
}

#[test]
fn the_polar_decoder_takes_noise_and_zeros_for_dtx() {
    for (list, n_bits, e) in [(1, 12, 21), (2, 12, 32), (8, 12, 64), (8, 16, 288), (8, 19, 40), (8, 22, 64)] {
        // Half of a false message's bits are ACKs.
        let subject = format!("nr_polar_decoder --set list={list} --at 0");
        assert_under(0.5, "dtx_to_ack", &subject, &format!("n_bits={n_bits},e={e}"), 24_000);
    }
    let heard = harq("run nr_polar_decoder").fed(format!("n_bits,soft\n14,{}\n", "0 ".repeat(50)));
    assert_eq!(heard.ok(), "detected,bits\n0,\n");
}

#[test]
#[ignore = "needs yosys, nextpnr and Verilator"]
fn slow_the_polar_decoder_runs_from_a_bitstream() {
    let rows = format!("e,bits\n64,1011001110001111010011\n512,{}\n", "1101001110".repeat(10));
    let received = harq("channel --snr 3").fed(harq("run nr_polar_encoder --keep").fed(&rows).ok());
    let heard = harq("run nr_polar_decoder --engine bitstream").fed(received.ok());
    assert_eq!(column(heard.ok(), "bits"), column(&rows, "bits"));
}

mod vectors {
    use super::*;
    use crate::vectors::read;

    /// The rows of up to 359 bits.
    fn supported(name: &str) -> String {
        let text = read(name);
        let lengths = [0].into_iter().chain(column(&text, "bits").into_iter().map(|bits| bits.len()));
        text.split_inclusive('\n').zip(lengths).filter(|row| row.1 < 360).map(|row| row.0).collect()
    }

    #[test]
    #[ignore = "needs HARQ_VECTORS and Verilator"]
    fn every_codeword_and_transmit_row_matches() {
        let (words, slots) = (supported("nr_long/nr_polar.csv"), supported("nr_long/nr_pucch_long_tx.csv"));
        let parts = |text: &str| -> Vec<Vec<i64>> {
            column(text, "re").iter().map(|re| re.split(' ').map(|part| part.parse().unwrap()).collect()).collect()
        };
        for engine in ["model", "verilator"] {
            let encoded = harq(&format!("run nr_polar_encoder --engine {engine}")).fed(&words);
            assert_eq!(column(encoded.ok(), "codeword"), column(&words, "codeword"), "{engine}");
            let sent = parts(harq(&format!("run nr_pucch_tx --engine {engine}")).fed(&slots).ok());
            assert_eq!(sent.len(), 79);
            for (row, (sent, wanted)) in sent.iter().zip(parts(&slots)).enumerate() {
                let is_near = sent.iter().zip(&wanted).all(|(a, b)| a.abs_diff(*b) <= 8);
                assert!(is_near && sent.len() == wanted.len(), "row {row} on {engine}");
            }
        }
    }

    #[test]
    #[ignore = "needs HARQ_VECTORS and Verilator"]
    fn every_receive_row_gives_what_was_sent() {
        let truth = read("nr_long/nr_pucch_long_rx.csv");
        for engine in ["model", "verilator"] {
            let heard = harq(&format!("run nr_pucch_rx --engine {engine}")).fed(&truth);
            assert_eq!(column(heard.ok(), "detected"), column(&truth, "sent"), "on {engine}");
            assert_eq!(column(heard.ok(), "bits"), column(&truth, "sent_bits"), "on {engine}");
        }
    }
}
