//! Joint CQI and ACK, from encoder through noise to detector in hardware.

use crate::air::{assert_documented, received, table};
use crate::rows::clocks_per_row;
use crate::support::{Run, assert_rows, column, harq, repeated};

const SCENARIOS: [(&str, &str); 5] =
    [("none", "DD"), ("first", "DD AU NU"), ("second", "DD UA UN"), ("both", "DD AA AN NA NN"), ("blind", "DD AU NU")];

/// The `cqi` and `state` cells that the base station must report.
fn reported(design: &str, escape: &str, scheduled: &str, cqi: u8, state: &'static str) -> (String, &'static str) {
    let fifth = matches!((design, state), ("first", "NA") | ("second", "AN") | ("each", "NN"));
    let lost = fifth || (design, scheduled, state) == ("each", "both", "DD");
    match escape {
        _ if design == "variable" => (cqi.to_string(), state),
        "off" => (cqi.to_string(), if lost { "NN" } else { state }),
        "value" if fifth => (String::new(), state),
        "value" => (cqi.min(254).to_string(), state),
        _ => ((cqi / 8 * 8 + if fifth { 7 } else { (cqi % 8).min(6) }).to_string(), state),
    }
}

#[test]
fn every_state_of_every_design_arrives() {
    let mut cases = Vec::new();
    for design in ["variable", "first", "second", "each"] {
        for escape in ["off", "value", "delta"] {
            for (scheduled, states) in SCENARIOS {
                for state in states.split(' ') {
                    cases.extend([255, (cases.len() * 37) as u8].map(|cqi| (design, escape, scheduled, cqi, state)));
                }
            }
        }
    }
    let rows: Vec<String> = cases.iter().map(|(d, e, s, cqi, state)| format!("{d},{e},{s},{cqi},{state}")).collect();
    let header = "design,escape,scheduled,cqi,state";
    for n in [24, 20] {
        let sent = harq(&format!("run cqi_ack_encoder --set n={n}")).fed(table(header, &rows));
        let heard = harq(&format!("run cqi_ack_detector --set n={n}")).fed(received(header, &rows, sent.ok()));
        let [cqis, states, resends] = ["cqi", "state", "resend"].map(|name| column(heard.ok(), name));
        for (i, &(design, escape, scheduled, cqi, state)) in cases.iter().enumerate() {
            let (cqi, state) = reported(design, escape, scheduled, cqi, state);
            let sent = [matches!(scheduled, "first" | "both" | "blind"), matches!(scheduled, "second" | "both")];
            let resend: String =
                state.chars().zip(sent).map(|(it, sent)| if sent && it != 'A' { '1' } else { '0' }).collect();
            assert_eq!([&cqis[i], &states[i], &resends[i]], [&cqi, state, &resend], "n = {n}: {}", rows[i]);
        }
    }
}

#[test]
fn a_failed_blind_decode_is_sent_in_either_way() {
    let header = "design,scheduled,cqi,blind_nack,state";
    for design in ["variable", "first", "second", "each"] {
        let rows = ["cqi,NU", "cqi,AU", "explicit,NU", "explicit,DD", "explicit,AU"];
        let rows = rows.map(|row| format!("{design},blind,90,{row}"));
        let sent = harq("run cqi_ack_encoder").fed(table(header, &rows));
        let heard = harq("run cqi_ack_detector").fed(received(header, &rows, sent.ok()));
        assert_eq!(column(heard.ok(), "state"), ["DD", "AU", "NU", "NU", "AU"]);
        assert_eq!(column(heard.ok(), "resend"), ["10", "00", "10", "10", "00"]);
    }
}

#[test]
fn silence_is_dtx_whatever_the_bias() {
    let input =
        format!("design,scheduled,bias,soft\neach,both,-32768,{0}\nvariable,second,32767,{0}\n", repeated(0, 24));
    assert_rows("cqi_ack_detector", &input, "cqi,state,dtx,resend,escaped,metric,limit\n,,1,11,0,0,0\n,,1,01,0,0,0\n");
}

#[test]
fn the_worked_example() {
    assert_documented(include_str!("../../docs/schemes/cqi-ack.md"), 2);
}

#[test]
fn bad_rows_are_refused() {
    let encode = |row: &str| harq("run cqi_ack_encoder").fed(format!("design,cqi,state,blind_nack\n{row}\n"));
    encode("variable,256,AA,").fails(2, "0 to 255");
    encode("variable,1,AD,").fails(2, "one of DD, AU, NU");
    encode("variable,1,AA,cqi").fails(2, "with blind_nack set");
    encode("fixed,1,AA,").fails(2, "variable, first, second, each");
    let input = format!("design,scheduled,soft\nfirst,both,{}\n", repeated(1, 20));
    harq("run cqi_ack_detector").fed(input).fails(2, "a frame has 24");
}

#[test]
fn a_decode_takes_a_clock_per_32_hypotheses() {
    let clocks = |scheduled| {
        clocks_per_row(
            "cqi_ack_detector",
            "design,scheduled,soft",
            &format!("variable,{scheduled},{}", repeated(3, 24)),
        )
    };
    assert_eq!(["none", "first", "both"].map(clocks), [8, 24, 40]);
}

#[test]
fn a_shorter_cqi_comes_back_with_its_state() {
    for bits in 4..8 {
        let (set, top) = (format!("--keep --set cqi_bits={bits}"), (1 << bits) - 1);
        let rows = format!("design,escape,scheduled,cqi,state\nvariable,,both,{top},NA\nfirst,value,both,{top},AN\n");
        let sent = harq(&format!("run cqi_ack_encoder {set}")).fed(rows);
        let heard = harq(&format!("run cqi_ack_detector {set}")).fed(harq("channel --snr 10").fed(sent.ok()).ok());
        let column = |name| crate::support::column(heard.ok(), name);
        assert_eq!(column("cqi"), [top, top - 1].map(|cqi| cqi.to_string()));
        assert_eq!(column("state"), ["NA", "AN"]);
    }
    harq("run cqi_ack_encoder --set cqi_bits=5").fed("design,cqi,state\nvariable,32,AA\n").fails(2, "0 to 31");
}
