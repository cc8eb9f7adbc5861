//! Several ACKs for TDD, from encoder through noise to detector in hardware.

use crate::air::{assert_documented, received, table};
use crate::rows::clocks_per_row;
use crate::support::{Run, assert_rows, column, harq, repeated};

fn states(window: u32) -> impl Iterator<Item = String> {
    (0..3_usize.pow(window)).map(move |n| (0..window).map(|i| ['A', 'N', 'D'][n / 3_usize.pow(i) % 3]).collect())
}

#[test]
fn every_state_arrives_or_is_silent() {
    let counts = (0..=9).map(|acks| "A".repeat(acks) + &"N".repeat(9 - acks));
    let states: Vec<String> = (2..=4).flat_map(states).chain(counts).chain(["D".repeat(9)]).collect();
    let header = "window,state,cp,sr,length";
    for (options, sr) in [("normal,0,20", "0"), ("extended,0,20", "0"), ("extended,1,20", "1"), ("normal,0,72", "0")] {
        let rows: Vec<String> = states.iter().map(|state| format!("{},{state},{options}", state.len())).collect();
        let sent = harq("run multi_ack_encoder").fed(table(header, &rows));
        // No noise is to pass for a word here, since a silent state must come back as DTX.
        let mut detector = harq("run multi_ack_detector --set false_alarm=0.0001");
        let heard = detector.fed(received(header, &rows, sent.ok()));
        let (transmits, [found, requests]) =
            (column(sent.ok(), "transmit"), ["state", "sr"].map(|it| column(heard.ok(), it)));
        for (i, state) in states.iter().enumerate() {
            let lone_miss = state.len() == 4 && state.matches('D').count() == 1 && state[1..3].contains('D');
            let silent = lone_miss || !state.contains(['A', 'N']);
            let wanted = if silent { ["0", "", "0"] } else { ["1", state, sr] };
            assert_eq!([&transmits[i], &found[i], &requests[i]], wanted, "{}", rows[i]);
        }
    }
}

#[test]
fn no_answer_is_given_for_a_subframe_that_was_not_scheduled() {
    let schedules = (0..16).map(|n| format!("{n:04b}")).chain(["010010110".into(), "0".repeat(9)]);
    let schedules: Vec<String> = schedules.collect();
    let rows: Vec<String> = schedules.iter().map(|it| format!("{},{it},{}", it.len(), "A".repeat(it.len()))).collect();
    let header = "window,scheduled,state";
    let sent = harq("run multi_ack_encoder").fed(table(header, &rows));
    let heard = harq("run multi_ack_detector --set false_alarm=off").fed(received(header, &rows, sent.ok()));
    let states = column(heard.ok(), "state");
    assert!(states.iter().filter(|state| !state.is_empty()).count() > 8);
    for (state, scheduled) in states.iter().zip(&schedules) {
        assert!(state.chars().zip(scheduled.chars()).all(|pair| matches!(pair, ('D', _) | (_, '1'))), "{scheduled}");
    }
}

#[test]
fn the_codes_are_the_columns_of_the_20_bit_basis() {
    let rm20 = |rows: &str| column(harq("run rm20_encoder").fed(format!("k,message\n{rows}")).ok(), "codeword");
    let input = "state,cp,sr\nNN,,\nDA,,\nNA,,\nAA,extended,1\nNDD,,\nNDD,extended,1\nDDAN,extended,1\nAAANAAAAA,,\n";
    let messages = "2,01\n7,0000001\n13,0000000000001\n3,001\n5,11001\n6,110011\n7,0110011\n5,00011\n";
    assert_eq!(column(harq("run multi_ack_encoder").fed(input).ok(), "codeword"), rm20(messages));
}

#[test]
fn two_codewords_are_bundled() {
    let words = |input: &str| column(harq("run multi_ack_encoder").fed(input).ok(), "codeword");
    assert_eq!(words("state,state2\nAANN,ANAN\nADA,UDN\n"), words("state\nANNN\nADN\n"));
}

#[test]
fn requests_and_reports() {
    let zeros = "0".repeat(20);
    let input = "state,sr,cqi_due\nAA,1,1\nAA,0,0\nDD,1,1\n";
    let output = format!("transmit,codeword,reference,cqi_dropped\n1,{zeros},-1,1\n1,{zeros},1,0\n0,,,0\n");
    assert_rows("multi_ack_encoder", input, &output);

    let (clean, silence) = (repeated(1, 20), repeated(0, 20));
    let input = format!("window,reference,sr_due,soft\n2,-1,,{clean}\n2,0,,{clean}\n2,-9,0,{clean}\n2,-9,,{silence}\n");
    let heard = harq("run multi_ack_detector").fed(input);
    assert_eq!(column(heard.ok(), "sr"), ["1", "0", "0", "0"]);
    assert_eq!(column(heard.ok(), "state"), ["AA", "AA", "AA", ""]);
}

#[test]
fn the_worked_example() {
    assert_documented(include_str!("../../docs/schemes/multi-ack.md"), 2);
}

#[test]
fn bad_rows_are_refused() {
    let encode = |row: &str| harq("run multi_ack_encoder").fed(format!("state,state2,length\n{row}\n"));
    encode("AAAAA,,").fails(2, "not 2, 3, 4 or 9");
    encode("AA,A,").fails(2, "state has 2");
    encode("AA,AD,").fails(2, "in subframe 2");
    encode("AA,,19").fails(2, "20 to 65535");
    let detect = |row: String| harq("run multi_ack_detector").fed(format!("window,scheduled,soft\n{row}\n"));
    detect(format!("5,,{}", repeated(1, 20))).fails(2, "not 2, 3, 4 or 9");
    detect(format!("3,11,{}", repeated(1, 20))).fails(2, "has 2 bits, not 3");
    detect(format!("3,,{}", repeated(1, 321))).fails(2, "with copies=16, at most 320");
}

#[test]
fn sustained_rates() {
    let clocks = |(cp, length)| {
        clocks_per_row("multi_ack_detector", "window,cp,soft", &format!("4,{cp},{}", repeated(3, length)))
    };
    assert_eq!([("normal", 20), ("extended", 20), ("extended", 320)].map(clocks), [8, 16, 19]);
}
