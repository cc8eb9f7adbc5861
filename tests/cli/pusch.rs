//! Control information on the PUSCH.

use crate::air::assert_opening_pipeline;
use crate::support::{Outcome, Run, column, harq, repeated};

const GRANT: &str = "cell_id=150,subframe=3,rnti=4660,cp=normal,n_prb=1,qm=2,sum_k=128,i_ack=8,i_ri=6,i_cqi=6";

fn run(core: &str, changes: &str) -> Outcome {
    let (names, values): (Vec<_>, Vec<_>) = GRANT.split(',').filter_map(|cell| cell.split_once('=')).unzip();
    harq(&format!("run {core} --keep --with")).arg(changes).fed(format!("{}\n{}\n", names.join(","), values.join(",")))
}

/// A clean PUSCH of two ACK bits, as the receiver's input.
fn received() -> String {
    harq("channel --snr 20").fed(run("pusch_uci_tx", "data=random,ack_bits=10,cqi_bits=1011").ok()).ok().into()
}

#[test]
fn the_manual_opens_with_a_pipeline_that_works() {
    let heard = assert_opening_pipeline(include_str!("../../docs/channels/pusch.md"));
    assert_eq!(column(&heard, "ack_bits"), ["10", "", "01"]);
}

#[test]
fn what_the_cores_cannot_do_is_refused_with_the_reason() {
    run("pusch_uci_tx", "data=random,cqi_bits=101100111010")
        .fails(2, "a longer CQI has a CRC and a convolutional code");
    run("pusch_uci_rx", "soft=1,cqi_len=12").fails(2, "a longer CQI has a CRC and a convolutional code");
    run("pusch_uci_tx", "data=0101,ri_bits=1").fails(2, "there are 4 bits; RI and CQI leave room for 276");
    run("pusch_uci_tx", "data=random,qm=3").fails(2, "2, 4 or 6");
    run("pusch_uci_tx", "data=random,cqi_bits=1,i_cqi=1").fails(2, "2 to 15");
    run("pusch_uci_tx", "data=random,scheme=positions2,resource=2,b0=1").fails(2, "0 to 1");
    run("pusch_uci_rx", "soft=1 2,ack_len=1").fails(2, "a frame has 288");
}

#[test]
fn a_field_that_is_too_short_is_dtx_and_says_why() {
    let heard = run("pusch_uci_rx", &format!("ack_len=1,i_ack=0,soft={}", repeated(9, 288)));
    assert_eq!(column(heard.ok(), "detected"), ["0"]);
    assert_eq!(column(heard.ok(), "reason"), ["3 ACK symbols are too few to tell from data; raise i_ack"]);
}

#[test]
fn a_sweep_of_either_core_counts_on_the_hardware_as_on_the_model() {
    for core in ["pusch_uci_tx", "pusch_uci_rx"] {
        let [model, rtl] = ["model", "rtl"]
            .map(|engine| crate::sweep::sweep(&format!("{core} --engine {engine} --at -6 --max-trials 40")).1);
        assert_eq!(column(&model, "events"), column(&rtl, "events"), "{core}");
        assert_ne!(column(&model, "events")[0], "0", "{core}");
    }
}

#[test]
#[ignore = "needs the FPGA tools, and minutes"]
fn slow_the_receiver_runs_from_its_bitstream_at_100_mhz() {
    let [model, image] =
        ["model", "bitstream"].map(|it| harq(&format!("run pusch_uci_rx --engine {it}")).fed(received()));
    assert_eq!([column(image.ok(), "ack_bits"), column(image.ok(), "cqi_bits")], [["10"], ["1011"]]);
    assert_eq!(image.ok(), model.ok());
}

mod vectors {
    use super::*;
    use crate::vectors::read;

    fn bits(hex: &str, length: usize) -> String {
        hex.chars().map(|digit| format!("{:04b}", digit.to_digit(16).unwrap())).collect::<String>()[..length].into()
    }

    /// The file, with its data as a bit string.
    fn rows(file: &str) -> String {
        let data = column(file, "data").into_iter().zip(column(file, "n_data"));
        let data = data.map(|(hex, length)| bits(&hex, length.parse().unwrap()));
        let lines = file.lines().zip(["data".into()].into_iter().chain(data));
        lines.map(|(line, data)| format!("{},{data}\n", line.rsplitn(3, ',').last().unwrap())).collect()
    }

    fn assert_every_row(engine: &str) {
        let file = read("pusch/pusch_uci.csv");
        let sent = harq(&format!("run pusch_uci_tx --keep --engine {engine}")).fed(rows(&file));
        let (sent, wanted) = (sent.ok(), |name| column(&file, name));
        for (n, (word, hex)) in column(sent, "codeword").iter().zip(wanted("out")).enumerate() {
            assert!(word.len().div_ceil(4) == hex.len() && *word == bits(&hex, word.len()), "case {n}");
        }
        assert_eq!(["q_ack", "q_ri", "q_cqi"].map(|name| column(sent, name)), ["q_ack", "q_ri", "q_cqi"].map(wanted));

        let heard = harq(&format!("run pusch_uci_rx --engine {engine}")).fed(harq("channel --snr 60").fed(sent).ok());
        let heard = |name| column(heard.ok(), name);
        assert_eq!(["ri_bits", "cqi_bits"].map(heard), ["ri_bits", "cqi_bits"].map(wanted));
        let acks = heard("ack_bits").into_iter().zip(heard("reason")).zip(wanted("ack_bits"));
        assert_eq!(acks.len(), 65);
        for (n, ((bits, reason), wanted)) in acks.enumerate() {
            assert_eq!(bits, if reason.is_empty() { &wanted } else { "" }, "case {n}");
        }
        for (n, (soft, data)) in heard("data_soft").iter().zip(column(sent, "data")).enumerate() {
            let fits = |(value, bit): (&str, char)| value == "0" || value.starts_with('-') == (bit == '1');
            let soft: Vec<&str> = soft.split_whitespace().collect();
            assert!(soft.len() == data.len() && soft.into_iter().zip(data.chars()).all(fits), "case {n}");
        }
    }

    #[test]
    #[ignore = "needs HARQ_VECTORS"]
    fn every_row_matches_and_decodes_again() {
        assert_every_row("model");
    }

    #[test]
    #[ignore = "needs HARQ_VECTORS and verilator"]
    fn slow_every_row_matches_and_decodes_again_on_the_verilog() {
        assert_every_row("verilator");
    }
}
