//! NR uplink control information.

use crate::rows::clocks_per_row;
use crate::support::{Run, assert_rows, column, harq, repeated};

#[test]
fn the_short_codes_have_their_periods() {
    assert_rows(
        "nr_uci_encoder",
        "k,qm,e,message\n1,4,8,1\n2,4,14,10\n2,1,4,01\n",
        "codeword\n1yxx1yxx\n10xx11xx01xx10\n0110\n",
    );
}

#[test]
fn placeholders_count_as_the_scrambler_makes_them() {
    let input = "k,qm,soft\n1,4,2 -3 31 31\n1,4,0 0 -32 -32\n2,4,-9 12 31 31 -7 2 31 31 8 -11\n";
    assert_rows("nr_uci_detector --set false_alarm=off", input, "decoded,dtx\n1,0\n,1\n10,0\n");
}

#[test]
fn every_length_comes_back_from_8200_strong_values() {
    let messages: Vec<&str> = (1..=11).map(|k| &"10110011101"[..k]).collect();
    let rows: String = messages.iter().map(|message| format!("{},6,8200,{message}\n", message.len())).collect();
    let coded = harq("run nr_uci_encoder --engine model").fed(format!("k,qm,e,message\n{rows}"));
    let soft =
        |word: &String| word.chars().map(|symbol| if symbol == '0' { "31 " } else { "-32 " }).collect::<String>();
    let rows: String =
        column(coded.ok(), "codeword").iter().zip(1..).map(|(word, k)| format!("{k},6,{}\n", soft(word))).collect();
    assert_eq!(column(harq("run nr_uci_detector").fed(format!("k,qm,soft\n{rows}")).ok(), "decoded"), messages);
}

#[test]
fn a_request_past_the_limits_is_refused() {
    harq("run nr_uci_encoder").fed("k,qm,e,message\n1,2,65536,1\n").fails(2, "it must be 1 to 65535");
    harq("run nr_uci_encoder").fed("k,qm,e,message\n1,3,8,1\n").fails(2, "column qm");
    harq("run nr_uci_detector").fed(format!("k,qm,soft\n1,2,{}\n", repeated(1, 65536))).fails(2, "65536 values");
}

#[test]
fn frames_overlap() {
    let row = format!("11,2,{}", repeated(3, 32));
    for settings in ["--set bank=32", "--set bank=32 --set false_alarm=off"] {
        assert_eq!(clocks_per_row(&format!("nr_uci_detector {settings}"), "k,qm,soft", &row), 33);
    }
}
